"""The pointer and windows on X11, through XTEST and the window manager's EWMH interface."""

import os
import time
from contextlib import suppress
from dataclasses import replace

from assistant.desktop.drivers import (
    Box,
    Button,
    Desktop,
    Placement,
    Pointer,
    Window,
    box_under,
    half_of,
)
from assistant.desktop.linux.x11.camera import X11Camera
from assistant.desktop.linux.x11.display import (
    BUTTON_PRESS,
    BUTTON_RELEASE,
    MOTION,
    XDisplay,
    check_input,
    open_display,
)
from assistant.desktop.linux.x11.keyboard import X11Keyboard
from assistant.desktop.linux.x11.screen import X11Screen
from assistant.desktop.listing import ListedWindows
from assistant.support.errors import DesktopError

BUTTON_NUMBERS = {"left": 1, "middle": 2, "right": 3}
_CLICK_GAP_SECONDS, _WHEEL_GAP_SECONDS = 0.04, 0.005
_SETTLE_SECONDS = 0.5  # the longest wait for the window manager to change a window's state
# From EWMH and ICCCM. Window managers obey a pager, where they may refuse an application.
_FROM_PAGER, _ALL_WORKSPACES, _ICONIC = 2, 0xFFFFFFFF, 3
_MOVE_AND_RESIZE = 1 | 0xF << 8 | _FROM_PAGER << 12  # from the top left; x, y, width and height
_VIEWABLE = 2
_MAXIMIZED = ("MAXIMIZED_VERT", "MAXIMIZED_HORZ")


def extend(desktop: Desktop) -> Desktop:
    if not os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return desktop  # XWayland would show only some of the windows
    windows, desktop = X11Windows(desktop.programs), replace(desktop, camera=X11Camera())
    return replace(
        desktop, keyboard=X11Keyboard(), pointer=X11Pointer(), windows=windows, screen=X11Screen()
    )


def wheel_buttons(right: int, down: int) -> list[int]:
    """X's wheel button for each click of the wheel."""
    return [4] * -down + [5] * down + [6] * -right + [7] * right


class X11Pointer(Pointer):
    name = "XTEST"

    def check(self) -> str:
        check_input()
        return self.name

    def click(self, button: Button = "left", times: int = 1) -> None:
        self._tap([BUTTON_NUMBERS[button]] * times, _CLICK_GAP_SECONDS)

    def hold(self, button: Button = "left", down: bool = True) -> None:
        with open_display() as display:
            display.fake(BUTTON_PRESS if down else BUTTON_RELEASE, BUTTON_NUMBERS[button])

    def scroll(self, right: int, down: int) -> None:
        self._tap(wheel_buttons(right, down), _WHEEL_GAP_SECONDS)

    def move_by(self, right: int, down: int) -> None:
        self._move(right, down, relative=True)

    def move_to(self, x: int, y: int) -> None:
        self._move(x, y, relative=False)

    def position(self) -> tuple[int, int]:
        with open_display() as display:
            pointer = display.core.QueryPointer(display.root).reply()
            return pointer.root_x, pointer.root_y

    def screen(self) -> Box:
        """The monitor with the focused window, or else with the pointer."""
        with suppress(DesktopError), open_display() as display:
            if window := display.active_window():
                return box_under(display.box(window), display.monitors())
        with open_display() as display:
            pointer = display.core.QueryPointer(display.root).reply()
            return box_under((pointer.root_x, pointer.root_y, 1, 1), display.monitors())

    def _move(self, x: int, y: int, relative: bool) -> None:
        with open_display() as display:
            display.fake(MOTION, relative, *(min(32767, max(-32768, int(n))) for n in (x, y)))

    def _tap(self, buttons: list[int], gap_seconds: float) -> None:
        with open_display() as display:
            for button in buttons:
                display.fake(BUTTON_PRESS, button)
                display.fake(BUTTON_RELEASE, button)
                display.sync()
                time.sleep(gap_seconds)


class X11Windows(ListedWindows):
    name = "EWMH"

    def _list(self) -> list[Window]:
        with open_display() as display:
            root, active = display.root, display.active_window()
            if not display.numbers(root, "_NET_SUPPORTED"):
                raise DesktopError("I cannot see the windows. Start a window manager with EWMH.")
            stack = display.numbers(root, "_NET_CLIENT_LIST_STACKING")
            stack = stack or display.numbers(root, "_NET_CLIENT_LIST")
            here = (display.number(root, "_NET_CURRENT_DESKTOP"), _ALL_WORKSPACES)
            ranked = []
            for depth, window in enumerate(reversed(stack)):
                workspace = display.number(window, "_NET_WM_DESKTOP")
                if window == active or not _is_part_of_desktop(display, window, workspace):
                    hidden = _has_state(display, window, "HIDDEN")
                    ranked.append((window != active, hidden, workspace not in here, depth, window))
            windows = (_describe(display, window, active) for *_, window in sorted(ranked))
            return [window for window in windows if window]

    def _active(self) -> Window | None:
        with open_display() as display:
            active = display.active_window()
            return _describe(display, active, active) if active else None

    def is_shown(self, window: Window) -> bool:
        with open_display() as display:
            facts = display.core.GetWindowAttributes(_number(window)).reply()
            return facts.map_state == _VIEWABLE and not _has_state(
                display, _number(window), "HIDDEN"
            )

    def focus(self, window: Window) -> None:
        with open_display() as display:
            _activate(display, _number(window))

    def close(self, window: Window) -> None:
        with open_display() as display:
            display.send(_number(window), "_NET_CLOSE_WINDOW", 0, _FROM_PAGER)

    def place(self, window: Window, placement: Placement) -> None:
        number = _number(window)
        with open_display() as display:
            if placement == "minimize":
                display.send(number, "WM_CHANGE_STATE", _ICONIC)
            elif placement == "maximize":
                _set_state(display, number, *_MAXIMIZED, on=True)
            elif placement == "fullscreen":
                _set_state(display, number, "FULLSCREEN", on=True)
            else:
                monitor = box_under(display.box(number), display.monitors())
                _set_state(display, number, "FULLSCREEN", on=False)
                _set_state(display, number, *_MAXIMIZED, on=False)
                _activate(display, number)
                if placement != "restore":
                    _fit(display, number, half_of(_work_area(display, monitor), placement))
                    _set_state(display, number, "MAXIMIZED_VERT", on=True)

    def box(self, window: Window) -> Box:
        with open_display() as display:
            return display.box(_number(window))

    def show_desktop(self, shown: bool = True) -> None:
        with open_display() as display:
            request = "_NET_SHOWING_DESKTOP"
            if display.atom(request) not in display.numbers(display.root, "_NET_SUPPORTED"):
                return super().show_desktop(shown)
            return display.send(display.root, request, shown)

    def workspace(self) -> int:
        with open_display() as display:
            return display.number(display.root, "_NET_CURRENT_DESKTOP") + 1

    def go_to_workspace(self, number: int) -> None:
        with open_display() as display:
            display.send(display.root, "_NET_CURRENT_DESKTOP", _workspace_index(display, number))

    def send_to_workspace(self, window: Window, number: int) -> None:
        with open_display() as display:
            index = _workspace_index(display, number)
            display.send(_number(window), "_NET_WM_DESKTOP", index, _FROM_PAGER)


def _number(window: Window) -> int:
    return int(window.id, 16)


def _describe(display: XDisplay, window: int, active: int) -> Window | None:
    """None stands for a window that has just closed."""
    names = display.data(window, "WM_CLASS").decode(errors="replace")
    instance, window_class, *_ = [*names.split("\0"), ""]
    title = display.data(window, "_NET_WM_NAME").decode(errors="replace")
    title = title or display.data(window, "WM_NAME").decode("latin-1")
    if not (names or title or display.data(window, "WM_STATE")):
        return None
    app, pid = (window_class or instance).lower(), display.number(window, "_NET_WM_PID")
    return Window(f"{window:#010x}", app, title, window == active, instance=instance, pid=pid)


def _has_state(display: XDisplay, window: int, state: str) -> bool:
    return display.atom(f"_NET_WM_STATE_{state}") in display.numbers(window, "_NET_WM_STATE")


def _is_part_of_desktop(display: XDisplay, window: int, workspace: int) -> bool:
    """Panels and widgets are on all workspaces, but so is any window on Mutter's second monitor."""
    types = display.numbers(window, "_NET_WM_WINDOW_TYPE")
    if any(display.atom(f"_NET_WM_WINDOW_TYPE_{name}") in types for name in ("DOCK", "DESKTOP")):
        return True
    return workspace == _ALL_WORKSPACES and _has_state(display, window, "SKIP_TASKBAR")


def _set_state(display: XDisplay, window: int, *states: str, on: bool) -> None:
    """Set one or two states, and wait for them, since they change the size of the frame."""
    first, second, *_ = [*(display.atom(f"_NET_WM_STATE_{state}") for state in states), 0]
    display.send(window, "_NET_WM_STATE", on, first, second, _FROM_PAGER)
    deadline = time.monotonic() + _SETTLE_SECONDS
    while _has_state(display, window, states[0]) != on and time.monotonic() < deadline:
        time.sleep(0.01)


def _activate(display: XDisplay, window: int) -> None:
    for workspace in display.numbers(window, "_NET_WM_DESKTOP"):
        if workspace not in (_ALL_WORKSPACES, display.number(display.root, "_NET_CURRENT_DESKTOP")):
            display.send(display.root, "_NET_CURRENT_DESKTOP", workspace)
    display.send(window, "_NET_ACTIVE_WINDOW", _FROM_PAGER)


def _work_area(display: XDisplay, monitor: Box) -> Box:
    """The part of the monitor that panels leave free. EWMH has one such area for all monitors."""
    start = 4 * display.number(display.root, "_NET_CURRENT_DESKTOP")
    if len(area := display.numbers(display.root, "_NET_WORKAREA")[start : start + 4]) < 4:
        return monitor
    left, top = max(monitor[0], area[0]), max(monitor[1], area[1])
    width = min(monitor[0] + monitor[2], area[0] + area[2]) - left
    height = min(monitor[1] + monitor[3], area[1] + area[3]) - top
    return (left, top, width, height) if width > 0 and height > 0 else monitor


def _fit(display: XDisplay, window: int, box: Box) -> None:
    """Make the window fill the box, with its frame."""
    left, right, top, bottom = [*display.numbers(window, "_NET_FRAME_EXTENTS"), 0, 0, 0, 0][:4]
    size = box[2] - left - right, box[3] - top - bottom
    display.send(window, "_NET_MOVERESIZE_WINDOW", _MOVE_AND_RESIZE, *box[:2], *size)


def _workspace_index(display: XDisplay, number: int) -> int:
    count = display.number(display.root, "_NET_NUMBER_OF_DESKTOPS")
    if not 1 <= number <= count:
        raise DesktopError(f"There is no workspace {number}. There are {count}.")
    return number - 1
