"""The characters, words, lines, sentences and paragraphs that "this", "next" and the like mean."""

import re
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from itertools import islice
from typing import TypeAlias

from assistant.text.buffer import BREAKS, Span, TextBuffer

# The line on the screen that holds a place, or None if that is not known.
ShownLine: TypeAlias = Callable[[int], Span | None]

_MARKS = "[\u0300-\u036f\ufe0f\u20e3\U0001f3fb-\U0001f3ff]*"  # accents, and the tones of emoji
_CHARACTER = re.compile(f"\r\n|[\U0001f1e6-\U0001f1ff]{{2}}|.{_MARKS}(?:\u200d.{_MARKS})*", re.S)
_CLOSED = re.compile(r"""[.?!\u2026]["'\u2019\u201d)\]]*$""")


class Unit(StrEnum):
    CHARACTER = "character"
    WORD = "word"
    LINE = "line"
    SENTENCE = "sentence"
    PARAGRAPH = "paragraph"
    DOCUMENT = "document"


class Which(StrEnum):
    THIS = "this"
    PREVIOUS = "previous"
    LAST = "last"  # As `PREVIOUS`, but a line or a paragraph that ends at the cursor counts.
    NEXT = "next"
    FIRST = "first"  # of the document
    FINAL = "final"


def units(
    buffer: TextBuffer,
    unit: Unit,
    which: Which = Which.THIS,
    count: int = 1,
    shown_line: ShownLine | None = None,
) -> list[Span]:
    """Up to `count` spans, in the text's order. A selection counts as one wide cursor."""
    if unit is Unit.DOCUMENT:
        return [(0, len(buffer.text))]
    if count < 1:
        return []
    if unit is Unit.LINE:
        return _Lines(buffer, shown_line).chosen(which, count)
    spans = _all(buffer, unit)
    match which:
        case Which.FIRST:
            return spans[:count]
        case Which.FINAL:
            return spans[-count:]
        case Which.THIS:
            return _from_here(buffer, spans)[:count]
        case Which.NEXT:
            is_own = unit is Unit.PARAGRAPH and not buffer.selected
            place = _line_around(buffer.text, buffer.end)[1] if is_own else buffer.end
            return [span for span in spans if span[0] >= place][:count]
    before = [span for span in spans if span[1] <= buffer.start]
    if which is Which.PREVIOUS and before and _is_under_way(buffer, unit, before[-1]):
        before.pop()
    return before[-count:]


def characters(text: str) -> list[Span]:
    """What one press of an arrow key passes: a letter with its accents, or a whole emoji."""
    return [found.span() for found in _CHARACTER.finditer(text)]


def ranges(firsts: Sequence[Span], lasts: Sequence[Span]) -> list[Span]:
    """The shortest stretches that begin with one of `firsts` and end with one of `lasts`."""
    starts: dict[int, int] = {}
    for start, end in sorted(firsts):
        if following := [last for last in lasts if last[0] >= end]:
            starts[min(following)[1]] = start
    return [(start, end) for end, start in starts.items()]


def nearest_first(spans: Sequence[Span], cursor: int) -> list[Span]:
    """The nearest before the cursor leads, since what was just written is corrected most."""
    ordered = sorted(spans, key=lambda span: max(span[0] - cursor, cursor - span[1], 0))
    first = next((span for span in ordered if span[0] < cursor), None)
    return sorted(ordered, key=lambda span: span != first)


def _all(buffer: TextBuffer, unit: Unit) -> list[Span]:
    if unit is Unit.CHARACTER:
        return characters(buffer.text)
    if unit is Unit.WORD:
        return buffer.words()
    return buffer.sentences() if unit is Unit.SENTENCE else buffer.paragraphs()


def _from_here(buffer: TextBuffer, spans: list[Span]) -> list[Span]:
    """From the span at the cursor on. Between two, it is the one before on the same line."""
    first, last = _line_around(buffer.text, buffer.start)
    on_line = [at for at, (start, end) in enumerate(spans) if first <= start and end <= last]
    begun = [at for at in on_line if spans[at][0] <= buffer.start]
    return spans[begun[-1] if begun else on_line[0] :] if on_line else []


def _is_under_way(buffer: TextBuffer, unit: Unit, span: Span) -> bool:
    """Whether the cursor, though past its last character, still belongs to it."""
    is_on_line = span[0] >= _line_around(buffer.text, buffer.start)[0]
    is_open = unit is Unit.SENTENCE and not _CLOSED.search(buffer[span])
    return is_on_line and (unit is Unit.PARAGRAPH or is_open)


def _line_around(text: str, place: int) -> Span:
    if text[max(0, place - 1) : place + 1] == "\r\n":
        place -= bool(place)
    ends = (at for mark in BREAKS if (at := text.find(mark, place)) >= 0)
    return max(text.rfind(mark, 0, place) for mark in BREAKS) + 1, min(ends, default=len(text))


class _Lines:
    """They are found one at a time, since each may be a question to the application."""

    def __init__(self, buffer: TextBuffer, shown_line: ShownLine | None) -> None:
        self._buffer, self._text, self._shown_line = buffer, buffer.text, shown_line

    def chosen(self, which: Which, count: int) -> list[Span]:
        buffer = self._buffer
        here = self._at(buffer.start)
        match which:
            case Which.FIRST:
                lines = self._onward(0)
            case Which.THIS:
                lines = self._onward(buffer.start)
            case Which.NEXT:
                lines = islice(self._onward(max(buffer.start, buffer.end - 1)), 1, None)
            case Which.FINAL:
                lines = self._backward(len(self._text.rstrip(BREAKS)))
            case _:
                is_finished = which is Which.LAST and here[0] < here[1] == buffer.start
                lines = islice(self._backward(buffer.start), not is_finished, None)
        return sorted(islice(lines, count))

    def _onward(self, place: int) -> Iterator[Span]:
        while True:
            start, end = self._at(place)
            yield start, end
            if end == len(self._text):
                return
            place = end + (self._text[end] in BREAKS) + self._text.startswith("\r\n", end)

    def _backward(self, place: int) -> Iterator[Span]:
        while place >= 0:
            yield (line := self._at(place))
            place = line[0] - 1

    def _at(self, place: int) -> Span:
        start, end = _line_around(self._text, place)
        place = min(place, end - 1)
        shown = self._shown_line(place) if self._shown_line and start < end else None
        if shown and shown[0] <= place < shown[1]:
            return max(start, shown[0]), min(end, shown[1])
        return start, end
