"""Converts any sample rate and number of channels to the pipeline's 16 kHz mono."""

import math

import numpy as np
import soxr

from assistant.audio.channels import mix
from assistant.support.errors import AudioError
from assistant.support.units import SAMPLE_RATE, Floats

MAX_CHANNELS = 64
_MIN_RATE, _MAX_RATE = 4_000, 768_000
_MEMORY_SECONDS = 3.0  # the time constant of the covariance by which channels are mixed


def check_rate(rate: int, name: str) -> None:
    if not _MIN_RATE <= rate <= _MAX_RATE:
        raise AudioError(f"{name}: a sample rate of {rate} Hz cannot hold speech. Use 16000 Hz.")


def checked(block: Floats, name: str) -> Floats:
    """Return the block, or raise AudioError if it holds NaN or infinity."""
    if not np.isfinite(block).all():
        raise AudioError(f"{name}: some samples are not numbers. Export the recording again.")
    return block


class Converter:
    """Mixes and resamples a stream, block by block."""

    def __init__(self, rate: float, channels: int) -> None:
        self._rate = rate
        self._covariance = np.zeros((channels, channels))
        self._resampler = soxr.ResampleStream(rate, SAMPLE_RATE, 1) if rate != SAMPLE_RATE else None

    def push(self, block: Floats, last: bool = False) -> Floats:
        """Convert a block of [samples, channels]. `last` flushes the resampler."""
        mono = np.empty(len(block), np.float32)
        decay = math.exp(-len(block) / self._rate / _MEMORY_SECONDS)
        mix(np.ascontiguousarray(block), decay, self._covariance, mono)
        return self._resampler.resample_chunk(mono, last=last) if self._resampler else mono
