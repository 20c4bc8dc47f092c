"""Keysyms and keyboard layouts, through libxkbcommon."""

import ctypes
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from assistant.desktop.keys import Chord
from assistant.support.errors import DesktopError

MODIFIER_KEYSYMS = {"ctrl": "Control_L", "shift": "Shift_L", "alt": "Alt_L", "super": "Super_L"}
_EVDEV_OFFSET = 8  # an XKB keycode is the kernel's plus this
_KEYCODES = range(9, 256)
# The kernel's codes of the last key of a common keyboard, and of a key that XKB always makes AltGr.
_LAST_MAIN_KEY, _VIRTUAL_LEVEL3_KEY = 127, 84
_UNICODE_KEYSYMS = 0x01000000
_NO_ENVIRONMENT_NAMES, _LOG_CRITICAL = 2, 10


@dataclass(frozen=True)
class Layout:
    name: str
    variant: str = ""
    options: str = ""


@cache
def _xkbcommon() -> ctypes.CDLL:
    try:
        xkb = ctypes.CDLL("libxkbcommon.so.0")
    except OSError as error:
        raise DesktopError("Keys need the library libxkbcommon. Install it.") from error
    for function in (xkb.xkb_context_new, xkb.xkb_keymap_new_from_names, xkb.xkb_state_new):
        function.restype = ctypes.c_void_p
    return xkb


def keysym_named(name: str) -> int:
    return int(_xkbcommon().xkb_keysym_from_name(name.encode(), 0))


def keysym_of_key(key: str) -> int:
    """The keysym of a modifier, or of any other key by Harken's name for it."""
    return keysym_named(MODIFIER_KEYSYMS.get(key) or Chord.parse(key).keysym)


def keysym_typing(character: str) -> int:
    """The keysym that types the character."""
    if character == "\n":
        return keysym_named("Return")
    return int(_xkbcommon().xkb_utf32_to_keysym(ord(character))) or _UNICODE_KEYSYMS + ord(
        character
    )


def typed_keysyms(text: str) -> list[int]:
    """A keysym for each character. A line may end in any platform's way."""
    return [keysym_typing(character) for character in text.replace("\r\n", "\n")]


@cache
def strokes(layout: Layout) -> dict[int, tuple[int, ...]]:
    """For each keysym, the kernel's codes of the keys to hold and the key to press."""
    xkb = _xkbcommon()
    context = ctypes.c_void_p(xkb.xkb_context_new(_NO_ENVIRONMENT_NAMES))
    if not context:
        raise DesktopError("The keyboard layouts are missing. Install xkb-data.")
    xkb.xkb_context_set_log_level(context, _LOG_CRITICAL)
    fields = ("evdev", "pc105", layout.name, layout.variant, layout.options)
    names = (ctypes.c_char_p * len(fields))(*(field.encode() for field in fields))
    keymap = ctypes.c_void_p(xkb.xkb_keymap_new_from_names(context, names, 0))
    xkb.xkb_context_unref(context)
    if not keymap:
        raise DesktopError(f"I do not know the keyboard layout '{layout.name}'. Check its name.")

    def with_held(*held: int) -> dict[int, tuple[int, ...]]:
        state = ctypes.c_void_p(xkb.xkb_state_new(keymap))
        for code in held:
            xkb.xkb_state_update_key(state, code + _EVDEV_OFFSET, 1)
        found = {  # in reverse, so that the lowest code wins
            xkb.xkb_state_key_get_one_sym(state, keycode): (*held, keycode - _EVDEV_OFFSET)
            for keycode in reversed(_KEYCODES)
        }
        xkb.xkb_state_unref(state)
        return found

    plain = with_held()
    shift = plain[keysym_named("Shift_L")][-1]
    levels = [
        with_held(*held) for n in (1, 2) for held in combinations((shift, _VIRTUAL_LEVEL3_KEY), n)
    ]
    xkb.xkb_keymap_unref(keymap)
    found: dict[int, tuple[int, ...]] = {}
    # Programs may not know the rare keys that also give "(" or "$", so the main keys come first.
    for last_key in (_LAST_MAIN_KEY, _KEYCODES.stop):
        for level in (plain, *levels):
            found = {keysym: keys for keysym, keys in level.items() if keys[-1] <= last_key} | found
    return found
