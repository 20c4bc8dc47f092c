"""Kernels that multiply a few rows by a large matrix, in floats or in integers."""

from typing import Any

import numpy as np
from llvmlite import binding
from numpy.typing import NDArray

from assistant.support.jit import kernel
from assistant.support.units import Floats
from assistant.support.vectors import ADDS_PAIRS, add_product, store, zeros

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
