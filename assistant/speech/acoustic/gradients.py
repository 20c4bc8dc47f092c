"""The network's forward and backward passes in NumPy and numba, so that adapting needs no torch.

The weights are named and shaped as `assistant.speech.acoustic.network.Model` reads them.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from assistant.language.lexicon.phones import N_THIRDS
from assistant.speech.backends.cpu.delay_line import correlate, mix
from assistant.support.units import Floats, Ints

_EPSILON = 1e-5


class _Normalised(NamedTuple):
    """The output of a layer normalisation, and the factor that scaled each row."""

    values: Floats
    scale: Floats

    @classmethod
    def of(cls, x: Floats) -> "_Normalised":
        centred = x - x.mean(axis=1, keepdims=True)
        scale = 1 / np.sqrt(_row_means(centred, centred) + np.float32(_EPSILON))
        return cls(centred * scale, scale)

    def backward(self, grad_values: Floats) -> Floats:
        along = self.values * _row_means(grad_values, self.values)
        return np.asarray(
            (grad_values - grad_values.mean(axis=1, keepdims=True) - along) * self.scale
        )


def _row_means(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", a, b)[:, None] / np.float32(a.shape[1]))


class ForwardPass:
    """Runs examples that are laid end to end, and keeps what the backward pass needs."""

    def __init__(self, weights: Mapping[str, Floats], steps: Floats, example_ids: Ints) -> None:
        """`steps` is [steps, STRIDE * N_BANDS], and `example_ids` numbers the example of each."""
        self._weights, self._example_ids = weights, example_ids
        self._offsets = weights["offsets"].astype(np.int32)
        before = self._mix(steps, np.ones_like(steps[:1]), np.array([-1], np.int32))
        self._inputs = np.hstack([before, steps])
        self._blocks: list[tuple[Floats, _Normalised, Floats]] = []
        x = self._inputs @ weights["input"] + weights["input_bias"]
        for n, offsets in enumerate(self._offsets):
            mixed = _Normalised.of(self._mix(x, weights["taps"][n], offsets))
            active = np.maximum(mixed.values @ weights["expand"][n], 0)
            self._blocks.append((x, mixed, active))
            x = x + (active * active) @ weights["reduce"][n]
        self._hidden = _Normalised.of(x)
        self.scores: Floats = self._hidden.values @ weights["states"]
        thirds = self._hidden.values @ weights["thirds"] + weights["thirds_bias"]
        self.logits: Floats = thirds.reshape(-1, N_THIRDS)

    def backward(
        self, grad_scores: Floats, grad_logits: Floats, matrices: Collection[str] = ()
    ) -> dict[str, Floats]:
        """Backpropagate a loss's gradients from the scores and the logits to the weights.

        Those of "expand" and "reduce" are costly, and are found only if `matrices` names them.
        """
        weights = self._weights
        grad_thirds = grad_logits.reshape(len(grad_scores), -1)
        found = {name: np.zeros_like(weights[name]) for name in ("taps", *matrices)}
        found["states"] = self._hidden.values.T @ grad_scores
        grad_x = self._hidden.backward(
            grad_scores @ weights["states"].T + grad_thirds @ weights["thirds"].T
        )
        for n, (x, mixed, active) in reversed(list(enumerate(self._blocks))):
            grad_expanded = (grad_x @ weights["reduce"][n].T) * (2 * active)
            if "reduce" in matrices:
                found["reduce"][n] = (active * active).T @ grad_x
            if "expand" in matrices:
                found["expand"][n] = mixed.values.T @ grad_expanded
            grad_mixed = mixed.backward(grad_expanded @ weights["expand"][n].T)
            correlate(x, self._example_ids, grad_mixed, self._offsets[n], found["taps"][n])
            grad_x = grad_x + self._mix(grad_mixed, weights["taps"][n], -self._offsets[n])
        return found | {"input": self._inputs.T @ grad_x, "input_bias": grad_x.sum(axis=0)}

    def _mix(self, x: Floats, taps: Floats, offsets: Ints) -> Floats:
        out = np.empty_like(x)
        mix(x, self._example_ids, taps, offsets, out)
        return out
