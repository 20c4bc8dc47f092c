"""The kernel that mixes a recording's channels."""

import numpy as np

from assistant.support.jit import kernel
from assistant.support.units import Doubles, Floats

_STRIDE = 7  # one sample in this many is enough to estimate the covariance


@kernel
def mix(block: Floats, kept: float, covariance: Doubles, out: Floats) -> None:
    """Average the channels of `block`, inverting any that would cancel the loudest.

    `covariance` is that of the differences between samples, which a DC offset does not affect. The
    share `kept` of it is carried over from earlier blocks. A block with NaN or infinity in
    it becomes silence.
    """
    out[:] = 0
    values, total = block.reshape(-1), np.float32(0)
    for i in range(len(values)):
        total += values[i] * np.float32(0)
    if np.isnan(total):
        return
    channels, loudest = block.shape[1], 0
    for a in range(channels):
        for b in range(a + 1):
            added = 0.0
            for t in range(0, len(block) - 1, _STRIDE):
                added += np.float64(block[t + 1, a] - block[t, a]) * (block[t + 1, b] - block[t, b])
            covariance[a, b] = covariance[b, a] = kept * covariance[a, b] + added
        if covariance[a, a] > covariance[loudest, loudest]:
            loudest = a
    for a in range(channels):
        opposed = -0.5 * np.sqrt(covariance[a, a] * covariance[loudest, loudest])
        share = np.float32((-1 if covariance[loudest, a] < opposed else 1) / channels)
        for t in range(len(block)):
            out[t] += share * block[t, a]
