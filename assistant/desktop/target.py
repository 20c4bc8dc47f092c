"""The window that a command's keys are meant for, and the one check before every press.

A `Target` is fixed when a command begins. Skills get a desktop whose keyboard asks the target
before each press, and whose other drivers tell it when the command itself moves the focus.
"""

import time
from dataclasses import dataclass
from typing import TypeAlias

from assistant.desktop.drivers import App, Window, Windows
from assistant.desktop.keys import Chord
from assistant.support.errors import DesktopError

# The chords that Harken's own window takes while it has the focus. None means every key.
OwnKeys: TypeAlias = frozenset[str] | None

_POLL_SECONDS = 0.03
_FOCUS_SECONDS = 1.0  # A window manager has this long to give a window the focus.
_LAUNCH_SECONDS = 5.0  # An application has this long to show its window.
_SHIFT_SECONDS = 0.3  # The focus may or may not move within this time.
_UNSEEN = "I cannot see whether the window is ready, so I stopped. Say the rest when it is."


def name_of(window: Window | None) -> str:
    return window.app.rpartition(".")[2] if window and window.app else "no window"


@dataclass(frozen=True)
class FocusChange:
    """A move of the focus that a command has asked for, and that may not have happened yet."""

    deadline: float
    to: Window | App | None = None  # With None, any window but the one in `away_from` will do.
    away_from: Window | None = None
    failure: str = ""  # If there is one, nothing that depends on the move may go on without it.
    needs_other_window: bool = False  # A new title of the same window is not enough.

    def wait(self, windows: Windows) -> None:
        """Return once the focus has moved, or need not move. Otherwise raise DesktopError."""
        try:
            while not (arrived := self._is_reached(windows.focused())):
                if time.monotonic() >= self.deadline:
                    break
                time.sleep(_POLL_SECONDS)
        except DesktopError as error:
            if self.failure:
                raise DesktopError(_UNSEEN) from error
            return
        if self.failure and not arrived:
            raise DesktopError(self.failure)

    def _is_reached(self, focus: Window | None) -> bool:
        if focus is None:
            return False
        if isinstance(self.to, Window):
            return focus.id == self.to.id
        if focus.own:
            return False
        if self.to:
            return self.to.owns(focus)
        # A new title counts, since a folder may open in the window that already has the focus.
        before = self.away_from
        if before and self.needs_other_window:
            return focus.id != before.id
        return before is None or (focus.id, focus.title) != (before.id, before.title)


class Target:
    """It belongs to one command, and is used on that command's thread."""

    def __init__(self, windows: Windows, own_keys: OwnKeys) -> None:
        self.pending: FocusChange | None = None
        self.confined = False  # The command is for one application, so its keys never leave it.
        self._windows, self._own_keys = windows, own_keys
        self._fixed = self._has_pressed = self._undoing = False
        self._window: Window | None = None
        self._seen: set[str] | None = None  # The ids of the windows, unless they cannot be seen.

    @property
    def window(self) -> Window | None:
        """The window for the keys, or None if it is unknown. Raises DesktopError.

        It is the one with the focus, or the last one before it if that is Harken's own.
        """
        self.settle()
        return self._window

    def settle(self) -> None:
        """Wait for a move of the focus that was asked for, and fix the window if it is not yet."""
        if change := self.pending:
            change.wait(self._windows)
            self.pending = None
            if change.failure or not self.confined:
                self._fixed = False
        if not self._fixed:
            self._fix()

    def follow(self, change: FocusChange | None) -> None:
        """Another command has run, so the window is found anew, after this move of the focus."""
        self.pending, self._fixed = change, self._fixed and self.confined

    def begin_undo(self) -> None:
        """Keys take a command back only in the very window that got it."""
        self.pending, self._has_pressed, self._undoing = None, False, True

    def check(self, chord: Chord | None) -> Window | None:
        """Make sure that the chord, or text if it is None, will reach the target. Else raise.

        It gives the window that will get it.
        """
        meant = self.window
        focus = self._windows.focused() if self._seen is not None else None
        if focus and focus.own:
            if not self._is_for_harken(chord):
                self._leave_harken(meant)
                return self._window
        elif _id(focus) != _id(meant):
            if not (focus and meant and self._is_dialog(focus, meant)):
                raise DesktopError(
                    "That was in another window."
                    if self._undoing
                    else f"The focus moved from {name_of(meant)} to {name_of(focus)}, so I stopped."
                )
            self._window = focus
        return focus

    def may_have_opened_dialog(self) -> None:
        """The command has pressed something, so a new dialog of its application is its own."""
        self._has_pressed = True

    @property
    def sees_windows(self) -> bool:
        self.settle()
        return self._seen is not None

    def expect_dialog(self) -> None:
        failure = "No dialog opened, so I stopped."
        deadline = time.monotonic() + _LAUNCH_SECONDS
        self.pending = FocusChange(deadline, None, self._window, failure, needs_other_window=True)

    def expect_focus(self, window: Window) -> None:
        failure = f"{name_of(window)} did not take the focus, so I stopped."
        self.pending = FocusChange(time.monotonic() + _FOCUS_SECONDS, window, failure=failure)

    def expect_application(self, app: App) -> None:
        failure = f"{app.name} has not shown a window, so I stopped."
        self.pending = FocusChange(time.monotonic() + _LAUNCH_SECONDS, app, failure=failure)

    def expect_other_window(self, opening: str) -> None:
        failure = f"No window has opened for {opening}, so I stopped."
        self.pending = FocusChange(time.monotonic() + _LAUNCH_SECONDS, None, self._window, failure)

    def allow_move(self, may_lag: bool) -> None:
        """The command did something that can move the focus, so its next keys follow the focus."""
        if not (self.pending and self.pending.failure):
            deadline = time.monotonic() + _SHIFT_SECONDS * may_lag
            self.pending = FocusChange(deadline, away_from=self._window)

    def _fix(self) -> None:
        self._fixed = True
        try:
            windows = self._windows.all()
        except DesktopError:  # Keys can still be pressed on a desktop that hides its windows.
            self._window, self._seen = None, None
            return
        self._seen = {window.id for window in windows}
        self._window = next((window for window in windows if window.focused), None)
        if self._window and self._window.own:
            self._window = next((window for window in windows if not window.own), None)

    def _is_for_harken(self, chord: Chord | None) -> bool:
        claimed = self._own_keys is None or str(chord) in self._own_keys
        return claimed and not self.confined

    def _leave_harken(self, meant: Window | None) -> None:
        if not meant:
            raise DesktopError("Only my own window is open for the keys. Open another first.")
        self._windows.focus(meant)
        self.expect_focus(meant)
        self.settle()

    def _is_dialog(self, focus: Window, meant: Window) -> bool:
        """Whether the command's own keys may have opened this window of its application."""
        is_new = self._has_pressed and focus.id not in (self._seen or ())
        # LibreOffice's dialogs have another name than its documents' windows.
        is_same = focus.app == meant.app or bool(focus.pid and focus.pid == meant.pid)
        return is_new and (is_same or focus.belongs_to("xdg desktop portal"))


def _id(window: Window | None) -> str | None:
    return window.id if window else None
