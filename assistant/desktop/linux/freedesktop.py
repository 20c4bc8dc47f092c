"""What Linux desktops share under any display server: applications, and the volume."""

import re
import shutil
from dataclasses import replace

from assistant.desktop.drivers import Desktop, Volume, tool
from assistant.desktop.linux.launcher import FreedesktopPrograms
from assistant.support.errors import DesktopError


def extend(desktop: Desktop) -> Desktop:
    volume = Volume("Install pactl (pulseaudio-utils) or wpctl.")
    if shutil.which("pactl"):
        volume = PulseVolume()
    elif shutil.which("wpctl"):
        volume = PipeWireVolume()
    return replace(desktop, programs=FreedesktopPrograms(), volume=volume)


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
