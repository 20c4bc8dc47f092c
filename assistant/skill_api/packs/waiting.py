"""The steps that wait for a window or a place. The next keys go to the one that came."""

import time
from collections.abc import Callable

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.guard import Guard, Stopped
from assistant.skill_api.packs.model import Step
from assistant.support.errors import HarkenError
from assistant.support.waiting import wait_until

_WAIT_SECONDS, _OPTIONAL_SECONDS = 8.0, 1.5
_UNKNOWN_BAR_SECONDS = 1.0
_CLOSING_SECONDS = 15.0  # A dialog may stay while its file is written.


class DidNotCome(HarkenError):
    """What a step waited for."""


def wait_for(guard: Guard, step: Step, what: str, first: Window | None, any_app: bool) -> None:
    """`first` is the window that the command began in. Raises DidNotCome.

    Unless `any_app` is set, the window of another program that comes up meanwhile does not count.
    """
    usual = _CLOSING_SECONDS if what in ("closed", "gone") else _WAIT_SECONDS
    seconds = _OPTIONAL_SECONDS if step.is_optional else usual
    guard.allow_time(seconds)

    def is_own(window: Window) -> bool:
        if any_app or not first or window.belongs_to("xdg desktop portal"):
            return not window.own
        return window.app == first.app or bool(window.pid and window.pid == first.pid)

    def has_title(window: Window) -> bool:
        return is_own(window) and what.casefold() in window.title.casefold()

    if step.action == "wait_title":
        _window(guard, has_title, seconds, f"No window with '{what}' in its title came")
    elif what == "dialog":
        last = guard.before_last_key.window if guard.before_last_key else guard.target.window
        old = {window.id for window in (first, last) if window}
        _window(guard, lambda w: is_own(w) and w.id not in old, seconds, "No dialog opened")
    elif what == "closed":
        _window(guard, lambda w: bool(first and w.id == first.id), seconds, "A dialog is open")
    elif what == "gone":
        windows = guard.desktop.windows
        if not wait_until(lambda: first and first.id not in {w.id for w in windows.all()}, seconds):
            raise DidNotCome("The window is still open. It may be asking something.")
        guard.target.allow_move(may_lag=False)
        guard.is_unchecked = False
    else:
        _place(guard, what, seconds)


def _window(guard: Guard, is_wanted: Callable[[Window], bool], seconds: float, cause: str) -> None:
    found: list[Window] = []

    def has_come() -> bool:
        window = guard.desktop.windows.focused()
        found[:] = [window] if window and is_wanted(window) else []
        return bool(found)

    if not wait_until(has_come, seconds):
        raise DidNotCome(f"{cause}, so I stopped.")
    guard.inputs.dictating_into = None  # The user asked for this window, however late it came.
    guard.target.expect_focus(found[0])
    guard.target.settle()
    guard.is_unchecked = False


def _is_at(focus: Focus, kind: str, waited_seconds: float) -> bool:
    """A page's own field for an address is no address bar: Enter there would send its form."""
    if kind != "address_bar" or focus.place is Place.UNKNOWN:
        return focus.place in (kind, Place.UNKNOWN)
    # Only the bars of Firefox and Chromium are told apart from a browser's other fields.
    may_be_bar = focus.place is Place.LINE and waited_seconds > _UNKNOWN_BAR_SECONDS
    return not focus.url and (focus.place is Place.ADDRESS or may_be_bar)


def _place(guard: Guard, kind: str, seconds: float) -> None:
    """Where Harken cannot see inside the window, it only waits a moment."""
    try:
        if kind == "field":
            return guard.wait_for_field()
        began = time.monotonic()
        if not wait_until(lambda: _is_at(guard.aim(), kind, time.monotonic() - began), seconds):
            raise Stopped(f"The focus did not go to the {kind.replace('_', ' ')}")
        return guard.wait_for_field() if guard.aim().place is Place.UNKNOWN else None
    except Stopped as error:
        raise DidNotCome(str(error)) from error
