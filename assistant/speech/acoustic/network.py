"""The time-delay network, run on a stream. It is trained by `assistant.training`."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from assistant.language.lexicon.phones import N_THIRDS
from assistant.speech.backends.cpu.backend import CPU
from assistant.speech.backends.interface import ALIGNMENT, CHUNK, Backend, BlockWeights
from assistant.support.units import STRIDE, Floats


class Layer:
    """A matrix product and a bias, run on a back end."""

    def __init__(
        self, matrix: Floats, bias: Floats | None = None, backend: Backend = CPU, name: str = ""
    ) -> None:
        self._matrix, self._bias = backend.matrix(name, matrix), bias
        self._outputs = matrix.shape[1]

    def __call__(self, x: Floats) -> Floats:
        out = np.empty((len(x), self._outputs + -self._outputs % ALIGNMENT), np.float32)
        self._matrix.multiply(np.ascontiguousarray(x, np.float32), out)
        out = out[:, : self._outputs]
        return out if self._bias is None else out + self._bias


class Model:
    """The acoustic network. `changes` are a speaker's own arrays, used in place of `weights`'.

    `read_again` gives the weights when another back end needs them, so that they need not be held.
    """

    def __init__(
        self,
        weights: Mapping[str, Floats],
        changes: Mapping[str, Floats],
        backend: Backend = CPU,
        read_again: Callable[[], Mapping[str, Floats]] | None = None,
    ) -> None:
        self._read_again = read_again or dict(weights).copy
        weights = {**weights, **changes}
        self.backend, self.changes = backend, changes
        self.reference, self.trigram = weights["reference"], weights["trigram"]
        self.thirds_prior, self.width = weights["thirds_prior"], weights["taps"].shape[-1]
        arrays = (weights[name] for name in BlockWeights._fields[1:])
        self.blocks = backend.blocks(BlockWeights(weights["offsets"].astype(np.int32), *arrays))
        self.input, self._states, self._thirds = (
            Layer(weights[name], weights.get(f"{name}_bias"), backend, f"the {name} layer")
            for name in ("input", "states", "thirds")
        )
        self._copies: dict[Backend, Model] = {}

    def on(self, backend: Backend) -> "Model":
        """The same model, loaded into that back end."""
        if backend is self.backend:
            return self
        if backend not in self._copies:
            self._copies[backend] = Model(
                self._read_again(), self.changes, backend, self._read_again
            )
        return self._copies[backend]

    @cached_property
    def log_trigram(self) -> Floats:
        return np.asarray(np.log(self.trigram + np.float32(1e-30)))

    def state_scores(self, hidden: Floats) -> Floats:
        """[steps, N_STATES] of log likelihoods, with the best of each step at zero."""
        scores = self._states(hidden)
        return np.asarray(scores - scores.max(axis=1, keepdims=True))

    def third_posteriors(self, hidden: Floats) -> Floats:
        """[frames, N_THIRDS] of log probabilities."""
        logits = self._thirds(hidden).reshape(-1, N_THIRDS)
        logits -= logits.max(axis=1, keepdims=True)
        return np.asarray(logits - np.log(np.exp(logits).sum(axis=1, keepdims=True)))


class NetworkStream:
    """Turns frames into the last layer's activity, which lags by the network's look-ahead."""

    def __init__(self, model: Model) -> None:
        self._model, self._blocks = model, model.blocks.start()
        self._frames = np.zeros((STRIDE, len(model.reference)), np.float32)

    def push(self, features: Floats) -> Floats:
        """[frames, bands] to [steps, width]."""
        frames = np.concatenate([self._frames, features])
        whole = len(frames) // STRIDE * STRIDE
        steps = frames[:whole].reshape(whole // STRIDE, -1)
        self._frames = frames[whole - STRIDE :]
        inputs = self._model.input(np.hstack([steps[:-1], steps[1:]]))
        hidden, count = np.empty((len(inputs), self._model.width), np.float32), 0
        for start in range(0, len(inputs), CHUNK):
            count += self._blocks.push(inputs[start : start + CHUNK], hidden[count:])
        return hidden[:count]

    def peek(self) -> Floats:
        """The steps that would still come if the input ended here. The stream can go on."""
        hidden = np.empty((CHUNK, self._model.width), np.float32)
        return hidden[: self._blocks.peek(hidden)]


def run_whole(model: Model, features: Floats) -> Floats:
    """The last layer's activity, [steps, width], for a whole utterance."""
    stream = NetworkStream(model)
    return np.concatenate([stream.push(features), stream.peek()])
