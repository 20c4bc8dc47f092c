"""Finds the keys that are named within a dictated phrase, as in "food, next cell"."""

import re
from collections.abc import Callable
from dataclasses import replace

from assistant.text.transcript import Transcript

KEY_NAMES = (
    *(f"{way} {unit}" for way in ("next", "previous") for unit in ("cell", "row", "field")),
    *(f"press {key}" for key in ("enter", "return", "tab")),
    *("enter key", "tab key"),
)
_KEY = re.compile(rf"(?<![\w'-])({'|'.join(KEY_NAMES)})(?![\w'-])[ .,;!]*", re.IGNORECASE)
_PAUSE = re.compile(r"[.,;:!?]*\s*$")
# After one of these words the name is part of the sentence: "see the next row", "and press enter".
_GOES_ON = set(
    """
    a an the this that each every my your our their his her its and or then to not don't never just
    please you we i they can must should will
    """.split()
)


def split_at_keys(
    said: Transcript, is_command: Callable[[str], bool], *, is_field: bool
) -> list[Transcript | str]:
    """The phrase's pieces of text, and the names of the keys between them.

    A phrase that does not end in a key has none. In a cell or a field of one line it may hold
    several. In a document it has one, and a pause must set that off from the text.
    """
    text = said.text
    keys = [key for key in _KEY.finditer(text) if _is_meant(key, is_field)]
    keys = [key for key in keys if is_command(key[1].lower())]
    if not keys or keys[-1].end() < len(text):
        return [said]
    parts: list[Transcript | str] = []
    at = 0
    for key in keys if is_field else keys[-1:]:
        pause = _PAUSE.search(text, at, key.start())
        assert pause
        mark = pause[0].strip().strip(",;")
        if words := text[at : pause.start()]:
            piece = replace(said, text=words, ending=mark, boundary=None if at else said.boundary)
            parts.append(piece if said.is_spoken else Transcript(words + mark))
        parts.append(key[1].lower())
        at = key.end()
    return parts


def _is_meant(key: re.Match[str], is_field: bool) -> bool:
    before = key.string[: key.start()].rstrip()
    if not before or before[-1] in ".,;:!?":
        return True
    return is_field and before.split()[-1].lower() not in _GOES_ON
