"""Puts the focus together from what the drivers see, and keeps it fresh."""

import math
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace

from assistant.desktop.drivers import Desktop, Window
from assistant.desktop.focus import Focus, Place
from assistant.support.errors import DesktopError

_GATHER_SECONDS = 0.05  # One move of the focus sends several events.
_POLL_SECONDS = 1.0


def look(desktop: Desktop, window: Window | None) -> Focus:
    """What would get a key that is meant for this window."""
    if desktop.screen.is_locked():
        return Focus(None, Place.LOCKED)
    return look_inside(desktop, window)


def look_inside(desktop: Desktop, window: Window | None) -> Focus:
    """As `look`, where the screen is known not to be locked."""
    focus = desktop.controls.focus(window) if window else Focus()
    if not focus.owns_popups and desktop.screen.has_open_menu():
        return Focus(window, Place.MENU, focus.url)
    is_elsewhere = focus.place in (Place.MENU, Place.CONTROL, Place.PASSWORD)
    if window and window.kind == "terminal" and not is_elsewhere:
        is_secret = desktop.screen.asks_for_password(window)
        return replace(focus, place=Place.PASSWORD if is_secret else Place.TERMINAL)
    return focus


class FocusMonitor:
    """Looks again, on a thread of its own, after each event that may have moved the focus."""

    def __init__(
        self, desktop: Desktop, window: Callable[[], Window | None], on_change: Callable[[], None]
    ) -> None:
        self._desktop, self._window, self._on_change = desktop, window, on_change
        self._stirred, self._closed = threading.Event(), threading.Event()
        self._polls = False
        self._asked: queue.SimpleQueue[Future[Focus]] = queue.SimpleQueue()
        self.latest = Focus(seen_at=-math.inf)
        desktop.controls.watch_focus(self._stirred.set)
        threading.Thread(target=self._follow, name="focus monitor", daemon=True).start()

    def look_soon(self) -> Future[Focus]:
        future: Future[Focus] = Future()
        self._asked.put(future)
        self._stirred.set()
        return future

    def poll(self, polls: bool) -> None:
        """Look every second too, since a screen locks and unlocks without an event."""
        was_polling, self._polls = self._polls, polls
        if polls and not was_polling:
            self._stirred.set()

    def close(self) -> None:
        self._closed.set()
        self._stirred.set()

    def _follow(self) -> None:
        while True:
            self._stirred.wait(_POLL_SECONDS if self._polls else None)
            if self._closed.wait(_GATHER_SECONDS * self._asked.empty()):
                return
            self._stirred.clear()
            asked, before = [self._asked.get() for _ in range(self._asked.qsize())], self.latest
            with suppress(DesktopError):
                self.latest = look(self._desktop, self._window())
            for future in asked:
                future.set_result(self.latest)
            if self.latest != before or self._polls:
                self._on_change()
