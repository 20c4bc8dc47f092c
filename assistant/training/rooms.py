"""Room impulse responses, measured and simulated, and reverberation by them."""

from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft, io, signal

from assistant.audio.files import read_file
from assistant.support.errors import AudioError
from assistant.support.manifest import read_manifest
from assistant.support.units import SAMPLE_RATE, Floats

_AACHEN_RATE = 48_000
_LONGEST_SAMPLES = SAMPLE_RATE * 7 // 10  # later echoes are too weak to be worth their cost
_DIRECT_SAMPLES = SAMPLE_RATE * 3 // 1000
_DIRECT_SHARE = 0.3  # the direct sound is the first to reach this share of the peak
_SIMULATED_ROOMS = 300
_MEASURED_CHANCE = 0.6
_FFT_STEP = 16384  # sizes are multiples of this, so that few FFT plans are made


def load_rooms(manifest: Path) -> list[Floats]:
    """The responses that a manifest lists: audio files, or the Aachen database's .mat files."""
    return [read_room(clip.path) for clip in read_manifest(manifest)]


def read_room(path: Path) -> Floats:
    return _from_direct_sound(_read(path), path)


def _read(path: Path) -> Floats:
    if path.suffix.lower() != ".mat":
        return read_file(path)
    try:
        response = np.asarray(io.loadmat(str(path))["h_air"], np.float32).ravel()
    except (OSError, KeyError, ValueError, IndexError, io.matlab.MatReadError) as error:
        raise AudioError(
            f"{path}: no room response can be read from it. Give an audio file, or a MATLAB file "
            "that holds 'h_air' at 48 kHz."
        ) from error
    return np.asarray(soxr.resample(response, _AACHEN_RATE, SAMPLE_RATE))


def _from_direct_sound(response: Floats, path: Path) -> Floats:
    """Drop the delay before the direct sound, which would shift the speech off its labels."""
    size = np.abs(response)
    if not size.any():
        raise AudioError(f"{path}: the room response is silent. Remove it from the manifest.")
    start = max(0, int(np.argmax(size >= _DIRECT_SHARE * size.max())) - 8)
    return np.asarray(response[start : start + _LONGEST_SAMPLES] / size.max(), np.float32)


class Rooms:
    """Plays sound in a room that is drawn at random."""

    def __init__(self, measured: list[Floats], rng: Generator) -> None:
        self._rng, self._measured = rng, measured
        self._simulated = [self._simulate() for _ in range(_SIMULATED_ROOMS)]

    def reverberate(self, samples: Floats) -> Floats:
        """The result has the same length and timing as `samples`."""
        response = self._draw()
        size = -(-(len(samples) + len(response)) // _FFT_STEP) * _FFT_STEP
        spectrum = fft.rfft(samples, size) * fft.rfft(response, size)
        return np.asarray(fft.irfft(spectrum)[: len(samples)])

    def _draw(self) -> Floats:
        rng = self._rng
        if not self._measured or rng.random() >= _MEASURED_CHANCE:
            return self._simulated[rng.integers(len(self._simulated))]
        response = self._measured[rng.integers(len(self._measured))].copy()
        # Scaling the echoes moves the speaker nearer or farther, so that few rooms give many.
        response[_DIRECT_SAMPLES:] *= np.float32(10 ** (rng.uniform(-5, 5) / 20))
        return response

    def _simulate(self) -> Floats:
        """The direct sound, a few echoes and an exponential tail."""
        rng = self._rng
        decay_seconds = rng.uniform(0.12, 0.7)
        time = np.arange(int(0.7 * decay_seconds * SAMPLE_RATE)) / SAMPLE_RATE
        tail = signal.lfilter([1], [1, -rng.uniform(0, 0.6)], rng.standard_normal(len(time)))
        tail[: rng.integers(16, 160)] = 0
        tail[rng.integers(16, 500, 6)] += rng.normal(0, 7, 6)
        tail *= 1000 ** (-time / decay_seconds)
        tail *= 10 ** (rng.uniform(-14, 4) / 20) / np.linalg.norm(tail)
        tail[0] = 1
        return np.asarray(tail, np.float32)
