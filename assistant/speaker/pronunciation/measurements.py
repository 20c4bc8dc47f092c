"""The measurements that rules may ask for, each taken only on demand."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from assistant.speaker.pronunciation.signal import FINE_PER_FRAME, VOICED, Signal
from assistant.support.units import Floats

_FINE_MS = 10 / FINE_PER_FRAME


class Stretch:
    """The 10 ms frames from `start` to `end` of a signal."""

    def __init__(self, signal: Signal, start: int, end: int) -> None:
        self._signal, self._start, self._end = signal, start, end
        self._taken: dict[str, float] = {}

    def measure(self, name: str) -> float:
        if name not in self._taken:
            self._taken[name] = float(MEASUREMENTS[name][1](self))
        return self._taken[name]

    def band(self, low_hz: int, high_hz: int, after: int = 0) -> Floats:
        track = self._signal.band_db(low_hz, high_hz)
        first = min(self._start * FINE_PER_FRAME, len(track) - 1)
        return track[first : max(first + 1, (self._end + after) * FINE_PER_FRAME)]

    def middle(self, low_hz: int, high_hz: int) -> float:
        track = self.band(low_hz, high_hz)
        return float(np.median(track[len(track) // 4 : len(track) - len(track) // 4]))

    def voiced_share(self) -> float:
        periodicity = self._signal.voice[0]
        return float(
            100 * (periodicity[min(self._start, len(periodicity) - 1) : self._end] > VOICED).mean()
        )

    @cached_property
    def formants(self) -> tuple[float, float, float]:
        return self._signal.formants((self._start + self._end) // 2)

    @cached_property
    def _burst(self) -> tuple[int, float]:
        """The place and size of the sharpest rise at high frequencies within 7.5 ms."""
        track = self.band(1200, 7500, after=1)
        rises = track[3:] - track[:-3]
        return (int(rises.argmax()) + 3, float(rises.max())) if len(rises) else (0, 0.0)

    def burst_tilt(self) -> float:
        at = slice(self._burst[0], self._burst[0] + 5)
        return float((self.band(3500, 7500, 3)[at] - self.band(500, 2500, 3)[at]).mean())

    def voice_onset_ms(self) -> float:
        low = self.band(125, 625, after=5)[self._burst[0] :]
        return _FINE_MS * int((low > low.max() - 8).argmax())

    def length_ms(self) -> float:
        return 10.0 * (self._end - self._start)


# Each has its unit. Powers are relative to the recording's loud vowels.
MEASUREMENTS: dict[str, tuple[str, Callable[[Stretch], float]]] = {
    "length": ("ms", Stretch.length_ms),
    "voicing": ("% of it", Stretch.voiced_share),
    "low_power": ("dB", lambda s: s.middle(125, 500)),
    "mid_power": ("dB", lambda s: s.middle(750, 3000)),
    "hiss": ("dB", lambda s: s.middle(3500, 7500)),
    "hiss_height": ("dB", lambda s: s.middle(4500, 7500) - s.middle(2000, 3750)),
    "murmur": ("dB", lambda s: s.middle(125, 500) - s.middle(750, 3000)),
    "closure": ("dB", lambda s: float(s.band(750, 7500).min())),
    "burst": ("dB", lambda s: s._burst[1]),
    "burst_tilt": ("dB", Stretch.burst_tilt),
    "voice_onset": ("ms", Stretch.voice_onset_ms),
    "f1": ("Hz", lambda s: s.formants[0]),
    "f2": ("Hz", lambda s: s.formants[1]),
    "f3": ("Hz", lambda s: s.formants[2]),
}
