"""Ends a supervised Harken that has frozen, so that its supervisor starts another."""

import faulthandler
import os
import sys
import threading
import time

FROZEN_SECONDS = 60.0


class Watchdog:
    """`faulthandler` counts the time in C, so it also ends code that never frees the interpreter.

    It is used on Linux only, where the time of a suspend is not counted.
    """

    def __init__(self) -> None:
        self._last_beat: float | None = None
        if sys.platform == "linux":
            threading.Thread(target=self._watch, name="watchdog", daemon=True).start()

    def beat(self) -> None:
        """The engine is alive. Before the first beat it has no limit, as it may be compiling."""
        self._last_beat = time.monotonic()

    def _watch(self) -> None:
        step = FROZEN_SECONDS / 6
        report = sys.stderr.fileno() if sys.stderr else os.open(os.devnull, os.O_WRONLY)
        while True:
            if self._last_beat is None or time.monotonic() - self._last_beat < step:
                faulthandler.dump_traceback_later(FROZEN_SECONDS, file=report, exit=True)
            time.sleep(step)
