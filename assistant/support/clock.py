"""The time for time-outs and timers: the real time, or the time of a recording that is played."""

import sys
import time
from datetime import datetime

from assistant.support.units import Seconds


class Clock:
    """Any thread may read it. Only the thread that plays the recording moves it on."""

    def __init__(self, real_time: bool) -> None:
        self.real_time = real_time
        self._began, self._began_timestamp = time.monotonic(), time.time()
        self._audio_seconds = 0.0

    @property
    def seconds(self) -> Seconds:
        """The time since the start."""
        return time.monotonic() - self._began if self.real_time else self._audio_seconds

    @property
    def timestamp(self) -> float:
        """Seconds since 1970, which do not jump when summer time begins or ends."""
        return time.time() if self.real_time else self._began_timestamp + self._audio_seconds

    @property
    def steady_seconds(self) -> Seconds:
        """A count that goes on through a suspend, and that setting the clock does not move."""
        return _uptime_seconds() if self.real_time else self._audio_seconds

    @property
    def local_time(self) -> datetime:
        return datetime.fromtimestamp(self.timestamp)

    def follow_audio(self, seconds: Seconds) -> None:
        self._audio_seconds = seconds


def _uptime_seconds() -> Seconds:
    """On Linux and macOS, `time.monotonic` stands still during a suspend."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


def time_left(timestamp: float) -> str:
    """The time until then, as a countdown shows it: "4:05", or "1:04:05"."""
    minutes, seconds = divmod(max(0, round(timestamp - time.time())), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        if minutes >= 60
        else f"{minutes}:{seconds:02}"
    )
