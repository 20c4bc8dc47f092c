"""Read the weights in a CTranslate2 `model.bin`, mapped from the file and not copied."""

import mmap
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assistant.support.units import Floats

_OLDEST_VERSION, _NEWEST_VERSION = 4, 6
_BFLOAT16 = np.dtype("<u2")  # NumPy lacks it; it is the upper half of a float32
_TYPES = ("<f4", "i1", "<i2", "<i4", "<f2", _BFLOAT16)  # by their number in the file

StoredWeights = dict[str, NDArray[Any]]


def as_floats(stored: NDArray[Any]) -> Floats:
    if stored.dtype == _BFLOAT16:
        return (stored.astype(np.uint32) << 16).view(np.float32)
    return stored.astype(np.float32)


def read_model_file(path: Path) -> StoredWeights:
    with path.open("rb") as file:
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)

    def number(code: str) -> int:
        return int(struct.unpack(f"<{code}", data.read(struct.calcsize(f"<{code}")))[0])

    def text() -> str:
        return data.read(number("H"))[:-1].decode()

    if not _OLDEST_VERSION <= number("I") <= _NEWEST_VERSION or text() != "WhisperSpec":
        raise ValueError(f"{path.name} is not a Whisper model in a format that Harken knows")
    number("I")  # the revision of the layout
    weights: StoredWeights = {}
    for _ in range(number("I")):
        name, shape = text(), [number("I") for _ in range(number("B"))]
        kind, size_bytes = _TYPES[number("B")], number("I")
        weights[name] = np.ndarray(shape, kind, data, data.tell())
        data.seek(size_bytes, 1)
    for _ in range(number("I")):
        alias, name = text(), text()
        weights[alias] = weights[name]
        if f"{name}_scale" in weights:
            weights.setdefault(f"{alias}_scale", weights[f"{name}_scale"])
    return weights
