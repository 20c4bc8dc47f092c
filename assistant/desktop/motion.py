"""Keeps the wheel turning or the pointer moving, on a thread of its own."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from assistant.desktop.drivers import Box, Desktop, Window
from assistant.desktop.focus import Focus
from assistant.desktop.looking import look_inside
from assistant.support.errors import DesktopError
from assistant.support.units import Seconds

_STEP_SECONDS, _LOOK_SECONDS = 0.04, 0.2
_SPEED_RATIO = 1.6
# Tool bars are at a window's top and foot, and the wheel changes the value of a drop-down there.
_TOP_SHARE, _BOTTOM_SHARE = 0.2, 0.06


@dataclass(frozen=True)
class Manner:
    """Speeds are in clicks of the wheel, or in pixels, a second."""

    name: str
    slowest: float
    usual: float
    fastest: float
    longest: Seconds  # It ends this long after its start, or after the last change of speed.


SCROLLING = Manner("scrolling", 0.25, 1.5, 25.0, 120.0)
MOVING = Manner("moving the pointer", 8.0, 50.0, 800.0, 30.0)


class Motion:
    def __init__(
        self, desktop: Desktop, manner: Manner, direction: tuple[int, int], focus: Focus
    ) -> None:
        self._desktop, self._direction, self._focus = desktop, direction, focus
        self.manner, self.speed = manner, manner.usual
        self._deadline = time.monotonic() + manner.longest
        self._stopped = threading.Event()

    @property
    def is_running(self) -> bool:
        return not self._stopped.is_set()

    def start(self, on_end: Callable[[str], None]) -> None:
        """Take a first step now, which may raise. If it ends by itself, `on_end` is told why."""
        self._step(1)
        threading.Thread(target=self._run, args=[on_end], name="motion", daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def change_speed(self, faster: bool) -> bool:
        """Tell whether it changed, or was at its limit."""
        before, wanted = self.speed, self.speed * _SPEED_RATIO ** (1 if faster else -1)
        self.speed = min(self.manner.fastest, max(self.manner.slowest, wanted))
        self._deadline = time.monotonic() + self.manner.longest
        return self.speed != before

    def _run(self, on_end: Callable[[str], None]) -> None:
        owed, looked_at, cause = 0.0, time.monotonic(), ""
        try:
            while not (cause or self._stopped.wait(_STEP_SECONDS)):
                owed += self.speed * _STEP_SECONDS
                if owed >= 1 and time.monotonic() > looked_at + _LOOK_SECONDS:
                    cause, looked_at = self._reason_to_end(), time.monotonic()
                if owed >= 1 and self.is_running and not cause:
                    self._step(int(owed))
                    owed %= 1
        except DesktopError as error:
            cause = str(error)
        finally:
            self.stop()
        if cause:
            on_end(f"I stopped {self.manner.name}. {cause}")

    def _step(self, count: int) -> None:
        pointer = self._desktop.pointer
        act = pointer.scroll if self.manner is SCROLLING else pointer.move_by
        act(count * self._direction[0], count * self._direction[1])

    def _reason_to_end(self) -> str:
        if self._desktop.screen.is_locked():
            return "The screen is locked."
        if time.monotonic() > self._deadline:
            return f"It had gone on for {self.manner.longest:g} seconds."
        if self.manner is not SCROLLING or not (meant := self._focus).window:
            return ""
        window = self._desktop.windows.focused()
        if not window or window.id != meant.window.id:
            return "The focus moved."
        now = look_inside(self._desktop, window)
        if (now.place, now.control) != (meant.place, meant.control):
            return "The focus moved."
        with suppress(DesktopError):
            if not _holds(self._desktop.windows.box(window), self._desktop.pointer.position()):
                return "The pointer left the window."
        return ""


def point_into(desktop: Desktop, window: Window) -> None:
    """The wheel turns what is under the pointer, so bring that over the window's content.

    Raises DesktopError if it is not known to be there, and cannot be placed.
    """
    left, top, width, height = desktop.windows.box(window)
    margin = round(height * _TOP_SHARE)
    content = left, top + margin, width, height - margin - round(height * _BOTTOM_SHARE)
    with suppress(DesktopError):
        if _holds(content, desktop.pointer.position()):
            return
    desktop.pointer.move_to(left + width // 2, top + height // 2)


def _holds(box: Box, point: tuple[int, int]) -> bool:
    return 0 <= point[0] - box[0] < box[2] and 0 <= point[1] - box[1] < box[3]
