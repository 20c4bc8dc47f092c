"""Reads and changes the text of one field through AT-SPI."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import NamedTuple

from assistant.desktop.controls import FieldText
from assistant.desktop.documents import Document
from assistant.desktop.focus import Focus, Place
from assistant.desktop.linux.atspi import office_text, rich_text
from assistant.desktop.linux.atspi.pieces import Joined, PieceLayout, utf16_length
from assistant.desktop.linux.atspi.rich_text import OBJECT
from assistant.desktop.linux.atspi.tree import ATSPI, PARAGRAPHS, Node, Role, State, Tree
from assistant.desktop.linux.bus import Refused
from assistant.support.errors import NoAnswer

_REACH = 100_000  # At least this many characters are read on each side of the cursor.
_MAX_NESTING = 12
_HEADER, _FOOTER, _SECTION, _FOOTNOTE = 71, 72, 85, 124  # roles
_WRITERS_PARTS = (Role.DOCUMENT_TEXT, Role.TABLE_CELL, _HEADER, _FOOTER, _SECTION, _FOOTNOTE)


class _Source(NamedTuple):
    """Where a `FieldText` was read."""

    node: Node
    first: int  # The offset at which its text begins.
    counts_utf16: bool  # Qt and LibreOffice count an emoji as two characters.

    def offset(self, text: str, place: int) -> int:
        return self.first + (utf16_length(text[:place]) if self.counts_utf16 else place)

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


def read_document(
    connect: Callable[[], AbstractContextManager[Tree]], focus: Focus, focused: Node, reach: float
) -> Document | None:
    """Of a plain field, it is the text that `read` gives."""
    assert focus.window
    with connect() as tree:
        toolkit, (role,) = tree.toolkit(focused), tree.roles([focused])
        is_office = toolkit == "vcl" and role in PARAGRAPHS and _is_in_writer(tree, focused)
        is_on_page = toolkit in ("gecko", "chromium") and _is_rich(tree, focused, role)
        if is_rich := (is_office or is_on_page) and focus.place is not Place.CELL:
            found = (office_text if is_office else rich_text).read(tree, focused, reach)
        elif field := _read(tree, focused, None):
            source: _Source = field.handle
            (plain := Joined()).add(source.node, source.first, field.text, source.counts_utf16)
            found = plain, field.selection, not field.is_part
        else:
            found = None
    if not found:
        return None
    joined, (start, end), is_whole = found
    layout = PieceLayout(connect, focus.window, focused, joined, extends_selection=is_office)
    text = joined.text if is_rich else joined.pieces[0].text
    return Document(text, start, end, is_part=not is_whole, is_rich=is_rich, layout=layout)


def _is_in_writer(tree: Tree, paragraph: Node) -> bool:
    """The paragraphs of a comment or a shape have a panel or the shape for their parent."""
    parent = tree.property(paragraph, "Accessible", "Parent")
    return tree.roles([parent])[0] in _WRITERS_PARTS


def _is_rich(tree: Tree, node: Node, role: int) -> bool:
    """The browser's own fields have no tag, or that of a form's field."""
    tag = tree.attributes(node).get("tag", "input").rpartition(":")[2]
    return role == Role.DOCUMENT_WEB or tag not in ("input", "textarea")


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
    is_part = (first, last) != (0, count) or node != focused or OBJECT in text
    return FieldText(
        text,
        source.place(text, ends[0]),
        source.place(text, ends[1]),
        is_part=is_part or tree.roles([node])[0] in PARAGRAPHS,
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
    length = utf16_length(new) if toolkit == "qt" else len(new.encode())
    if toolkit == "vcl" and first < last and new and "\r" not in new:
        # New text takes the formatting of what is before it, so the old text goes last.
        _change(tree, source.node, "InsertText", "isi", last, new, length)
        _change(tree, source.node, "DeleteText", "ii", first, last)
        with suppress(NoAnswer):
            tree.each([source.node], "Text.SetCaretOffset", "i", first + utf16_length(new))
        return
    if first < last:
        _change(tree, source.node, "DeleteText", "ii", first, last)
    if new:
        _change(tree, source.node, "InsertText", "isi", first, new, length)
    if toolkit != "vcl":  # This also scrolls to it. LibreOffice does both by itself.
        cursor = first + (utf16_length(new) if toolkit == "qt" else len(new))
        with suppress(NoAnswer):
            tree.each([source.node], "Text.SetCaretOffset", "i", cursor)


def _change(tree: Tree, node: Node, method: str, signature: str, *values: object) -> None:
    with suppress(NoAnswer):
        if not tree.call(node, f"EditableText.{method}", signature, *values):
            raise Refused


def _paragraph_at(tree: Tree, node: Node, text: str, cursor: int, first: int) -> Node | None:
    """In a page's rich text, the object inside this one that holds the cursor."""
    for place in (cursor, cursor - 1):
        if place >= 0 and text[place : place + 1] == OBJECT:
            index = text.count(OBJECT, 0, place)  # Chromium miscounts it after an emoji.
            if first:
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
