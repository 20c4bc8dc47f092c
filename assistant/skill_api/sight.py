"""The engine's knowledge of the focus, which other threads keep fresh."""

import math
from collections.abc import Callable
from concurrent.futures import Future, wait

from assistant.desktop.drivers import Desktop, Window
from assistant.desktop.focus import Focus
from assistant.desktop.looking import FocusMonitor
from assistant.desktop.target import Target
from assistant.support.units import Seconds


class Sight:
    """It lives on the engine's thread, which never asks another program itself."""

    def __init__(self, desktop: Desktop, on_change: Callable[[], None] | None) -> None:
        """With `on_change`, the desktop's events are followed, as well as the looks asked for."""

        def window() -> Window | None:
            return Target(desktop.windows, frozenset()).window

        self._monitor = FocusMonitor(desktop, window, on_change) if on_change else None
        self._focus = Focus(seen_at=-math.inf)
        self._next: Future[Focus] = Future()
        self._awaited = self._next

    @property
    def focus(self) -> Focus:
        seen = [self._focus]
        seen += [self._next.result()] if self._next.done() else []
        seen += [self._monitor.latest] if self._monitor else []
        self._focus = max(reversed(seen), key=lambda focus: focus.seen_at)
        return self._focus

    def expect_look(self) -> Future[Focus]:
        """A refresh is about to look, and will give what it sees to this future."""
        self._focus, self._next = self.focus, Future()
        self._awaited = self._next
        return self._next

    def look_soon(self) -> None:
        if self._monitor:
            self._awaited = self._monitor.look_soon()

    def wait(self, most: Seconds) -> None:
        wait([self._awaited], most)

    def poll(self, polls: bool) -> None:
        if self._monitor:
            self._monitor.poll(polls)

    def close(self) -> None:
        if self._monitor:
            self._monitor.close()
