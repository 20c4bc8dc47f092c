"""The processor as a back end."""

import threading

import numpy as np

from assistant.speech.backends.cpu import features, matching, network, search
from assistant.speech.backends.interface import (
    CHUNK,
    FFT_SIZE,
    RING,
    Backend,
    Beam,
    BlockWeights,
    Graph,
)
from assistant.support import matrices
from assistant.support.units import Floats, Ints

_FRAMES_AT_ONCE = 64  # so that a long file's frames stay in the cache


class _Analyser:
    def __init__(self, taper: Floats) -> None:
        self._taper = taper
        self._frames = np.zeros((_FRAMES_AT_ONCE, FFT_SIZE), np.float32)
        self._spectra: np.ndarray = np.empty((_FRAMES_AT_ONCE, FFT_SIZE // 2 + 1), np.complex64)
        self._bands = np.empty(FFT_SIZE, np.float32)

    def run(self, samples: Floats, hop: float, bank: tuple[Ints, Floats], out: Floats) -> None:
        for first in range(0, len(out), _FRAMES_AT_ONCE):
            part = out[first : first + _FRAMES_AT_ONCE]
            frames, spectra = self._frames[: len(part)], self._spectra[: len(part)]
            features.cut_frames(samples, first, hop, self._taper, frames)
            # Any norm but the default keeps NumPy on its fast single-precision path.
            np.fft.rfft(frames, norm="ortho", out=spectra)
            features.mel_powers(spectra.view(np.float32), *bank, self._bands, part)


class _Matrix:
    def __init__(self, weights: Floats) -> None:
        self._panels = matrices.pack(weights)

    def multiply(self, x: Floats, out: Floats) -> None:
        matrices.dense(x, len(x), self._panels, out)


class _Blocks:
    def __init__(self, weights: BlockWeights) -> None:
        self.shape = weights.expand.shape
        expand, reduce = matrices.quantise(weights.expand), matrices.quantise(weights.reduce)
        self.arrays = weights.offsets, weights.taps, expand, reduce

    def start(self) -> "_BlockStream":
        return _BlockStream(self)


class _BlockStream:
    def __init__(self, blocks: _Blocks) -> None:
        count, width, inner_width = blocks.shape
        self._arrays = blocks.arrays
        self._rings = np.empty((count + 1, RING, width), np.float32)
        self._done, self._peeked = np.zeros((2, count + 1), np.int32)
        self._scratch = (
            np.empty((CHUNK, width), np.float32),
            np.empty((CHUNK, inner_width), np.float32),
            (np.empty(CHUNK * max(width, inner_width), np.int16), np.empty(CHUNK, np.float32)),
        )

    def push(self, x: Floats, out: Floats) -> int:
        return network.run_blocks(
            x, self._rings, self._done, False, self._arrays, self._scratch, out
        )

    def peek(self, out: Floats) -> int:
        self._peeked[:] = self._done
        return network.run_blocks(
            out[:0], self._rings, self._peeked, True, self._arrays, self._scratch, out
        )


class _Workspace(threading.local):
    """Each thread's scratch memory for DTW. It grows to the largest match, and is then reused."""

    scratch: Floats = np.empty(0, np.float32)

    def of(self, size: int) -> Floats:
        if len(self.scratch) < size:
            self.scratch = np.empty(2 * size, np.float32)
        return self.scratch[:size]


class _Cpu:
    _workspace = _Workspace()

    def analyser(self, taper: Floats) -> _Analyser:
        return _Analyser(taper)

    def matrix(self, name: str, weights: Floats) -> _Matrix:
        return _Matrix(weights)

    def blocks(self, weights: BlockWeights) -> _Blocks:
        return _Blocks(weights)

    def search(
        self, scores: Floats, graph: Graph, beam: Beam, width: float, max_tokens: int
    ) -> int:
        return search.search_steps(scores, graph, beam, width, max_tokens)

    def match(self, template: Floats, sound: Floats, slack: int) -> float:
        rows, columns = len(template), len(sound)
        scratch = self._workspace.of((rows + 2) * columns)
        distances = scratch[2 * columns :].reshape(rows, columns)
        np.subtract(1, np.matmul(template, sound.T, out=distances), out=distances)
        return matching.warp_cost(distances, slack, scratch)


CPU: Backend = _Cpu()
