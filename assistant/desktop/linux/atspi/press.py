"""Presses an accessible control, by its own action or by a key.

GTK 3 runs an action inside the call that asks for it. If that opens a dialog, the application
answers no question until the dialog closes, and the first key that it gets deadlocks it. So there a
button or a menu item is selected through AT-SPI, and then pressed with a key.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from assistant.desktop.linux.atspi.tree import MENU_ITEMS, Ancestry, Node, Role, State, Tree
from assistant.desktop.linux.bus import Refused
from assistant.support.waiting import wait_until

_BUTTONS = (Role.PUSH_BUTTON, Role.TOGGLE_BUTTON, Role.CHECK_BOX, Role.RADIO_BUTTON, Role.LINK)
_SECONDS = 1.5


def needs_key(tree: Tree, ancestry: Ancestry) -> bool:
    (node, role), above = ancestry[0], {role for _, role in ancestry[1:]}
    toolkit = tree.toolkit(node)
    # The controls that LibreOffice draws itself, and those of a page, act after they have answered.
    is_drawn = Role.DOCUMENT_WEB in above or (toolkit == "vcl" and Role.ROOT_PANE in above)
    is_gtk = toolkit in ("gail", "gtk3", "vcl") and not is_drawn
    return is_gtk and role in (*MENU_ITEMS, *_BUTTONS)


def by_action(tree: Tree, node: Node) -> None:
    def has_action() -> bool:
        return bool(tree.properties([node], "Action", "NActions")[0])

    # Firefox fetches a page's actions only once it has been asked for one.
    if wait_until(has_action, _SECONDS * (tree.toolkit(node) == "gecko")):
        _require(tree.call(node, "Action.DoAction", "i", 0))
    else:  # A tab or a row is chosen through its parent.
        _select(tree, node)


def by_key(tree: Tree, ancestry: Ancestry, press: Callable[[str], None]) -> None:
    node, role = ancestry[0]
    if role in _BUTTONS:
        if not tree.states([node])[0] & State.FOCUSABLE:  # such as a tab's or a title bar's
            return by_action(tree, node)
        tree.call(node, "Component.GrabFocus")
        _require(wait_until(lambda: tree.states([node])[0] & State.FOCUSED, _SECONDS))
        return press("enter" if role == Role.LINK else "space")
    path = [each for each, kind in reversed(ancestry) if kind == Role.MENU] + [node]
    for menu, entry in pairwise(path):
        if not _has(tree, entry, State.SHOWING):
            _require(tree.call(menu, "Action.DoAction", "i", 0))
            _require(wait_until(partial(_has, tree, entry, State.SHOWING), _SECONDS))
    _select(tree, node)
    _require(wait_until(lambda: _has(tree, node, State.SELECTED), _SECONDS))
    return press("enter")


def _select(tree: Tree, node: Node) -> None:
    parent = tree.property(node, "Accessible", "Parent")
    place = tree.call(node, "Accessible.GetIndexInParent")
    _require(tree.call(parent, "Selection.SelectChild", "i", place))


def _has(tree: Tree, node: Node, state: int) -> bool:
    return bool(tree.states([node])[0] & state)


def _require(is_done: object) -> None:
    if not is_done:
        raise Refused
