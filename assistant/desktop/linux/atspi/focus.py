"""Follows the focus inside windows by the accessibility bus's events.

Events only name the objects that may have the focus. Toolkits leave stale states behind, so each
look asks those few objects again. D-Bus keeps an application's messages in order, so once it has
answered, all its earlier events have arrived too.
"""

import select
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from assistant.desktop.apps import Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.linux.atspi.places import ITEM_ROLES, OPAQUE_ROLES, describe
from assistant.desktop.linux.atspi.tree import (
    ATSPI,
    MENU_ITEMS,
    MENUS,
    Ancestry,
    Frame,
    Node,
    NoTree,
    Role,
    State,
    Tree,
    bus_address,
    open_tree,
)
from assistant.desktop.linux.atspi.walk import Walk
from assistant.desktop.linux.bus import open_bus
from assistant.support.errors import DesktopError, NoAnswer

_STATES = ("focused", "showing", "selected")
_KEPT_FOCUSED, _KEPT_SHOWN, _KEPT_KNOWN = 12, 150, 2000
_TOP_ROLES = (Role.FRAME, Role.WINDOW, Role.DIALOG, Role.ALERT, Role.FILE_CHOOSER)
_LIST_ROLES = {*ITEM_ROLES, Role.DIRECTORY_PANE, Role.TABLE, Role.TREE, Role.TREE_TABLE}
_DRAWN_ROLES = {Role.CANVAS, Role.DRAWING_AREA, Role.TERMINAL, Role.SPREADSHEET, Role.DOCUMENT_TEXT}
_SEARCH_SECONDS = 1.5
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 2.0, 30.0  # between searches, if no event comes
_RECONNECT_SECONDS = 10.0
_SHELL = "gnome-shell"  # Its password prompts and its search are no windows.


class FocusTracker:
    """Any thread may use it. It connects when it is first asked."""

    def __init__(self) -> None:
        self.on_change: Callable[[], None] = lambda: None
        self._lock = threading.RLock()
        self._tree: Tree | None = None
        self._next_try = 0.0
        self._focused: deque[Node] = deque(maxlen=_KEPT_FOCUSED)  # the latest last
        self._shown: deque[Node] = deque(maxlen=_KEPT_SHOWN)  # any of them may be an open menu
        self._roles: dict[Node, int] = {}
        self._ancestries: dict[Node, Ancestry] = {}
        self._moves = 0  # It counts the events that may have moved the focus.
        self._last: tuple[Focus, Node | None] = Focus(), None
        self._searched = ("", -1), 0.0, 0.0
        self._with_lists = ""  # The id of the last window that was found to show lists.

    def look(self, window: Window) -> tuple[Focus, Node | None]:
        """The focus in the window, and the object that has it."""
        with self._lock:
            try:
                with self.tree() as tree:
                    for _ in range(3):  # The answers may bring news of another move.
                        moves, found = self._moves, self._look(tree, window)
                        if moves == self._moves:
                            break
                    self._last = replace(found[0], version=moves), found[1]
            except NoAnswer:
                last = self._last[0]
                same = last if last.window and last.window.id == window.id else Focus(window)
                return replace(same, is_responding=False, seen_at=time.monotonic()), None
            except DesktopError:
                return Focus(window), None
            return self._last

    @property
    def field(self) -> Node | None:
        """The object that had the focus at the last look, if it was a field."""
        focus, node = self._last
        return node if focus.place.is_field else None

    def has_moved(self, since: Focus) -> bool:
        """Whether there is news since that look. It costs the application one answer."""
        with self._lock:
            try:
                if node := self._last[1]:
                    with self.tree() as tree:
                        tree.states([node])
            except DesktopError:
                return True
            return self._tree is not None and self._moves != since.version

    @contextmanager
    def tree(self) -> Iterator[Tree]:
        """The tracker's own connection, for a few quick questions."""
        with self._lock:
            yield self._tree or self._connect()

    def close(self) -> None:
        with self._lock:
            if tree := self._tree:
                self._tree = None
                tree.bus.close()

    def _connect(self) -> Tree:
        if time.monotonic() < self._next_try:
            raise NoTree
        self._next_try = time.monotonic() + _RECONNECT_SECONDS
        try:
            bus = open_bus(bus_address())
        except NoAnswer as error:
            raise NoTree from error
        try:
            registry = f"{ATSPI}.Registry", "/org/a11y/atspi/registry"
            changes = (f"object:state-changed:{state}" for state in _STATES)
            for event in (*changes, "window:", "document:load-complete"):
                bus.call(*registry, f"{ATSPI}.Registry.RegisterEvent", "sass", event, [], "")
            for state in _STATES:
                bus.subscribe(f"{ATSPI}.Event.Object", "StateChanged", state)
            for member in ("Activate", "Deactivate"):
                bus.subscribe(f"{ATSPI}.Event.Window", member)
            bus.subscribe(f"{ATSPI}.Event.Document", "LoadComplete")  # A new page has new names.
        except DesktopError as error:
            bus.close()
            raise NoTree from error
        bus.on_signal = self._note
        self._tree = tree = Tree(bus)
        threading.Thread(target=self._listen, args=[tree], name="focus", daemon=True).start()
        return tree

    def _listen(self, tree: Tree) -> None:
        with suppress(OSError, ValueError):
            while self._tree is tree:
                select.select([tree.bus.connection.sock], [], [])
                with self._lock:
                    tree.bus.take_signals()
        with self._lock:
            if self._tree is tree:
                self.close()

    def _note(self, node: Node, member: str, body: tuple[Any, ...]) -> None:
        kind, is_on = body[:2] if member == "StateChanged" else ("window", False)
        if is_on:
            recent = self._focused if kind == "focused" else self._shown
            with suppress(ValueError):
                recent.remove(node)
            recent.append(node)
        self._moves += 1
        if kind in ("focused", "window"):
            self._ancestries.pop(node, None)  # A toolkit may give a dead object's path to another.
            self.on_change()

    def _look(self, tree: Tree, window: Window) -> tuple[Focus, Node | None]:
        if len(self._roles) + len(self._ancestries) > _KEPT_KNOWN:
            self._roles, self._ancestries = {}, {}
        if found := self._in_shell(tree, window):
            return found
        try:
            frame = tree.frame_of(window)
        except NoTree:
            return Focus(window), None
        if self._has_open_menu(tree, frame):
            return Focus(window, Place.MENU), None
        found = self._named_by_events(tree, window, frame)
        doubtful = (Place.UNKNOWN, Place.CONTROL) if _is_qt(tree, frame) else (Place.UNKNOWN,)
        if not found or found[0].place in doubtful:
            self._search(window, frame)
            found = self._named_by_events(tree, window, frame)
        if (not found or found[0].place is Place.UNKNOWN) and self._is_on_list(tree, window, found):
            node = found[1] if found else None
            return Focus(window, Place.CONTROL, control=node or frame.node), node
        if found:
            return found
        if frame.role in (Role.DIALOG, Role.ALERT):
            return Focus(window, Place.CONTROL), None
        return Focus(window, Place.MENU if frame.is_over_window else Place.UNKNOWN), None

    def _is_on_list(self, tree: Tree, window: Window, found: tuple[Focus, Node] | None) -> bool:
        """Whether a window in which no field claims the focus would take letters as shortcuts.

        A list of mails or files does. What an application draws itself may well be an editor.
        """
        if self._with_lists != window.id or window.kind in ("terminal", "editor"):
            return False
        if not found:
            return True
        if any(role == Role.DIRECTORY_PANE for _, role in self._ancestry(tree, found[1])):
            return True
        return bool(tree.properties([found[1]], "Accessible", "ChildCount")[0])

    def _in_shell(self, tree: Tree, window: Window) -> tuple[Focus, Node] | None:
        if not self._focused or tree.program((node := self._focused[-1])[0]) != _SHELL:
            return None
        (states,), ancestry = tree.states([node]), self._ancestry(tree, node)
        if ~states & (State.FOCUSED | State.SHOWING) or ancestry[0][1] in OPAQUE_ROLES:
            return None
        return describe(tree, window, ancestry, states), node

    def _named_by_events(
        self, tree: Tree, window: Window, frame: Frame
    ) -> tuple[Focus, Node] | None:
        recent = dict.fromkeys([*reversed(self._focused), *filter(None, self._last[1:])])
        nodes = [node for node in recent if node[0] == frame.node[0]]
        claims = [
            (ancestry, states)
            for node, states in zip(nodes, tree.states(nodes), strict=True)
            if (states & State.FOCUSED or (not frame.is_active and states & State.SHOWING))
            and states & (State.SHOWING | State.VISIBLE | State.EDITABLE)
            and _is_in(tree, ancestry := self._ancestry(tree, node), frame)
        ]
        if not frame.is_active:  # What had the focus last will get it back with the next key.
            claims = [claim for claim in claims if claim[0][0][1] not in (*MENUS, *MENU_ITEMS)]
        if not claims:
            return None
        containers = {node for ancestry, _ in claims for node, _ in ancestry[1:]}

        def rank(claim: tuple[Ancestry, int]) -> tuple[bool, ...]:
            """The lowest wins. Containers claim the focus too, as do Qt's current tabs and rows."""
            (node, role), is_editable = claim[0][0], claim[1] & State.EDITABLE
            is_field = is_editable and role not in ITEM_ROLES
            return _is_qt(tree, frame) and not is_field, role in OPAQUE_ROLES, node in containers

        ancestry, states = min(claims, key=rank)
        return describe(tree, window, ancestry, states), ancestry[0][0]

    def _search(self, window: Window, frame: Frame) -> None:
        """The focus was given before Harken started, or without an event."""
        state, at, pause = self._searched
        if state != (window.id, self._moves):
            pause = _FIRST_PAUSE_SECONDS / 2
        elif time.monotonic() < at + pause:
            return
        roles: set[int] = set()
        with open_tree() as quick:  # The connection that follows events is slow at many calls.
            for found in Walk(quick, _SEARCH_SECONDS).visible(frame.node):
                roles |= set() if found.is_on_page else {found.role}
                if found.states & State.FOCUSED:
                    if found.node not in self._focused:
                        self._focused.append(found.node)
                    if (
                        found.states & State.EDITABLE
                        and found.role not in OPAQUE_ROLES | ITEM_ROLES
                    ):
                        break
        if roles & _LIST_ROLES and not roles & _DRAWN_ROLES:
            self._with_lists = window.id
        elif roles & _DRAWN_ROLES:
            self._with_lists = ""
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        self._searched = (window.id, self._moves), time.monotonic(), pause

    def _has_open_menu(self, tree: Tree, frame: Frame) -> bool:
        """In GTK 3 and the browsers, a field claims the focus even while a menu has the keys."""
        inside = filter(None, tree.each(frame.popups, "Accessible.GetChildAtIndex", "i", 0))
        nodes = [n for n in {*self._shown, *self._focused, *inside} if n[0] == frame.node[0]]
        unknown = [node for node in nodes if node not in self._roles]
        self._roles.update(zip(unknown, tree.roles(unknown), strict=True))
        menus = [node for node in nodes if self._roles[node] in MENUS]
        for node, states in zip(menus, tree.states(menus), strict=True):
            if states & State.SHOWING:
                own_role, *above = (role for _, role in self._ancestry(tree, node))
                is_idle_entry = own_role == Role.MENU and {Role.MENU_BAR, Role.MENU} & {*above}
                is_open = states & State.SELECTED or not is_idle_entry
                if own_role in MENUS and is_open and Role.DOCUMENT_WEB not in above:
                    return True
        return False

    def _ancestry(self, tree: Tree, node: Node) -> Ancestry:
        if not (ancestry := self._ancestries.get(node)):
            ancestry = tree.ancestry(node)
            if ancestry[-1][1] in _TOP_ROLES:  # Otherwise it may not have been placed yet.
                self._ancestries[node] = ancestry
        return ancestry


def _is_qt(tree: Tree, frame: Frame) -> bool:
    return tree.toolkit(frame.node) == "qt"


def _is_in(tree: Tree, ancestry: Ancestry, frame: Frame) -> bool:
    """LibreOffice hangs its documents under a second object for the same window."""
    top = ancestry[-1][0]
    if top in (frame.node, *frame.popups):
        return True
    return tree.toolkit(top) == "vcl" and tree.names([top]) == [frame.name]
