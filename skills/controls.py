"""Pressing the focused window's buttons, menus, links and fields, by name or by number.

A label is text that a web page may choose. It is only ever heard after "click" or before "menu",
and its only effect is that its own control is pressed.
"""

import re
import time
from collections.abc import Sequence
from datetime import timedelta
from difflib import get_close_matches

from assistant import Control, HarkenError, Skill, Turn

controls = Skill(grammar="controls.lark")
numbers = Skill(grammar="numbers.lark")
numbers.active = False

_MAX_WORDS, _MAX_LETTERS = 6, 24  # of a spoken name, and of each of its words
_FRESH_SECONDS = 5.0  # Talk must not make every application list its controls all the time.
_LOADING_SECONDS = 2.0  # A page shows its title before its controls, so it is read again.
_READ_AGAIN = timedelta(seconds=0.3)
_CONNECTORS = ("and", "then")
_last_read: dict[str, object] = {}
_numbered: list[Control] = []


def _phrases(turn: Turn, control: Control) -> list[str]:
    """The ways to say a label: whole, or by its first few words."""
    words = re.findall(r"[^\W_]+(?:'[^\W_]+)?", control.name[:200].lower().replace("&", " and "))
    words = [word for word in words if len(word) <= _MAX_LETTERS][:_MAX_WORDS]
    for at, word in enumerate(words):  # "Click here and go to sleep" must stay two commands.
        rest = " ".join(words[at + 1 :])
        if word in _CONNECTORS and rest and turn.understand(rest):
            words = words[:at]
            break
    return [" ".join(words[:count]) for count in dict.fromkeys((len(words), 3)) if words]


def _visible(turn: Turn) -> list[Control]:
    if not (window := turn.window):
        raise HarkenError("No window has the focus, or I cannot see it. Say 'show the grid'.")
    if not (found := turn.desktop.controls.all(window)):
        raise HarkenError("This application does not show its controls. Say 'show the grid'.")
    return found


def _called(turn: Turn, found: Sequence[Control], name: str) -> list[Control]:
    """A whole label beats the start of a longer one."""
    ways = [(control, _phrases(turn, control)) for control in found]
    return [c for c, said in ways if said[:1] == [name]] or [c for c, said in ways if name in said]


def _wake(_turn: Turn) -> None:
    """The lists are refreshed after each call that `later` makes."""


@controls.refresh
def list_labels(turn: Turn) -> None:
    window, now = turn.window, time.monotonic()
    state = (window.id, window.title) if window else None, turn.history[-1:]
    if state != _last_read.get("state"):
        if numbers.active and _last_read.get("numbered in") != state[0]:
            hide_numbers(turn)
        if _last_read.get("window") != state[0]:
            _last_read.update(window=state[0], opened=now)
        _last_read.update(state=state, changed=now)
    # Just after a command, its menu or dialog may still be opening.
    since_change, since_read = (now - float(str(_last_read.get(k, 0))) for k in ("changed", "read"))
    if since_change > _FRESH_SECONDS > since_read:
        return
    try:
        found = _visible(turn) if window and window.kind != "terminal" else []
    except HarkenError:
        found = []
    _last_read["read"] = now
    is_new = now - float(str(_last_read.get("opened", 0))) < _LOADING_SECONDS
    if found and window and window.kind == "browser" and is_new:
        turn.later(_READ_AGAIN, _wake)
    ways = [(control, phrase) for control in found for phrase in _phrases(turn, control)]
    controls.fill("CONTROL", sorted({phrase for _, phrase in ways}))
    controls.fill("MENU", sorted({phrase for control, phrase in ways if control.role == "menu"}))


def _label(turn: Turn, found: Sequence[Control]) -> None:
    """A number stands level with its control's first line. A menu bar has no room for it."""
    labels = []
    for number, control in enumerate(found, 1):
        left, top, width, height = control.box
        is_in_bar = control.role == "menu" and width < 5 * height
        point = (left + width // 2, top - 4) if is_in_bar else (left, top + min(height, 32) // 2)
        labels.append((str(number), *point))
    turn.desktop.overlay.show_labels(labels)


async def _press_one_of(turn: Turn, found: Sequence[Control], name: str) -> None:
    if not found:
        raise HarkenError(f"I see no '{name}' here. Say 'show numbers' or 'show the grid'.")
    hide_numbers(turn)
    chosen = 1
    if len(found) > 1:
        try:
            _label(turn, found)
            chosen = await turn.ask(f"Which {name}? Say its number.", "small_number")
        finally:
            turn.desktop.overlay.hide()
    if not 0 < chosen <= len(found):
        raise HarkenError(f"The numbers are 1 to {len(found)}.")
    turn.desktop.controls.press(found[chosen - 1])


@controls.on("click_control")
async def click_control(turn: Turn, control: str) -> None:
    await _press_one_of(turn, _called(turn, _visible(turn), control), control)


@controls.on("open_menu", safe=True)
async def open_menu(turn: Turn, menu: str) -> None:
    menus = [control for control in _visible(turn) if control.role == "menu"]
    await _press_one_of(turn, _called(turn, menus, menu), menu)


@controls.on("click_by_sound")
async def click_by_sound(turn: Turn, text: str) -> None:
    """The label has only just appeared, or was not quite what was said. A guess is confirmed."""
    found, said = _visible(turn), " ".join(re.findall(r"[\w']+", text.lower())).removeprefix("the ")
    if not (same := _called(turn, found, said)):
        names = [phrase for control in found for phrase in _phrases(turn, control)]
        near = [name for name in names if f" {said} " in f" {name} "] or get_close_matches(
            said, names
        )
        if near and not await turn.confirm(f"Click {near[0]}?"):
            return
        same = _called(turn, found, near[0]) if near else []
    await _press_one_of(turn, same, said)


@controls.on("show_numbers", safe=True)
def show_numbers(turn: Turn) -> None:
    _label(turn, found := _visible(turn))
    _numbered[:] = found
    _last_read["numbered in"] = (turn.window.id, turn.window.title) if turn.window else None
    numbers.active = True
    turn.on_undo(lambda: hide_numbers(turn))


@numbers.on("click_number")
def click_number(turn: Turn, number: int) -> None:
    if not 0 < number <= len(_numbered):
        raise HarkenError(f"The numbers are 1 to {len(_numbered)}.")
    control = _numbered[number - 1]
    hide_numbers(turn)
    if control not in (now := _visible(turn)):
        raise HarkenError("The window has changed. Say 'show numbers' again.")
    turn.desktop.controls.press(now[now.index(control)])


@numbers.on("hide_numbers", safe=True)
def hide_numbers(turn: Turn) -> None:
    if numbers.active:
        turn.desktop.overlay.hide()
    _numbered.clear()
    numbers.active = False
