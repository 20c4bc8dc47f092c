"""Whether a Linux session is locked, and whether a terminal asks for a password."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from assistant.desktop.drivers import Desktop, Screen, Window
from assistant.desktop.linux.bus import open_bus, session_bus
from assistant.support.errors import DesktopError

_SAVERS = tuple(
    f"org.{n}.ScreenSaver" for n in ("gnome", "freedesktop", "xfce", "mate", "cinnamon")
)
_WAYLAND_LOCKERS = {"swaylock", "hyprlock", "gtklock", "waylock"}  # They tell no service.
_SYSTEM_BUS = "unix:path=/run/dbus/system_bus_socket"
_ANSWER_SECONDS = 0.3
_MAX_TABS = 50


def extend(desktop: Desktop) -> Desktop:
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return replace(desktop, screen=LinuxScreen()) if has_display else desktop


class LinuxScreen(Screen):
    name = "D-Bus"

    def is_locked(self) -> bool:
        return _is_saver_active() or _has_locked_hint() or _is_locker_running()

    def asks_for_password(self, window: Window) -> bool:
        """`sudo` and `ssh` read a whole line with the echo off. Any tab of the terminal counts."""
        return window.kind == "terminal" and any(map(_hides_a_line, _children(window.pid)))


def _is_saver_active() -> bool:
    with suppress(DesktopError), session_bus() as bus:
        for name in set(_SAVERS).intersection(bus.names()):  # Asking another would start it.
            path = "/" + name.replace(".", "/")
            with suppress(DesktopError):
                if bus.call(name, path, f"{name}.GetActive", seconds=_ANSWER_SECONDS):
                    return True
    return False


def _has_locked_hint() -> bool:
    login, address = "org.freedesktop.login1", os.environ.get("DBUS_SYSTEM_BUS_ADDRESS")
    with suppress(DesktopError), open_bus(address or _SYSTEM_BUS) as bus:
        session = login, "/org/freedesktop/login1/session/auto"
        hint = "org.freedesktop.DBus.Properties.Get", "ss", f"{login}.Session", "LockedHint"
        return bool(bus.call(*session, *hint, seconds=_ANSWER_SECONDS)[1])
    return False


def _is_locker_running() -> bool:
    if not (display := os.environ.get("WAYLAND_DISPLAY")):
        return False
    for name in Path("/proc").glob("[0-9]*/comm"):
        with suppress(OSError):
            if name.read_text().strip() in _WAYLAND_LOCKERS:
                variables = name.with_name("environ").read_bytes().split(b"\0")
                if f"WAYLAND_DISPLAY={display}".encode() in variables:
                    return True
    return False


def _children(pid: int) -> Iterator[str]:
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            yield from listing.read_text().split()[:_MAX_TABS]


def _hides_a_line(pid: str) -> bool:
    import termios  # Windows lacks it.

    with suppress(OSError, termios.error):
        if (device := os.readlink(f"/proc/{pid}/fd/0")).startswith("/dev/pts/"):
            descriptor = os.open(device, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
            try:
                modes = termios.tcgetattr(descriptor)[3]
            finally:
                os.close(descriptor)
            return bool(modes & termios.ICANON and not modes & termios.ECHO)
    return False
