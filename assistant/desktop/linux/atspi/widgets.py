"""Reads and changes the states of single controls: boxes, tree rows, drop-downs and sliders."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from assistant.desktop.controls import Control, SliderValue
from assistant.desktop.linux.atspi.tree import ATSPI, MENU_ITEMS, Node, Role, State, Tree
from assistant.desktop.linux.atspi.walk import Walk
from assistant.desktop.linux.bus import Refused
from assistant.support.waiting import wait_until

_CHECKABLE = (
    *(Role.CHECK_BOX, Role.RADIO_BUTTON, Role.SWITCH, Role.TOGGLE_BUTTON),
    *(Role.CHECK_MENU_ITEM, Role.RADIO_MENU_ITEM),
)
_IS_CHECKABLE = 1 << 9  # in the second word of states
_ROWS = (Role.TABLE_CELL, Role.LIST_ITEM, Role.TREE_ITEM)
_MAX_DROP_DOWNS, _MAX_OPTIONS = 12, 400
_OPTIONS_SECONDS, _SHOWING_SECONDS = 0.5, 0.7
_SET = "org.freedesktop.DBus.Properties.Set"


class Option(NamedTuple):
    """The handle of a closed drop-down's option."""

    node: Node
    place: int
    drop_down: Control


def states_of(role: int, states: int, kind: str) -> dict[str, Any]:
    """The values of a control's `is_focused`, `is_checked` and `is_expanded`."""
    is_checked = bool(states & (State.CHECKED | State.PRESSED))
    can_expand = states & (State.EXPANDABLE | State.EXPANDED) or role == Role.COMBO_BOX
    can_check = role in _CHECKABLE or (role in MENU_ITEMS and is_checked)
    return {
        "is_focused": bool(states & State.FOCUSED),
        "is_checked": is_checked if can_check and not can_expand else None,
        "is_expanded": bool(states & State.EXPANDED) if can_expand and kind != "field" else None,
    }


def with_present_states(tree: Tree, control: Control) -> Control:
    if not control.handle:
        return control
    role = tree.call(control.handle, "Accessible.GetRole")
    states, more_states = tree.call(control.handle, "Accessible.GetState")
    now = states_of(role, states, control.role)
    if control.is_checked is not None or more_states & _IS_CHECKABLE:
        now["is_checked"] = bool(now["is_checked"])
    return replace(control, **now)


def is_selected(tree: Tree, node: Node) -> bool | None:
    """The name of a file or a mail is often in an object inside the one that is selected."""
    states = tree.states([each for each, _ in tree.ancestry(node)[:3]])
    selectable = [each for each in states if each & State.SELECTABLE]
    return any(each & State.SELECTED for each in selectable) if selectable else None


def give_focus(tree: Tree, node: Node) -> bool:
    with suppress(Refused):
        tree.call(node, "Component.GrabFocus")
        wanted = State.FOCUSED | State.SELECTED * (tree.roles([node])[0] in _ROWS)
        return wait_until(lambda: tree.states([node])[0] & wanted, _SHOWING_SECONDS)
    return False


def toggle_expanded(tree: Tree, node: Node) -> bool:
    """Only GTK's cells have an action that does nothing else."""
    if tree.each([node], "Action.GetName", "i", 0)[0] != "expand or contract":
        return False
    return bool(tree.call(node, "Action.DoAction", "i", 0))


def options(tree: Tree, drop_downs: Sequence[Control]) -> list[Control]:
    found: list[Control] = []
    walk = Walk(tree, _OPTIONS_SECONDS)
    roles = tree.roles([control.handle for control in drop_downs])
    lists = [c for c, role in zip(drop_downs, roles, strict=True) if role == Role.COMBO_BOX]
    for control in lists[:_MAX_DROP_DOWNS]:
        below = walk.below(control.handle, lambda each: len(each.path) < 2, _MAX_OPTIONS)
        items = [
            each
            for each in below
            if each.role in (*MENU_ITEMS, Role.LIST_ITEM) and each.states & State.SENSITIVE
        ]
        for each, name in zip(items, tree.names([each.node for each in items]), strict=True):
            handle, path = (
                Option(each.node, each.path[-1], control),
                (control.alias or control.name,),
            )
            found.append(
                Control(name, "option", control.box, handle, path=path, window=control.window)
            )
    return found


def choose(tree: Tree, option: Control) -> bool:
    node, place, drop_down = option.handle
    toolkit = tree.toolkit(node)
    with suppress(Refused):
        if toolkit in ("gecko", "chromium"):
            tree.call(drop_down.handle, "Component.GrabFocus")
            tree.call(node, "Action.DoAction", "i", 0)
            return wait_until(lambda: tree.states([node])[0] & State.SELECTED, _SHOWING_SECONDS)
        if toolkit != "qt":
            return bool(tree.call(drop_down.handle, "Selection.SelectChild", "i", place))
    return False


def slider_value(tree: Tree, node: Node) -> SliderValue:
    names = "CurrentValue", "MinimumValue", "MaximumValue", "MinimumIncrement"

    def read() -> SliderValue:
        return SliderValue(*(float(tree.properties([node], "Value", n)[0] or 0) for n in names))

    # Firefox fetches values only once it has been asked for one.
    if not wait_until(lambda: (now := read()).highest > now.lowest, _SHOWING_SECONDS):
        raise Refused
    return read()


def set_slider_value(tree: Tree, node: Node, value: float) -> None:
    with suppress(Refused):
        tree.bus.call(*node, _SET, "ssv", f"{ATSPI}.Value", "CurrentValue", ("d", float(value)))
