"""Finds the file or the folder that some words name, from the folder that a file manager shows.

The names come from the disk, so a file need not be in view. The file manager does all the work.
"""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path

from assistant.desktop.guard import Guard
from assistant.desktop.guarded import guarded
from assistant.language import names
from assistant.skill_api.packs.model import Step
from assistant.support.errors import DoesNotApply, HarkenError
from assistant.support.waiting import wait_until
from assistant.text.transcript import Transcript

FORMS = ("file", "pattern", "folder", "folder_title", "document")
_MAX_NAMES, _MOST_LISTED = 20_000, 4
_OPENING_SECONDS, _LEAVING_SECONDS, _COPYING_SECONDS = 3.0, 0.3, 2.0
_WORKING_SECONDS = 10.0
_FILLERS = re.compile(
    r"^((the|my) )?((file|folder) ((called|named) )?)?| (file|folder)$", re.IGNORECASE
)
_EXTENSION = re.compile(r"\.[a-z][a-z\d]{0,4}$", re.IGNORECASE)


class FileManager:
    """The one in front. Each of `FORMS` is a method."""

    def __init__(self, guard: Guard) -> None:
        self._guard, self._desktop = guard, guarded(guard)

    def form(self, name: str, said: Transcript) -> str:
        method: Callable[[str], str] = getattr(self, name)
        return method(names.file_name(said))

    def file(self, said: str) -> str:
        """The name of a file or a folder in the folder that is shown."""
        if found := one_named(said, self._names):
            return found
        raise DoesNotApply(f"There is no '{said}' in {self._shown.name or 'this folder'}.")

    def pattern(self, said: str) -> str:
        return only_pattern(self.file(said), self._names)

    def folder(self, said: str) -> str:
        """The path of a folder: one in view, a standard one, or one above or beside this one."""
        standard = {**self._desktop.programs.folders(), "home": Path.home()}
        nearby: list[Mapping[str, Path]] = [standard, _folders_in(Path.home())]
        with suppress(DoesNotApply):  # The standard folders can be reached from the trash too.
            above = {path.name: path for path in reversed(self._shown.parents)}
            nearby = [_folders_in(self._shown), *nearby, above, _folders_in(self._shown.parent)]
        for in_part, folders in ((part, each) for part in (False, True) for each in nearby):
            if found := one_named(said, list(folders), in_part):
                return str(folders[found])
        raise DoesNotApply(f"I find no folder '{said}' here or in your home folder.")

    def folder_title(self, said: str) -> str:
        """A part of the window's title in that folder. Each has its own word for the home."""
        folder = Path(self.folder(said))
        return "" if folder == Path.home() else folder.name

    def document(self, said: str) -> str:
        """The path of a file in the home folder or in one inside it. It needs no file manager."""
        inside = [path for name, path in _folders_in(Path.home()).items() if name[0] != "."]
        folders = dict.fromkeys([Path.home(), *self._desktop.programs.folders().values(), *inside])
        paths = [folder / name for folder in folders for name in _names_in(folder)]
        # A name that two folders have is listed twice, and so is refused as unclear.
        files = [path for path in paths if os.path.isfile(path)]
        found = one_named(said, [path.name for path in files], in_part=False)
        if path := next((path for path in files if path.name == found), None):
            return str(path)
        raise DoesNotApply(f"I find no file '{said}' in your home folder or in those inside it.")

    def wait_for(self, name: str, is_there: bool) -> None:
        """Check on the disk that a file has come or gone. The name may be a whole path."""
        path = Path(name) if os.path.isabs(name) else self._shown / name
        self._guard.allow_time(_WORKING_SECONDS)
        if not wait_until(lambda: os.path.lexists(path) == is_there, _WORKING_SECONDS):
            state = "is not yet in" if is_there else "is still in"
            raise HarkenError(f"{path.name} {state} {path.parent.name}.")
        self._guard.is_unchecked = False

    def steps_to_select_renamed(self, name: str) -> list[Step]:
        """Thunar may select a renamed file's neighbour, which "delete that" would then take."""
        try:
            folder = self._shown
        except DoesNotApply:
            return []

        def renamed() -> list[str]:
            return [each for each in _names_in(folder) if name in (each, Path(each).stem)]

        if not wait_until(renamed, _OPENING_SECONDS):
            return []
        newest = max(renamed(), key=lambda each: os.lstat(folder / each).st_ctime)
        steps = [
            *(("keys", "primary+s"), ("wait", "dialog"), ("wait", "line")),
            *(("text", only_pattern(newest, _names_in(folder))), ("keys", "enter")),
            ("wait", "closed"),
        ]
        return [Step(action, (value,)) for action, value in steps]

    @cached_property
    def _names(self) -> list[str]:
        return _names_in(self._shown)

    @cached_property
    def _shown(self) -> Path:
        """Only the location bar tells it, in every kind of view."""
        guard = self._guard
        guard.press("primary+l")
        wait_until(lambda: guard.field_text(guard.aim()) is not None, _OPENING_SECONDS)
        field = guard.field_text(guard.aim())
        guard.press("escape")
        if not wait_until(lambda: not guard.aim().place.is_field, _LEAVING_SECONDS):
            guard.press("shift+tab")  # Escape does not leave a bar that Thunar always shows.
        if field is None:
            raise HarkenError("I cannot read which folder this is. Turn accessibility on.")
        if not (os.path.isabs(field.text) and os.path.isdir(field.text)):
            raise DoesNotApply("This is no folder on a disk. Say 'click' and the file's name.")
        return Path(field.text)


def one_named(said: str, known: Sequence[str], in_part: bool = True) -> str | None:
    """The name that fits best: whole, without its extension, or by some of its words.

    Raises HarkenError if several fit equally well.
    """
    if known.count(said) == 1:
        return said
    visible = [name for name in known if name.startswith(".") == said.startswith(".")]
    wordings = [said, _FILLERS.sub("", said)]
    tests = [(test, words) for words in wordings for test in (_is_whole, _is_stem)]
    for fits, words in tests + [(_is_part, wordings[-1])] * in_part:
        found = sorted(name for name in visible if names.letters_of(words) and fits(words, name))
        if len(found) > 1:
            listed = ", ".join(found[:_MOST_LISTED])
            raise HarkenError(f"'{said}' fits {len(found)} names: {listed}. Say more of the name.")
        if found:
            return found[0]
    return None


def only_pattern(name: str, known: Sequence[str]) -> str:
    """A pattern that matches this name and no other, in any letter case.

    It always has a wildcard, since Thunar seeks a pattern without one inside every name.
    """
    for at in reversed(range(len(name))):
        pattern = re.sub(r"[*?]", "?", f"{name[:at]}?{name[at + 1 :]}")
        regex = re.compile(".".join(map(re.escape, pattern.split("?"))), re.IGNORECASE | re.DOTALL)
        if pattern.isprintable() and sum(bool(regex.fullmatch(each)) for each in known) == 1:
            return pattern
    raise HarkenError(f"I cannot tell {name} from names like it. Say 'show numbers'.")


def copy_by(guard: Guard, chord: str) -> None:
    """Cut or copy. Where nothing is selected, what an earlier cut left must not be pasted."""
    clipboard, before = guarded(guard).clipboard, ""
    with suppress(HarkenError):
        before = clipboard.read()
    clipboard.write(" ")
    guard.press(chord)
    if not wait_until(lambda: clipboard.read() != " ", _COPYING_SECONDS):
        clipboard.write(before or " ")
        raise HarkenError("Nothing is selected. Say 'select' and a name first.")


def type_file_name(guard: Guard, name: str) -> None:
    """A field for a new name has all but the extension selected. One that is said replaces it."""
    if _EXTENSION.search(name):
        guard.press("primary+a")
    guarded(guard).keyboard.type(name)


def _is_whole(said: str, name: str) -> bool:
    return names.letters_of(said) == names.letters_of(name)


def _is_stem(said: str, name: str) -> bool:
    return _is_whole(said, Path(name).stem) or _is_whole(said, name.partition(".")[0])


def _is_part(said: str, name: str) -> bool:
    words = [names.letters_of(word) for word in names.words_of(Path(name).stem)]
    key, ends = names.letters_of(said), range(len(words) + 1)
    return any("".join(words[start:end]) == key for end in ends for start in range(end))


def _names_in(folder: Path) -> list[str]:
    with suppress(OSError), os.scandir(folder) as entries:
        found = [entry.name for entry in islice(entries, _MAX_NAMES + 1)]
        if len(found) > _MAX_NAMES:
            raise HarkenError(f"{folder.name} has too many files for me to seek one by its name.")
        return found
    return []


def _folders_in(folder: Path) -> dict[str, Path]:
    return {name: folder / name for name in _names_in(folder) if os.path.isdir(folder / name)}
