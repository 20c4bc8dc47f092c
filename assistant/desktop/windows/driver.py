"""Microsoft Windows: keys, windows, media players and the volume, through pywin32."""

import ctypes
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from assistant.desktop.drivers import (
    Box,
    Desktop,
    Media,
    MediaAction,
    Placement,
    Screen,
    Volume,
    Window,
    half_of,
)
from assistant.desktop.keys import Chord
from assistant.desktop.libraries import library
from assistant.desktop.listing import ListedWindows
from assistant.desktop.native_input import NativeKeyboard, NativePointer
from assistant.desktop.overlay import TkOverlay
from assistant.desktop.windows.clipboard import Win32Clipboard
from assistant.desktop.windows.programs import Win32Programs
from assistant.support.errors import DesktopError

# From winuser.h, winnt.h and dwmapi.h.
_WM_CLOSE, _WM_APPCOMMAND, _GW_OWNER, _VK_MENU, _KEY_UP = 0x10, 0x319, 4, 0x12, 2
_GWL_EXSTYLE, _WS_EX_TOOLWINDOW, _DWMWA_CLOAKED, _NEAREST_MONITOR = -20, 0x80, 14, 2
_SHOW = {"maximize": 3, "fullscreen": 3, "minimize": 6, "restore": 9}
_APP_COMMANDS = {"next": 11, "previous": 12, "stop": 13, "toggle": 14, "play": 46, "pause": 47}
_QUERY_AND_READ, _DESKTOP_SWITCH = 0x0410, 0x100
_MAX_APP_ID_LENGTH = 130
_TERMINAL_CLASSES = ("ConsoleWindowClass", "CASCADIA_HOSTING_WINDOW_CLASS", "mintty")
_STORE_FRAME_CLASS = "ApplicationFrameWindow"
_PERCENT_PER_KEY = 2


def extend(desktop: Desktop) -> Desktop:
    programs = Win32Programs()
    return replace(
        desktop,
        keyboard=Win32Keyboard(),
        pointer=NativePointer(screen),
        windows=Win32Windows(programs, "Bind ctrl+super+left and right in bindings.toml instead."),
        programs=programs,
        volume=Win32Volume(),
        overlay=TkOverlay(),
        media=Win32Media(),
        screen=Win32Screen(),
        clipboard=Win32Clipboard(),
    )


class Win32Screen(Screen):
    name = "Win32"

    def is_locked(self) -> bool:
        """While Windows asks for the password, input goes to a desktop that others cannot open."""
        with suppress(DesktopError):
            try:
                library("win32service").OpenInputDesktop(0, False, _DESKTOP_SWITCH).CloseDesktop()
            except library("pywintypes").error:
                return True
        return False


@contextmanager
def _gui() -> Iterator[Any]:
    """The win32gui module, with its errors turned into DesktopError."""
    try:
        yield library("win32gui")
    except library("pywintypes").error as error:
        raise DesktopError(f"Windows refused that: {error.args[-1]}") from error


def _monitor(handle: int, part: str) -> Box:
    """The "Monitor" that the window is on, or the "Work" area that the taskbar leaves of it."""
    api = library("win32api")
    left, top, right, bottom = api.GetMonitorInfo(api.MonitorFromWindow(handle, _NEAREST_MONITOR))[
        part
    ]
    return left, top, right - left, bottom - top


def screen() -> Box:
    with _gui() as gui:
        return _monitor(gui.GetForegroundWindow(), "Monitor")


class Win32Keyboard(NativeKeyboard):
    def _character_key(self, chord: Chord) -> Any:
        """A shortcut's letter is sent as a virtual key, which exists under any layout."""
        if chord.modifiers and chord.character.isalnum():
            return library("pynput.keyboard").KeyCode.from_vk(ord(chord.character.upper()))
        return chord.character


class Win32Windows(ListedWindows):
    name = "pywin32"

    def _list(self) -> list[Window]:
        with _gui() as gui:
            handles: list[int] = []  # from the top of the stack
            gui.EnumWindows(lambda handle, _: handles.append(handle), None)
            front, windows = gui.GetForegroundWindow(), []
            for handle in sorted(handles, key=lambda handle: handle != front):
                with suppress(library("pywintypes").error):  # it has just closed
                    if _is_listed(handle, front):
                        windows.append(_describe(handle, front))
            return windows

    def _active(self) -> Window | None:
        with _gui() as gui:
            front = gui.GetForegroundWindow()
            return _describe(front, front) if front and _is_listed(front, front) else None

    def _may_be_own(self, window: Window) -> bool:
        return window.id in self._own_ids([window])

    def _own_ids(self, windows: Sequence[Window]) -> set[str]:
        """Under Windows Terminal the console's window is hidden, and the real one owns it."""
        with _gui() as gui:
            console = library("win32console").GetConsoleWindow()
            return {str(gui.GetWindow(console, _GW_OWNER) or console)} if console else set()

    def box(self, window: Window) -> Box:
        with _gui() as gui:
            left, top, right, bottom = gui.GetWindowRect(int(window.id))
            return left, top, right - left, bottom - top

    def focus(self, window: Window) -> None:
        api = library("win32api")
        with _gui() as gui:
            if gui.IsIconic(int(window.id)):
                self.place(window, "restore")
            api.keybd_event(_VK_MENU, 0, 0, 0)  # only the last source of input may move the focus
            try:
                gui.SetForegroundWindow(int(window.id))
            finally:
                api.keybd_event(_VK_MENU, 0, _KEY_UP, 0)

    def close(self, window: Window) -> None:
        with _gui() as gui:
            gui.PostMessage(int(window.id), _WM_CLOSE, 0, 0)

    def place(self, window: Window, placement: Placement) -> None:
        handle = int(window.id)
        with _gui() as gui:
            gui.ShowWindow(handle, _SHOW.get(placement, _SHOW["restore"]))
            if placement not in _SHOW:
                gui.MoveWindow(handle, *half_of(_monitor(handle, "Work"), placement), True)


def _system_library(name: str) -> Any:
    """For the few functions that pywin32 lacks."""
    return getattr(library("ctypes").windll, name)


def _is_listed(handle: int, front: int) -> bool:
    """Whether Alt+Tab would show the window. A dialog counts only while it has the focus."""
    gui = library("win32gui")
    if not gui.IsWindowVisible(handle) or gui.GetClassName(handle) in ("Progman", "Shell_TrayWnd"):
        return False
    if handle == front:
        return True
    # Suspended Store apps and windows on other virtual desktops are "visible", but cloaked.
    cloaked = ctypes.c_int(0)
    _system_library("dwmapi").DwmGetWindowAttribute(
        ctypes.c_void_p(handle), _DWMWA_CLOAKED, ctypes.pointer(cloaked), ctypes.sizeof(cloaked)
    )
    is_tool = gui.GetWindowLong(handle, _GWL_EXSTYLE) & _WS_EX_TOOLWINDOW
    is_dialog = gui.GetWindow(handle, _GW_OWNER)
    return bool(gui.GetWindowText(handle)) and not (cloaked.value or is_tool or is_dialog)


def _describe(handle: int, front: int) -> Window:
    gui = library("win32gui")
    title, window_class, pid = gui.GetWindowText(handle), gui.GetClassName(handle), _pid(handle)
    if window_class == _STORE_FRAME_CLASS:
        # One program draws the frames of all Store apps. The app is in a child window, unless it
        # is minimised, and then only the title names it.
        children: list[int] = []
        with suppress(library("pywintypes").error):  # older pywin32 raises if there are none
            gui.EnumChildWindows(handle, lambda child, _: children.append(child), None)
        pid = next((other for other in map(_pid, children) if other != pid), 0)
    program, app_id = _program_of(pid) if pid else (title.rpartition(" - ")[2], "")
    kind = "terminal" if window_class in _TERMINAL_CLASSES else ""
    window = Window(str(handle), program.lower(), title, handle == front)
    return replace(window, instance=app_id, pid=pid, declared_kind=kind)


def _pid(handle: int) -> int:
    return int(library("win32process").GetWindowThreadProcessId(handle)[1])


def _program_of(pid: int) -> tuple[str, str]:
    """The name of the process's program, and its application id if it is a Store app."""
    with suppress(library("pywintypes").error):  # an elevated program cannot be asked
        process = library("win32api").OpenProcess(_QUERY_AND_READ, False, pid)
        app_id = ctypes.create_unicode_buffer(_MAX_APP_ID_LENGTH)
        failed = _system_library("kernel32").GetApplicationUserModelId(
            ctypes.c_void_p(int(process)), ctypes.pointer(ctypes.c_uint32(len(app_id))), app_id
        )
        path = PureWindowsPath(library("win32process").GetModuleFileNameEx(process, 0))
        return path.stem, "" if failed else app_id.value
    return "", ""


class Win32Media(Media):
    name = "WM_APPCOMMAND"

    def control(self, action: MediaAction) -> bool:
        """The taskbar passes the command to the player. Unlike the keys, play and pause differ."""
        with _gui() as gui:
            window = gui.FindWindow("Shell_TrayWnd", None) or gui.GetForegroundWindow()
            gui.PostMessage(window, _WM_APPCOMMAND, window, _APP_COMMANDS[action] << 16)
        return True


class Win32Volume(Volume):
    """Windows tells the volume only through COM, so this presses the volume keys."""

    name = "volume keys"

    def set_level(self, percent: int) -> None:
        self.change(-100)
        self.change(percent)

    def change(self, percent: int) -> None:
        key = "volume_up" if percent > 0 else "volume_down"
        NativeKeyboard().press(key, abs(percent) // _PERCENT_PER_KEY)

    def mute(self, muted: bool) -> None:
        self.change(-_PERCENT_PER_KEY)  # the mute key only toggles; changing the volume unmutes
        self.change(_PERCENT_PER_KEY)
        NativeKeyboard().press("volume_mute", int(muted))
