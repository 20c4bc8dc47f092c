"""Picks the drivers for the desktop that is running.

To add a driver, write a module with `extend(desktop) -> Desktop`, and list it here. `extend` puts
in the module's drivers if the session suits them, and otherwise returns the desktop as it is.
"""

import sys
from collections.abc import Callable

from assistant.desktop import native_controls, overlay
from assistant.desktop.drivers import Desktop, Keyboard, Overlay, Pointer, Programs, Volume, Windows
from assistant.desktop.linux import (
    freedesktop,
    gnome,
    grim,
    hyprland,
    kde,
    mpris,
    screen,
    uinput,
    wlroots,
)
from assistant.desktop.linux.atspi import driver as atspi
from assistant.desktop.linux.x11 import driver as x11
from assistant.desktop.macos import driver as macos
from assistant.desktop.windows import driver as windows

# Each step may use or replace what the steps before it have put in.
_STEPS: dict[str, list[Callable[[Desktop], Desktop]]] = {
    "darwin": [macos.extend, native_controls.extend],
    "win32": [windows.extend, native_controls.extend],
    "linux": [
        freedesktop.extend,
        atspi.extend,
        overlay.extend,
        screen.extend,
        x11.extend,
        grim.extend,
        uinput.extend,
        wlroots.extend,
        hyprland.extend,
        gnome.extend,
        kde.extend,
        mpris.extend,  # last, since it falls back on the keyboard
    ],
}


def detect_desktop(platform: str = sys.platform) -> Desktop:
    remedy = "Start Harken inside a graphical session."
    desktop = Desktop(
        Keyboard(remedy), Pointer(remedy), Windows(remedy), Programs(), Volume(), Overlay(remedy)
    )
    for extend in _STEPS.get(platform, _STEPS["linux"]):  # the BSDs have the same desktops
        desktop = extend(desktop)
    return desktop
