"""Pictures of the screen on sway, Hyprland and other wlroots compositors, through grim."""

import os
import re
import subprocess
from dataclasses import replace

from assistant.desktop.drivers import Camera, Desktop, Window
from assistant.desktop.picture import Picture
from assistant.support.errors import DesktopError

_WITHOUT_SCREEN_COPY = ("gnome", "kde")
_HEADER = re.compile(rb"P6\s+(\d+)\s+(\d+)\s+255\s")
_SECONDS = 5.0


def extend(desktop: Desktop) -> Desktop:
    if not os.environ.get("WAYLAND_DISPLAY"):
        return desktop
    session = os.environ.get("XDG_CURRENT_DESKTOP", "").lower()
    if any(name in session for name in _WITHOUT_SCREEN_COPY):
        return replace(desktop, camera=Camera("On GNOME and KDE, that needs an X11 session."))
    return replace(desktop, camera=GrimCamera())


class GrimCamera(Camera):
    name = "grim"
    needs = ("grim",)

    def capture(self, window: Window | None = None) -> Picture:
        self.check()
        box = window.box if window else None
        region = ("-g", "{},{} {}x{}".format(*box)) if box else ()
        try:
            command = ["grim", "-t", "ppm", *region, "-"]
            image = subprocess.run(command, capture_output=True, timeout=_SECONDS).stdout
        except (OSError, subprocess.TimeoutExpired) as error:
            raise DesktopError("grim could not run or did not answer.") from error
        if not (header := _HEADER.match(image)):
            raise DesktopError("grim took no picture. The compositor may not allow it.")
        size = int(header[1]), int(header[2])
        return Picture(box or (0, 0, *size), size, image[header.end() :])
