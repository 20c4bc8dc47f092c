"""Turns the places that toolkits give their objects into places on the screen."""

import os
from contextlib import suppress
from typing import NamedTuple

from assistant.desktop.controls import Control
from assistant.desktop.drivers import Box, Window
from assistant.desktop.linux.atspi.tree import Node, Role, State, Tree
from assistant.desktop.linux.x11.display import open_display
from assistant.support.errors import DesktopError

_ACTIVE_ROLES = (Role.LINK, Role.PUSH_BUTTON, Role.TOGGLE_BUTTON, Role.CHECK_BOX, Role.RADIO_BUTTON)
_TEXT_PIXELS = 120  # A wide row is clicked near its start, where its name is.
_MAX_DEPTH = 30


class Placing(NamedTuple):
    """How one window's objects lie on the screen."""

    in_window: bool = False  # They know only their places in the window.
    left: int = 0
    top: int = 0
    scale: int = 1

    def on_screen(self, box: Box) -> Box:
        x, y, width, height = (number * self.scale for number in box)
        return x + self.left, y + self.top, width, height


def placing_of(tree: Tree, frame: Node, window: Window) -> Placing:
    """On Wayland, and in GTK 4, an object knows only its place in the window."""
    box, scale, is_gtk4 = window.box, 1, tree.toolkit(frame) == "gtk4"
    _, _, width, height = tree.extents([frame], in_window=True)[0]
    if not box and (x11_box := _x11_box(window)):
        scale = max(1, round(x11_box[2] / width)) if width > 0 else 1  # GTK counts scaled pixels.
        box = x11_box if is_gtk4 else None
    if not box:
        return Placing(scale=scale)
    spare_width, spare_height = box[2] - width * scale, box[3] - height * scale
    if not window.box:  # GTK 4 leaves its border out.
        return Placing(True, box[0] + spare_width // 2, box[1] + spare_height // 2, scale)
    return Placing(True, box[0] + min(spare_width, 0) // 2, box[1] + min(spare_height, 0) // 2)


def clipped(box: Box, to: Box) -> Box:
    left, top = max(box[0], to[0]), max(box[1], to[1])
    right, bottom = (min(box[at] + box[at + 2], to[at] + to[at + 2]) for at in (0, 1))
    return left, top, max(0, right - left), max(0, bottom - top)


def point_in(tree: Tree, control: Control, window: Window) -> tuple[int, int] | None:
    """On a page, a point counts only if no banner, and no link inside the control, is there."""
    left, top, width, height = control.box
    y, ancestry = top + height // 2, tree.ancestry(control.handle)
    if not tree.states([control.handle])[0] & (State.SHOWING | State.VISIBLE):
        raise DesktopError(f"'{control.name}' is no longer there.")
    if tree.toolkit(control.handle) == "gtk4" and "GtkPopover" in tree.names(
        [n for n, _ in ancestry]
    ):
        return None  # Early GTK 4 gives wrong places for what is in a popover.
    near_start = left + (width if control.role == "slider" else min(width, _TEXT_PIXELS)) // 2
    page = next((node for node, role in ancestry if role == Role.DOCUMENT_WEB), None)
    if not page:
        return near_start, y
    placing = placing_of(tree, tree.frame_of(window).node, window)
    for x in (near_start, left + width // 2, left + width - 3, left + 2):
        point = (x - placing.left) // placing.scale, (y - placing.top) // placing.scale
        hit = tree.ancestry(_innermost(tree, page, point, placing.in_window))
        nodes = [node for node, _ in hit]
        if control.handle in nodes:
            inside = hit[: nodes.index(control.handle)]
            if not any(role in _ACTIVE_ROLES for _, role in inside):
                return x, y
    return None


def _innermost(tree: Tree, node: Node, point: tuple[int, int], in_window: bool) -> Node:
    for _ in range(_MAX_DEPTH):
        if (child := tree.at_points(node, [point], in_window)[0]) in (None, node):
            break
        node = child or node
    return node


def _x11_box(window: Window) -> Box | None:
    """The window without the shadow that it draws around itself."""
    if os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY"):
        with suppress(DesktopError, ValueError), open_display() as display:
            x, y, width, height = display.box(number := int(window.id, 16))
            shadow = display.numbers(number, "_GTK_FRAME_EXTENTS")
            left, right, top, bottom = shadow if len(shadow) == 4 else (0, 0, 0, 0)
            return x + left, y + top, width - left - right, height - top - bottom
    return None
