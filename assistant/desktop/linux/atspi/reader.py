"""Makes controls of the objects that a window shows: their kinds, their names and their places."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from assistant.desktop.controls import CANVAS, FILE_PANE, Control
from assistant.desktop.drivers import Box, Window
from assistant.desktop.labels import label_words
from assistant.desktop.linux.atspi import tables
from assistant.desktop.linux.atspi.geometry import Placing, clipped, placing_of
from assistant.desktop.linux.atspi.names import Path, names_of
from assistant.desktop.linux.atspi.tree import MENU_ITEMS, MENUS, Node, Role, State, Tree
from assistant.desktop.linux.atspi.walk import Found, Walk
from assistant.desktop.linux.atspi.widgets import states_of

_ROLES: dict[int, str] = {
    **dict.fromkeys((Role.PUSH_BUTTON, Role.TOGGLE_BUTTON, Role.MENU_BUTTON), "button"),
    **dict.fromkeys((Role.MENU, Role.COMBO_BOX), "menu"),
    **dict.fromkeys((*MENU_ITEMS, Role.LIST_ITEM, Role.TREE_ITEM, Role.TABLE_ROW), "item"),
    **dict.fromkeys((Role.CHECK_BOX, Role.RADIO_BUTTON, Role.SWITCH), "box"),
    **dict.fromkeys((Role.ENTRY, Role.TEXT, Role.PASSWORD, Role.SPIN_BUTTON), "field"),
    **dict.fromkeys((Role.TABLE_CELL, Role.COLUMN_HEADER, Role.ROW_HEADER), "cell"),
    **{Role.LINK: "link", Role.PAGE_TAB: "tab", Role.SLIDER: "slider"},
    **{Role.TABLE_COLUMN_HEADER: "cell", Role.DIRECTORY_PANE: FILE_PANE},
    **dict.fromkeys((Role.CANVAS, Role.DRAWING_AREA), CANVAS),
}
_CLIPPING_ROLES = (Role.SCROLL_PANE, Role.DOCUMENT_WEB)
_MAX_CONTROLS = 1000
_SMALLEST_AREA_PIXELS = 24
_WAKING_SECONDS, _WAKING_PAUSE_SECONDS = 2.5, 0.1


class ControlReader:
    def __init__(self) -> None:
        self._awake: set[str] = set()  # the applications that have been read before

    def read(self, tree: Tree, window: Window) -> list[Control]:
        """A browser builds its tree only once it is asked, so the first reading waits for that."""
        frame = tree.frame_of(window)
        placing = placing_of(tree, frame.node, window)
        deadline = time.monotonic() + _WAKING_SECONDS
        has_pages = window.kind == "browser" or tree.toolkit(frame.node) == "chromium"
        is_waking = has_pages and frame.node[0] not in self._awake
        while True:
            walk = Walk(tree, cells_of=partial(tables.visible_cells, tree, placing.in_window))
            trees = [_reachable(walk.visible(root)) for root in frame.popups or [frame.node]]
            if not is_waking or _has_woken(tree, trees[0]) or time.monotonic() > deadline:
                break
            time.sleep(_WAKING_PAUSE_SECONDS)
        self._awake.add(frame.node[0])
        is_placed = not (frame.popups and placing.in_window)
        return [
            replace(
                c,
                box=placing.on_screen(c.box),
                window=window,
                needs_pointer=c.needs_pointer and is_placed,
            )
            for shown in trees
            for c in _controls(tree, shown, placing)
        ]


def _has_woken(tree: Tree, shown: Sequence[Found]) -> bool:
    """Firefox fetches each kind of fact about a page only after it was first asked for one."""
    pages = [each for each in shown if each.role == Role.DOCUMENT_WEB]
    if not (sample := [each.node for each in shown if each.is_on_page][:50]):
        return False
    tree.properties(sample, "Action", "NActions")
    tree.each([pages[0].node], "Text.GetText", "ii", 0, 1)
    tree.each(sample[:1], "Accessible.GetRelationSet")
    tree.attributes(sample[0])
    usable = [each.node for each in shown if each.is_on_page and each.role in _ROLES][:50]
    return any(tree.names([*usable, pages[0].node])) and not pages[0].states & State.BUSY


def _reachable(found: Iterable[Found]) -> list[Found]:
    """In reading order. While a menu is open, only it and its bar's menus can be used."""
    shown = sorted(found, key=lambda each: each.path)
    roles = {each.path: each.role for each in shown}
    for menu in (each for each in shown if each.role in MENUS and not each.is_on_page):
        above = [menu.path[:depth] for depth in range(1, len(menu.path))]
        bar = next((path for path in above if roles.get(path) == Role.MENU_BAR), None)
        if menu.role == Role.MENU and menu.states & State.SELECTED:
            return _below(shown, menu.path[:-1])
        if bar and menu.role == Role.POPUP_MENU:  # as in Qt
            return _below(shown, bar)
        is_popover = not (bar or menu.states & State.SHOWING)  # as in GTK 4
        if is_popover and any(each.role in MENU_ITEMS for each in _below(shown, menu.path)):
            return _below(shown, menu.path)[1:]
    return shown


def _below(shown: Sequence[Found], path: Path) -> list[Found]:
    return [each for each in shown if each.path[: len(path)] == path]


def _controls(tree: Tree, shown: Sequence[Found], placing: Placing) -> list[Control]:
    by_path = {each.path: each for each in shown}
    toolkit = tree.toolkit(shown[0].node) if shown else ""
    parents = {each.path[:-1] for each in shown if each.role not in (Role.PANEL, Role.SCROLL_BAR)}
    kinds = {e.path: kind for e in shown if (kind := _kind(e, by_path, e.path in parents))}
    usable = [by_path[path] for path in kinds][: 2 * _MAX_CONTROLS]
    frames = [
        each
        for each in shown
        if each.role in (*_CLIPPING_ROLES, Role.MENU_BAR, Role.ROOT_PANE, Role.LIST)
    ]
    measured = [*usable, *frames]
    extents = tree.extents([each.node for each in measured], placing.in_window)
    boxes = {each.path: box for each, box in zip(measured, extents, strict=True)}
    drop = _office_drop(frames, boxes) if toolkit == "vcl" else 0
    usable = [e for e in usable if _cut_to_view(e, by_path, boxes, toolkit)]
    _cut_to_one_line(usable, boxes)
    found = {
        each.path: Control(
            name,
            kinds[each.path],
            boxes[each.path],
            each.node,
            alias=alias,
            needs_pointer=_needs_pointer(each, kinds[each.path], toolkit),
            **states_of(each.role, each.states, kinds[each.path]),
        )
        for each, (name, alias) in zip(usable, names_of(tree, usable, shown, kinds), strict=True)
    }
    controls = _without_repeats(found, by_path)[:_MAX_CONTROLS]
    for sheet in (each for each in shown if _is_sheet(each, by_path)):
        controls += tables.sheet_cells(tree, sheet.node, placing.in_window)
    return _lowered(tree, controls, drop) if drop else controls


def _kind(found: Found, by_path: dict[Path, Found], has_children: bool) -> str:
    parent, kind = by_path.get(found.path[:-1]), _ROLES.get(found.role, "")
    above = parent.role if parent else Role.FRAME
    if kind in (CANVAS, FILE_PANE):
        return "" if has_children else kind
    if not found.states & State.SENSITIVE:
        return ""
    if found.states & State.EDITABLE and found.states & State.FOCUSABLE:
        # Rich text has the role of its element, and a browser's address bar that of a drop-down.
        is_outermost = not (parent and parent.states & State.EDITABLE)
        is_page = found.role == Role.DOCUMENT_WEB
        if found.role == Role.COMBO_BOX or (
            not kind and is_outermost and (found.is_on_page or is_page)
        ):
            return "field"
    if found.role in MENUS and above == Role.COMBO_BOX:
        return ""
    return "menu" if found.role == Role.MENU_ITEM and above == Role.MENU_BAR else kind


def _is_sheet(found: Found, by_path: dict[Path, Found]) -> bool:
    parent = by_path.get(found.path[:-1])
    return found.role == Role.TABLE and bool(parent and parent.role == Role.SPREADSHEET)


def _needs_pointer(found: Found, kind: str, toolkit: str) -> bool:
    if toolkit == "gtk4" and kind == "field":  # It cannot be given the focus in another way.
        return True
    if found.role in MENU_ITEMS:  # Qt would run the item, and leave its menu open.
        return toolkit == "qt" and kind == "item"
    return kind in ("item", "cell")


def _cut_to_view(
    found: Found, by_path: dict[Path, Found], boxes: dict[Path, Box], toolkit: str
) -> bool:
    """Cut its box to what is scrolled into view, and tell whether any of it is left."""
    box, is_floating = boxes[found.path], found.role in (*MENUS, *MENU_ITEMS)
    for above in (by_path.get(found.path[:depth]) for depth in range(len(found.path) - 1, 0, -1)):
        # LibreOffice has a second bar that it never draws, and Qt shows a closed drop-down's list.
        is_holder = above and (
            above.role == Role.MENU_BAR or (above.role, toolkit) == (Role.LIST, "qt")
        )
        if above and is_holder and min(boxes[above.path][2:]) <= 0:
            return False
        if above and above.role == Role.COMBO_BOX:
            is_floating = is_floating or found.role == Role.LIST_ITEM
        if above and above.role in _CLIPPING_ROLES and not is_floating and toolkit != "vcl":
            box = clipped(box, boxes[above.path])
    boxes[found.path] = box
    is_area = _ROLES.get(found.role) in (CANVAS, FILE_PANE)
    return min(box[2:]) > (_SMALLEST_AREA_PIXELS if is_area else 1)


def _cut_to_one_line(usable: Sequence[Found], boxes: dict[Path, Box]) -> None:
    """An open branch's box holds its children, and a wrapped link's the links beside it."""
    branches = {each.path for each in usable if each.role == Role.TREE_ITEM}
    for path in branches:
        for above in branches.intersection(path[:depth] for depth in range(len(path))):
            left, top, width, height = boxes[above]
            if top < boxes[path][1] < top + height:
                boxes[above] = left, top, width, boxes[path][1] - top
    links = [each.path for each in usable if each.role == Role.LINK]
    for before, path, after in zip([None, *links], links, [*links[1:], None], strict=False):
        left, top, width, height = boxes[path]
        for x, y, _, line in (boxes[other] for other in (after, before) if other):
            if 2 * line <= height + 2 and left < x < left + width and top <= y < top + height:
                boxes[path] = left, top + height - line, min(x - left, 2 * line), line
                break


def _without_repeats(found: dict[Path, Control], by_path: dict[Path, Found]) -> list[Control]:
    """A row or a cell is left out if it has no name, or if the controls inside it say as much."""
    inside: dict[Path, list[Control]] = {}
    for path, control in found.items():
        for depth in range(1, len(path)):
            if path[:depth] in found:
                inside.setdefault(path[:depth], []).append(control)
    kept = []
    for path, control in found.items():
        each, inner = by_path[path], inside.get(path, [])
        if control.role in ("item", "cell") and each.role not in MENU_ITEMS:
            said = {word for c in inner for word in label_words(c.name)}
            is_selectable = each.states & (State.SELECTABLE | State.FOCUSABLE)
            is_blank_item = is_selectable and not inner and control.role == "item"
            holds_cells = any(c.role == "cell" and c.name for c in inner)
            is_repeat = said.issuperset(label_words(control.name)) and not is_blank_item
            if each.is_on_page and each.role == Role.LIST_ITEM and not is_selectable:
                continue  # It is a paragraph with a bullet.
            if (is_repeat or holds_cells) and not _is_only_fold(control, inner):
                continue
        kept.append(control)
    return kept


def _is_only_fold(control: Control, inner: Sequence[Control]) -> bool:
    """Whether a tree's row could not be expanded through what is inside it."""
    if control.is_expanded is None or not control.name:
        return False
    return not any(c.name == control.name and c.is_expanded is not None for c in inner)


def _office_drop(frames: Sequence[Found], boxes: dict[Path, Box]) -> int:
    """LibreOffice places what it draws itself as if GTK's menu bar were not above it."""
    tops = [boxes[each.path][1] for each in frames if each.role == Role.ROOT_PANE]
    bars = [boxes[each.path] for each in frames if each.role == Role.MENU_BAR]
    return max((bar[3] for bar in bars if tops and bar[1] == tops[0]), default=0)


def _lowered(tree: Tree, controls: Sequence[Control], drop: int) -> list[Control]:
    asked: list[Node] = [c.handle for c in controls if c.role != "cell"]
    facts = zip(asked, tree.each(asked, "Accessible.GetAttributes"), strict=True)
    of_gtk = {node for node, attributes in facts if (attributes or {}).get("toolkit") == "gtk"}
    return [
        c if c.handle in of_gtk else replace(c, box=(c.box[0], c.box[1] + drop, *c.box[2:]))
        for c in controls
    ]
