"""Acting on the focused window's controls, by name or by number.

A label is text that a web page may choose. It is only ever heard after a verb such as "click" or
before "menu", and its only effect is on its own control.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from functools import cache

from assistant import Control, DoesNotApply, Grammar, HarkenError, Place, Skill, Turn, Window

controls = Skill(grammar="controls.lark")
actions = Skill(grammar="control_actions.lark")
numbers = Skill(grammar="numbers.lark")
number_actions = Skill(grammar="number_actions.lark")
numbers.active = number_actions.active = False
amid_dictation = Skill(grammar="controls_dictating.lark", modes="dictation")

_FRESH_SECONDS = 5.0  # Talk must not make every application list its controls all the time.
_LOADING_SECONDS = 2.0  # A page shows its title before its controls, so it is read again.
_READ_AGAIN = timedelta(seconds=0.3)
_REPAINT_SECONDS = 0.1  # The window must show what the numbers hid before it is read.
_CONNECTORS = ("and", "then")
_MAX_PARTS = 500  # More would crowd the whole names. Any other part is found by its sound.
_MOVED_PIXELS = 3
_KINDS = {"link": "links", "button": "buttons", "field": "text fields", "box": "boxes to tick"}
_VERBS = {
    **{action: f"{action.title()}-click" for action in ("double", "triple", "right", "middle")},
    **{"focus": "Focus on"},
}
# Where only the screen can tell of such a button, "click cancel" must not pass for two commands.
_CANCEL = Control("Cancel", "text", (0, 0, 0, 0))
_last_read: dict[str, object] = {}
_numbered: list[Control] = []
_commands: dict[str, bool] = {}  # Whether these ends of this window's labels are commands.


def _window(turn: Turn) -> Window:
    if not (window := turn.window):
        raise DoesNotApply("No window has the focus, or I cannot see it. Say 'show the grid'.")
    return window


def _before_command(turn: Turn, phrase: str) -> str:
    """A label must not make one command of "click here and go to sleep"."""
    words = phrase.split()
    for at, word in enumerate(words):
        rest = " ".join(words[at + 1 :])
        if word in _CONNECTORS and rest and _is_command(turn, rest):
            return " ".join(words[:at])
    return phrase


def _is_command(turn: Turn, text: str) -> bool:
    if (known := _commands.get(text)) is None:
        known = _commands[text] = bool(turn.understand(text))
    return known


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
            _commands.clear()
        _last_read.update(state=state, changed=now)
    # Just after a command, its menu or dialog may still be opening.
    since_change, since_read = (now - float(str(_last_read.get(k, 0))) for k in ("changed", "read"))
    if numbers.active or since_change > _FRESH_SECONDS > since_read:
        return
    try:
        found = turn.desktop.controls.all(window) if window and window.kind != "terminal" else []
        options = turn.desktop.controls.options(found)
    except HarkenError:
        found, options = [], []
    _last_read["read"] = now
    is_new = now - float(str(_last_read.get("opened", 0))) < _LOADING_SECONDS
    if found and window and window.kind == "browser" and is_new:
        turn.later(_READ_AGAIN, _wake)
    if window and not found and turn.desktop.camera.name != "none":
        found = [_CANCEL]
    _fill_lists(turn, found, options)


def _fill_lists(turn: Turn, found: Sequence[Control], options: Sequence[Control]) -> None:
    found = [control for control in found if control.name]  # A sheet's empty cells are left out.
    counts = Counter(part for control in found for part in set(control.parts))
    telling = {*sorted((p for p in counts if counts[p] == 1), key=_words_in)[:_MAX_PARTS]}

    def names(suits: Callable[[Control], object], with_parts: bool = True) -> list[str]:
        suited = list(filter(suits, found))
        parts = (part for control in suited for part in control.parts if with_parts)
        return sorted({*_whole_names(turn, suited), *telling.intersection(parts)})

    offered = _whole_names(turn, options)
    everything = sorted({*names(bool), *offered})
    for skill in (controls, actions):  # Equal lists of one name are compiled only once.
        skill.fill("CONTROL", everything)
    controls.fill("MENU", names(lambda c: c.role == "menu", with_parts=False))
    actions.fill("CHECKABLE", names(lambda c: c.is_checked is not None))
    actions.fill("EXPANDABLE", names(lambda c: c.is_expanded is not None))
    actions.fill(
        "FOCUSABLE", names(lambda c: c.role not in ("text", "cell", "link"), with_parts=False)
    )
    choices = names(lambda c: c.role in ("item", "box"), with_parts=False)
    actions.fill("CHOICE", sorted({*offered, *choices}))
    actions.fill("SLIDER", names(lambda c: c.role == "slider"))


def _words_in(phrase: str) -> int:
    return phrase.count(" ")


def _whole_names(turn: Turn, found: Iterable[Control]) -> set[str]:
    return {_before_command(turn, phrase) for c in found for phrase in c.phrases} - {""}


@cache
def _number_answer() -> Grammar:
    return Grammar(
        "%import spoken.small_number\n"
        'start: ("choose" | "click" | "number")? small_number -> answer'
    )


async def _one_of(turn: Turn, found: Sequence[Control], name: str) -> Control | None:
    if len(found) == 1:
        return found[0]
    if not any(found[0].box):  # They are in closed menus.
        places = {" ".join(item.path).lower(): item for item in found}
        place = await turn.choose(f"In which menu: {', or '.join(places)}?", list(places))
        return places[place] if place else None
    try:
        turn.desktop.overlay.show_numbers([control.box for control in found])
        answer = await turn.ask_with(f"Which {name}? Say its number.", _number_answer())
    finally:
        turn.desktop.overlay.hide()
    if not 0 < answer.value <= len(found):
        raise HarkenError(f"The numbers are 1 to {len(found)}.")
    return found[int(answer.value) - 1]


async def _act_by_name(turn: Turn, name: str, action: str) -> None:
    """A guess is confirmed."""
    window, name = _window(turn), name.strip(" .?!")
    hide_numbers(turn)
    found = turn.desktop.controls.find(window, name, action)
    if found[0].is_guess and (len(found) == 1 or not any(found[0].box)):
        label = found[0].name[:60].strip(". ")
        if not await turn.confirm(f"{_VERBS.get(action, action.title())} {label}?"):
            return
    if control := await _one_of(turn, found, name):
        turn.desktop.controls.act(control, action)


@controls.on("click_control")
async def click_control(turn: Turn, control: str) -> None:
    await _act_by_name(turn, control, "click")


@controls.on("click_by_sound")
async def click_by_sound(turn: Turn, text: str) -> None:
    """The label has only just appeared, is in no tree, or was not quite what was said."""
    await _act_by_name(turn, text, "click")


@actions.on("act_on_control")
async def act_on_control(turn: Turn, action: str, name: str) -> None:
    await _act_by_name(turn, name, action)


@actions.on("act_by_sound")
async def act_by_sound(turn: Turn, action: str, text: str) -> None:
    await _act_by_name(turn, text, action)


@amid_dictation.refresh
def listen_where_text_is_not_taken(turn: Turn) -> None:
    amid_dictation.active = turn.focus.place in (Place.CONTROL, Place.MENU)


@amid_dictation.on("click_while_dictating")
async def click_while_dictating(turn: Turn, text: str, action: str = "click") -> None:
    if turn.focus.place.takes_text:
        raise DoesNotApply("A text field has taken the focus.")
    await _act_by_name(turn, text, action)


@controls.on("open_menu", safe=True)
async def open_menu(turn: Turn, menu: str) -> None:
    def named() -> list[Control]:
        shown = turn.desktop.controls.all(_window(turn))
        return [c for c in shown if c.role == "menu" and menu in _whole_names(turn, [c])]

    hide_numbers(turn)
    found = named()
    if not found and turn.focus.place is Place.MENU and turn.desktop.controls.close_menu():
        found = named()  # An open menu may hide the bar.
    if not found:
        raise DoesNotApply(f"I see no '{menu}' menu here. Say 'show numbers'.")
    if control := await _one_of(turn, found, menu):
        turn.desktop.controls.press(control)


async def _slider(turn: Turn, name: str) -> Control | None:
    """The one that is named, or has the focus, or is the only one."""
    hide_numbers(turn)
    window = _window(turn)
    if name:
        return await _one_of(turn, turn.desktop.controls.find(window, name, "slide"), name)
    if not (found := [c for c in turn.desktop.controls.all(window) if c.role == "slider"]):
        raise DoesNotApply("I see no slider here.")
    return await _one_of(turn, [c for c in found if c.is_focused] or found, "slider")


@actions.on("move_slider")
async def move_slider(turn: Turn, direction: str, count: int = 1, slider: str = "") -> None:
    if control := await _slider(turn, slider):
        steps = count if direction in ("right", "up") else -count
        turn.show(f"The slider is at {turn.desktop.controls.slide(control, steps):g}.")


@actions.on("set_slider")
async def set_slider(
    turn: Turn, number: int = 0, percent: int | None = None, slider: str = ""
) -> None:
    if control := await _slider(turn, slider):
        value = number if percent is None else percent
        reached = turn.desktop.controls.slide_to(control, value, is_percent=percent is not None)
        turn.show(f"The slider is at {reached:g}.")


def _survey(turn: Turn, window: Window | None) -> list[Control]:
    hide_numbers(turn)
    found, problem = turn.desktop.controls.survey(window)
    if not found:
        advice = problem if "grid" in problem else f"{problem} Say 'show the grid'.".strip()
        raise HarkenError(f"I see no controls here. {advice}")
    if problem:
        turn.show(f"A part of the window has no numbers. {problem}")
    return [control for control in found if control.name or control.role != "cell"]


def _number(turn: Turn, found: Sequence[Control]) -> None:
    turn.desktop.overlay.show_numbers([control.box for control in found])
    _numbered[:] = found
    _last_read["numbered in"] = (turn.window.id, turn.window.title) if turn.window else None
    numbers.active = number_actions.active = True
    turn.on_undo(lambda: hide_numbers(turn))


@controls.on("show_numbers", safe=True)
def show_numbers(turn: Turn) -> None:
    _number(turn, found := _survey(turn, _window(turn)))
    _fill_lists(turn, found, ())


@actions.on("show_numbers_everywhere", safe=True)
def show_numbers_everywhere(turn: Turn) -> None:
    _number(turn, _survey(turn, None))


@actions.on("number_kind")
def number_kind(turn: Turn, kind: str) -> None:
    window = _window(turn)
    hide_numbers(turn)
    if not (found := [c for c in turn.desktop.controls.all(window) if c.role == kind]):
        raise DoesNotApply(f"I see no {_KINDS[kind]} here.")
    _number(turn, found)


@numbers.on("click_number")
def click_number(turn: Turn, number: int) -> None:
    act_on_number(turn, "click", number)


@number_actions.on("act_on_number")
def act_on_number(turn: Turn, action: str, number: int) -> None:
    if not 0 < number <= len(_numbered):
        raise HarkenError(f"The numbers are 1 to {len(_numbered)}.")
    meant = _numbered[number - 1]
    hide_numbers(turn)
    now, _ = turn.desktop.controls.survey(meant.window or _window(turn))
    if not (control := next((each for each in now if _is_same(each, meant)), None)):
        raise HarkenError("The window has changed. Say 'show numbers' again.")
    turn.desktop.controls.act(control, action)


def _is_same(control: Control, other: Control) -> bool:
    """Words that are read from the screen twice may differ by a pixel or two."""
    is_there = all(abs(a - b) <= _MOVED_PIXELS for a, b in zip(control.box, other.box, strict=True))
    return is_there and (control.role, control.name) == (other.role, other.name)


@numbers.on("hide_numbers", safe=True)
def hide_numbers(turn: Turn) -> None:
    if numbers.active:
        turn.desktop.overlay.hide()
        time.sleep(_REPAINT_SECONDS)
    _numbered.clear()
    numbers.active = number_actions.active = False
