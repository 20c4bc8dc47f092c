"""The matrices of Whisper's decoder, and their products with a few rows at a time."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from numpy.typing import NDArray

from assistant.pretrained.whisper.model_file import StoredWeights, as_floats
from assistant.support.matrices import PANEL, dense_quantised
from assistant.support.units import Floats

_BLOCK_WEIGHTS = 1 << 17  # widened to float32 at a time, so that they stay in the CPU's cache
_LEAST_SHARED_PRODUCTS = 6_000_000  # A smaller product takes less time than waking a thread.
_LEAST_ROWS = 6  # Fewer rows take as long, since the time goes to reading the weights.

_Part = tuple[NDArray[np.int8], Floats]  # some of a matrix's panels, and their outputs' scales


class LinearMaps:
    """Matrices of 8-bit integers go through a kernel, on several threads. Others are far slower."""

    def __init__(self, weights: StoredWeights, threads: int = 1) -> None:
        self._weights, self._threads = weights, threads
        self._helpers = ThreadPoolExecutor(max(1, threads - 1), "products")
        self._parts: dict[str, list[_Part]] = {}
        self.is_quick = weights["decoder/projection/weight"].dtype == np.int8

    def apply(self, inputs: Floats, name: str) -> Floats:
        """Turn (rows, inputs) into (rows, outputs)."""
        is_quantised = self._weights[f"{name}/weight"].dtype == np.int8
        result = (self._in_integers if is_quantised else self._in_floats)(inputs, name)
        if (bias := self._weights.get(f"{name}/bias")) is not None:
            result += as_floats(bias)
        return result

    def scales(self, name: str) -> Floats:
        """What each row of a matrix was multiplied by when it was quantised."""
        scales = as_floats(self._weights.get(f"{name}/weight_scale", np.ones(1)))
        return np.broadcast_to(scales, len(self._weights[f"{name}/weight"]))

    def _in_integers(self, inputs: Floats, name: str) -> Floats:
        matrix = self._weights[f"{name}/weight"]
        if name not in self._parts:
            self._parts[name] = _packed(matrix, self.scales(name), self._threads)
        multiply = partial(_product, np.ascontiguousarray(inputs, np.float32))
        first, *others = self._parts[name]
        is_large = max(len(inputs), _LEAST_ROWS) * matrix.size >= _LEAST_SHARED_PRODUCTS
        rest = self._helpers.map(multiply, others) if is_large else map(multiply, others)
        return np.concatenate([multiply(first), *rest], axis=1)[:, : len(matrix)]

    def _in_floats(self, inputs: Floats, name: str) -> Floats:
        """The weights stay as they are in the mapped file, and are widened a block at a time."""
        matrix = self._weights[f"{name}/weight"]
        outputs = np.empty((len(matrix), len(inputs)), np.float32)
        rows, columns = _BLOCK_WEIGHTS // matrix.shape[1], np.ascontiguousarray(inputs.T)
        for start in range(0, len(matrix), rows):
            block = slice(start, start + rows)
            np.matmul(as_floats(matrix[block]), columns, out=outputs[block])
        return np.asarray(np.divide(outputs.T, self.scales(name), order="C"))


def _packed(matrix: NDArray[np.int8], scales: Floats, count: int) -> list[_Part]:
    """Lay (outputs, inputs) out as `dense` reads it, in up to `count` parts."""
    spare = -len(matrix) % PANEL
    pairs = np.pad(matrix, ((0, spare), (0, 0))).view(np.int16)
    panels = np.ascontiguousarray(pairs.reshape(-1, PANEL, pairs.shape[1]).swapaxes(1, 2))
    factors = np.pad(np.reciprocal(scales), (0, spare)).reshape(-1, PANEL)
    parts = zip(np.array_split(panels, count), np.array_split(factors, count), strict=True)
    return [(part.view(np.int8), own.ravel()) for part, own in parts if len(part)]


def _product(inputs: Floats, part: _Part) -> Floats:
    panels, scales = part
    scratch = np.empty(inputs.size, np.int16), np.empty(len(inputs), np.float32)
    outputs = np.empty((len(inputs), len(scales)), np.float32)
    dense_quantised(inputs, len(inputs), panels, scales, scratch, outputs)
    return outputs
