"""What a spectrogram reader looks at: band powers, periodicity, pitch and formants."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from assistant.support.units import HOP, SAMPLE_RATE, Doubles, Floats

FINE_HOP = HOP // 4  # 2.5 ms: short enough to time a burst
FINE_PER_FRAME = HOP // FINE_HOP
_FINE_WINDOW, _PITCH_WINDOW = 128, 640
_PITCH_HZ = 60, 450
VOICED = 0.55  # of periodicity
_FORMANT_RATE, _FORMANT_ORDER = 10_000, 11


def _frames(samples: Floats, size: int, hop: int) -> Floats:
    padded = np.pad(samples, ((size - hop) // 2, size))
    return np.asarray(sliding_window_view(padded, size)[::hop][: max(1, len(samples) // hop)])


def levinson(correlation: Doubles) -> tuple[Doubles, Doubles]:
    """Linear prediction for each row of autocorrelations: the polynomials and their errors."""
    a, error = np.zeros_like(correlation), correlation[:, 0] * (1 + 1e-9) + 1e-30
    a[:, 0] = 1
    for k in range(1, correlation.shape[1]):
        reflection = -(a[:, :k] * correlation[:, k:0:-1]).sum(axis=1) / error
        a[:, : k + 1] += reflection[:, None] * a[:, k::-1]
        error = error * (1 - reflection**2)
    return a, error


class Signal:
    """Each analysis is done when it is first asked for."""

    def __init__(self, samples: Floats) -> None:
        self.samples = samples - samples.mean()
        self._bands: dict[tuple[int, int], Floats] = {}

    @cached_property
    def _powers(self) -> Floats:
        frames = _frames(self.samples, _FINE_WINDOW, FINE_HOP) * np.hanning(_FINE_WINDOW).astype(
            "f"
        )
        powers = np.abs(np.fft.rfft(frames)) ** 2
        return np.asarray(powers / (np.quantile(powers.sum(axis=1), 0.97) + 1e-20), np.float32)

    def band_db(self, low_hz: int, high_hz: int) -> Floats:
        """Every 2.5 ms, relative to the recording's loud vowels."""
        if (low_hz, high_hz) not in self._bands:
            low, high = (hz * _FINE_WINDOW // SAMPLE_RATE for hz in (low_hz, high_hz))
            self._bands[low_hz, high_hz] = 10 * np.log10(
                self._powers[:, low:high].sum(axis=1) + 1e-8
            )
        return self._bands[low_hz, high_hz]

    @cached_property
    def voice(self) -> tuple[Floats, Floats]:
        """Every 10 ms: periodicity from 0 to 1, and pitch in Hz, which is 0 where there is none."""
        taper = np.hanning(_PITCH_WINDOW).astype("f")
        power = np.abs(np.fft.rfft(_frames(self.samples, _PITCH_WINDOW, HOP) * taper, 1024)) ** 2
        power[:, :4] = power[:, 80:] = 0  # keep 60 to 1250 Hz, where the harmonics are clear
        shortest, longest = (SAMPLE_RATE // hz for hz in _PITCH_HZ[::-1])
        lags = np.fft.irfft(power)[:, :longest]
        own = np.correlate(taper, taper, "full")[_PITCH_WINDOW - 1 :][:longest]
        likeness = (lags / (lags[:, :1] + 1e-3 * lags[:, 0].mean() + 1e-20) * own[0] / own)[
            :, shortest:
        ]
        best = (likeness - 0.12 * np.linspace(0, 1, longest - shortest)).argmax(axis=1)
        periodicity = likeness[np.arange(len(best)), best].clip(0, 1)
        pitch = SAMPLE_RATE / (best + shortest) * (periodicity > VOICED)
        return periodicity.astype(np.float32), pitch.astype(np.float32)

    def formants(self, frame: int) -> tuple[float, float, float]:
        """The first three resonances by LPC, in Hz. NaN for one that is not found."""
        x = np.diff(self.samples[max(0, frame * HOP - 120) : frame * HOP + 281]).astype(np.float64)
        power = np.abs(np.fft.rfft(x * np.hamming(len(x)), 1024)) ** 2
        correlation = np.fft.irfft(power[: 1024 * _FORMANT_RATE // SAMPLE_RATE // 2 + 1])
        roots = np.roots(levinson(correlation[None, : _FORMANT_ORDER + 1])[0][0])
        hz = np.angle(roots) * _FORMANT_RATE / (2 * np.pi)
        found = sorted(hz[(hz > 180) & (abs(roots) > 0.84)].tolist()) + [np.nan] * 3
        return found[0], found[1], found[2]
