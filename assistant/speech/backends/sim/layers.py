"""Features and network layers on the device. A matrix is split by its outputs."""

import numpy as np
from numpy.typing import NDArray

from assistant.speech.backends.cpu.features import PRE_EMPHASIS, TINY_POWER
from assistant.speech.backends.interface import FFT_SIZE, RING, BlockWeights
from assistant.speech.backends.sim.device import SimulatedDevice
from assistant.speech.backends.sim.fixed import WORD_BITS, Fixed, products, to_fixed
from assistant.support.units import SAMPLE_RATE, Floats, Ints

_NORM_OPERATIONS = 4  # for each number: its mean, its square, and the shift and the scale


class SplitMatrix:
    def __init__(self, device: SimulatedDevice, name: str, weights: Floats, bits: int) -> None:
        self._device, whole = device, to_fixed(weights.T, bits)
        self._parts = [whole.rows(share) for share in device.partition(weights.shape[1])]
        device.allocate(name, [part.nbytes for part in self._parts])

    def apply(self, x: Fixed) -> NDArray[np.float64]:
        """From one processor's copy of the input to each one's accumulators."""
        self._device.over_bus(x)
        self._device.work([len(x.values) * part.values.size for part in self._parts])
        return np.hstack([products(x, part) for part in self._parts])

    def multiply(self, x: Floats, out: Floats) -> None:
        if len(x):
            with self._device.call("network"):
                sums = self.apply(self._device.over_link(to_fixed(x)))
                result = self._device.over_link(to_fixed(sums))
            out[:, : sums.shape[1]] = result.real()


class SimAnalyser:
    """The Fourier transform is a matrix, with the pre-emphasis and the taper folded into it."""

    def __init__(self, device: SimulatedDevice, taper: Floats) -> None:
        size = len(taper)
        emphasis = np.eye(size + 1, size, -1) - PRE_EMPHASIS * np.eye(size + 1, size)
        emphasis[:size] -= (1 - PRE_EMPHASIS) / size
        fourier = np.fft.rfft(emphasis * taper, FFT_SIZE, norm="ortho").astype(np.complex64)
        self._matrix = SplitMatrix(
            device, "the Fourier transform", fourier.view(np.float32), WORD_BITS
        )
        self._device, self._window = device, np.arange(size + 1)

    def run(self, samples: Floats, hop: float, bank: tuple[Ints, Floats], out: Floats) -> None:
        if not len(out):
            return
        device, (lower_band, share) = self._device, bank
        with device.call("features"):
            device.audio_seconds += len(out) * hop / SAMPLE_RATE
            sent = device.over_link(to_fixed(samples[None]))
            values = sent.values[0][(np.arange(len(out)) * hop).astype(int)[:, None] + self._window]
            sums = self._matrix.apply(Fixed(values, np.repeat(sent.scales, len(out), axis=0)))
            powers = sums[:, ::2] ** 2 + sums[:, 1::2] ** 2
            bands = np.zeros((out.shape[1] + 3, len(out)))
            for part in device.partition(len(share)):
                np.add.at(bands, lower_band[part], (powers[:, part] * (1 - share[part])).T)
                np.add.at(bands, lower_band[part] + 1, (powers[:, part] * share[part]).T)
            device.work([4 * powers[:, part].size for part in device.partition(len(share))])
            # Powers span too many decades for one scale, so they travel as logarithms.
            logs = np.log(bands[1 : out.shape[1] + 1].T + TINY_POWER)
            result = device.over_link(device.over_bus(to_fixed(logs)))
        out[:] = np.exp(result.real())


class SimBlocks:
    """Each processor has the taps and the history of its own channels."""

    def __init__(self, device: SimulatedDevice, weights: BlockWeights) -> None:
        count, self.width, _ = weights.expand.shape
        self.device, self.offsets, bits = device, weights.offsets, device.spec.weight_bits
        self.channels = device.partition(self.width)
        self.taps = [to_fixed(taps).real() for taps in weights.taps]
        words = (count + 1) * RING + weights.offsets.size
        device.allocate(
            "the delay lines", [words * (c.stop - c.start) * WORD_BITS // 8 for c in self.channels]
        )
        needed = (weights.expand.size + weights.reduce.size) * (1 if bits <= 8 else 2)
        device.allocate(
            "the network's blocks", [needed // device.spec.processors] * device.spec.processors
        )
        # That only checked the total. Each matrix is now allocated by itself.
        device.allocate("the network's blocks", [0] * device.spec.processors)
        self.matrices = [
            [
                SplitMatrix(device, f"the network's matrix {b}.{n}", m, bits)
                for n, m in enumerate(pair)
            ]
            for b, pair in enumerate(zip(weights.expand, weights.reduce, strict=True))
        ]

    def start(self) -> "SimBlockStream":
        return SimBlockStream(self)

    def by_channel(self, operations: int) -> None:
        self.device.work([operations * (part.stop - part.start) for part in self.channels])

    def normalised(self, x: NDArray[np.floating]) -> Fixed:
        self.by_channel(_NORM_OPERATIONS * len(x))
        centred = x - x.mean(axis=1, keepdims=True)
        return to_fixed(centred / np.sqrt((centred**2).mean(axis=1, keepdims=True) + 1e-5))


class SimBlockStream:
    def __init__(self, blocks: SimBlocks) -> None:
        self._blocks, shape = blocks, (len(blocks.taps) + 1, RING)
        self._rings = Fixed(
            np.zeros((*shape, blocks.width), np.int16), np.zeros((*shape, 1), np.float32)
        )
        self._done = [0] * shape[0]

    def push(self, x: Floats, out: Floats) -> int:
        with self._blocks.device.call("network"):
            self._write(0, self._done, self._blocks.device.over_link(to_fixed(x)))
            return self._run(self._done, last=False, out=out)

    def peek(self, out: Floats) -> int:
        with self._blocks.device.call("network"):
            return self._run(list(self._done), last=True, out=out)

    def _run(self, done: list[int], last: bool, out: Floats) -> int:
        blocks, first = self._blocks, done[-1]
        for b, (offsets, (expand, reduce)) in enumerate(
            zip(blocks.offsets, blocks.matrices, strict=True)
        ):
            steps = np.arange(done[b + 1], done[b] - (0 if last else offsets[-1]))
            if len(steps):
                sources = steps[:, None] + offsets
                history = self._read(b, sources) * ((sources >= 0) & (sources < done[b]))[..., None]
                mixed = np.hstack(
                    [(history[..., c] * blocks.taps[b][:, c]).sum(1) for c in blocks.channels]
                )
                blocks.by_channel(sources.size + len(steps))
                wide = to_fixed(expand.apply(blocks.normalised(mixed)).clip(0) ** 2)
                self._write(b + 1, done, to_fixed(self._read(b, steps) + reduce.apply(wide)))
        if count := done[-1] - first:
            hidden = blocks.normalised(self._read(-1, np.arange(first, done[-1])))
            out[:count] = blocks.device.over_link(hidden).real()
        return count

    def _read(self, ring: int, steps: np.ndarray) -> NDArray[np.float64]:
        scales = self._rings.scales[ring, steps % RING].astype(np.float64)
        return np.asarray(self._rings.values[ring, steps % RING] * scales)

    def _write(self, ring: int, done: list[int], x: Fixed) -> None:
        slots = (done[ring] + np.arange(len(x.values))) % RING
        self._rings.values[ring, slots], self._rings.scales[ring, slots] = x
        done[ring] += len(slots)
