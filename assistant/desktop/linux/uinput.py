"""Keys and the pointer on any Wayland compositor, through ydotool.

ydotool presses keys by their place on the keyboard, so each is looked up in the user's layout.
"""

import os
import subprocess
from collections.abc import Sequence
from dataclasses import replace

from assistant.desktop.drivers import Button, Desktop, Keyboard, Pointer, Windows, tool
from assistant.desktop.keys import Chord
from assistant.desktop.linux.layouts import possible_layouts
from assistant.desktop.linux.xkb import (
    MODIFIER_KEYSYMS,
    Layout,
    keysym_named,
    keysym_of_key,
    strokes,
    typed_keysyms,
)
from assistant.support.children import run_child
from assistant.support.errors import DesktopError

_REMEDY = "Install ydotool 1.0.3 or later, and start ydotoold."
_CLICKS = {"left": "0xC0", "right": "0xC1", "middle": "0xC2"}
_KEY_DELAY_MS = 6
_US = Layout("us")


def extend(desktop: Desktop) -> Desktop:
    if not os.environ.get("WAYLAND_DISPLAY"):
        return desktop
    keyboard, pointer = Keyboard(_REMEDY), Pointer(_REMEDY)
    if has_ydotool():
        keyboard, pointer = UinputKeyboard(), UinputPointer("It needs X11 or sway.")
    windows = Windows(
        "It needs X11, GNOME, KDE, sway or Hyprland; bind your desktop's keys instead."
    )
    return replace(desktop, keyboard=keyboard, pointer=pointer, windows=windows)


def has_ydotool() -> bool:
    """Version 0 has other arguments, and would type the key codes as digits."""
    try:
        done = run_child(["ydotool", "help"])
    except (OSError, subprocess.TimeoutExpired):
        return False
    return "YDOTOOL_SOCKET" in done.stdout + done.stderr


def _ydotool(*arguments: str, seconds: float = 4.0) -> str:
    try:
        return tool("ydotool", *arguments, seconds=seconds)
    except DesktopError as error:
        raise DesktopError(f"{error} {_REMEDY}") from error


def _check() -> str:
    """Even a command's help connects to the daemon. 1.0.2 fails to, and 1.0.1 has no wheel."""
    if "--wheel" not in _ydotool("mousemove", "--help"):
        raise DesktopError(f"This ydotool is too old. {_REMEDY}")
    return "ydotool"


class UinputKeyboard(Keyboard):
    name = "ydotool"

    def check(self) -> str:
        return f"{_check()}, with the layout {' or '.join(e.name for e in possible_layouts())}"

    def type(self, text: str) -> None:
        layouts, text = possible_layouts(), text.replace("\r\n", "\n")
        pairs = zip(typed_keysyms(text), text, strict=True)
        _tap([_stroke(keysym, repr(character), layouts) for keysym, character in pairs])

    def hold(self, key: str, down: bool = True) -> None:
        is_same_everywhere = key in MODIFIER_KEYSYMS or not Chord.parse(key).character.strip()
        codes = _stroke(
            keysym_of_key(key), key, [_US] if is_same_everywhere else possible_layouts()
        )
        _ydotool("key", *(f"{code}:{down:d}" for code in (codes if down else reversed(codes))))

    def _press(self, chord: Chord, times: int) -> None:
        try:
            layouts = possible_layouts()
        except DesktopError:
            if chord.character.strip():
                raise
            layouts = [_US]  # Enter, the arrows and their like are the same in every layout
        keysym = keysym_named(chord.keysym)
        if chord.key.isalpha() and set(chord.modifiers) - {"shift"}:
            # Under a layout with no Latin letters, programs take a shortcut's from a Latin one.
            layouts = [each for each in layouts if keysym in strokes(each)] or [_US]
        held = [
            code
            for name in chord.modifiers
            for code in _stroke(keysym_named(MODIFIER_KEYSYMS[name]), name, layouts)
        ]
        _tap([list(dict.fromkeys([*held, *_stroke(keysym, chord.key, layouts)]))] * times)


def _stroke(keysym: int, label: str, layouts: Sequence[Layout]) -> tuple[int, ...]:
    """The keys that give the keysym, whichever of the layouts is in use."""
    found = {strokes(layout).get(keysym) for layout in layouts}
    names = " and ".join(layout.name for layout in layouts)
    if len(found) > 1:
        raise DesktopError(
            f"The layouts {names} differ on {label}, and I cannot tell which is in use. "
            "Keep only one of them."
        )
    if not (keys := found.pop()):
        raise DesktopError(f"The layout {names} has no key for {label}. Switch to one that has.")
    return keys


def _tap(combinations: Sequence[Sequence[int]]) -> None:
    """Press the keys of each combination in order, and release them in reverse."""
    events = []
    for keys in combinations:
        events += [f"{code}:1" for code in keys] + [f"{code}:0" for code in reversed(keys)]
    if events:
        seconds = 4 + 2 * len(events) * _KEY_DELAY_MS / 1000
        _ydotool("key", f"--key-delay={_KEY_DELAY_MS}", *events, seconds=seconds)


class UinputPointer(Pointer):
    """Distances follow "--", since the options -x and -y came only with ydotool 1.0.4."""

    name = "ydotool"

    def check(self) -> str:
        return _check()

    def click(self, button: Button = "left", times: int = 1) -> None:
        _ydotool("click", "--repeat", str(times), _CLICKS[button])

    def hold(self, button: Button = "left", down: bool = True) -> None:
        """In a button's code, 0x40 presses it and 0x80 lets it go."""
        _ydotool("click", f"{int(_CLICKS[button], 16) & (0x4F if down else 0x8F):#x}")

    def scroll(self, right: int, down: int) -> None:
        _ydotool("mousemove", "--wheel", "--", str(right), str(-down))

    def move_by(self, right: int, down: int) -> None:
        _ydotool("mousemove", "--", str(right), str(down))
