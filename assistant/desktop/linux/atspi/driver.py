"""Controls, text fields and the focus on Linux, through AT-SPI."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from assistant.desktop.controls import Control, FieldText, PageText
from assistant.desktop.drivers import Box, Controls, Desktop, Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.labels import is_same_label
from assistant.desktop.linux.atspi import caret, page
from assistant.desktop.linux.atspi import press as atspi_press
from assistant.desktop.linux.atspi import text as atspi_text
from assistant.desktop.linux.atspi.focus import FocusTracker
from assistant.desktop.linux.atspi.tree import (
    GET,
    MENU_ITEMS,
    MENUS,
    REGISTRY,
    REMEDY,
    Node,
    Role,
    State,
    Tree,
    open_tree,
)
from assistant.desktop.linux.atspi.walk import Found, Walk
from assistant.desktop.linux.bus import Refused, session_bus
from assistant.support.errors import DesktopError, NoAnswer

_ROLES: dict[int, str] = {
    **dict.fromkeys((Role.PUSH_BUTTON, Role.TOGGLE_BUTTON, Role.MENU_BUTTON), "button"),
    **dict.fromkeys((Role.MENU, Role.COMBO_BOX), "menu"),
    **dict.fromkeys((*MENU_ITEMS, Role.LIST_ITEM), "item"),
    **dict.fromkeys((Role.CHECK_BOX, Role.RADIO_BUTTON, Role.SWITCH), "box"),
    **dict.fromkeys((Role.ENTRY, Role.TEXT, Role.PASSWORD, Role.SPIN_BUTTON), "field"),
    **{Role.LINK: "link", Role.PAGE_TAB: "tab"},
}
_MAX_CONTROLS = 600
_KEYS_ARRIVE_SECONDS = 0.1  # Keys that were sent just before take a longer way.


def extend(desktop: Desktop) -> Desktop:
    return replace(desktop, controls=AtspiControls())


@contextmanager
def _plain_errors(refusal: str) -> Iterator[None]:
    """D-Bus's own errors mean nothing to a user."""
    try:
        yield
    except NoAnswer as error:
        raise NoAnswer("The application is not answering. Wait, and say it again.") from error
    except Refused as error:
        raise DesktopError(refusal) from error


class AtspiControls(Controls):
    name = "AT-SPI"

    def __init__(self) -> None:
        super().__init__()
        self._tracker = FocusTracker()
        self._lent: dict[Node, Node] = {}  # Buttons, and the fields whose focus they have taken.

    def check(self) -> str:
        with open_tree() as tree:
            count = len(tree.children(REGISTRY))
        with session_bus() as bus:
            status = "org.a11y.Bus", "/org/a11y/bus", GET, "ss", "org.a11y.Status", "IsEnabled"
            if not bus.call(*status)[1]:
                raise DesktopError(f"Accessibility is off, so browsers hide their pages. {REMEDY}")
        return f"{self.name}, which sees {count} applications"

    def all(self, window: Window) -> list[Control]:
        with _plain_errors("The window has changed. Say it again."), open_tree() as tree:
            frame, walk = tree.frame_of(window), Walk(tree)
            usable = [
                each
                for root in frame.popups or [frame.node]
                for each in _reachable(sorted(walk.visible(root), key=lambda each: each.path))
                if each.role in _ROLES and each.states & State.SENSITIVE
            ][:_MAX_CONTROLS]
            nodes = [each.node for each in usable]
            names = tree.names(nodes)
            boxes = tree.each(nodes, "Component.GetExtents", "u", int(window.box is not None))
            left, top = _origin(tree, frame.node, window)
        found = [
            Control(_label(name), _ROLES[e.role], (box[0] + left, box[1] + top, *box[2:]), e.node)
            for e, name, box in zip(usable, names, boxes, strict=True)
            if box and min(box[2:]) > 1
        ]
        # A row of a list often takes the name of the switch or the link inside it.
        inner = {control.name for control in found if control.role in ("box", "link")}
        return [c for c in found if not (c.role == "item" and c.name and c.name in inner)]

    def menu_item(self, window: Window, names: Sequence[str]) -> Control | None:
        def is_menu(found: Found) -> bool:
            return found.role in (*MENUS, Role.MENU_ITEM)  # In Qt, an item holds its submenu.

        with _plain_errors("The window has changed. Say it again."), open_tree() as tree:
            walk, frame = Walk(tree), tree.frame_of(window)
            bars = (e for e in walk.visible(frame.node) if e.role == Role.MENU_BAR)
            if not (bar := next((each for each in bars if not each.is_on_page), None)):
                return None
            items = [
                each.node
                for each in walk.below(bar.node, is_menu)
                if each.role in MENU_ITEMS and each.states & State.SENSITIVE
            ]
            labels = [" ".join(re.findall(r"\w+", name.lower())) for name in tree.names(items)]
        name = next((name for name in names if name in labels), "")
        return Control(name, "item", (0, 0, 0, 0), items[labels.index(name)]) if name else None

    def menu_item_at(self, window: Window, path: Sequence[str]) -> Control | None:
        with _plain_errors("The window has changed. Say it again."), open_tree() as tree:
            walk, frame = Walk(tree), tree.frame_of(window)
            bars = [e for e in walk.visible(frame.node) if e.role == Role.MENU_BAR]
            for node in (bar.node for bar in bars if not bar.is_on_page):
                for name in path:
                    below = walk.below(node, lambda e: e.role in (*MENUS, Role.MENU_ITEM))
                    usable = (e.node for e in below if e.states & State.SENSITIVE)
                    named = (n for n in usable if is_same_label(tree.names([n])[0], name))
                    if not (node := next(named, None)):
                        break
                else:
                    return Control(path[-1], "item", (0, 0, 0, 0), node)
        return None

    def press(self, control: Control, key: Callable[[str], None] | None = None) -> bool:
        node = control.handle
        wanted = State.SHOWING | State.VISIBLE if any(control.box) else State.SENSITIVE
        with (
            _plain_errors(f"'{control.name}' cannot be pressed. Say 'show the grid'."),
            open_tree() as tree,
        ):
            if not tree.states([node])[0] & wanted:
                raise DesktopError(f"'{control.name}' is no longer there.")
            ancestry = tree.ancestry(node)
            if key and atspi_press.needs_key(tree, ancestry):
                field = self._tracker.field
                atspi_press.by_key(tree, ancestry, key)
                if field and control.role == "button":
                    self._lent[node] = field
                return True
            try:
                if control.role != "field":
                    atspi_press.by_action(tree, node)
                elif not tree.call(node, "Component.GrabFocus"):
                    raise Refused
            except NoAnswer:  # A dialog that it opens may hold the answer up.
                return False
            except Refused as error:
                if error.is_gone:  # It has closed its own window.
                    return False
                raise
        return True

    def return_focus(self) -> None:
        for button, field in self._lent.copy().items():
            with suppress(DesktopError), self._tracker.tree() as tree:
                states, frame_states = tree.states([button, tree.ancestry(button)[-1][0]])
                if frame_states & State.SHOWING and not frame_states & State.ACTIVE:
                    continue  # Its dialog is still open.
                if states & State.FOCUSED:
                    tree.call(field, "Component.GrabFocus")
            self._lent.pop(button, None)

    def focus(self, window: Window) -> Focus:
        return self._tracker.look(window)[0]

    def has_focus_moved(self, since: Focus) -> bool:
        return self._tracker.has_moved(since)

    def watch_focus(self, on_change: Callable[[], None]) -> None:
        self._tracker.on_change = on_change

    def close(self) -> None:
        self._tracker.close()

    def focused_text(self, window: Window) -> FieldText | None:
        focus, node = self._tracker.look(window)
        if not (node and focus.place.is_field) or focus.place is Place.PASSWORD:
            return None
        try:
            with self._tracker.tree() as tree:
                return atspi_text.read(tree, node, focus.place.is_one_line)
        except Refused:  # A sheet has the focus, for instance, and none of its cells is open.
            return None

    def page_text(self, window: Window, only_selected: bool = False) -> PageText:
        focused = self._tracker.look(window)[1]
        with _plain_errors("The page has changed. Say it again."), open_tree() as tree:
            return page.read(tree, tree.frame_of(window).node, focused, only_selected)

    def working_line(self, window: Window) -> Box | None:
        if not (focused := self._tracker.look(window)[1]):
            return None
        with self._tracker.tree() as tree:
            if not (box := caret.working_line(tree, focused, window.box is not None)):
                return None
            left, top = _origin(tree, tree.frame_of(window).node, window)
        return box[0] + left, box[1] + top, box[2], box[3]

    def read_again(self, field: FieldText) -> FieldText | None:
        try:
            with self._tracker.tree() as tree:
                return atspi_text.read_again(tree, field)
        except Refused:
            return None

    def select_text(self, window: Window, start: int, end: int) -> None:
        with _plain_errors("The application did not let me select the text."):
            field = self.focused_text(window)
            with self._tracker.tree() as tree:
                if not (field and atspi_text.select(tree, field, start, end)):
                    raise Refused

    def replace_text(self, field: FieldText, start: int, end: int, new: str) -> None:
        refusal = "The application did not let me change the text."
        with _plain_errors(refusal), self._tracker.tree() as tree:
            atspi_text.edit(tree, field, start, end, new)

    def insert_text(self, window: Window, text: str) -> None:
        time.sleep(_KEYS_ARRIVE_SECONDS)
        if not (field := self.focused_text(window)):
            raise self.lacks("insert text")
        self.replace_text(field, field.start, field.end, text)
        self.select_text(window, *[field.start + len(text)] * 2)


def _reachable(shown: Sequence[Found]) -> Sequence[Found]:
    """While a menu of the menu bar is open, only that bar's menus can be used."""
    for menu in shown:
        if menu.role == Role.MENU and menu.states & State.SELECTED and not menu.is_on_page:
            bar = menu.path[:-1]
            return [each for each in shown if each.path[: len(bar)] == bar]
    return shown


def _origin(tree: Tree, frame: Node, window: Window) -> tuple[int, int]:
    """On Wayland a control knows only its place in the window, which includes any shadow."""
    if window.box is None:
        return 0, 0
    _, _, width, height = tree.call(frame, "Component.GetExtents", "u", 1)
    left, top, own_width, own_height = window.box
    return left - max(0, width - own_width) // 2, top + min(own_height - height, 0) // 2


def _label(name: str) -> str:
    """GTK 4 names a button twice, the first time with its shortcut's mark: "_Share Share"."""
    words = name.split()
    first, second = words[: len(words) // 2], words[len(words) // 2 :]
    is_doubled = first != second and [word.replace("_", "") for word in first] == second
    return " ".join(second if is_doubled else words)
