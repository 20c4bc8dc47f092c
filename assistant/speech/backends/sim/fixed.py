"""The device's numbers: integers that share a power-of-two scale along each row."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assistant.support.jit import kernel
from assistant.support.units import Floats

WORD_BITS = 16


class Fixed(NamedTuple):
    values: NDArray[np.signedinteger]  # [rows, n]
    scales: Floats  # [rows, 1]

    @property
    def nbytes(self) -> int:
        return self.values.nbytes + len(self.scales)  # an exponent is one byte

    def real(self) -> Floats:
        return np.asarray(self.values * self.scales, np.float32)

    def rows(self, part: slice) -> "Fixed":
        return Fixed(self.values[part].copy(), self.scales[part].copy())


def to_fixed(x: NDArray[np.floating], bits: int = WORD_BITS) -> Fixed:
    largest = 2 ** (bits - 1) - 1
    scales = 2.0 ** np.ceil(np.log2(np.abs(x).max(axis=1, keepdims=True, initial=1e-30) / largest))
    values = np.rint(x / scales).astype(np.int8 if bits <= 8 else np.int16, order="C")
    return Fixed(values, scales.astype(np.float32))


@kernel
def _accumulate(
    x: NDArray[np.signedinteger], rows: NDArray[np.signedinteger], out: NDArray[np.int64]
) -> None:
    for j in range(len(rows)):
        for i in range(len(x)):
            total = 0
            for k in range(x.shape[1]):
                total += np.int32(np.int32(x[i, k]) * np.int32(rows[j, k]))  # type: ignore[assignment]
            out[i, j] = total


def products(x: Fixed, rows: Fixed) -> NDArray[np.float64]:
    """x @ rows.T, summed exactly in wide integer accumulators, and then scaled."""
    sums = np.empty((len(x.values), len(rows.values)), np.int64)
    _accumulate(x.values, rows.values, sums)
    return np.asarray(sums * x.scales * rows.scales.T, np.float64)
