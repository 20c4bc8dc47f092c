"""Whisper's input features: the log-mel spectrogram, on Slaney's mel scale."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from assistant.support.units import SAMPLE_RATE, Doubles, Floats

FRAMES_PER_SECOND = 100
_HOP = SAMPLE_RATE // FRAMES_PER_SECOND
_FFT_SIZE = 400  # 25 ms
_HANN = np.hanning(_FFT_SIZE + 1)[:-1]  # periodic
_POWER_FLOOR = 1e-10
_RANGE_DECADES = 8.0  # what is further below the loudest value is raised to there

# Slaney's scale is linear up to 1 kHz and logarithmic above.
_KNEE_HZ, _KNEE_MEL = 1000.0, 15.0
_LOG_HZ_PER_MEL = np.log(6.4) / 27


@cache
def mel_filters(bands: int) -> Doubles:
    """Triangles of equal area from 0 Hz to the Nyquist frequency, as (bands, FFT bins)."""
    top_mel = _KNEE_MEL + np.log(SAMPLE_RATE / 2 / _KNEE_HZ) / _LOG_HZ_PER_MEL
    mels = np.linspace(0, top_mel, bands + 2)[:, None]
    edges_hz = _KNEE_HZ * np.where(
        mels < _KNEE_MEL, mels / _KNEE_MEL, np.exp(_LOG_HZ_PER_MEL * (mels - _KNEE_MEL))
    )
    low, centre, high = edges_hz[:-2], edges_hz[1:-1], edges_hz[2:]
    bins_hz = np.fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE)
    triangles = np.minimum((bins_hz - low) / (centre - low), (high - bins_hz) / (high - centre))
    return np.asarray(np.maximum(triangles, 0) * 2 / (high - low))


def log_mel(samples: Floats, bands: int, frames: int) -> Floats:
    """Return (bands, frames) for the samples followed by as much silence as fills the frames."""
    # Frames that hold only the added silence need no transform.
    sounding = min(frames, (len(samples) + _FFT_SIZE) // _HOP + 1)
    padded = np.pad(np.pad(samples, (0, 2 * _FFT_SIZE)), (_FFT_SIZE // 2, 0), mode="reflect")
    windows = sliding_window_view(padded, _FFT_SIZE)[::_HOP][:sounding]
    power = np.zeros((bands, frames))
    power[:, :sounding] = mel_filters(bands) @ (np.abs(np.fft.rfft(windows * _HANN)) ** 2).T
    decades = np.log10(np.maximum(power, _POWER_FLOOR))
    decades = np.maximum(decades, decades.max() - _RANGE_DECADES)
    return np.asarray((decades + 4) / 4, np.float32)
