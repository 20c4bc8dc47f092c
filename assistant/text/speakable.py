"""Cuts a text into passages that are short enough to be synthesised at once."""

import re
import textwrap

from assistant.text.buffer import TextBuffer

MAX_READ_CHARACTERS = 50_000  # about fifty minutes of speech
_LONGEST_PASSAGE = 240  # An interrupted passage is begun again.
_SHORTEST_PASSAGE = 50  # The echo guard needs a few seconds of sound to learn the room.
_CLAUSE_BREAK = re.compile(r"(?<=[,;:])\s+")
_UNSPOKEN = re.compile(r"[\ufffc\ufffd\u200b\ufeff\x00-\x09\x0b-\x1f]")


def passages(text: str) -> list[str]:
    """A passage is a sentence, a few short ones, or a part of a long one."""
    buffer = TextBuffer(_UNSPOKEN.sub(" ", text[:MAX_READ_CHARACTERS]))
    found: list[str] = []
    for span in buffer.sentences():
        sentence = " ".join(buffer[span].split())
        if not any(map(str.isalnum, sentence)):
            continue
        # A heading or an item of a list has no closing mark, and needs the pause of one.
        first, *rest = _parts(sentence + "." * sentence[-1].isalnum())
        if found and len(found[-1]) < _SHORTEST_PASSAGE:
            first = f"{found.pop()} {first}"
        found += [first, *rest]
    marks = buffer.text.strip()[:_LONGEST_PASSAGE]
    return found or [marks] * bool(marks)


def _parts(sentence: str) -> list[str]:
    """Break at commas where that is enough, and otherwise between words."""
    parts: list[str] = []
    for clause in _CLAUSE_BREAK.split(sentence):
        if parts and len(parts[-1]) + len(clause) < _LONGEST_PASSAGE:
            parts[-1] += f" {clause}"
        else:
            parts += textwrap.wrap(clause, _LONGEST_PASSAGE)
    return parts
