"""Questions to the accessible objects of AT-SPI.

Harken speaks the protocol itself, since it needs the cursor's place and must ask about hundreds of
objects at once. The numbers of states and roles are from AT-SPI's own `atspi-constants.h`.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

from assistant.desktop.drivers import Box, Window
from assistant.desktop.linux.bus import SessionBus, session_bus
from assistant.desktop.linux.quick_bus import open_quick_bus
from assistant.support.errors import DesktopError

Node = tuple[str, str]  # the bus name and the path of an accessible object
Ancestry = Sequence[tuple[Node, int]]  # An object and its role, then its parent, up to its frame.

ATSPI = "org.a11y.atspi"
GET = "org.freedesktop.DBus.Properties.Get"
ROOT_PATH = "/org/a11y/atspi/accessible/root"
REGISTRY: Node = (f"{ATSPI}.Registry", ROOT_PATH)
REMEDY = (
    "Install at-spi2-core, run 'gsettings set org.gnome.desktop.interface toolkit-accessibility "
    "true', and start the application again."
)
_NULL_PATH = "/org/a11y/atspi/null"
_MAX_DEPTH = 100
_DBUS = "org.freedesktop.DBus"
_OTHER_APP_SECONDS = 0.25  # A frozen application must not hold up the search for another.


class State:
    """The bits of an object's first word of states."""

    ACTIVE = 1 << 1
    BUSY = 1 << 3
    CHECKED = 1 << 4
    EDITABLE = 1 << 7
    EXPANDABLE = 1 << 9
    EXPANDED = 1 << 10
    FOCUSABLE = 1 << 11
    FOCUSED = 1 << 12
    MULTI_LINE = 1 << 17
    PRESSED = 1 << 20
    SELECTABLE = 1 << 22
    SELECTED = 1 << 23
    SENSITIVE = 1 << 24
    SHOWING = 1 << 25
    VISIBLE = 1 << 30
    MANAGES_DESCENDANTS = 1 << 31


class Role(IntEnum):
    INVALID, ALERT, CANVAS, CHECK_BOX, CHECK_MENU_ITEM, COMBO_BOX = 0, 2, 6, 7, 8, 11
    DIALOG, DRAWING_AREA, FILLER, FRAME, ICON, IMAGE = 16, 18, 20, 23, 26, 27
    LIST_ITEM, MENU, MENU_BAR, MENU_ITEM, PAGE_TAB, PANEL, PASSWORD = 32, 33, 34, 35, 37, 39, 40
    POPUP_MENU, PUSH_BUTTON, RADIO_BUTTON, RADIO_MENU_ITEM, ROOT_PANE = 41, 43, 44, 45, 46
    SCROLL_BAR, SCROLL_PANE, SEPARATOR, SPIN_BUTTON, TABLE, TERMINAL = 48, 49, 50, 52, 55, 60
    TEXT, TOGGLE_BUTTON, TOOL_BAR, UNKNOWN, VIEWPORT, WINDOW, PARAGRAPH = 61, 62, 63, 67, 68, 69, 73
    APPLICATION, ENTRY, DOCUMENT_FRAME, LINK, SPREADSHEET, DOCUMENT_TEXT = 75, 79, 82, 88, 92, 94
    DOCUMENT_WEB, STATIC, MENU_BUTTON, SWITCH, FILE_CHOOSER = 95, 116, 129, 130, 19
    TABLE_CELL, TREE_ITEM = 56, 91
    COLUMN_HEADER, DIRECTORY_PANE, LABEL, LIST, ROW_HEADER, SLIDER = 10, 17, 29, 31, 47, 51
    TABLE_COLUMN_HEADER, TREE, TREE_TABLE, TABLE_ROW, LIST_BOX = 57, 65, 66, 90, 98
    HEADING = 83


MENU_ITEMS = (Role.MENU_ITEM, Role.CHECK_MENU_ITEM, Role.RADIO_MENU_ITEM)
MENUS = (Role.MENU, Role.POPUP_MENU)
PARAGRAPHS = (Role.PARAGRAPH, Role.HEADING)


class NoTree(DesktopError):
    def __init__(self) -> None:
        super().__init__("This application does not show its controls. Say 'show the grid'.")


class Frame(NamedTuple):
    node: Node
    role: int
    name: str
    popups: list[Node]
    is_active: bool
    is_over_window: bool  # It has no name, and is active in place of the window's own frame.


def bus_address() -> str:
    try:
        if not (address := os.environ.get("AT_SPI_BUS_ADDRESS")):
            with session_bus() as session:
                address = session.call("org.a11y.Bus", "/org/a11y/bus", "org.a11y.Bus.GetAddress")
    except DesktopError as error:
        raise DesktopError(f"I cannot reach the accessibility bus. {REMEDY}") from error
    return str(address)


@contextmanager
def open_tree() -> Iterator["Tree"]:
    with open_quick_bus(bus_address()) as bus:
        yield Tree(bus)


class Tree:
    """A question about one object raises DesktopError. One about many gives a blank for each."""

    def __init__(self, bus: SessionBus) -> None:
        self.bus = bus
        self._pids: dict[str, int] = {}
        self._toolkits: dict[str, str] = {}
        self._woken: set[str] = set()

    def call(self, node: Node, method: str, signature: str = "", *body: Any) -> Any:
        return self.bus.call(*node, f"{ATSPI}.{method}", signature, *body)

    def each(
        self, nodes: Sequence[Node], method: str, signature: str = "", *body: Any
    ) -> list[Any]:
        return self.bus.call_each(nodes, f"{ATSPI}.{method}", signature, *body)

    def property(self, node: Node, interface: str, name: str) -> Any:
        return self.bus.call(*node, GET, "ss", f"{ATSPI}.{interface}", name)[1]

    def properties(self, nodes: Sequence[Node], interface: str, name: str) -> list[Any]:
        found = self.bus.call_each(nodes, GET, "ss", f"{ATSPI}.{interface}", name)
        return [each[1] if each else None for each in found]

    def names(self, nodes: Sequence[Node]) -> list[str]:
        return [str(name or "") for name in self.properties(nodes, "Accessible", "Name")]

    def roles(self, nodes: Sequence[Node]) -> list[int]:
        return [role or Role.INVALID for role in self.each(nodes, "Accessible.GetRole")]

    def states(self, nodes: Sequence[Node]) -> list[int]:
        return [words[0] if words else 0 for words in self.each(nodes, "Accessible.GetState")]

    def extents(self, nodes: Sequence[Node], in_window: bool = False) -> list[Box]:
        """Each object's box on the screen, or else in its window."""
        found = self.each(nodes, "Component.GetExtents", "u", int(in_window))
        return [tuple(box) if box else (0, 0, 0, 0) for box in found]

    def at_points(
        self, parent: Node, points: Sequence[tuple[int, int]], in_window: bool
    ) -> list[Node | None]:
        """The child, or in some toolkits the innermost object, at each point."""
        calls = [(*parent, (x, y, int(in_window))) for x, y in points]
        found = self.bus.call_many(calls, f"{ATSPI}.Component.GetAccessibleAtPoint", "iiu")
        return [node if node and node[1] != _NULL_PATH else None for node in found]

    def attributes(self, node: Node) -> dict[str, str]:
        return dict(self.each([node], "Accessible.GetAttributes")[0] or {})

    def children(self, node: Node) -> list[Node]:
        """Ask only an object that is known to have few. A sheet would list billions."""
        return list(self.call(node, "Accessible.GetChildren"))

    def ancestry(self, node: Node) -> Ancestry:
        chain = [node]
        while len(chain) < _MAX_DEPTH:
            (parent,) = self.properties(chain[-1:], "Accessible", "Parent")
            if (
                not (parent and parent[0])
                or parent[1] in (ROOT_PATH, _NULL_PATH)
                or parent in chain
            ):
                break
            chain.append(parent)
        return list(zip(chain, self.roles(chain), strict=True))

    def pid(self, bus_name: str) -> int:
        if bus_name not in self._pids:
            method = f"{_DBUS}.GetConnectionUnixProcessID"
            self._pids[bus_name] = self.bus.call_each([(_DBUS, "/")], method, "s", bus_name)[0] or 0
        return self._pids[bus_name]

    def program(self, bus_name: str) -> str:
        with suppress(OSError):
            return Path(f"/proc/{self.pid(bus_name)}/comm").read_text().strip()
        return ""

    def toolkit(self, node: Node) -> str:
        """Its name in lower case, with the major version for GTK: "qt", "gtk4", "gecko"."""
        if node[0] not in self._toolkits:
            root = [(node[0], ROOT_PATH)]
            name = str(self.properties(root, "Application", "ToolkitName")[0]).lower()
            if name == "gtk":
                name += str(self.properties(root, "Application", "Version")[0])[:1]
            is_office = self.program(node[0]) == "soffice.bin"  # It passes for GTK or Qt.
            self._toolkits[node[0]] = "vcl" if is_office else name
        return self._toolkits[node[0]]

    def frame_of(self, window: Window) -> Frame:
        """The window's own frame. A sandboxed application has another pid, and goes by title."""
        apps = self.children(REGISTRY)
        if own := [app for app in apps if self.pid(app[0]) == window.pid]:
            families = self.each(own, "Accessible.GetChildren")
        else:
            families = []
            with suppress(DesktopError):
                method = f"{ATSPI}.Accessible.GetChildren"
                families = self.bus.call_each(apps, method, seconds=_OTHER_APP_SECONDS)
        for frames in filter(None, families):
            facts = zip(
                frames, self.roles(frames), self.names(frames), self.states(frames), strict=True
            )
            shown = {fact[0]: fact for fact in facts if fact[3] & State.SHOWING}
            titled = [node for node, fact in shown.items() if fact[2] and fact[2] == window.title]
            active = [node for node, fact in shown.items() if fact[3] & State.ACTIVE]
            likely = (active or titled) if window.focused else (titled or active)
            if found := [node for node in titled if node in active] or (own and likely):
                popups = [
                    node
                    for node, role, name, _ in shown.values()
                    if role in (*MENUS, Role.WINDOW)
                    and not name
                    and self.property(node, "Accessible", "ChildCount")
                ]
                node, role, name, _ = shown[found[0]]
                self._wake(node)
                return Frame(node, role, name, popups, node in active, bool(titled) and not name)
        raise NoTree

    def _wake(self, frame: Node) -> None:
        """Chromium and Electron fill their trees once they are asked what screen readers ask."""
        if frame[0] not in self._woken and self.toolkit(frame) == "chromium":
            self._woken.add(frame[0])
            self.attributes(frame)
            self.each([frame], "Accessible.GetRelationSet")
