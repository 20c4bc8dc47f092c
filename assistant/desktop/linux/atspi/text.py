"""Reads and changes the text of one field through AT-SPI."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from assistant.desktop.controls import FieldText
from assistant.desktop.linux.atspi.tree import ATSPI, Node, Role, State, Tree
from assistant.desktop.linux.bus import Refused
from assistant.support.errors import NoAnswer

_REACH = 100_000  # At least this many characters are read on each side of the cursor.
_OBJECT = "\ufffc"  # It stands for a paragraph or an image inside rich text.
_MAX_NESTING = 12


class _Source(NamedTuple):
    """Where a `FieldText` was read."""

    node: Node
    first: int  # The offset at which its text begins.
    counts_utf16: bool  # Qt and LibreOffice count an emoji as two characters.

    def offset(self, text: str, place: int) -> int:
        return self.first + (_utf16_length(text[:place]) if self.counts_utf16 else place)

    def place(self, text: str, offset: int) -> int:
        offset = max(0, offset - self.first)
        if self.counts_utf16:
            return len(text.encode("utf-16-le")[: 2 * offset].decode("utf-16-le", "ignore"))
        return min(offset, len(text))


def read(tree: Tree, focused: Node, is_one_line: bool) -> FieldText | None:
    if not (field := _read(tree, focused, None)):
        return None
    # A field that is only thought to have the focus gets keys, which go where it really is.
    is_sure = bool(tree.states([focused])[0] & State.FOCUSED)
    return replace(
        field, is_editable=is_sure and _is_editable(tree, field.handle.node, is_one_line)
    )


def read_again(tree: Tree, field: FieldText) -> FieldText | None:
    """The same stretch of the same object, wherever the cursor has gone."""
    if now := _read(tree, field.handle.node, field.handle.first):
        return replace(now, is_part=field.is_part, is_editable=field.is_editable)
    return None


def _read(tree: Tree, focused: Node, start: int | None) -> FieldText | None:
    node = focused
    for _ in range(_MAX_NESTING):
        count, caret = (
            int(tree.property(node, "Text", n)) for n in ("CharacterCount", "CaretOffset")
        )
        if caret < 0 and start is None:
            return None
        first = max(0, caret // _REACH - 1) * _REACH if start is None else min(start, count)
        last = min(count, first + 3 * _REACH)
        text = str(tree.call(node, "Text.GetText", "ii", first, last)) if last > first else ""
        if not (inner := _paragraph_at(tree, node, text, caret - first, first)):
            break
        node = inner
    source = _Source(node, first, tree.toolkit(node) in ("qt", "vcl"))
    ends = [caret, caret]
    if tree.call(node, "Text.GetNSelections"):
        selected = sorted(tree.bus.call_all(*node, f"{ATSPI}.Text.GetSelection", "i", 0))
        ends = selected if selected[0] != selected[1] else ends
    is_part = (first, last) != (0, count) or node != focused or _OBJECT in text
    return FieldText(
        text,
        source.place(text, ends[0]),
        source.place(text, ends[1]),
        is_part=is_part or tree.roles([node]) == [Role.PARAGRAPH],
        handle=source,
    )


def select(tree: Tree, field: FieldText, start: int, end: int) -> bool:
    source: _Source = field.handle
    first, last = (source.offset(field.text, place) for place in (start, end))
    nodes = [source.node]
    if not tree.each(nodes, "Text.SetCaretOffset", "i", last)[0]:
        return False
    return start == end or bool(tree.each(nodes, "Text.AddSelection", "ii", first, last)[0])


def edit(tree: Tree, field: FieldText, start: int, end: int, new: str) -> None:
    """The cursor ends after the new text. An application that is only slow will still do it."""
    source: _Source = field.handle
    first, last = (source.offset(field.text, place) for place in (start, end))
    toolkit = tree.toolkit(source.node)
    if toolkit == "vcl":  # LibreOffice breaks the paragraph only at a carriage return.
        new = new.replace("\n", "\r")
    length = _utf16_length(new) if toolkit == "qt" else len(new.encode())
    if first < last:
        _change(tree, source.node, "DeleteText", "ii", first, last)
    if new:
        _change(tree, source.node, "InsertText", "isi", first, new, length)
    if toolkit != "vcl":  # This also scrolls to it. LibreOffice does both by itself.
        cursor = first + (_utf16_length(new) if toolkit == "qt" else len(new))
        with suppress(NoAnswer):
            tree.each([source.node], "Text.SetCaretOffset", "i", cursor)


def _change(tree: Tree, node: Node, method: str, signature: str, *values: object) -> None:
    with suppress(NoAnswer):
        if not tree.call(node, f"EditableText.{method}", signature, *values):
            raise Refused


def _paragraph_at(tree: Tree, node: Node, text: str, cursor: int, first: int) -> Node | None:
    """In a page's rich text, the object inside this one that holds the cursor."""
    for place in (cursor, cursor - 1):
        if place >= 0 and text[place : place + 1] == _OBJECT:
            index = tree.call(node, "Hypertext.GetLinkIndex", "i", first + place)
            link = tree.call(node, "Hypertext.GetLink", "i", index)
            inner: Node = tree.call((link[0] or node[0], link[1]), "Hyperlink.GetObject", "i", 0)
            (caret,) = tree.properties([inner], "Text", "CaretOffset")
            if caret is not None and caret >= 0:
                return inner
    return None


def _is_editable(tree: Tree, node: Node, is_one_line: bool) -> bool:
    """Firefox claims to be, and changes nothing. Qt does not report such an edit of a line."""
    if (toolkit := tree.toolkit(node)) == "gecko" or (is_one_line and toolkit == "qt"):
        return False
    return f"{ATSPI}.EditableText" in tree.call(node, "Accessible.GetInterfaces")


def _utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2
