"""Kernels that turn samples into mel powers."""

import numpy as np

from assistant.support.jit import kernel
from assistant.support.units import Floats, Ints

PRE_EMPHASIS = 0.97
TINY_POWER = 1e-17  # far below the rounding noise of 24-bit audio


@kernel
def cut_frames(samples: Floats, first: int, hop: float, window: Floats, out: Floats) -> None:
    """Fill out[frame, :len(window)] with windowed, pre-emphasised samples that have no DC."""
    size = len(window)
    for frame in range(len(out)):
        start = int((first + frame) * hop)
        x = samples[start : start + size + 1]
        mean = np.float32(0.0)
        for i in range(size):
            mean += x[i]
        mean *= np.float32((1 - PRE_EMPHASIS) / size)
        row = out[frame]
        for i in range(size):
            row[i] = (x[i + 1] - np.float32(PRE_EMPHASIS) * x[i] - mean) * window[i]


@kernel
def mel_powers(
    spectra: Floats, lower_band: Ints, share: Floats, bands: Floats, out: Floats
) -> None:
    """Split each bin's power between two bands. `spectra` is [frames, bins * (real, imaginary)]."""
    for frame in range(len(out)):
        bands[: out.shape[1] + 3] = TINY_POWER
        row = spectra[frame]
        for i in range(len(share)):
            power = row[2 * i] * row[2 * i] + row[2 * i + 1] * row[2 * i + 1]
            upper = power * share[i]
            bands[lower_band[i]] += power - upper
            bands[lower_band[i] + 1] += upper
        for band in range(out.shape[1]):
            out[frame, band] = bands[band + 1]
