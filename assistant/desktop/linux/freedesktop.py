"""What Linux desktops share under any display server: applications, volume and clipboard."""

import os
import re
import shutil
from dataclasses import replace

from assistant.desktop.clipboard import ProgramClipboard
from assistant.desktop.drivers import Clipboard, Desktop, Volume, tool
from assistant.desktop.linux.launcher import FreedesktopPrograms
from assistant.support.errors import DesktopError


def extend(desktop: Desktop) -> Desktop:
    volume = Volume("Install pactl (pulseaudio-utils) or wpctl.")
    if shutil.which("pactl"):
        volume = PulseVolume()
    elif shutil.which("wpctl"):
        volume = PipeWireVolume()
    return replace(desktop, programs=FreedesktopPrograms(), volume=volume, clipboard=_clipboard())


def _clipboard() -> Clipboard:
    """GNOME lets wl-clipboard in only through a window that takes the focus, so Xwayland serves."""
    has_x11 = bool(os.environ.get("DISPLAY"))
    is_gnome = "gnome" in os.environ.get("XDG_CURRENT_DESKTOP", "").lower()
    if os.environ.get("WAYLAND_DISPLAY") and not (is_gnome and has_x11):
        reader = "wl-paste", "--no-newline", "--type", "text"
        return ProgramClipboard(
            reader, ("wl-copy", "--type", "text/plain"), "Install wl-clipboard."
        )
    if has_x11:
        xclip = "xclip", "-selection", "clipboard"
        return ProgramClipboard((*xclip, "-out"), (*xclip, "-in"), "Install it.")
    return Clipboard("Start Harken inside a graphical session.")


def _find_number(pattern: str, text: str) -> float:
    if not (found := re.search(pattern, text)):
        raise DesktopError("The sound server did not report a volume.")
    return float(found[1])


class PulseVolume(Volume):
    name = "pactl"

    def check(self) -> str:
        return f"{self.name}, at {self.level()}%"

    def level(self) -> int:
        return int(_find_number(r"(\d+) ?%", tool("pactl", "get-sink-volume", "@DEFAULT_SINK@")))

    def set_level(self, percent: int) -> None:
        tool("pactl", "set-sink-volume", "@DEFAULT_SINK@", f"{percent}%")

    def mute(self, muted: bool) -> None:
        tool("pactl", "set-sink-mute", "@DEFAULT_SINK@", str(int(muted)))


class PipeWireVolume(Volume):
    name = "wpctl"

    def check(self) -> str:
        return f"{self.name}, at {self.level()}%"

    def level(self) -> int:
        return round(
            100 * _find_number(r"(\d\.\d+)", tool("wpctl", "get-volume", "@DEFAULT_AUDIO_SINK@"))
        )

    def set_level(self, percent: int) -> None:
        tool("wpctl", "set-volume", "@DEFAULT_AUDIO_SINK@", f"{percent}%")

    def mute(self, muted: bool) -> None:
        tool("wpctl", "set-mute", "@DEFAULT_AUDIO_SINK@", str(int(muted)))
