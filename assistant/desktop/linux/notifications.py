"""The desktop's notifications, which stand in for the caption where that cannot be drawn."""

import html
import sys

from assistant.desktop.drivers import tool
from assistant.desktop.linux.bus import session_bus

_SERVICE = "org.freedesktop.Notifications"
# The texts are arguments of the script, and never part of it.
_ON_MACOS = (
    "on run argv\ndisplay notification (item 2 of argv) with title (item 1 of argv)\nend run"
)


class Notifier:
    """Each notification replaces the one before. Raises DesktopError."""

    def __init__(self) -> None:
        self._last_id = 0

    def show(self, title: str, body: str, seconds: float) -> None:
        if sys.platform == "darwin":
            tool("osascript", "-e", _ON_MACOS, "--", title, body)
            return
        with session_bus() as bus:
            server = _SERVICE, "/org/freedesktop/Notifications"
            if "body-markup" in bus.call(*server, f"{_SERVICE}.GetCapabilities"):
                body = html.escape(body, quote=False)
            hints = {"transient": ("b", True), "suppress-sound": ("b", True)}  # kept in no history
            method = f"{_SERVICE}.Notify", "susssasa{sv}i"
            texts = "Harken", self._last_id, "", title, body
            self._last_id = bus.call(*server, *method, *texts, [], hints, int(1000 * seconds))
