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

    def backward(self, by_values: Floats) -> Floats:
        along = self.values * _row_means(by_values, self.values)
        return np.asarray((by_values - by_values.mean(axis=1, keepdims=True) - along) * self.scale)


def _row_means(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", a, b)[:, None] / np.float32(a.shape[1]))


class ForwardPass:
    """Runs examples that are laid end to end, and keeps what the backward pass needs."""

    def __init__(self, weights: Mapping[str, Floats], steps: Floats, owner: Ints) -> None:
        """`steps` is [steps, STRIDE * N_BANDS], and `owner` numbers the example of each."""
        self._weights, self._owner = weights, owner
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
        self, by_scores: Floats, by_logits: Floats, matrices: Collection[str] = ()
    ) -> dict[str, Floats]:
        """A loss's gradients by the weights, given its gradients by the scores and the logits.

        Those of "expand" and "reduce" are costly, and are found only if `matrices` names them.
        """
        weights = self._weights
        by_thirds = by_logits.reshape(len(by_scores), -1)
        found = {name: np.zeros_like(weights[name]) for name in ("taps", *matrices)}
        found["states"] = self._hidden.values.T @ by_scores
        by_x = self._hidden.backward(
            by_scores @ weights["states"].T + by_thirds @ weights["thirds"].T
        )
        for n, (x, mixed, active) in reversed(list(enumerate(self._blocks))):
            by_expanded = (by_x @ weights["reduce"][n].T) * (2 * active)
            if "reduce" in matrices:
                found["reduce"][n] = (active * active).T @ by_x
            if "expand" in matrices:
                found["expand"][n] = mixed.values.T @ by_expanded
            by_mixed = mixed.backward(by_expanded @ weights["expand"][n].T)
            correlate(x, self._owner, by_mixed, self._offsets[n], found["taps"][n])
            by_x = by_x + self._mix(by_mixed, weights["taps"][n], -self._offsets[n])
        return found | {"input": self._inputs.T @ by_x, "input_bias": by_x.sum(axis=0)}

    def _mix(self, x: Floats, taps: Floats, offsets: Ints) -> Floats:
        out = np.empty_like(x)
        mix(x, self._owner, taps, offsets, out)
        return out
