"""Finds a phrase again after an application has corrected it."""

import re
from difflib import SequenceMatcher
from itertools import groupby

from assistant.text.buffer import Span, TextBuffer

_SAME = (
    ("'", "\u2018", "\u2019", "\u201a"),
    ('"', "\u201c", "\u201d", "\u201e", "\u00ab", "\u00bb"),
    ("--", "-", "\u2013", "\u2014"),
    ("...", "\u2026"),
    ("(c)", "\u00a9"),
    ("(r)", "\u00ae"),
    ("(tm)", "\u2122"),
    ("1/2", "\u00bd"),
    ("1/4", "\u00bc"),
    ("3/4", "\u00be"),
    ("->", "\u2192"),
)
_PATTERNS = {form: f"(?:{'|'.join(map(re.escape, forms))})" for forms in _SAME for form in forms}
_TOKEN = re.compile("|".join(map(re.escape, sorted(_PATTERNS, key=len)[::-1])) + "|.", re.S)
_LEAST_LIKENESS = 0.6
_WORDS_FOR_A_CHANGE = 3  # One word in so many may have been respelled or completed.


def occurrences(text: str, phrase: str) -> list[Span]:
    """Where the phrase stands, whatever has become of its capitals, quotes, dashes and spaces."""
    if not phrase:
        return []
    found = re.finditer(f"(?=({_pattern(phrase)}))", text, re.IGNORECASE)
    return [each.span(1) for each in found]


def ending_at(text: str, phrase: str, end: int) -> Span | None:
    """The phrase that ends just there, though a few of its words were respelled or completed."""
    first = max(0, end - 3 * len(phrase))
    stretch = TextBuffer(text[first:end])
    said = TextBuffer(phrase)
    for start, stop in reversed(occurrences(stretch.text, phrase)):
        if stop == len(stretch.text):
            return first + start, end
    pairs = zip(reversed(said.words()), reversed(stretch.words()), strict=False)
    changed = [(old, stretch[new]) for old, new in pairs if not _is_same(said[old], stretch[new])]
    if not 0 < len(changed) <= len(said.words()) // _WORDS_FOR_A_CHANGE:
        return None
    for span, word in changed:
        if not _is_like(said[span].lower(), word.lower()):
            return None
        said = said.replace(span, word)
    spans = occurrences(stretch.text, said.text)
    return next(((first + a, end) for a, b in reversed(spans) if b == len(stretch.text)), None)


def last_written(buffer: TextBuffer, phrase: str) -> Span | None:
    """The phrase's last span that begins by the cursor."""
    begun = [span for span in occurrences(buffer.text, phrase) if span[0] < buffer.cursor]
    return (
        ending_at(buffer.text, phrase, buffer.cursor)
        or (begun[-1] if begun else None)
        or buffer.latest(phrase)
    )


def same_place(expected: TextBuffer, text: str) -> int:
    """The cursor's place in a text that an application has left a little other than expected."""
    if text.startswith(expected.text[: expected.cursor]):
        return expected.cursor
    return max(0, len(text) - len(expected.after))


def _pattern(phrase: str) -> str:
    """A page shows several spaces as one, and none at the end of a line."""
    parts = []
    for is_space, run in groupby(_TOKEN.findall(phrase), " \u00a0".__contains__):
        tokens = list(run)
        if is_space:
            parts.append(rf"(?:[ \u00a0]{{1,{len(tokens)}}}|(?=\n))")
        else:
            parts += [_PATTERNS.get(token, re.escape(token)) for token in tokens]
    return "".join(parts)


def _is_same(said: str, found: str) -> bool:
    return bool(re.fullmatch(_pattern(said), found, re.IGNORECASE))


def _is_like(said: str, found: str) -> bool:
    return found.startswith(said) or SequenceMatcher(None, said, found).ratio() >= _LEAST_LIKENESS
