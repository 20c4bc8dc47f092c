"""The desktop as a skill sees it: the real drivers, behind the guard of the skill's command."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from assistant.desktop.drivers import (
    Button,
    Camera,
    Clipboard,
    Controls,
    Desktop,
    Keyboard,
    Placement,
    Pointer,
    Programs,
    Window,
    Windows,
)
from assistant.desktop.focus import Place
from assistant.desktop.guard import Guard, Stopped
from assistant.desktop.guarded_controls import GuardedControls
from assistant.desktop.held import HeldPhrase, TextHeld
from assistant.desktop.picture import Picture
from assistant.desktop.writing import NotTyped, Writer, cause_of
from assistant.support.errors import DesktopError
from assistant.support.waiting import wait_until

_LONGEST_SHORTCUT = 3  # So few characters with no space, such as "gi", may be a page's own keys.
_STARTING_SECONDS, _CLOSING_SECONDS, _SWITCHING_SECONDS = 15.0, 2.0, 0.5


class GuardedDesktop(Desktop):
    """It tells a type checker that a skill's controls can do more than a driver's."""

    controls: GuardedControls  # type: ignore[assignment]


def guarded(guard: Guard) -> GuardedDesktop:
    desktop = cast(GuardedDesktop, guard.desktop)
    return replace(
        desktop,
        keyboard=cast(Keyboard, _GuardedKeyboard(desktop.keyboard, guard)),
        pointer=cast(Pointer, _GuardedPointer(desktop.pointer, guard)),
        windows=cast(Windows, _GuardedWindows(desktop.windows, guard)),
        programs=cast(Programs, _GuardedPrograms(desktop.programs, guard)),
        controls=cast(Controls, GuardedControls(guard)),
        clipboard=cast(Clipboard, _GuardedClipboard(desktop.clipboard, guard)),
        camera=cast(Camera, _GuardedCamera(desktop.camera, guard)),
    )


class _Proxy:
    """Whatever a subclass does not define goes straight to the driver."""

    def __init__(self, driver: Any, guard: Guard) -> None:
        self._driver, self._guard, self._target = driver, guard, guard.target

    def __getattr__(self, name: str) -> Any:
        return getattr(self._driver, name)

    def _act(self, method: str, *values: Any, is_checked: bool = False) -> Any:
        self._guard.require_unlocked()
        result = getattr(self._driver, method)(*values)
        self._guard.inputs.note_request()
        self._guard.is_unchecked |= not is_checked
        return result


class _GuardedKeyboard(_Proxy):
    def press(self, keys: str, times: int = 1) -> None:
        self._guard.press(keys, times)

    def hold(self, key: str, down: bool = True) -> None:
        raise DesktopError("A skill cannot hold a key down. Have it run 'press and hold' instead.")

    def type_keys(self, text: str) -> None:
        Writer(self._guard, self._guard.aim(), anywhere=True).type(text, follows_own_keys=True)

    def type(self, text: str) -> None:
        """Text that the focus does not take is held."""
        guard = self._guard
        focus = guard.aim()
        is_shortcut = len(text) <= _LONGEST_SHORTCUT and not any(map(str.isspace, text))
        if is_shortcut and focus.place is Place.CONTROL:
            return self.type_keys(text)
        try:
            if not (focus.place.takes_text and focus.is_responding):
                focus = guard.place_for_text()
            return Writer(guard, focus).type(text, follows_own_keys=True)
        except Stopped as error:
            if guard.met_secret:
                raise
            guard.inputs.held.add(error.rest if isinstance(error, NotTyped) else HeldPhrase(text))
            raise TextHeld(cause_of(error)) from error


class _GuardedPointer(_Proxy):
    def click(self, button: Button = "left", times: int = 1) -> None:
        self._act("click", button, times)
        self._guard.inputs.note(may_move_focus=True)
        self._target.allow_move(may_lag=True)

    def hold(self, button: Button = "left", down: bool = True) -> None:
        if down:
            self._act("hold", button, True)
        else:
            self._driver.hold(button, False)
        self._guard.inputs.note(may_move_focus=True)
        self._guard.inputs.note_button(button, down)
        self._target.allow_move(may_lag=False)

    def scroll(self, right: int, down: int) -> None:
        self._act("scroll", right, down)


class _GuardedClipboard(_Proxy):
    def read(self) -> str:
        self._guard.require_unlocked()
        return str(self._driver.read())

    def write(self, text: str) -> None:
        """It returns once the text is there, so that a paste cannot get what was there before."""
        self._guard.require_unlocked()
        self._driver.write(text)
        if not wait_until(lambda: self._driver.read() == text, _SWITCHING_SECONDS):
            raise DesktopError("The clipboard did not take the text, so I stopped.")


class _GuardedCamera(_Proxy):
    def capture(self, window: Window | None = None) -> Picture:
        self._guard.require_unlocked()
        return cast(Picture, self._driver.capture(window))


class _GuardedWindows(_Proxy):
    def focus(self, window: Window) -> None:
        self._act("focus", window, is_checked=True)
        self._target.expect_focus(window)
        self._check(lambda: (w := self._driver.focused()) and w.id == window.id, _SWITCHING_SECONDS)

    def close(self, window: Window) -> None:
        """It returns once the window has gone, or has opened a dialog, or has had its time."""
        before = {each.id for each in self._driver.all()}
        self._guard.allow_time(_CLOSING_SECONDS)
        self._act("close", window, is_checked=True)
        self._target.allow_move(may_lag=True)

        def has_answered() -> bool:
            now = {each.id for each in self._driver.all()}
            return window.id not in now or bool(now - before)

        self._check(has_answered, _CLOSING_SECONDS)
        self._check(lambda: all(each.id != window.id for each in self._driver.all()), 0.0)

    def place(self, window: Window, placement: Placement) -> None:
        self._act("place", window, placement)
        if placement in ("minimize", "restore"):
            self._target.allow_move(may_lag=True)

    def show_desktop(self, shown: bool = True) -> None:
        self._act("show_desktop", shown)
        self._target.allow_move(may_lag=True)

    def go_to_workspace(self, number: int) -> None:
        self._act("go_to_workspace", number, is_checked=True)
        self._target.allow_move(may_lag=True)
        self._check(lambda: self._driver.workspace() == number, _SWITCHING_SECONDS)

    def send_to_workspace(self, window: Window, number: int) -> None:
        self._act("send_to_workspace", window, number)
        self._target.allow_move(may_lag=True)

    def _check(self, condition: Any, seconds: float) -> None:
        with suppress(DesktopError):
            if wait_until(condition, seconds):
                return
        self._guard.is_unchecked = True


class _GuardedPrograms(_Proxy):
    def launch(self, command: Sequence[str]) -> None:
        apps = (app for app in self._driver.installed() if tuple(app.command) == tuple(command))
        app = next(apps, None)
        self._guard.inputs.dictating_into = None  # Its window may take long to come.
        self._act("launch", command, is_checked=bool(app) and self._target.sees_windows)
        if app:
            self._guard.allow_time(_STARTING_SECONDS)
            self._target.expect_application(app)
        else:  # Any other program may well have no window.
            self._target.allow_move(may_lag=False)

    def browse(self, address: str) -> None:
        self._act("browse", address)
        self._target.expect_other_window("the web page")

    def open(self, path: Path) -> None:
        self._act("open", path)
        self._target.expect_other_window(path.name)
