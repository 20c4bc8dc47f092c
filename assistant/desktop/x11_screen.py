"""What the X server knows of where keys go: the input focus, grabs, pop-ups and lockers."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from assistant.desktop.drivers import Box, KeyCheck
from assistant.desktop.libraries import library
from assistant.desktop.linux_screen import LinuxScreen
from assistant.desktop.x11_display import XDisplay, open_display
from assistant.support.errors import DesktopError

_VIEWABLE, _INPUT_OUTPUT = 2, 1
_TYPES = ("POPUP_MENU", "DROPDOWN_MENU", "MENU", "COMBO", "TOOLTIP", "NOTIFICATION", "DOCK", "DND")
_SMALLEST_POPUP_PIXELS = 12  # Toolkits and window managers keep tiny windows for their own use.
_HANDOVER_SECONDS = 0.15  # A window manager names the active window just after it has focused it.
_MAX_TRIES = 20


class _Popup(NamedTuple):
    box: Box
    kind: str


def _popups(display: XDisplay) -> list[_Popup]:
    """The windows over all those that the window manager manages, but for Harken's own."""
    windows = list(display.core.QueryTree(display.root).reply().children)
    requests = [display.core.GetWindowAttributes(window) for window in windows]
    found: list[_Popup] = []
    for window, request in zip(windows, requests, strict=True):
        with suppress(library("xcffib").Error):  # It may have closed meanwhile.
            facts = request.reply()
            if facts.map_state != _VIEWABLE or facts._class != _INPUT_OUTPUT:
                continue
            if not facts.override_redirect:
                found.clear()  # Those lie under this one, as a moving wallpaper does.
                continue
            box = display.box(window)
            is_own = b"harken-" in display.data(window, "WM_CLASS").lower()
            if min(box[2:]) >= _SMALLEST_POPUP_PIXELS and not is_own:
                types = display.numbers(window, "_NET_WM_WINDOW_TYPE")
                kinds = (k for k in _TYPES if display.atom(f"_NET_WM_WINDOW_TYPE_{k}") in types)
                found.append(_Popup(box, next(kinds, "")))
    return found


class X11Screen(LinuxScreen):
    def is_locked(self) -> bool:
        """A locker grabs the keyboard, and covers a whole monitor with a window of its own."""
        with suppress(DesktopError), open_display() as display:
            if display.grabs()[0]:
                sizes = [popup.box[2:] for popup in _popups(display) if not popup.kind]
                monitors = display.monitors()
                # xsecurelock's window falls short of each edge by a pixel.
                if any(w >= m[2] - 2 and h >= m[3] - 2 for w, h in sizes for m in monitors):
                    return True
        return super().is_locked()

    def has_open_menu(self) -> bool:
        """A list that completes a field grabs at most the pointer, and passes the keys on."""
        with suppress(DesktopError), open_display() as display:
            keyboard, pointer = display.grabs()
            kinds = {popup.kind for popup in _popups(display)}
            return bool(
                kinds & {"POPUP_MENU", "DROPDOWN_MENU"}
                or (pointer and "MENU" in kinds)
                or (keyboard and kinds & {"", "MENU", "COMBO"})
            )
        return False

    def idle_seconds(self) -> float | None:
        with suppress(DesktopError), open_display() as display:
            if display.has_extension("MIT-SCREEN-SAVER"):
                facts = display.extension("screensaver").QueryInfo(display.root).reply()
                return float(facts.ms_since_user_input / 1000)
        return None


class KeyGate:
    """Lets a key through only while the server would deliver it as it would have at the check.

    The server serves no other program between that test and the key, so no window can come between.
    """

    def __init__(self, display: XDisplay, check: KeyCheck | None) -> None:
        self._display, self._check = display, check
        self._checked: object = None

    @contextmanager
    def passed(self) -> Iterator[None]:
        if not self._check:
            yield
            return
        display = self._display
        for _ in range(_MAX_TRIES):
            if is_new := self._route() != self._checked:
                self._wait_for_handover()
                self._checked = self._route()
            self._check(is_new)
            display.core.GrabServer()
            try:
                if self._route() == self._checked:
                    yield
                    return
            finally:
                display.core.UngrabServer()
                display.sync()
        raise DesktopError("The focus keeps moving, so I stopped.")

    def _route(self) -> object:
        """It changes whenever a key might go another way. Firefox's menus grab nothing."""
        display = self._display
        topmost = list(display.core.QueryTree(display.root).reply().children)[-1:]
        shown = []
        with suppress(library("xcffib").Error):
            shown = [display.core.GetWindowAttributes(w).reply().map_state for w in topmost]
        return display.input_focus(), display.active_window(), display.grabs(), topmost, shown

    def _wait_for_handover(self) -> None:
        display, deadline = self._display, time.monotonic() + _HANDOVER_SECONDS
        while (active := display.active_window()) and time.monotonic() < deadline:
            if display.is_inside(display.input_focus(), active):
                return
            time.sleep(0.005)
