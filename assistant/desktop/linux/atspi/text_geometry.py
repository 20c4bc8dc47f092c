"""Where a character of a field is on the screen."""

from assistant.desktop.drivers import Box, Window
from assistant.desktop.linux.atspi.geometry import placing_of
from assistant.desktop.linux.atspi.tree import ATSPI, Node, Role, State, Tree

_VIEWS = (Role.DOCUMENT_WEB, Role.DOCUMENT_TEXT, Role.SCROLL_PANE, Role.VIEWPORT)
_PROBE_PIXELS = 8  # No line of text is lower.


def character_position(
    tree: Tree, window: Window, focused: Node, node: Node, offset: int
) -> tuple[int, int] | None:
    """The middle of its left edge, if that is inside the field and all that may scroll it."""
    placing = placing_of(tree, tree.frame_of(window).node, window)
    method, space = f"{ATSPI}.Text.GetCharacterExtents", int(placing.in_window)
    x, y, _, height = tree.bus.call_all(*node, method, "iu", offset, space)
    ancestry = tree.ancestry(node)
    around = [each for each, role in ancestry[1:] if role in _VIEWS or each == focused]
    own, focus_box, *boxes = tree.extents([node, focused, *around], in_window=placing.in_window)
    if tree.states([node])[0] & (State.SHOWING | State.FOCUSED):
        boxes.append(own)
    elif boxes and ancestry[1][1] == Role.DOCUMENT_TEXT:
        if (top := _top_of_paragraph(tree, node, around[0], boxes[0], focus_box, space)) is None:
            return None
        x, y = x - own[0] + focus_box[0], y - own[1] + top
    else:
        return None
    y += height // 2
    is_inside = all(b[0] <= x < b[0] + b[2] and b[1] <= y < b[1] + b[3] for b in boxes)
    return placing.on_screen((x, y, 0, 0))[:2] if is_inside and height > 0 else None


def _top_of_paragraph(
    tree: Tree, paragraph: Node, document: Node, view: Box, column: Box, space: int
) -> int | None:
    """A paragraph of Writer that was read while out of sight has no box once it scrolls into view.

    The document still knows what lies at each point.
    """

    def first_hit(heights: range) -> int | None:
        calls = [(*document, (column[0] + column[2] // 2, y, space)) for y in heights]
        found = tree.bus.call_many(calls, f"{ATSPI}.Component.GetAccessibleAtPoint", "iiu")
        return heights[found.index(paragraph)] if paragraph in found else None

    near = first_hit(range(view[1], view[1] + view[3], _PROBE_PIXELS))
    if near is None or near == view[1]:  # It may begin above the view.
        return None
    return first_hit(range(near - _PROBE_PIXELS, near + 1))
