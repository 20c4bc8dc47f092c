"""What the X server knows of where keys go: the input focus, grabs, pop-ups and lockers."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from assistant.desktop.drivers import Box, KeyCheck
from assistant.desktop.libraries import library
from assistant.desktop.linux.screen import LinuxScreen
from assistant.desktop.linux.x11.display import XDisplay, open_display
from assistant.support.errors import DesktopError

_VIEWABLE, _INPUT_OUTPUT = 2, 1
_TYPES = ("POPUP_MENU", "DROPDOWN_MENU", "MENU", "COMBO", "TOOLTIP", "NOTIFICATION", "DOCK", "DND")
_SMALLEST_POPUP_PIXELS = 12  # Toolkits and window managers keep tiny windows for their own use.
_HANDOVER_SECONDS = 0.15  # A window manager names the active window just after it has focused it.
_MENU_SECONDS = 0.4  # A menu has this long to show after someone's key or click.
_MASTER_DEVICES, _RAW_PRESSES = 1, 1 << 13 | 1 << 15  # of keys and buttons, from XI2.h
_RAW_EVENTS = ("Raw", "GeGeneric")  # xcffib gives the second before it has loaded the extension.
_CLOCK_ERROR_SECONDS = 0.003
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
            return _idle_seconds(display)
        return None


def _idle_seconds(display: XDisplay) -> float | None:
    if not display.has_extension("MIT-SCREEN-SAVER"):
        return None
    facts = display.extension("screensaver").QueryInfo(display.root).reply()
    return float(facts.ms_since_user_input / 1000)


class KeyGate:
    """Lets a key through only if the focus, grabs and topmost window are as they were checked.

    The server serves no other program between that test and the key, so no window can come between.
    """

    _last_passed = -math.inf  # It is shared by all gates, as the keyboard is.

    def __init__(self, display: XDisplay, check: KeyCheck | None) -> None:
        self._display, self._check = display, check
        self._checked: object = None
        if check and display.has_extension("XInputExtension"):
            self._watch_presses()
            idle = _idle_seconds(display)
            since_own = time.monotonic() - KeyGate._last_passed
            if idle is not None and idle < min(_MENU_SECONDS, since_own - _CLOCK_ERROR_SECONDS):
                time.sleep(_MENU_SECONDS - idle)

    @contextmanager
    def passed(self) -> Iterator[None]:
        if not self._check:
            yield
            return
        display = self._display
        for _ in range(_MAX_TRIES):
            if is_new := self._input_state() != self._checked:
                self._wait_for_handover()
                self._checked = self._input_state()
            self._check(is_new)
            display.core.GrabServer()
            try:
                is_same = self._input_state() == self._checked
                if not (was_pressed := self._take_presses()) and is_same:
                    yield
                    self._take_presses()  # These are its own.
                    KeyGate._last_passed = time.monotonic()
                    return
            finally:
                display.core.UngrabServer()
                display.sync()
            if was_pressed:
                time.sleep(_MENU_SECONDS)
        raise DesktopError("The focus keeps moving, so I stopped.")

    def _watch_presses(self) -> None:
        """A menu takes keys before its window shows. The key or click that opens it comes first."""
        xinput = self._display.extension("xinput")
        xinput.XIQueryVersion(2, 2).reply()
        mask = library("xcffib.xinput").EventMask.synthetic(_MASTER_DEVICES, 1, [_RAW_PRESSES])
        xinput.XISelectEvents(self._display.root, 1, [mask])

    def _take_presses(self) -> bool:
        events = [*iter(self._display.connection.poll_for_event, None)]
        return any(type(event).__name__.startswith(_RAW_EVENTS) for event in events)

    def _input_state(self) -> object:
        """All that decides where a key goes. Firefox's menus show only as the topmost window."""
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
