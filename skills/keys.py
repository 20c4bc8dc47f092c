"""Keys and shortcuts, spelling, numbers, and moving and selecting in text."""

import sys
from collections.abc import Sequence
from contextlib import suppress

from assistant import Command, Field, HarkenError, Place, Skill, Turn

keys = Skill(grammar="keys.lark", modes=("command", "dictation"))
tabs = Skill(
    grammar='''%import spoken.small_number -> count
start: key count "times" -> press_repeatedly
key: "tab"''',
    modes=("command", "dictation"),
)

_MAC = sys.platform == "darwin"
_WORD = "alt" if _MAC else "ctrl"
_SYMBOLS = {
    "space": " ",
    "dot": ".",
    "dash": "-",
    "slash": "/",
    "comma": ",",
    "underscore": "_",
    "at sign": "@",
}
_FAR_CLICKS = 300  # of the wheel, which is some thirty screens
_OPPOSITES = {"up": "down", "down": "up", "left": "right", "right": "left"}
_PLACES = {
    "line_start": "super+left" if _MAC else "home",
    "line_end": "super+right" if _MAC else "end",
    "top": "super+up" if _MAC else "ctrl+home",
    "bottom": "super+down" if _MAC else "ctrl+end",
}
_SHORTCUTS = {
    **{"copy": "primary+c", "cut": "primary+x", "paste": "primary+v", "select_all": "primary+a"},
    **{"undo": "primary+z", "redo": "primary+shift+z", "save": "primary+s", "find": "primary+f"},
    **{"delete": "backspace", "new_line": "enter", "page_up": "page_up", "page_down": "page_down"},
}
# To a terminal, control c interrupts, control z suspends and control s freezes.
_IN_TERMINALS = {"undo": "ctrl+underscore", "cut": "", "select_all": "", "redo": "", "save": ""}
# A terminal that does not know control shift c passes it on as control c. These ones know it.
_WITH_SHIFTED_KEYS = """
    gnome-terminal kgx console ptyxis konsole yakuake kitty alacritty foot footclient wezterm tilix
    terminator ghostty qterminal lxterminal xfce4-terminal mate-terminal guake tilda warp st
    st-256color windowsterminal
""".split()
_SHIFTED_KEYS = {"copy": "ctrl+shift+c", "paste": "ctrl+shift+v", "find": "ctrl+shift+f"}
_SAFE_COPY = "ctrl+insert"  # Nearly every application copies with it, and it interrupts nothing.
_IN_OTHER_TERMINALS = {"copy": _SAFE_COPY, "paste": "shift+insert", "find": ""}
_PLACES_OF_PHRASES = (Place.PROSE, Place.CODE, Place.LINE, Place.ADDRESS, Place.UNKNOWN)
_WITHOUT_COPY_KEY = ("xterm", "uxterm", "rxvt", "urxvt")  # Selecting is copying in these.


def _in_terminal(turn: Turn) -> bool:
    return not _MAC and bool(turn.window and turn.window.kind == "terminal")


def _may_be_terminal(turn: Turn) -> bool:
    """Whether the window cannot be seen, or belongs to an application that is not known."""
    if not (window := turn.window):
        return not _MAC
    known = window.kind or any(app.owns(window) for app in turn.desktop.programs.installed())
    return not (_MAC or known)


def _undo_by(turn: Turn, chord: str, times: int = 1) -> None:
    turn.on_undo(lambda: turn.desktop.keyboard.press(chord, times))


def _chord_for(turn: Turn, action: str) -> str:
    chords = dict(_SHORTCUTS)
    if (window := turn.window) and _in_terminal(turn):
        chords |= _IN_TERMINALS
        chords |= _SHIFTED_KEYS if window.belongs_to(*_WITH_SHIFTED_KEYS) else _IN_OTHER_TERMINALS
        if window.belongs_to(*_WITHOUT_COPY_KEY):
            chords["copy"] = ""
    elif action == "copy" and _may_be_terminal(turn):
        chords["copy"] = _SAFE_COPY
    if not chords[action]:
        raise HarkenError(f"This terminal has no key for {action.replace('_', ' ')}.")
    return chords[action]


def _type(turn: Turn, text: str) -> None:
    turn.desktop.keyboard.type_keys(text)
    _undo_by(turn, "backspace", len(text))


def _step(direction: str, unit: str | None) -> str:
    backward = direction in ("up", "left")
    if unit == "word":
        return f"{_WORD}+{'left' if backward else 'right'}"
    if unit == "page":
        return "page_up" if backward else "page_down"
    return direction


def _readable_field(turn: Turn) -> Field | None:
    """The focused field, if its text and its cursor can be seen. Otherwise keys must do."""
    if (place := turn.focus.place).is_field and not place.is_secret:
        with suppress(HarkenError):
            return field if (field := turn.field()).knows_cursor else None
    return None


def _refuse_on_sheet(turn: Turn, field: Field | None) -> None:
    """There the keys for a word or a line select cells, which would all be emptied."""
    if not field and turn.focus.place is Place.CELL:
        raise HarkenError("This cell is not open for editing. Say 'press f two' first.")


def _last_phrase_is_meant(turn: Turn, action: str) -> bool:
    """The word "that" means the selection, and the last phrase if there is none."""
    place = turn.focus.place
    if "that" not in turn.text.split() or place not in _PLACES_OF_PHRASES:
        return False
    with suppress(HarkenError):
        field = turn.field()
        is_sure = field.knows_cursor or (action == "delete" and not field.is_readable)
        return is_sure and not field.read().selected and field.that() is not None
    return False


@keys.on("press_key", when_locked=True)
def press_key(turn: Turn, key: str, modifier: Sequence[str] = ()) -> None:
    turn.desktop.keyboard.press("+".join([*modifier, key]))
    if not modifier and (len(key) == 1 or key == "space"):
        _undo_by(turn, "backspace")


@tabs.on("press_repeatedly")
def press_repeatedly(turn: Turn, key: str, count: int) -> None:
    turn.desktop.keyboard.press(key, count)


@keys.on("spell", when_locked=True, types=True)
def spell(turn: Turn, character: list[str | int], capital: str | None = None) -> None:
    text = "".join(_SYMBOLS.get(str(each), str(each)) for each in character)
    _type(turn, text.upper() if capital == "all" else text.capitalize() if capital else text)


@keys.on("type_number", when_locked=True, types=True)
def type_number(turn: Turn, decimal: float) -> None:
    _type(turn, str(decimal))


@keys.on("move", "select", safe=True)
def move(turn: Turn, direction: str, count: int = 1, unit: str | None = None) -> None:
    shift = "shift+" * (turn.intent == "select")
    turn.desktop.keyboard.press(shift + _step(direction, unit), count)
    _undo_by(turn, shift + _step(_OPPOSITES[direction], unit), count)


@keys.on("jump", "select_to", safe=True)
def jump(turn: Turn, place: str) -> None:
    is_scroll = "scroll" in turn.text.split() and place in ("top", "bottom")
    if is_scroll and turn.window and _would_change_a_control(turn):
        left, top, width, height = turn.desktop.windows.box(turn.window)
        turn.desktop.pointer.move_to(left + width // 2, top + height // 2)
        turn.desktop.pointer.scroll(0, _FAR_CLICKS if place == "bottom" else -_FAR_CLICKS)
    else:
        turn.desktop.keyboard.press("shift+" * (turn.intent == "select_to") + _PLACES[place])


def _would_change_a_control(turn: Turn) -> bool:
    """Home and End set a slider or a drop-down to its first or last value."""
    if not turn.window or turn.focus.place is not Place.CONTROL:
        return False
    focused = (each for each in turn.desktop.controls.all(turn.window) if each.is_focused)
    return any(each.role in ("slider", "menu", "box", "option", "tab") for each in focused)


@keys.on("select_whole", safe=True)
def select_whole(turn: Turn, whole: str) -> None:
    if (field := _readable_field(turn)) and (spans := field.units(whole)):
        field.select(spans[0])
    else:
        _select_by_keys(turn, whole)


def _select_by_keys(turn: Turn, whole: str) -> None:
    line, word = (_PLACES["line_end"], _PLACES["line_start"]), (f"{_WORD}+right", f"{_WORD}+left")
    end, start = line if whole == "line" else word
    turn.desktop.keyboard.press(end)
    turn.desktop.keyboard.press(f"shift+{start}")


@keys.on("delete_whole")
def delete_whole(turn: Turn, whole: str) -> None:
    if _in_terminal(turn):
        for chord in ("ctrl+e", "ctrl+u") if whole == "line" else ("ctrl+w",):
            turn.desktop.keyboard.press(chord)
        _undo_by(turn, "ctrl+y")
    elif field := _readable_field(turn):
        if not (spans := field.units(whole)):
            raise HarkenError(f"There is no {whole} at the cursor.")
        buffer = field.read()
        field.replace((buffer.with_break if whole == "line" else buffer.with_space)(spans[0]), "")
    else:
        _refuse_on_sheet(turn, field)
        _select_by_keys(turn, whole)
        _press_shortcut(turn, "delete")


@keys.on("delete_last", when_locked=True)
def delete_last(turn: Turn, erased: str = "character", count: int = 1) -> None:
    field = _readable_field(turn) if erased == "word" else None
    if field and (spans := field.units("word", "last", count)):
        buffer = field.read()
        start, end = spans[0][0], spans[-1][1]
        if not any(map(str.isalnum, buffer[end, buffer.start])):
            end = buffer.start  # The marks after the last word go with it.
        is_inside = buffer[end, end + 1] == " "
        return field.replace(buffer.with_space((start, end)) if is_inside else (start, end), "")
    _refuse_on_sheet(turn, field or _readable_field(turn))
    word = "ctrl+w" if _in_terminal(turn) else f"{_WORD}+backspace"
    undo = _chord_for(turn, "undo")
    turn.desktop.keyboard.press(word if erased == "word" else "backspace", count)
    _undo_by(turn, undo)


@keys.on("shortcut", safe=("copy", "select_all", "find", "page_up", "page_down"))
async def shortcut(turn: Turn, action: str) -> None:
    if action in ("copy", "cut", "delete") and _last_phrase_is_meant(turn, action):
        await turn.run(Command("edit_target", {"verb": action}))
        turn.on_undo(lambda: None)  # The command that it ran takes itself back.
    else:
        _press_shortcut(turn, action)


def _press_shortcut(turn: Turn, action: str) -> None:
    if action == "redo" and not _MAC and turn.window and not _in_terminal(turn):
        turn.invoke("redo")
    else:
        turn.desktop.keyboard.press(_chord_for(turn, action))
    if action in ("cut", "paste", "delete", "redo"):
        _undo_by(turn, _chord_for(turn, "undo"))
