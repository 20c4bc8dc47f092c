"""Keys on X11, under any keyboard layout.

A character that the layout lacks is put on a keycode that no key uses. A program looks a keycode up
only when it gets round to the event, so the keycode keeps its character until it is needed for
another, and changes only after the program has caught up. (xdotool changes it back at once, and so
loses characters.)
"""

import re
import struct
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from assistant.desktop.drivers import MAX_PRESSES, Keyboard, KeyCheck
from assistant.desktop.keys import Chord
from assistant.desktop.linux.x11.display import (
    KEY_PRESS,
    KEY_RELEASE,
    SUBSTRUCTURE_NOTIFY,
    XDisplay,
    check_input,
    open_display,
)
from assistant.desktop.linux.x11.screen import KeyGate
from assistant.desktop.linux.xkb import (
    MODIFIER_KEYSYMS,
    keysym_named,
    keysym_of_key,
    keysym_typing,
    typed_keysyms,
)
from assistant.support.errors import DesktopError

# Pairs of a keycode and its keysym, on the root window, so that the next run finds them again.
_BORROWED = "_HARKEN_BORROWED_KEYCODES"
_CORE_KEYBOARD, _CAPS_LOCK, _CARDINAL, _EVENT_MASK = 0x100, 2, 6, 1 << 11
_LAST_MAIN_KEYCODE = 135  # programs may not know the rare keys above it that also give "(" or "$"
_MODIFIERS = {*range(0xFE01, 0xFE14), 0xFF7E, 0xFF7F, *range(0xFFE1, 0xFFEF)}  # from keysymdef.h
_KEY_GAP_SECONDS = 0.004
_PING_SECONDS = 3.0
_CATCH_UP_SECONDS = 0.5  # for a program that answers no ping, such as xterm
_CAPITALS = {ord(small): ord(small.upper()) for small in "abcdefghijklmnopqrstuvwxyz"}
_SMALL_LETTERS = {capital: small for small, capital in _CAPITALS.items()}
# Unicode's keysym for a space types one, but GTK does not take it for the key that presses buttons.
_SPACE, _TEXT_SPACE, _VOID = 0x20, 0x01000020, 0xFFFFFF
_CAPITALS[_TEXT_SPACE] = _VOID
_one_at_a_time = threading.Lock()


class X11Keyboard(Keyboard):
    name = "XTEST"

    def check(self) -> str:
        check_input()
        keysym_typing("a")  # loads libxkbcommon
        return self.name

    def type(self, text: str) -> None:
        list(_send(typed_keysyms(text), [], None))

    def type_checked(self, text: str, check: KeyCheck, is_field: bool) -> Iterator[str]:
        keysyms = [_TEXT_SPACE if k == _SPACE and is_field else k for k in typed_keysyms(text)]
        characters = re.findall(r"\r\n|.", text, re.DOTALL)
        for _, character in zip(_send(keysyms, [], check), characters, strict=True):
            yield character

    def press_checked(self, keys: str, times: int, check: KeyCheck) -> None:
        if times > MAX_PRESSES:
            self.press(keys, times)  # It raises.
        self._press(Chord.parse(keys), times, check)

    def hold(self, key: str, down: bool = True) -> None:
        keysym = keysym_of_key(key)
        with _one_at_a_time, open_display() as display:
            keymap = _Keymap(display)
            if not (keycode := keymap.plain_keycode(keysym)) and down:
                raise DesktopError(
                    "That has no key of its own in this layout, so I cannot hold it."
                )
            if keycode:
                display.fake(KEY_PRESS if down else KEY_RELEASE, keycode)

    def _press(self, chord: Chord, times: int, check: KeyCheck | None = None) -> None:
        modifiers = [keysym_named(MODIFIER_KEYSYMS[name]) for name in chord.modifiers]
        list(_send([keysym_named(chord.keysym)] * times, modifiers, check))


def _send(
    keysyms: Sequence[int], modifiers: Sequence[int], check: KeyCheck | None
) -> Iterator[int]:
    """Yield each keysym once it has been sent."""
    with _one_at_a_time, open_display() as display:
        keymap, gate = _Keymap(display), KeyGate(display, check)
        if _TEXT_SPACE in keysyms and not keymap.room:
            keysyms = [_SPACE if keysym == _TEXT_SPACE else keysym for keysym in keysyms]
        with keymap.best_group_for(keysyms):
            held = [keymap.modifier(keysym) for keysym in modifiers]
            while keysyms:
                count = keymap.make_room_for(keysyms)
                for keysym in keysyms[:count]:
                    # Browsers and Qt press a button when a space is let go. With Shift down by
                    # then, the key that is let go is no space.
                    late = [keymap.modifier(keysym_named("Shift_L"))] * (keysym == _TEXT_SPACE)
                    with gate.passed():
                        _tap(display, list(dict.fromkeys([*held, *keymap.strokes[keysym]])), late)
                    yield keysym
                    time.sleep(_KEY_GAP_SECONDS)
                keysyms = keysyms[count:]


def _tap(display: XDisplay, keycodes: Sequence[int], late: Sequence[int]) -> None:
    """The presses and releases go out together, so no key stays down if Harken is stopped."""
    for keycode in (*keycodes, *late):
        display.fake(KEY_PRESS, keycode)
    for keycode in (*reversed(keycodes), *late):
        display.fake(KEY_RELEASE, keycode)
    display.sync()


class _Keymap:
    """The server's keymap. `strokes` has the keycodes that give each keysym."""

    def __init__(self, display: XDisplay) -> None:
        self._display = display
        first, last = display.setup.min_keycode, display.setup.max_keycode
        # The server shows the keymap of the device that was used last. This makes that ours.
        display.fake(KEY_RELEASE, first)
        reply = display.core.GetKeyboardMapping(first, last - first + 1).reply()
        keysyms, width = list(reply.keysyms), reply.keysyms_per_keycode
        # A row begins with the plain and the shifted keysym of group 1, then those of group 2.
        self._rows: dict[int, list[int]] = {
            first + place: [*keysyms[place * width : (place + 1) * width], 0, 0, 0]
            for place in range(1, last - first + 1)  # the first keycode is left to other tools
        }
        noted = display.numbers(display.root, _BORROWED)
        self._borrowed = {  # the one borrowed longest ago first
            keycode: keysym
            for keycode, keysym in zip(noted[::2], noted[1::2], strict=False)
            if self._rows.get(keycode, [0])[0] == keysym
        }
        self._group = 0
        self.strokes: dict[int, tuple[int, ...]] = {}

    @property
    def room(self) -> int:
        """How many keysyms can be put on spare keycodes."""
        return sum(not any(row) for row in self._rows.values()) + len(self._borrowed)

    def modifier(self, keysym: int) -> int:
        for keycode, row in self._rows.items():
            if row[0] == keysym:
                return keycode
        raise DesktopError("The keyboard layout lacks a modifier of that shortcut. Use another.")

    def plain_keycode(self, keysym: int) -> int:
        """The key that gives it with no modifier, in either layout, or else 0."""
        found = (code for at in (0, 2) for code, row in self._rows.items() if row[at] == keysym)
        return next(found, 0)

    def _strokes_in(self, group: int) -> dict[int, tuple[int, ...]]:
        shift = self.modifier(keysym_named("Shift_L"))
        ranked = sorted(
            (keycode > _LAST_MAIN_KEYCODE and row[2 * group + level] < 0x100, level, keycode)
            for keycode, row in self._rows.items()
            for level in (0, 1)
        )
        return {
            self._rows[keycode][2 * group + level]: (shift, keycode) if level else (keycode,)
            for _, level, keycode in reversed(ranked)
        }

    @contextmanager
    def best_group_for(self, keysyms: Sequence[int]) -> Iterator[None]:
        """For a while, turn Caps Lock off and choose the layout that has most of the keysyms."""
        xkb = self._display.extension("xkb")
        xkb.UseExtension(1, 0).reply()
        state = xkb.GetState(_CORE_KEYBOARD).reply()

        def merit(group: int) -> tuple[int, bool]:
            return len(self._strokes_in(group).keys() & keysyms), group == state.lockedGroup

        def lock(caps: int, group: int) -> None:
            xkb.LatchLockState(_CORE_KEYBOARD, _CAPS_LOCK, caps, True, group, 0, False, 0)

        self._group = max((0, 1), key=merit)
        self.strokes = self._strokes_in(self._group)
        before = state.lockedMods & _CAPS_LOCK, state.lockedGroup
        if before == (0, self._group):
            yield
            return
        lock(0, self._group)
        try:
            yield
        finally:
            lock(*before)
            self._display.sync()

    def make_room_for(self, keysyms: Sequence[int]) -> int:
        """Put keysyms that the layout lacks on spare keycodes. Returns how many can now be sent."""
        unused = [keycode for keycode, row in reversed(self._rows.items()) if not any(row)]
        room = self.room
        wanted: dict[int, None] = {}
        count = 0
        for keysym in keysyms:
            if keysym not in self.strokes or self.strokes[keysym][-1] in self._borrowed:
                base = _SMALL_LETTERS.get(keysym, keysym)
                if base not in wanted and len(wanted) == room:
                    break
                wanted[base] = None
            count += 1
        if not count:
            raise DesktopError("The keyboard layout lacks that key. Switch to one that has it.")
        missing = [keysym for keysym in wanted if keysym not in self._borrowed.values()]
        if len(missing) > len(unused):
            _let_program_catch_up(self._display)
        stale = [keycode for keycode, keysym in self._borrowed.items() if keysym not in wanted]
        if missing:
            self._borrow(dict(zip([*unused, *stale], missing, strict=False)))
        return count

    def _borrow(self, keysyms: dict[int, int]) -> None:
        display = self._display
        for keycode, keysym in keysyms.items():
            self._rows[keycode] = [keysym, _CAPITALS.get(keysym, keysym)] * 2
            self._borrowed.pop(keycode, None)
            self._borrowed[keycode] = keysym
        for run in self._runs(sorted(keysyms)):
            pairs = [keysym for keycode in run for keysym in self._rows[keycode][:2]]
            display.core.ChangeKeyboardMapping(len(run), run.start, 2, pairs)
        numbers = [number for pair in self._borrowed.items() for number in pair]
        data = struct.pack(f"={len(numbers)}I", *numbers)
        name = display.atom(_BORROWED)
        display.core.ChangeProperty(0, display.root, name, _CARDINAL, 32, len(numbers), data)
        self.strokes = self._strokes_in(self._group)

    def _runs(self, keycodes: Sequence[int]) -> list[range]:
        """Few ranges that cover the keycodes, since each change costs a window manager dearly."""
        runs: list[range] = []
        for keycode in keycodes:
            if runs and all(map(self._survives_rewriting, range(runs[-1].stop, keycode))):
                runs[-1] = range(runs[-1].start, keycode + 1)
            else:
                runs.append(range(keycode, keycode + 1))
        return runs

    def _survives_rewriting(self, keycode: int) -> bool:
        """Whether the key is a media key or the like, which its first two keysyms describe."""
        row = self._rows[keycode]
        is_modifier = any(keysym in _MODIFIERS for keysym in row)
        return keycode > _LAST_MAIN_KEYCODE and not is_modifier and set(row) <= {0, *row[:2]}


def _let_program_catch_up(display: XDisplay) -> None:
    """Wait until the focused program has read the keys that were sent to it."""
    window, ping = display.active_window(), display.atom("_NET_WM_PING")
    if not window or ping not in display.numbers(window, "WM_PROTOCOLS"):
        time.sleep(_CATCH_UP_SECONDS)
        return
    display.core.ChangeWindowAttributes(display.root, _EVENT_MASK, [SUBSTRUCTURE_NOTIFY])
    stamp = time.monotonic_ns() // 1_000_000 & 0xFFFFFFFF
    display.send(window, "WM_PROTOCOLS", ping, stamp, window, to_client=True)
    display.sync()
    deadline = time.monotonic() + _PING_SECONDS
    while time.monotonic() < deadline:
        if not (event := display.connection.poll_for_event()):
            time.sleep(0.005)
        elif type(event).__name__ == "ClientMessageEvent" and list(event.data.data32)[:2] == [
            ping,
            stamp,
        ]:
            return
    raise DesktopError("The window is not answering, so I stopped typing.")
