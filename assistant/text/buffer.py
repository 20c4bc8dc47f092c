"""A text with a cursor or a selection, and its words, sentences and paragraphs."""

import re
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

Span: TypeAlias = tuple[int, int]  # a start and an end, counted in characters
CELL_BREAK = "\u2029"  # It ends a paragraph that cannot be joined to the next.
BREAKS = "\r\n" + CELL_BREAK

# Python's \w lacks the combining accents. A mark inside a word, as in "don't", belongs to it.
_LETTERS = r"\w[\w\u0300-\u036f]*"
_WORD = re.compile(rf"{_LETTERS}(?:['\u2019.]{_LETTERS})*")
_PARAGRAPH = re.compile(r"\S(?:[^\r\n\u2029]*\S)?")
_SENTENCE_BREAK = re.compile(r"""(?<![.?!\u2026])([.?!\u2026]+["'\u2019\u201d)\]]*)\s+""")
_ABBREVIATION = re.compile(r"(?:\b(?i:mr|mrs|ms|dr|prof|st|vs|e\.g|i\.e)|\b[A-HJ-Z])$")
_LONGEST_ABBREVIATION = 4


@dataclass(frozen=True)
class TextBuffer:
    """`start` and `end` bound the selection. Where they are equal, that is the cursor.

    A change gives a new buffer. A span that reaches outside the text is cut to fit it.
    """

    text: str = ""
    start: int = 0
    end: int = 0

    @property
    def cursor(self) -> int:
        return self.end

    @property
    def selection(self) -> Span:
        return self.start, self.end

    @property
    def selected(self) -> str:
        return self[self.selection]

    @property
    def before(self) -> str:
        return self.text[: self.start]

    @property
    def after(self) -> str:
        return self.text[self.end :]

    def __getitem__(self, span: Span) -> str:
        start, end = self._within(span)
        return self.text[start:end]

    def select(self, span: Span) -> Self:
        start, end = self._within(span)
        return replace(self, start=start, end=end)

    def replace(self, span: Span, new: str, *, keep_cursor: bool = False) -> Self:
        """The cursor ends after the new text. With `keep_cursor`, it stays by its old text."""
        start, end = self._within(span)
        cursor = start + len(new)
        if keep_cursor:
            cursor = self.end if self.end <= start else cursor + max(0, self.end - end)
        text = self.text[:start] + new + self.text[end:]
        return replace(self, text=text, start=cursor, end=cursor)

    def words(self) -> list[Span]:
        return [found.span() for found in _WORD.finditer(self.text)]

    def sentences(self) -> list[Span]:
        """Each has its closing marks. None goes on into another paragraph."""
        spans = []
        for start, end in self.paragraphs():
            for found in _SENTENCE_BREAK.finditer(self.text, start, end):
                if self._ends_sentence(found):
                    spans.append((start, found.end(1)))
                    start = found.end()
            spans.append((start, end))
        return spans

    def paragraphs(self) -> list[Span]:
        """Each line that has text, without the spaces around it."""
        return [found.span() for found in _PARAGRAPH.finditer(self.text)]

    def latest(self, phrase: str) -> Span | None:
        """The last place at which the phrase begins, at the cursor or before it."""
        start = self.text.rfind(phrase, 0, self.end + len(phrase)) if phrase else -1
        return (start, start + len(phrase)) if start >= 0 else None

    def with_space(self, span: Span) -> Span:
        """The span and one space beside it, so that deleting it leaves no double space."""
        start, end = self._within(span)
        if self.text[start - 1 : start] == " ":
            return start - 1, end
        return start, end + (self.text[end : end + 1] == " ")

    def with_break(self, span: Span) -> Span:
        """Whole lines and the break after them, so that deleting them leaves no empty line.

        Where empty lines part the paragraphs, one such gap goes too.
        """
        start, end = self._within(span)
        before, after = self.text[:start].rstrip(" \t"), self.text[end:]
        gap = re.match(r"[ \t]*((?:\r?\n)*)", after)
        if not gap or before[-1:] not in BREAKS or after[gap.start(1) :][:1] not in BREAKS:
            return start, end
        breaks = re.findall(r"\r?\n", gap[1])
        most = before[len(before.rstrip("\r\n")) :].count("\n") if before else len(breaks)
        taken = breaks[: max(1, most) if start < end else 1]
        return len(before), end + gap.start(1) + len("".join(taken))

    def _within(self, span: Span) -> Span:
        start, end = sorted(min(max(0, place), len(self.text)) for place in span)
        return start, end

    def _ends_sentence(self, marks: re.Match[str]) -> bool:
        at = marks.start()
        is_short_form = marks[1] == "." and _ABBREVIATION.search(
            self.text, max(0, at - _LONGEST_ABBREVIATION), at
        )
        return not (is_short_form or self.text[marks.end()].islower())
