"""Kernels of the time-delay network."""

from typing import Any

import numpy as np
from llvmlite import binding
from numpy.typing import NDArray

from assistant.speech.backends.cpu.vectors import ADDS_PAIRS, add_product, store, zeros
from assistant.speech.backends.interface import RING
from assistant.support.jit import kernel
from assistant.support.units import Floats, Ints

# Six rows of this many columns fill the registers without spilling.
PANEL = 64 if binding.get_host_cpu_features().get("avx512f") else 16 if ADDS_PAIRS else 8
ROWS = 6

_WEIGHT_PEAK = 127
_TINY = np.float32(1e-20)  # keeps the scale of a row of zeros from being zero

Quantised = tuple[NDArray[np.int8], Floats]  # each block's panels, and a scale for each output
RoundingScratch = tuple[NDArray[np.int16], Floats]  # the rounded rows end to end, and their scales


def pack(matrices: NDArray[Any]) -> NDArray[Any]:
    """[..., inputs, outputs] to [..., panels, inputs, PANEL], which `dense` reads in order."""
    *rest, outputs = matrices.shape
    if spare := -outputs % PANEL:
        matrices = np.concatenate([matrices, np.zeros((*rest, spare), matrices.dtype)], axis=-1)
    return np.ascontiguousarray(matrices.reshape(*rest, -1, PANEL).swapaxes(-2, -3))


def quantise(matrices: Floats) -> Quantised:
    """[blocks, inputs, outputs] to 8 bits, with each two inputs side by side in a panel's row."""
    count, inputs, _ = matrices.shape
    scales = np.maximum(matrices.max(axis=1), -matrices.min(axis=1)) / _WEIGHT_PEAK + _TINY
    panels = np.empty((count, matrices.shape[2] // PANEL, inputs // 2, PANEL, 2), np.int8)
    for block, matrix in enumerate(matrices):
        whole = pack(np.rint(matrix / scales[block]).astype(np.int8))
        panels[block, ..., 0], panels[block, ..., 1] = whole[:, ::2], whole[:, 1::2]
    return panels.reshape(*panels.shape[:3], -1), scales


@kernel
def dense(x: NDArray[Any], rows: int, panels: NDArray[Any], out: Floats) -> None:
    """out[:rows] = x[:rows] @ matrix, in floats or in int16 by int8.

    Rows go six at a time. If fewer are left, the last row is computed again in the spare places.
    """
    depth, width = panels.shape[1], out.shape[1]
    for panel in range(len(panels)):
        for r in range(0, rows, ROWS):
            end = rows - 1
            r1, r2, r3 = min(r + 1, end), min(r + 2, end), min(r + 3, end)
            r4, r5 = min(r + 4, end), min(r + 5, end)
            s0 = s1 = s2 = s3 = s4 = s5 = zeros(PANEL, panels)
            for i in range(depth):
                place = (panel * depth + i) * PANEL
                s0 = add_product(s0, x, r * depth + i, panels, place)
                s1 = add_product(s1, x, r1 * depth + i, panels, place)
                s2 = add_product(s2, x, r2 * depth + i, panels, place)
                s3 = add_product(s3, x, r3 * depth + i, panels, place)
                s4 = add_product(s4, x, r4 * depth + i, panels, place)
                s5 = add_product(s5, x, r5 * depth + i, panels, place)
            store(out, r * width + panel * PANEL, s0)
            store(out, r1 * width + panel * PANEL, s1)
            store(out, r2 * width + panel * PANEL, s2)
            store(out, r3 * width + panel * PANEL, s3)
            store(out, r4 * width + panel * PANEL, s4)
            store(out, r5 * width + panel * PANEL, s5)


@kernel
def dense_quantised(
    x: Floats,
    rows: int,
    panels: NDArray[np.int8],
    scales: Floats,
    rounding_scratch: RoundingScratch,
    out: Floats,
) -> None:
    """Round each row of x to 16 bits, multiply exactly, and scale back."""
    rounded, row_scales = rounding_scratch
    inputs = x.shape[1]
    limit = np.float32(min(2**15 - 2, 2**31 // (_WEIGHT_PEAK + 1) // inputs))  # no sum overflows
    for r in range(rows):
        # Compared as integers, the magnitudes keep their order and the loop is vectorised.
        peak = np.int32(0)
        for c in range(inputs):
            peak = max(peak, np.int32(np.float32(x[r, c]).view(np.int32) & 0x7FFFFFFF))
        row_scales[r] = np.int32(peak).view(np.float32) / limit + _TINY
        scale, row = np.float32(1) / row_scales[r], rounded[r * inputs : (r + 1) * inputs]
        for c in range(inputs):
            row[c] = np.int32(np.rint(x[r, c] * scale))
    dense(rounded, rows, panels, out)
    for r in range(rows):
        row_scale = row_scales[r]
        for c in range(out.shape[1]):
            out[r, c] *= row_scale * scales[c]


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
