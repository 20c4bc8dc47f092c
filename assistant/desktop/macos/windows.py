"""Windows on macOS, through the Accessibility API. pynput brings the PyObjC packages for it."""

import threading
from itertools import count
from pathlib import PurePosixPath
from typing import Any

from assistant.desktop.drivers import Box, Placement, Programs, Window, box_under, half_of
from assistant.desktop.libraries import library
from assistant.desktop.listing import ListedWindows
from assistant.support.errors import DesktopError

_ANSWER_SECONDS = 1.0  # a program that hangs would otherwise hold each request for six
_INVALID_ELEMENT = -25202  # kAXErrorInvalidUIElement


def _api() -> Any:
    return library("ApplicationServices")


def require_permission() -> None:
    if not _api().AXIsProcessTrusted():
        raise DesktopError(
            "Harken may not control this Mac. Allow your terminal in System Settings, "
            "under Privacy & Security, Accessibility."
        )


def _get(element: Any, attribute: str) -> Any:
    error, value = _api().AXUIElementCopyAttributeValue(element, attribute, None)
    return None if error else value


def _set(element: Any, attribute: str, value: Any) -> None:
    _raise_for(_api().AXUIElementSetAttributeValue(element, attribute, value))


def _raise_for(error: int) -> None:
    if error == _INVALID_ELEMENT:
        raise DesktopError("That window has closed.")
    if error:
        raise DesktopError(f"The window refused that (Accessibility error {error}).")


def _window_infos(on_screen: bool) -> list[Any]:
    """The window server's ordinary windows. Those on the screen are listed from the front."""
    quartz = library("Quartz")
    option = quartz.kCGWindowListOptionOnScreenOnly if on_screen else quartz.kCGWindowListOptionAll
    infos = quartz.CGWindowListCopyWindowInfo(option, quartz.kCGNullWindowID) or ()
    return [info for info in infos if info["kCGWindowLayer"] == 0]


def _monitors(usable_only: bool) -> list[Box]:
    """AppKit measures upward from the first monitor's bottom; windows are placed from its top."""
    screens = library("AppKit").NSScreen.screens()
    top = screens[0].frame().size.height
    frames = (each.visibleFrame() if usable_only else each.frame() for each in screens)
    return [
        (int(x), int(top - y - height), int(width), int(height))
        for (x, y), (width, height) in frames
    ]


def screen() -> Box:
    """The monitor with the front window."""
    monitors = _monitors(usable_only=False)
    for info in _window_infos(on_screen=True):
        x, y, width, height = (int(info["kCGWindowBounds"][k]) for k in "X Y Width Height".split())
        return box_under((x, y, width, height), monitors)
    return monitors[0]


class MacWindows(ListedWindows):
    """macOS gives no id for an accessible window, so each element is numbered when first seen."""

    name = "Accessibility"

    def __init__(self, programs: Programs, remedy: str) -> None:
        super().__init__(programs, remedy)
        self._ids: dict[Any, str] = {}  # two elements are equal if they are the same window
        self._numbers = count(1)
        self._ids_lock = threading.Lock()

    def _list(self) -> list[Window]:
        infos = _window_infos(on_screen=True) + _window_infos(on_screen=False)
        windows = [
            window
            for pid, name in self._processes(infos).items()
            for window in self._windows_of(pid, name)
        ]
        return sorted(windows, key=lambda window: not window.focused)

    def _active(self) -> Window | None:
        for pid, name in self._processes(_window_infos(on_screen=True)).items():
            if _get(_application(pid), "AXFrontmost"):
                return next((each for each in self._windows_of(pid, name) if each.focused), None)
        return None

    def _processes(self, infos: list[Any]) -> dict[int, str]:
        require_permission()
        return {info["kCGWindowOwnerPID"]: info.get("kCGWindowOwnerName", "") for info in infos}

    def _windows_of(self, pid: int, name: str) -> list[Window]:
        application = _application(pid)
        front = _get(application, "AXFrontmost") and _get(application, "AXFocusedWindow")
        return [
            Window(
                self._id_of(element),
                name.lower(),
                str(_get(element, "AXTitle") or ""),
                bool(front) and element == front,
                instance=_bundle_name(pid),  # `name` is translated, and this is not
                pid=pid,
            )
            for element in _get(application, "AXWindows") or ()
            if _get(element, "AXRole") == "AXWindow"  # Finder lists the desktop too
        ]

    def _id_of(self, element: Any) -> str:
        with self._ids_lock:
            if element not in self._ids:
                self._ids[element] = str(next(self._numbers))
            return self._ids[element]

    def _element(self, window: Window) -> Any:
        with self._ids_lock:
            for element, window_id in self._ids.items():
                if window_id == window.id:
                    return element
        raise DesktopError("That window has closed.")

    def focus(self, window: Window) -> None:
        element = self._element(window)
        if _get(element, "AXMinimized"):
            _set(element, "AXMinimized", False)
        _raise_for(_api().AXUIElementPerformAction(element, "AXRaise"))
        _set(_application(window.pid), "AXFrontmost", True)

    def close(self, window: Window) -> None:
        if not (button := _get(self._element(window), "AXCloseButton")):
            raise DesktopError("That window has closed, or has no close button.")
        _raise_for(_api().AXUIElementPerformAction(button, "AXPress"))

    def box(self, window: Window) -> Box:
        return _box_of(self._element(window))

    def place(self, window: Window, placement: Placement) -> None:
        element, api = self._element(window), _api()
        if placement == "minimize":
            _set(element, "AXMinimized", True)
        elif placement == "fullscreen":
            _set(element, "AXFullScreen", True)
        elif placement == "restore":
            if _get(element, "AXFullScreen"):
                _set(element, "AXFullScreen", False)
            self.focus(window)
        else:
            box = box_under(_box_of(element), _monitors(usable_only=True))
            box = box if placement == "maximize" else half_of(box, placement)
            _set(element, "AXPosition", api.AXValueCreate(api.kAXValueCGPointType, box[:2]))
            _set(element, "AXSize", api.AXValueCreate(api.kAXValueCGSizeType, box[2:]))


def _application(pid: int) -> Any:
    element = _api().AXUIElementCreateApplication(pid)
    _api().AXUIElementSetMessagingTimeout(element, _ANSWER_SECONDS)
    return element


def _bundle_name(pid: int) -> str:
    running = library("AppKit").NSRunningApplication.runningApplicationWithProcessIdentifier_(pid)
    url = running and running.bundleURL()
    return PurePosixPath(url.path()).stem if url else ""


def _box_of(element: Any) -> Box:
    api, position, size = _api(), _get(element, "AXPosition"), _get(element, "AXSize")
    if position is None or size is None:
        raise DesktopError("That window has closed.")
    _, (x, y) = api.AXValueGetValue(position, api.kAXValueCGPointType, None)
    _, (width, height) = api.AXValueGetValue(size, api.kAXValueCGSizeType, None)
    return int(x), int(y), int(width), int(height)
