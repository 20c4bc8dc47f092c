"""Trains a speaker's weights, in a child process whose arguments are WEIGHTS JOB ANSWER.

`assistant.speaker.learning.adaptation` writes the job and reads the progress from standard output.
"""

import itertools
import random
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import load_file, save_file

from assistant.language.lexicon.phones import HOLD, N_PHONES
from assistant.speech.acoustic.gradients import ForwardPass
from assistant.speech.acoustic.sequence import sequence_loss
from assistant.support.units import STRIDE, Floats
from assistant.support.weights import read_weights

# These were chosen with the benchmark `adapting`.
_RATES = {"taps": 3e-3, "input": 3e-4, "input_bias": 3e-3, "entering": 3.5e-4, "leaving": 3.5e-4}
_UPDATES, _BATCH_STEPS, _ANCHOR_STEPS = 50, 768, 256
_FRAME_WEIGHT, _ANCHOR_WEIGHT = 0.3, 0.5
_MOMENTUM, _SQUARE_MOMENTUM = 0.8, 0.98
_SCORE_RANGE = 40.0

Arrays = Mapping[str, Any]


class _Adam:
    def __init__(self) -> None:
        self._moments: dict[str, tuple[Any, Any]] = {}

    def changes(self, gradients: Mapping[str, Floats], update: int) -> Iterator[tuple[str, Floats]]:
        """The step for each weight. The rates fall linearly to almost nothing."""
        share = (1 - 0.95 * update / _UPDATES) / (1 - _MOMENTUM ** (update + 1))
        share *= (1 - _SQUARE_MOMENTUM ** (update + 1)) ** 0.5
        for name, rate in _RATES.items():
            gradient, (mean, square) = gradients[name], self._moments.get(name, (0.0, 0.0))
            mean = _MOMENTUM * mean + (1 - _MOMENTUM) * gradient
            square = _SQUARE_MOMENTUM * square + (1 - _SQUARE_MOMENTUM) * gradient * gradient
            self._moments[name] = mean, square
            yield name, -rate * share * mean / (np.sqrt(square) + np.float32(1e-8))


def train_speaker(
    original: Mapping[str, Floats], arrays: Arrays, progress: Callable[[float], None]
) -> dict[str, Floats]:
    """The arrays that differ from the `original` weights."""
    changed = [*(name for name in _RATES if name in original), "states"]
    weights = {**original, **{name: original[name].copy() for name in changed}}
    adam = _Adam()
    forward, backward = _shuffled(arrays, "features"), _shuffled(arrays, "backward")
    for update in range(_UPDATES):
        readings = _draw(forward, arrays, "features", _BATCH_STEPS)
        anchors = _draw(backward, arrays, "backward", _ANCHOR_STEPS)
        gradients = _gradients(weights, original, arrays, readings, anchors)
        # The entries of all pairs with one phone move together, since few pairs have been heard.
        by_pair = gradients["states"][:, :HOLD].reshape(-1, N_PHONES, N_PHONES)
        gradients["leaving"] = by_pair.sum(axis=2, keepdims=True)
        gradients["entering"] = by_pair.sum(axis=1, keepdims=True)
        for name, change in adam.changes(gradients, update):
            if name in weights:
                weights[name] += change
            else:
                for_each_pair = np.broadcast_to(change, by_pair.shape)
                weights["states"][:, :HOLD] += for_each_pair.reshape(-1, HOLD)
        progress((update + 1) / _UPDATES)
    return {name: weights[name] for name in changed}


def _gradients(
    weights: Mapping[str, Floats],
    original: Mapping[str, Floats],
    arrays: Arrays,
    readings: list[str],
    anchors: list[str],
) -> dict[str, Floats]:
    """The loss on the readings, plus the divergence from the original model on the anchors."""
    parts = [_steps(arrays[f"features {key}"]) for key in readings]
    anchor_parts = [_steps(arrays[f"backward {key}"])[:_ANCHOR_STEPS] for key in anchors]
    run, used = _run(weights, [*parts, *anchor_parts]), 0
    likelihoods = np.exp((run.scores - run.scores.max(axis=1, keepdims=True)).clip(-_SCORE_RANGE))
    grad_scores, grad_logits = np.zeros_like(run.scores), np.zeros_like(run.logits)
    thirds = []
    for key, part in zip(readings, parts, strict=True):
        steps, used = slice(used, used + len(part)), used + len(part)
        labels = arrays[f"phones {key}"], arrays[f"starts {key}"]
        sequence_loss(likelihoods[steps], *labels, weights["trigram"], grad_scores[steps])
        thirds.append(arrays[f"thirds {key}"][: len(part) * STRIDE])
    grad_scores /= used
    drift = _softmax(run.scores[used:]) - _softmax(_run(original, anchor_parts).scores)
    grad_scores[used:] = _ANCHOR_WEIGHT * drift / len(drift)
    frames = np.arange(used * STRIDE)
    grad_logits[frames] = _softmax(run.logits[frames])
    grad_logits[frames, np.concatenate(thirds)] -= 1
    grad_logits *= _FRAME_WEIGHT / len(frames)
    return run.backward(grad_scores, grad_logits, {"expand", "reduce"}.intersection(_RATES))


def _run(weights: Mapping[str, Floats], parts: list[Floats]) -> ForwardPass:
    example_ids = np.repeat(np.arange(len(parts), dtype=np.int32), list(map(len, parts)))
    return ForwardPass(weights, np.concatenate(parts), example_ids)


def _softmax(x: Floats) -> Floats:
    powers = np.exp((x - x.max(axis=1, keepdims=True)).clip(-_SCORE_RANGE))
    return np.asarray(powers / powers.sum(axis=1, keepdims=True))


def _steps(features: Floats) -> Floats:
    whole = len(features) // STRIDE
    return features[: whole * STRIDE].reshape(whole, -1)


def _draw(keys: Iterator[str], arrays: Arrays, prefix: str, size: int) -> list[str]:
    drawn: list[str] = []
    while sum(len(arrays[f"{prefix} {key}"]) for key in drawn) < size * STRIDE:
        drawn.append(next(keys))
    return drawn


def _shuffled(arrays: Arrays, prefix: str) -> Iterator[str]:
    keys = sorted(name.partition(" ")[2] for name in arrays if name.startswith(prefix))
    return itertools.cycle(random.Random(0).sample(keys, len(keys)))


def main() -> None:
    acoustic, job, answer = map(Path, sys.argv[1:])
    trained = train_speaker(
        read_weights(acoustic), load_file(job), lambda share: print(share, flush=True)
    )
    save_file(trained, answer)
