"""The vocabulary file that "remember that" writes. Other lines in it are left as they are."""

from collections.abc import Sequence
from pathlib import Path

from assistant.language.lexicon.words import spelling_of
from assistant.support.paths import user_folder
from assistant.support.storage import locked
from assistant.support.textfiles import read_text, write_atomically

_HEADING = '# The names that you asked for with "remember that", each as: written = how it sounds'


def remembered_path() -> Path:
    return user_folder() / "vocab" / "remembered.txt"


def remembered_names() -> dict[str, str]:
    """Each name as it is written, by its spelling."""
    return {spelling_of(name): name for name in map(_name_in, _lines()) if spelling_of(name)}


def entry_lines(written: str, sounds_like: str = "") -> list[str]:
    return [f"{written} = {sound}" for sound in (sounds_like, spelling_of(written)) if sound]


def replace_entry(spelling: str, lines: Sequence[str]) -> list[str]:
    """Put these lines in place of the word's own, and return those."""
    with locked(remembered_path()):
        before = _lines() or [_HEADING]
        old = [line for line in before if spelling_of(_name_in(line)) == spelling]
        after = [*(line for line in before if line not in old), *lines, ""]
        write_atomically(remembered_path(), "\n".join(after).encode())
    return old


def _lines() -> list[str]:
    return read_text(path).splitlines() if (path := remembered_path()).is_file() else []


def _name_in(line: str) -> str:
    name, equals, _ = line.partition("#")[0].partition("=")
    return name.strip() if equals and not name.startswith(";") else ""
