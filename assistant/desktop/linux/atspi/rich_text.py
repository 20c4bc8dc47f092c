"""Reads the rich text of a page or a mail, in which paragraphs and links lie inside each other.

An object's text has the character U+FFFC in the place of each object inside it.
"""

import re
import time
from dataclasses import dataclass, field

from assistant.desktop.linux.atspi.pieces import BULLET_MARK, LIST_MARK, Joined, utf16_length
from assistant.desktop.linux.atspi.tree import ATSPI, Node, Role, Tree
from assistant.text.buffer import BREAKS, CELL_BREAK, Span

OBJECT = "\ufffc"
_PART = re.compile(f"{OBJECT}|[^{OBJECT}\ufeff]+")  # Firefox pads each emoji with U+FEFF.
_MAX_OBJECTS, _MAX_DEPTH, _MAX_SECONDS = 4000, 40, 5.0
_MAX_CHARACTERS = 300_000


@dataclass
class _Object:
    node: Node
    text: str | None = None  # An image has none.
    display: str = "block"  # as in CSS
    role: int = Role.INVALID
    has_selection: bool = False
    inner: dict[int, "_Object"] = field(default_factory=dict)  # by their offsets

    @property
    def is_inline(self) -> bool:
        return self.display.startswith("inline") or self.display == "contents"


def read(tree: Tree, focused: Node, reach: float) -> tuple[Joined, Span, bool] | None:
    """The text, its selection, and whether that is all of the field."""
    if (length := tree.property(focused, "Text", "CharacterCount")) > _MAX_CHARACTERS:
        return None
    root = _Object(focused, tree.call(focused, "Text.GetText", "ii", 0, length) if length else "")
    root.has_selection = bool(tree.call(focused, "Text.GetNSelections"))
    caret, text = tree.property(focused, "Text", "CaretOffset"), root.text or ""
    ends = [max(0, caret), *(_selection_in(tree, root) or ())]
    reach = min(reach, _MAX_OBJECTS if text.count(OBJECT) > _MAX_OBJECTS else len(text))
    first, last = int(max(0, min(ends) - reach)), int(min(len(text), max(ends) + reach))
    objects, is_whole = _expand(tree, root, range(first, last))
    joined = Joined()
    _join(joined, root, range(first, last), is_bulleted=False)
    if joined.parts and joined.parts[-1][-1] in BREAKS:  # The last line's end begins no other.
        joined.parts[-1], joined.length = joined.parts[-1][:-1], joined.length - 1
    if (cursor := _cursor(tree, joined, root, caret)) is None:
        return None
    selection = joined.selection(lambda node: _selection_in(tree, objects[node]), cursor)
    start, end = (min(place, joined.length) for place in selection)
    return joined, (start, end), is_whole and (first, last) == (0, len(text))


def _expand(tree: Tree, root: _Object, offsets: range) -> tuple[dict[Node, _Object], bool]:
    """Ask about all the objects of one depth at once."""
    objects, deadline = {root.node: root}, time.monotonic() + _MAX_SECONDS
    slots = [slot for slot in _slots(root) if slot[2] in offsets]
    for _ in range(_MAX_DEPTH):
        if not slots or len(objects) + len(slots) > 2 * _MAX_OBJECTS or time.monotonic() > deadline:
            break
        calls = [(*outer.node, (index,)) for outer, index, _ in slots]
        links = tree.bus.call_many(calls, f"{ATSPI}.Hypertext.GetLink", "i")
        slots = [slot for slot, link in zip(slots, links, strict=True) if link]
        links = [(link[0] or root.node[0], link[1]) for link in links if link]
        found = tree.each(links, "Hyperlink.GetObject", "i", 0)
        level = []
        for (outer, _, offset), node in zip(slots, found, strict=True):
            if node and node not in objects:
                objects[node] = outer.inner[offset] = _Object(node)
                level.append(objects[node])
        _describe(tree, level)
        slots = [slot for each in level for slot in _slots(each)]
    return objects, not slots


def _slots(outer: _Object) -> list[tuple[_Object, int, int]]:
    """The index and the offset of each object inside this one."""
    offsets = (found.start() for found in re.finditer(OBJECT, outer.text or ""))
    return [(outer, index, offset) for index, offset in enumerate(offsets)]


def _describe(tree: Tree, level: list[_Object]) -> None:
    nodes = [each.node for each in level]
    facts = zip(
        level,
        tree.each(nodes, "Text.GetText", "ii", 0, -1),
        tree.each(nodes, "Accessible.GetAttributes"),
        tree.roles(nodes),
        tree.each(nodes, "Text.GetNSelections"),
        strict=True,
    )
    for each, text, attributes, role, selections in facts:
        each.text = None if role in (Role.IMAGE, Role.PASSWORD) else text
        each.display = (attributes or {}).get("display", "inline")
        each.role, each.has_selection = role, bool(selections)


def _join(joined: Joined, outer: _Object, offsets: range, is_bulleted: bool) -> None:
    text, start, began_at = outer.text or "", offsets.start, joined.length
    if outer.role == Role.LIST_ITEM and (mark := LIST_MARK.match(text)):
        start, is_bulleted = mark.end(), bool(re.match(BULLET_MARK, mark[0]))
    if is_bulleted:
        joined.bulleted.add(outer.node)
    for part in _PART.finditer(text, start, offsets.stop):
        inner, offset = outer.inner.get(part.start()), part.start()
        joined.inner_places[outer.node, offset] = joined.length
        if inner and not inner.is_inline and _end_line(joined, inner):
            joined.before_blocks.add(joined.length - 1)
        if not inner or inner.text is None:
            joined.add(outer.node, offset, part[0])
        else:
            _join(joined, inner, range(len(inner.text)), is_bulleted)
        if inner and inner.is_inline:
            joined.anchors[inner.node] = outer.node, offset
        joined.inner_places[outer.node, part.end()] = joined.length
        if inner and not inner.is_inline:
            _end_line(joined, inner)
    if joined.length == began_at and not outer.is_inline:
        joined.add(outer.node, start, "")


def _end_line(joined: Joined, block: _Object) -> bool:
    """Tell whether a line was open. A break at the end of a block only keeps the block open."""
    if is_open := bool(joined.parts) and joined.parts[-1][-1] not in BREAKS:
        joined.add_mark(CELL_BREAK if block.display.startswith("table") else "\n")
    return is_open


def _cursor(tree: Tree, joined: Joined, outer: _Object, caret: int) -> int | None:
    """The deepest object that knows of the cursor tells best."""
    for offset in (caret, caret - 1):
        if (inner := outer.inner.get(offset)) and inner.text is not None:
            (own,) = tree.properties([inner.node], "Text", "CaretOffset")
            if own is not None and own >= 0:
                return _cursor(tree, joined, inner, own)
    if caret < 0 and not outer.has_selection:
        return None
    return joined.place_of(outer.node, max(0, caret))


def _selection_in(tree: Tree, each: _Object) -> Span | None:
    if not each.has_selection:
        return None
    start, end = sorted(tree.bus.call_all(*each.node, f"{ATSPI}.Text.GetSelection", "i", 0))
    if tree.toolkit(each.node) == "chromium":  # It takes one off for each emoji, once too often.
        start, end = (utf16_length((each.text or "")[:offset]) for offset in (start, end))
    return start, end
