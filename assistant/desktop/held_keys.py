"""The keys that the user has asked Harken to keep down."""

import math
import threading
import time
from pathlib import Path

from assistant.desktop.drivers import Keyboard
from assistant.desktop.keys import MODIFIERS, NAMED_KEYS
from assistant.desktop.markers import DownMarkers
from assistant.support.errors import DesktopError
from assistant.support.units import Seconds

_MODIFIER_SECONDS = 60.0
_REPEATING_SECONDS = 10.0  # Any other key repeats, and a held Backspace eats the document.


def longest_hold(key: str) -> Seconds:
    return _MODIFIER_SECONDS if key in MODIFIERS else _REPEATING_SECONDS


class HeldKeys:
    """Any thread may use it. A file in the folder marks each key, in case Harken is killed."""

    def __init__(self, folder: Path | None) -> None:
        self._markers, self._lock = DownMarkers(folder, "key"), threading.Lock()
        left = filter(self._markers.is_marked, (*MODIFIERS, *NAMED_KEYS))
        self._due = dict.fromkeys(left, -math.inf)
        self._window_id, self._held_at = "", -math.inf

    @property
    def down(self) -> tuple[str, ...]:
        return tuple(self._due)

    def lapsed(self, window_id: str, seen_at: float) -> list[str]:
        """The keys whose time is up, and those that would now repeat into another window."""
        now, has_moved = time.monotonic(), window_id != self._window_id and seen_at > self._held_at
        keys = self._due.copy().items()
        return [key for key, due in keys if now > due or (has_moved and key not in MODIFIERS)]

    def hold(self, keyboard: Keyboard, key: str, window_id: str) -> None:
        with self._lock:
            self._markers.mark(key, is_down=True)
            try:
                keyboard.hold(key)
            except DesktopError:
                self._markers.mark(key, is_down=key in self._due)
                raise
            self._window_id, self._held_at = window_id, time.monotonic()
            self._due[key] = self._held_at + longest_hold(key)

    def release(self, keyboard: Keyboard, *keys: str) -> None:
        """With no keys, it lets go of all. One that the desktop did not take is kept for later."""
        with self._lock:
            for key in [key for key in reversed(self._due) if key in keys or not keys]:
                keyboard.hold(key, down=False)
                del self._due[key]
                self._markers.mark(key, is_down=False)
