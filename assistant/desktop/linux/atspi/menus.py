"""Reads a window's menus while they are closed, and opens the way to one of their items."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from assistant.desktop.controls import Control
from assistant.desktop.drivers import Window
from assistant.desktop.labels import is_same_label
from assistant.desktop.linux.atspi.geometry import placing_of
from assistant.desktop.linux.atspi.tree import MENU_ITEMS, MENUS, Node, Role, State, Tree
from assistant.desktop.linux.atspi.walk import Found, Walk
from assistant.desktop.linux.atspi.widgets import states_of
from assistant.support.waiting import wait_until

_KEPT_WINDOWS = 16
_KEPT_SECONDS, _KEPT_EMPTY_SECONDS = 120.0, 10.0
_OPENING_SECONDS = 1.5
_NOWHERE = (0, 0, 0, 0)


@dataclass(frozen=True)
class _Reading:
    bar: Node | None
    items: list[Control]
    unread: list[str]  # the menus of the bar that have been seen empty
    expires: float


class Menus:
    """Only labels are kept. An item is sought anew when it is wanted, since menus are rebuilt."""

    def __init__(self) -> None:
        self._readings: dict[tuple[str, int], _Reading] = {}

    def kept(self, window: Window) -> list[Control] | None:
        reading = self._readings.get((window.id, window.pid))
        return reading.items if reading and time.monotonic() < reading.expires else None

    def unread(self, window: Window) -> list[str]:
        reading = self._readings.get((window.id, window.pid))
        return reading.unread if reading else []

    def read(self, tree: Tree, window: Window) -> list[Control]:
        bar = self._bar(tree, window)
        entries = _entries(tree, bar) if bar else {}
        holders = {path[:depth] for path in entries for depth in range(1, len(path))}
        items, unread = [], self.unread(window).copy()
        for path, (each, name) in sorted(entries.items()):
            above = (entries.get(path[:depth]) for depth in range(1, len(path)))
            menus = tuple(entry[1] for entry in above if entry)
            if len(path) == 1 and name and path not in holders and each.states & State.SHOWING:
                unread += [name] * (each.role == Role.MENU and name not in unread)
            elif menus and name and path not in holders and each.role in MENU_ITEMS:
                is_checked = states_of(each.role, each.states, "item")["is_checked"]
                details = {"alias": f"{menus[-1]} {name}", "path": menus, "is_checked": is_checked}
                items.append(Control(name, "item", _NOWHERE, **details))
        expires = time.monotonic() + (_KEPT_SECONDS if items else _KEPT_EMPTY_SECONDS)
        others = [*self._readings.items()][1 - _KEPT_WINDOWS :]
        reading = _Reading(bar, items, unread, expires)
        self._readings = dict([*others, ((window.id, window.pid), reading)])
        return items

    def named(self, tree: Tree, window: Window, names: Sequence[str]) -> Control | None:
        items = self.read(tree, window)
        return next((i for name in names for i in items if is_same_label(i.name, name)), None)

    def reach(self, tree: Tree, window: Window, path: Sequence[str]) -> Control | None:
        """Most applications fill a menu, and grey its items out, only as it opens."""
        if not (holder := self._bar(tree, window)):
            return None
        entry = _child(tree, holder, path[0])
        for label in path[1:]:
            if not (entry and entry.states & State.SENSITIVE and _open(tree, entry.node)):
                return None
            entry = _child(tree, entry.node, label)
        if not (entry and entry.states & State.SENSITIVE):
            return None
        item = Control(path[-1], "item", _NOWHERE, entry.node, window=window)
        item = replace(item, **states_of(entry.role, entry.states, "item"))
        if tree.toolkit(holder) != "qt":
            return item
        # Qt would run the item and leave its menu open, so there it is clicked.
        placing = placing_of(tree, tree.frame_of(window).node, window)
        box = placing.on_screen(tree.extents([entry.node], placing.in_window)[0])
        return replace(item, box=box, needs_pointer=not placing.in_window)

    def _bar(self, tree: Tree, window: Window) -> Node | None:
        """LibreOffice has a second bar, with no height, which opens nothing."""
        reading = self._readings.get((window.id, window.pid))
        if reading and reading.bar and tree.states([reading.bar])[0] & State.SHOWING:
            return reading.bar
        for each in Walk(tree, enters_pages=False).visible(tree.frame_of(window).node):
            if each.role == Role.MENU_BAR and tree.extents([each.node])[0][3] > 0:
                return each.node
        return None


def _entries(tree: Tree, bar: Node) -> dict[tuple[int, ...], tuple[Found, str]]:
    """In Qt, an item holds its submenu."""
    below = Walk(tree).below(bar, lambda each: each.role in (*MENUS, Role.MENU_ITEM))
    found = [each for each in below if each.role in (*MENU_ITEMS, Role.MENU)]
    names = (" ".join(name.split()) for name in tree.names([each.node for each in found]))
    return {each.path: (each, name) for each, name in zip(found, names, strict=True)}


def _inside(tree: Tree, menu: Node) -> list[Found]:
    below = Walk(tree).below(menu, lambda each: each.role == Role.POPUP_MENU)
    return [each for each in below if each.role in (*MENU_ITEMS, Role.MENU)]


def _child(tree: Tree, menu: Node, label: str) -> Found | None:
    entries = _inside(tree, menu)
    names = tree.names([each.node for each in entries])
    same = [each for each, name in zip(entries, names, strict=True) if is_same_label(name, label)]
    return max(same, key=lambda each: each.states & State.SENSITIVE, default=None)


def _open(tree: Tree, menu: Node) -> bool:
    def is_open() -> bool:
        return any(each.states & State.SHOWING for each in _inside(tree, menu))

    if not is_open():
        tree.call(menu, "Action.DoAction", "i", 0)
    return wait_until(is_open, _OPENING_SECONDS)
