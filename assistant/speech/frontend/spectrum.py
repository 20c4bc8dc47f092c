"""Mel powers, and cepstra with deltas."""

from functools import cache

import numpy as np

from assistant.speech.backends.cpu.features import PRE_EMPHASIS
from assistant.speech.backends.interface import FFT_SIZE, Analyser, Backend
from assistant.speech.backends.selection import BackendFallback
from assistant.support.units import HOP, SAMPLE_RATE, Doubles, Floats, Ints

N_BANDS = 40
N_CEPSTRA = 13
WINDOW = SAMPLE_RATE * 25 // 1000
_LOW_HZ, _HIGH_HZ = 60.0, 7600.0
_WARP_KNEE_HZ = 5500.0
_RUMBLE_HZ = 120.0
_TAPER = (np.hanning(WINDOW + 2)[1:-1] ** 0.85).astype(np.float32)


def _mel(hz: Doubles | float) -> Doubles:
    return np.asarray(np.log1p(hz / 700.0))


@cache
def _filterbank(warp: float) -> tuple[Ints, Floats]:
    """For each FFT bin, the band below it (counted from 1) and the share for the band above."""
    nyquist = SAMPLE_RATE / 2
    hz = np.interp(
        np.linspace(0, nyquist, FFT_SIZE // 2 + 1),
        [0, _WARP_KNEE_HZ, nyquist],
        [0, _WARP_KNEE_HZ * warp, nyquist],
    )
    place = (_mel(hz) - _mel(_LOW_HZ)) / (_mel(_HIGH_HZ) - _mel(_LOW_HZ)) * (N_BANDS + 1)
    place = place.clip(0, N_BANDS + 1)
    return place.astype(np.int32), (place % 1).astype(np.float32)


@cache
def _de_emphasis() -> Floats:
    """For each band, the weight that undoes the pre-emphasis. Rumble and hum get none."""
    hz = 700.0 * np.expm1(np.linspace(_mel(_LOW_HZ), _mel(_HIGH_HZ), N_BANDS + 2)[1:-1])
    gain = np.abs(1 - PRE_EMPHASIS * np.exp(2j * np.pi * hz / SAMPLE_RATE)) ** 2
    return np.asarray((hz > _RUMBLE_HZ) / gain, np.float32)


def sound_level_db(powers: Floats) -> Floats:
    """Each frame's level over the whole band, which varies less with the voice and the vowel."""
    return np.asarray(10 * np.log10(powers @ _de_emphasis() + np.float32(1e-20)))


class MelAnalyser:
    """Streams samples to mel powers. Frame t is centred on the t-th hop of the stream."""

    def __init__(
        self, warp: float = 1.0, hop: float = HOP, fallback: BackendFallback | None = None
    ) -> None:
        self.use_warp(warp)
        self._hop, self._fallback = hop, fallback or BackendFallback()
        self._analysers: dict[Backend, Analyser] = {}
        self._pending: Floats | None = None

    def use_warp(self, warp: float) -> None:
        """Stretch the spectrum, as a shorter or longer vocal tract would."""
        self._bank = _filterbank(warp)

    def push(self, samples: Floats, last: bool = False) -> Floats:
        """Return [frames, N_BANDS]."""
        margin = (WINDOW - HOP) // 2
        if self._pending is None:
            if not len(samples):
                return np.zeros((0, N_BANDS), np.float32)
            self._pending = np.full(margin + 1, samples[0], np.float32)
        samples = np.concatenate([self._pending, samples])
        if last:
            samples = np.concatenate([samples, np.full(margin, samples[-1], np.float32)])
        count = max(0, int((len(samples) - WINDOW - 1) // self._hop) + 1)
        self._pending = samples[int(count * self._hop) :]
        powers = np.empty((count, N_BANDS), np.float32)

        def analyse(backend: Backend) -> None:
            if backend not in self._analysers:
                self._analysers[backend] = backend.analyser(_TAPER)
            self._analysers[backend].run(samples, float(self._hop), self._bank, powers)

        self._fallback.attempt(analyse)
        return powers


_DCT = np.cos(np.pi / N_BANDS * np.outer(np.arange(N_BANDS) + 0.5, np.arange(N_CEPSTRA))).astype(
    np.float32
) * np.float32(np.sqrt(2 / N_BANDS))


def deltas(x: Floats) -> Floats:
    """The slope of each column over five frames."""
    padded = x[np.arange(-2, len(x) + 2).clip(0, len(x) - 1)]
    return np.asarray((padded[3:-1] - padded[1:-3] + 2 * (padded[4:] - padded[:-4])) / 10)


def cepstra_with_deltas(log_mel: Floats) -> Floats:
    """[frames, N_BANDS] to [frames, 3 * N_CEPSTRA]."""
    cepstra = log_mel @ _DCT
    slopes = deltas(cepstra)
    return np.hstack([cepstra, slopes, deltas(slopes)])
