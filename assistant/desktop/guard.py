"""The one guard between a command and the desktop: it looks before each key, and checks after."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from assistant.desktop.controls import FieldText
from assistant.desktop.drivers import Desktop, KeyCheck, Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.inputs import Inputs
from assistant.desktop.keys import MODIFIERS, Chord
from assistant.desktop.looking import look, look_inside
from assistant.desktop.target import Target, name_of
from assistant.support.errors import DesktopError
from assistant.support.waiting import wait_until

# The desktop keeps chords with these modifiers for itself. On a Mac, applications have command.
_DESKTOP_MODIFIERS = {"alt"} if sys.platform == "darwin" else {"alt", "super"}
_SWITCHING_KEYS = ("tab", "backtick", "escape", "f4", "space")  # They switch with alt or super.
_CLOSING_KEYS = ("enter", "escape")
_POLL_SECONDS = 0.03
_ARRIVAL_SECONDS = 0.25  # A key or a click may take this long to move the focus, or to show.
_OPENING_SECONDS = 1.0  # A field that the last key asked for has this long to appear.
_FIELD_SECONDS, _BLIND_SECONDS = 3.0, 0.4
_MOST_LOOKS = 3  # A page that never stops sending events must not stop the typing.
LOCKED = "The screen is locked"


class Stopped(DesktopError):
    """The keys would not reach the place that they are meant for."""

    def __init__(self, cause: str) -> None:
        self.cause = cause
        super().__init__(f"{cause}, so I stopped.")


class Guard:
    """It belongs to one command, and is used on that command's thread."""

    def __init__(
        self,
        desktop: Desktop,
        target: Target,
        inputs: Inputs,
        is_cancelled: Callable[[], bool],
        allow_time: Callable[[float], None],
        when_locked: bool = False,
    ) -> None:
        """A command that is allowed `when_locked` may send keys to the locker."""
        self.desktop, self.target, self.inputs = desktop, target, inputs
        self._is_cancelled, self._when_locked = is_cancelled, when_locked
        self.allow_time = allow_time  # It keeps a long wait from being taken for a hang.
        self.is_unchecked = False  # Something was sent whose effect has not been seen.
        self.met_secret = False
        self.keeps_held_keys = False  # The user has named its key, so a held one is meant too.
        self.before_last_key: Focus | None = None

    def look(self) -> Focus:
        focus = look(self.desktop, self.target.window)
        self.met_secret |= focus.place.is_secret
        return focus

    def require_unlocked(self) -> None:
        if self.desktop.screen.is_locked():
            raise Stopped(LOCKED)

    def aim(self, chord: Chord | None = None) -> Focus:
        """Make sure of the window, and look inside it once the keys before have arrived."""
        self.desktop.keyboard.prepare(wait=True)
        if not (self.keeps_held_keys and chord):  # They would turn text into shortcuts.
            self.inputs.keys.release(self.desktop.keyboard)
        if self.desktop.screen.is_locked():
            self.met_secret = True
            if not self._when_locked:
                raise Stopped(LOCKED)
            return Focus(None, Place.LOCKED)
        window = self.target.check(chord)
        if time.monotonic() > self.inputs.last_moved + _ARRIVAL_SECONDS:
            self.desktop.controls.return_focus()
        focus = look_inside(self.desktop, window)
        wait = self.inputs.last_moved + _ARRIVAL_SECONDS - time.monotonic()
        if wait > 0 and not chord and (focus.control or focus.place is not Place.UNKNOWN):
            time.sleep(wait)
            self.desktop.controls.return_focus()
            focus = look_inside(self.desktop, self.target.check(chord))
        self.met_secret |= focus.place.is_secret
        return focus

    def place_for_text(self) -> Focus:
        """The focus, if it takes text. Otherwise it raises `Stopped`."""
        deadline = self.inputs.last_moved + _OPENING_SECONDS
        while not (focus := self.aim()).place.takes_text and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        if not focus.is_responding:  # It has had one second already.
            focus = self.aim()
        if (
            focus.place is Place.CONTROL
            and focus.control
            and focus.control == self.inputs.insisted_on
        ):
            focus = replace(focus, place=Place.UNKNOWN, is_insisted_on=True)
        if cause := _why_no_text(focus):
            raise Stopped(cause)
        return focus

    def wait_for_field(self) -> None:
        """Text that is meant for a find bar or a dialog must not land in the document."""
        before = self.before_last_key
        if not (before and before.control) and self.aim().place is Place.UNKNOWN:
            return time.sleep(_BLIND_SECONDS)

        def is_there() -> bool:
            now = self.aim()
            is_new = not before or now.control != before.control or before.is_elsewhere_than(now)
            return now.place.takes_text and (is_new or now.place is Place.LINE)

        if not wait_until(is_there, _FIELD_SECONDS):
            raise Stopped("No field opened for it")
        self.is_unchecked = False
        return None

    def staying_in(self, meant: Focus, same_control: bool) -> KeyCheck:
        """A check that the focus is still in that window, and perhaps in that very control."""

        seen = meant

        def check(may_be_elsewhere: bool) -> None:
            nonlocal seen
            if self._is_cancelled():
                raise Stopped("You cancelled")
            is_inside = same_control and meant.place is not Place.LOCKED
            if may_be_elsewhere:
                window = self._same_window(meant)
                if is_inside and self.desktop.screen.has_open_menu():
                    _require_same_control(meant, look_inside(self.desktop, window))
            # The quick question comes last, so that the key follows its answer at once.
            for _ in range(_MOST_LOOKS * is_inside):
                if not self.desktop.controls.has_focus_moved(seen):
                    return
                seen = look_inside(self.desktop, self._same_window(meant))
                _require_same_control(meant, seen)

        return check

    def press(self, keys: str, times: int = 1) -> None:
        """A key that the user has named goes to whatever has the focus in the command's window."""
        chord, keyboard = Chord.parse(keys), self.desktop.keyboard
        if times <= 0 or chord.keysym.startswith("XF86"):  # Media keys go to no window.
            self.is_unchecked |= times > 0
            return keyboard.press(keys, times)
        self.before_last_key = focus = self.aim(chord)
        if held := set(MODIFIERS).intersection(self.inputs.keys.down):  # A tap would let them go.
            keys = str(replace(chord, modifiers=tuple(set(chord.modifiers) - held)))
        modifiers = {*chord.modifiers, *held}
        switches = chord.key in _SWITCHING_KEYS and bool(modifiers & {"alt", "super"})
        is_visible = focus.is_responding and (focus.control or focus.place is Place.MENU)
        before = self._appearance(focus) if is_visible else None
        try:
            if switches:
                keyboard.press(keys, times)
            else:
                keyboard.press_checked(keys, times, self.staying_in(focus, same_control=False))
        finally:
            self.inputs.note(may_move_focus=True)
            self.target.may_have_opened_dialog()
        if switches or modifiers & _DESKTOP_MODIFIERS:
            self.target.allow_move(may_lag=switches or "super" in modifiers)
        if before and wait_until(lambda: self._shows(chord, focus, before), _ARRIVAL_SECONDS):
            return None
        self.is_unchecked = True
        return None

    def field_text(self, focus: Focus) -> FieldText | None:
        with suppress(DesktopError):
            if focus.window and focus.place.is_field and not focus.place.is_secret:
                return self.desktop.controls.focused_text(focus.window)
        return None

    def _same_window(self, meant: Focus) -> Window | None:
        if self.desktop.screen.is_locked() != (meant.place is Place.LOCKED):
            raise Stopped("The screen was unlocked" if meant.place is Place.LOCKED else LOCKED)
        if meant.place is Place.LOCKED or not self.target.sees_windows:
            return None
        window = self.desktop.windows.focused()
        if (window and window.id) != (meant.window and meant.window.id):
            raise Stopped(f"The focus moved from {name_of(meant.window)} to {name_of(window)}")
        return window

    def _appearance(self, focus: Focus) -> tuple[object, ...]:
        title = focus.window.title if focus.window else ""
        return title, focus.place, focus.control, focus.url, self.field_text(focus)

    def _shows(self, chord: Chord, focus: Focus, before: tuple[object, ...]) -> bool:
        """Whether the key has had an effect. A dialog that it opened is only a question."""
        with suppress(DesktopError):
            window = self.desktop.windows.focused()
            if not (window and focus.window and window.id == focus.window.id):
                return chord.key in _CLOSING_KEYS
            now = look_inside(self.desktop, window)
            return now.is_responding and self._appearance(now) != before
        return False


def _require_same_control(meant: Focus, now: Focus) -> None:
    if meant.is_insisted_on and (now.place, now.control) == (Place.CONTROL, meant.control):
        return
    if cause := _why_no_text(now):
        raise Stopped(cause)
    is_unseen = meant.place is Place.UNKNOWN and now.place is not Place.PASSWORD
    is_in_sheet = meant.place is now.place is Place.CELL  # Typing opens the cell's own editor.
    is_same = now.control == meant.control and now.place.is_secret == meant.place.is_secret
    if not (is_same or is_unseen or is_in_sheet):
        raise Stopped("The focus moved to another field")


def _why_no_text(focus: Focus) -> str:
    if not focus.is_responding:
        return f"{name_of(focus.window)} is not answering"
    causes = {
        Place.MENU: "A menu is open",
        Place.CONTROL: "No text field has the focus",
        Place.LOCKED: LOCKED,
    }
    return causes.get(focus.place, "")
