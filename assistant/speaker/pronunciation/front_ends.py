"""Three descriptions of sound for the segment classifier. Each is [10 ms frames, n]."""

from collections.abc import Callable

import numpy as np

from assistant.speaker.pronunciation.signal import levinson
from assistant.speech.frontend.normaliser import Frames
from assistant.support.units import HOP, SAMPLE_RATE, Floats

_PLP_ORDER = 14
_CHANNELS = 32
_ADAPTATION_FRAMES = 6.0


def mel(frames: Frames, _samples: Floats) -> Floats:
    return frames.features


def plp(frames: Frames, _samples: Floats) -> Floats:
    """Cepstra of an all-pole model of loudness. Pre-emphasis stands for equal loudness."""
    loudness = np.cbrt(frames.powers / 10 ** (frames.level_db[:, None] / 10) + 1e-6)
    a, error = levinson(np.fft.irfft(loudness.astype(np.float64))[:, : _PLP_ORDER + 1])
    cepstra = np.fft.irfft(-np.log(np.abs(np.fft.rfft(a, 64)) ** 2))[:, : _PLP_ORDER + 1]
    cepstra[:, 0] = np.log(error)
    return np.asarray(cepstra, np.float32)


def auditory(frames: Frames, samples: Floats) -> Floats:
    """The mean firing rate of a model ear: gammatone filters, rectification, then adaptation."""
    from scipy import signal

    centres = 228.8 * np.expm1(
        np.linspace(np.log1p(100 / 228.8), np.log1p(7000 / 228.8), _CHANNELS)
    )
    x = np.diff(np.resize(samples, len(frames) * HOP), prepend=samples[0])
    rates = np.empty((len(frames), _CHANNELS))
    for channel, hz in enumerate(centres):
        radius = np.exp(-2 * np.pi * (25.2 + 0.11 * hz) / SAMPLE_RATE)
        angle = 2 * np.pi * hz / SAMPLE_RATE
        section = [
            1 - radius,
            -(1 - radius) * radius * np.cos(angle),
            0,
            1,
            -2 * radius * np.cos(angle),
            radius**2,
        ]
        rates[:, channel] = signal.sosfilt([section] * 4, x).clip(0).reshape(-1, HOP).mean(axis=1)
    rates = np.log1p(300 * rates / (np.quantile(rates.max(axis=1), 0.95) + 1e-12))
    keep = np.exp(-1 / _ADAPTATION_FRAMES)
    return np.asarray(
        rates - 0.5 * signal.lfilter([1 - keep], [1, -keep], rates, axis=0), np.float32
    )


FRONT_ENDS: dict[str, Callable[[Frames, Floats], Floats]] = {
    "mel": mel,
    "plp": plp,
    "auditory": auditory,
}
