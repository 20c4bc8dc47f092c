"""Kernels of the time-delay network."""

import numpy as np

from assistant.speech.backends.interface import RING
from assistant.support.jit import kernel
from assistant.support.matrices import Quantised, RoundingScratch, dense_quantised
from assistant.support.units import Floats, Ints


@kernel
def normalise_rows(x: Floats, rows: int) -> None:
    width = x.shape[1]
    for r in range(rows):
        mean = square = np.float32(0)
        for c in range(width):
            mean += x[r, c]
        mean /= np.float32(width)
        for c in range(width):
            square += (x[r, c] - mean) * (x[r, c] - mean)
        scale = np.float32(1 / np.sqrt(square / width + 1e-5))
        for c in range(width):
            x[r, c] = (x[r, c] - mean) * scale


@kernel
def mix_taps(
    ring: Floats, first: int, rows: int, known: int, offsets: Ints, taps: Floats, out: Floats
) -> None:
    """A block's delay line and layer norm. Steps before 0 and from `known` on count as zero."""
    for r in range(rows):
        out[r] = 0
        for tap in range(len(offsets)):
            step = first + r + offsets[tap]
            if 0 <= step < known:
                slot = step % RING
                for c in range(out.shape[1]):
                    out[r, c] += ring[slot, c] * taps[tap, c]
    normalise_rows(out, rows)


@kernel
def run_blocks(
    x: Floats,
    rings: Floats,
    done: Ints,
    last: bool,
    weights: tuple[Ints, Floats, Quantised, Quantised],
    scratch: tuple[Floats, Floats, RoundingScratch],
    out: Floats,
) -> int:
    """Take each block to the end of its input if `last`, and else short of its look-ahead.

    rings[b] holds the input of block b, whose first done[b] steps are known. Return how many steps
    came out.
    """
    offsets, taps, (expand, expand_scales), (reduce, reduce_scales) = weights
    narrow, wide, rounding_scratch = scratch
    for r in range(len(x)):
        for c in range(x.shape[1]):
            rings[0, (done[0] + r) % RING, c] = x[r, c]
    done[0] += len(x)
    given = done[-1]
    for b in range(len(offsets)):
        first = done[b + 1]
        rows = done[b] - (0 if last else offsets[b, -1]) - first
        if rows <= 0:
            continue
        mix_taps(rings[b], first, rows, done[b], offsets[b], taps[b], narrow)
        dense_quantised(narrow, rows, expand[b], expand_scales[b], rounding_scratch, wide)
        for r in range(rows):
            for c in range(wide.shape[1]):
                wide[r, c] = max(wide[r, c], np.float32(0)) ** 2
        dense_quantised(wide, rows, reduce[b], reduce_scales[b], rounding_scratch, narrow)
        for r in range(rows):
            slot = (first + r) % RING
            for c in range(narrow.shape[1]):
                rings[b + 1, slot, c] = rings[b, slot, c] + narrow[r, c]
        done[b + 1] += rows
    for r in range(done[-1] - given):
        for c in range(out.shape[1]):
            out[r, c] = rings[-1, (given + r) % RING, c]
    normalise_rows(out, done[-1] - given)
    return int(done[-1] - given)
