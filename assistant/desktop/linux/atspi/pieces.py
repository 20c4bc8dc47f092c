"""Joins the texts of many accessible objects into one, and finds the objects again by place."""

import re
import time
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from assistant.desktop.apps import Window
from assistant.desktop.documents import BOLD, BULLET, ITALIC, UNDERLINE, Run
from assistant.desktop.linux.atspi.text_geometry import character_position
from assistant.desktop.linux.atspi.tree import ATSPI, Node, Tree
from assistant.support.errors import DesktopError
from assistant.text.buffer import BREAKS, Span

BULLET_MARK = r"[^\w\s] "
LIST_MARK = re.compile(rf"{BULLET_MARK}|\(?(?:\d+(?:\.\d+)*[.)]?|(?i:[a-z]|[ivxlc]+)[.)]) ")
_BY_LINE = 3  # AT-SPI's granularity
_RUNS_SECONDS = 3.0
_LEAST_BOLD_WEIGHT = 600
_SPELLING_MARKS = ("invalid", "text-spelling")


class Piece(NamedTuple):
    """A stretch of one object's text, with no other object inside it."""

    node: Node
    offset: int  # in the object
    place: int  # in the whole text
    text: str
    counts_utf16: bool = False

    @property
    def end(self) -> int:
        return self.place + len(self.text)

    def offset_of(self, place: int) -> int:
        before = self.text[: max(0, place - self.place)]
        return self.offset + (utf16_length(before) if self.counts_utf16 else len(before))

    def place_of(self, offset: int) -> int:
        """An offset outside the piece gives its nearer end."""
        count = max(0, offset - self.offset)
        if self.counts_utf16:
            count = len(self.text.encode("utf-16-le")[: 2 * count].decode("utf-16-le", "ignore"))
        return self.place + min(count, len(self.text))


@dataclass
class Joined:
    """A text as it is put together."""

    parts: list[str] = field(default_factory=list)
    length: int = 0
    pieces: list[Piece] = field(default_factory=list)
    bulleted: set[Node] = field(default_factory=set)
    # Where each inline object, such as a link, lies in the paragraph around it.
    anchors: dict[Node, tuple[Node, int]] = field(default_factory=dict)
    inner_places: dict[tuple[Node, int], int] = field(default_factory=dict)
    before_blocks: set[int] = field(default_factory=set)  # the ends of bare text before a block

    def add(self, node: Node, offset: int, text: str, counts_utf16: bool = False) -> None:
        self.pieces.append(Piece(node, offset, self.length, text, counts_utf16))
        self.add_mark(text)

    def add_mark(self, text: str) -> None:
        """Text that no object holds, such as the break between two paragraphs."""
        self.parts += [text] * bool(text)
        self.length += len(text)

    @property
    def text(self) -> str:
        """A browser writes some spaces as no-break spaces, and changes its mind as one edits."""
        return "".join(self.parts).replace("\u00a0", " ")

    def place_of(self, node: Node, offset: int) -> int | None:
        if (node, offset) in self.inner_places:
            return self.inner_places[node, offset]
        own = [piece for piece in self.pieces if piece.node == node]
        begun = [piece for piece in own if piece.offset <= offset]
        return (begun or own[:1])[-1].place_of(offset) if own else None

    def selection(self, selected: Callable[[Node], Span | None], caret: int) -> Span:
        """Each object tells of its own part, and none of the breaks between them."""
        selected = cache(selected)

        def parts(pieces: list[Piece]) -> Iterator[Span]:
            for piece in pieces:
                start, end = map(piece.place_of, selected(piece.node) or (0, 0))
                if start < end:
                    yield start, end

        if not (first := next(parts(self.pieces), None)):
            return caret, caret
        start, end, text = first[0], next(parts(self.pieces[::-1]))[1], self.text
        if caret < start and not text[caret:start].strip(BREAKS):
            start = caret
        if caret > end and not text[end:caret].strip(BREAKS):
            end = caret
        return start, end


class PieceLayout:
    """The `Layout` of a joined text."""

    def __init__(
        self,
        connect: Callable[[], AbstractContextManager[Tree]],
        window: Window,
        focused: Node,
        joined: Joined,
        extends_selection: bool,
    ) -> None:
        self._connect, self._window, self._focused, self._joined = connect, window, focused, joined
        self._starts = [piece.place for piece in joined.pieces]
        self.extends_selection = extends_selection

    def is_one_object(self, span: Span) -> bool:
        return span[0] == span[1] or span[1] <= self._piece_at(span[0]).end

    def can_name(self, place: int) -> bool:
        """The offset after bare text is also that of the block which follows it."""
        return place not in self._joined.before_blocks

    def ends_link(self, span: Span) -> bool:
        piece = self._piece_at(span[0])
        return piece.node in self._joined.anchors and span[0] < span[1] == piece.end

    def select(self, span: Span) -> bool:
        piece = self._piece_at(span[0])
        nodes, (first, last) = [piece.node], map(piece.offset_of, span)
        with self._connect() as tree:
            if not tree.each(nodes, "Text.SetCaretOffset", "i", last)[0]:
                return False
            return first == last or bool(
                tree.each(nodes, "Text.AddSelection", "ii", first, last)[0]
            )

    def line_at(self, place: int) -> Span | None:
        piece, joined = self._piece_at(place), self._joined
        node, offset = piece.node, piece.offset_of(place)
        while node in joined.anchors:
            node, offset = joined.anchors[node]
        with suppress(DesktopError, ValueError), self._connect() as tree:
            method = f"{ATSPI}.Text.GetStringAtOffset"
            _, first, last = tree.bus.call_all(*node, method, "iu", offset, _BY_LINE)
            start, end = joined.place_of(node, first), joined.place_of(node, last)
            if start is not None and end is not None:
                return start, end
        return None

    def position(self, place: int) -> tuple[int, int] | None:
        piece = self._piece_at(place)
        with suppress(DesktopError, ValueError), self._connect() as tree:
            offset = piece.offset_of(place)
            return character_position(tree, self._window, self._focused, piece.node, offset)
        return None

    def runs(self, span: Span) -> list[Run]:
        found: list[Run] = []
        deadline = time.monotonic() + _RUNS_SECONDS
        with self._connect() as tree:
            for piece in self._joined.pieces:
                place, end, last_look = max(span[0], piece.place), min(span[1], piece.end), None
                while place < end and time.monotonic() < deadline:
                    method, offset = f"{ATSPI}.Text.GetAttributeRun", piece.offset_of(place)
                    look, _, last = tree.bus.call_all(*piece.node, method, "ib", offset, True)
                    look = {name: look[name] for name in look if name not in _SPELLING_MARKS}
                    start = found.pop().span[0] if look == last_look else place
                    place, last_look = min(end, max(place + 1, piece.place_of(last))), look
                    styles = _styles(look, piece.node in self._joined.bulleted)
                    found.append(Run((start, place), styles))
        return found

    def take_focus(self) -> None:
        with self._connect() as tree:
            tree.each([self._focused], "Component.GrabFocus")

    def _piece_at(self, place: int) -> Piece:
        return self._joined.pieces[max(0, bisect_right(self._starts, place) - 1)]


def utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def _styles(look: dict[str, str], is_bulleted: bool) -> frozenset[str]:
    """Firefox has names of its own for the attributes."""
    weight = look.get("weight", "")
    line = look.get("underline") or look.get("text-underline-style") or "none"
    present = {
        BOLD: weight == "bold" or (weight.isdecimal() and int(weight) >= _LEAST_BOLD_WEIGHT),
        ITALIC: (look.get("style") or look.get("font-style")) in ("italic", "oblique"),
        UNDERLINE: line not in ("none", "error"),
        BULLET: is_bulleted,
    }
    return frozenset(style for style, is_on in present.items() if is_on)
