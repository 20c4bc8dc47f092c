"""Finds the part of the screen that the user is working in, which the caption must not cover."""

from contextlib import suppress

from assistant.desktop.drivers import Box
from assistant.desktop.linux.atspi.tree import ATSPI, Node, Tree
from assistant.desktop.linux.bus import Refused

_MAX_NESTING, _OBJECT = 12, "\ufffc"
_TALLEST_CONTROL_PIXELS = 200  # Anything taller is a page or a list, which no caption could avoid.


def working_line(tree: Tree, focused: Node, in_window: bool) -> Box | None:
    """The line of the cursor with one on each side, or else the focused control.

    With `in_window`, places count from the window's corner.
    """
    if not (box := tree.each([focused], "Component.GetExtents", "u", int(in_window))[0]):
        return None
    left, top, width, height = box
    with suppress(Refused):
        text, caret = _holder_of_cursor(tree, focused)
        # At the end of a text there is no character to measure, so the one before stands in.
        for offset in (caret, caret - 1):
            if offset >= 0:
                method = f"{ATSPI}.Text.GetCharacterExtents"
                _, y, _, line = tree.bus.call_all(*text, method, "iu", offset, int(in_window))
                if line > 0 and top - line <= y <= top + height:
                    return left, y - line, width, 3 * line
    return (left, top, width, height) if 0 < height <= _TALLEST_CONTROL_PIXELS else None


def _holder_of_cursor(tree: Tree, node: Node) -> tuple[Node, int]:
    """In a page's rich text, the cursor is in a paragraph inside the focused object."""
    caret = int(tree.property(node, "Text", "CaretOffset"))
    for _ in range(_MAX_NESTING):
        if caret < 0 or tree.each([node], "Text.GetText", "ii", caret, caret + 1) != [_OBJECT]:
            break
        index = tree.call(node, "Hypertext.GetLinkIndex", "i", caret)
        link = tree.call(node, "Hypertext.GetLink", "i", index)
        inner: Node = tree.call((link[0] or node[0], link[1]), "Hyperlink.GetObject", "i", 0)
        if (offset := tree.properties([inner], "Text", "CaretOffset")[0]) is None or offset < 0:
            break
        node, caret = inner, offset
    return node, caret
