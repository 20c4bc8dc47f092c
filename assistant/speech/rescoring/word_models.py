"""The model of a taught word: the user's recordings as templates, and a small network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from assistant.speech.backends.cpu.backend import CPU
from assistant.speech.backends.interface import Backend
from assistant.support.units import STRIDE, Floats

PARTS = 4
_SLACK_STEPS = 2  # how far the match may stray from the edges that the HMM found
_HIDDEN_UNITS, _TRAINING_STEPS, _LEARNING_RATE = 12, 60, 0.02
_WORST_DISTANCE = 0.7
_MAX_LOG_ODDS = 8.0  # a network that learned from three takes should not be surer than this


def unit_vectors(hidden: Floats) -> Floats:
    """The network's activity as unit vectors, so that a product is a cosine."""
    return np.asarray(hidden / np.linalg.norm(hidden, axis=1, keepdims=True), np.float32)


def distance(template: Floats, sound: Floats, slack: int, backend: Backend = CPU) -> float:
    """The cosine distance under dynamic time warping. Each end may be off by `slack` steps."""
    return min(_WORST_DISTANCE, backend.match(template, sound, slack))


def summary(rows: Floats) -> Floats:
    """A word's frames, averaged in PARTS equal stretches and laid end to end."""
    edges = np.arange(PARTS + 1) * len(rows) // PARTS
    return np.concatenate([rows[a : max(b, a + 1)].mean(axis=0) for a, b in pairwise(edges)])


@dataclass(frozen=True)
class WordModel:
    templates: Sequence[Floats]
    network: Mapping[str, Floats]

    def distance(self, hidden: Floats, frames: slice, backend: Backend) -> float:
        """The mean distance of these frames of an utterance from the two nearest takes."""
        first, last = (
            frames.start // STRIDE - _SLACK_STEPS,
            -(-frames.stop // STRIDE) + _SLACK_STEPS,
        )
        sound = unit_vectors(hidden[max(0, first) : last])
        costs = sorted(
            distance(template, sound, 2 * _SLACK_STEPS, backend) for template in self.templates
        )
        return float(np.mean(costs[:2]))

    def log_odds(self, encoded: Floats) -> float:
        """The log odds that these encoded frames hold this word, and not any other."""
        logit = float(_forward(self.network, summary(encoded)[None])[1][0])
        return min(_MAX_LOG_ODDS, max(-_MAX_LOG_ODDS, logit))


def _forward(network: Mapping[str, Floats], x: Floats) -> tuple[Floats, Floats]:
    hidden = np.tanh((x - network["mean"]) / network["spread"] @ network["first"])
    return hidden, hidden @ network["second"] + network["bias"]


def train_word_network(own: Floats, others: Floats) -> dict[str, Floats]:
    """Tell summaries of this word from those of other words, by Adam on a balanced loss."""
    rng = np.random.default_rng(0)
    scale = np.float32(np.sqrt(others.shape[1]))
    network = {
        "mean": others.mean(axis=0),
        "spread": (others.std(axis=0) + np.float32(1e-3)) * scale,
        "first": rng.standard_normal((others.shape[1], _HIDDEN_UNITS), np.float32) / 10,
        "second": rng.standard_normal(_HIDDEN_UNITS, np.float32) / 3,
        "bias": np.zeros(1, np.float32),
    }
    x = np.concatenate([own, others])
    inputs = (x - network["mean"]) / network["spread"]
    wanted = np.arange(len(x)) < len(own)
    shares = np.where(wanted, 1 / len(own), 1 / len(others)).astype(np.float32)
    moments = {name: [0.0, 0.0] for name in ("first", "second", "bias")}
    for step in range(1, _TRAINING_STEPS + 1):
        hidden, logits = _forward(network, x)
        error = (1 / (1 + np.exp(-logits)) - wanted) * shares
        inner = np.outer(error, network["second"]) * (1 - hidden**2)
        slopes = {"first": inputs.T @ inner, "second": error @ hidden, "bias": error.sum()}
        for name, slope in slopes.items():
            slope = slope + 1e-3 * network[name]
            mean, square = moments[name]
            moments[name] = mean, square = [
                0.9 * mean + 0.1 * slope,
                0.99 * square + 0.01 * slope**2,
            ]
            network[name] -= (
                _LEARNING_RATE * mean / (1 - 0.9**step) / np.sqrt(square / (1 - 0.99**step) + 1e-12)
            )
    return network
