"""Tells a hung worker from a slow one: it sends heartbeats while its work uses the processor."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from assistant.support.units import Seconds

_BEAT_SECONDS = 0.5
_LEAST_WORK_SECONDS = 0.001  # of processor time between two beats
_TICK_SECONDS = 0.1


class Heartbeat:
    """The worker's side. A process that is stopped, or whose work is deadlocked, does not beat."""

    def __init__(self, beat: Callable[[], None]) -> None:
        self._beat, self._is_working = beat, threading.Event()
        threading.Thread(target=self._run, name="heartbeat", daemon=True).start()

    @contextmanager
    def working(self) -> Iterator[None]:
        self._is_working.set()
        try:
            yield
        finally:
            self._is_working.clear()

    def _run(self) -> None:
        reported = 0.0
        while self._is_working.wait():
            time.sleep(_BEAT_SECONDS)
            worked = time.process_time() - time.thread_time()
            if self._is_working.is_set() and worked - reported > _LEAST_WORK_SECONDS:
                reported = worked
                self._beat()


class Watchdog:
    """The parent's side. It calls `end` after a silence, or when the whole wait is too long.

    It counts its own short waits and reads no clock, so the time that the computer spends
    suspended, or too busy to run anything, is not held against the worker.
    """

    def __init__(
        self, end: Callable[[], None], silence_seconds: Seconds, total_seconds: Seconds
    ) -> None:
        self._end, self._silence_seconds, self._total_seconds = end, silence_seconds, total_seconds
        self._ticks = self._last_beat_tick = 0
        self._is_over = threading.Event()

    def note_beat(self) -> None:
        self._last_beat_tick = self._ticks

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, name="watchdog", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()

    def _watch(self) -> None:
        while not self._is_over.wait(_TICK_SECONDS):
            self._ticks += 1
            silence = (self._ticks - self._last_beat_tick) * _TICK_SECONDS
            if silence > self._silence_seconds or self._ticks * _TICK_SECONDS > self._total_seconds:
                self._end()
                return
