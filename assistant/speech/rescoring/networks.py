"""The networks that score each aligned phone and each whole word, for any vocabulary."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.phones import SILENCE
from assistant.speech.acoustic.network import Layer
from assistant.speech.rescoring.evidence import Aligned, Evidence
from assistant.support.units import STRIDE, Floats, Ints

_RATE_PRIOR_PHONES = 4.0


@dataclass(frozen=True)
class PartScores:
    """Log odds that each part of a sentence was really said."""

    phones: Floats
    words: Floats  # pauses are among them, scored for whether they were really silent


def state_means(rows: Floats, edges: Ints) -> Floats:
    """The time-state structure: [frames, n] averaged in each state, as [phones, states, n]."""
    sums = np.add.reduceat(rows, edges[:, :-1].ravel()) / np.diff(edges).reshape(-1, 1)
    return np.asarray(sums.reshape(len(edges), edges.shape[1] - 1, -1), np.float32)


def neighbours(phones: Ints) -> Ints:
    """[phones, (before, itself, after)]."""
    padded = np.concatenate([[SILENCE], phones, [SILENCE]])
    return np.column_stack([padded[:-2], phones, padded[2:]]).astype(np.int32)


def duration_misfit(aligned: Aligned, durations: Floats) -> Floats:
    """Each phone's log length in deviations from its mean, at this sentence's rate of speech."""
    mean, spread = durations[aligned.phones].T
    excess = (np.log(aligned.frames) - mean) * aligned.spoken
    rate = excess.sum() / (aligned.spoken.sum() + _RATE_PRIOR_PHONES)
    return np.asarray((excess - rate) / spread * aligned.spoken, np.float32)


class ScoringNetworks:
    """Mirrors `assistant.training.judges.TorchScoringNetworks`."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        def layer(name: str) -> Layer:
            return Layer(weights[f"{name}.weight"].T, weights.get(f"{name}.bias"))

        self._hidden, self._features = layer("hidden"), layer("features")
        self._sound, self._measures = layer("sound"), layer("measures")
        self._phone, self._phone_out = layer("phone"), layer("phone_out")
        self._word, self._word_out = layer("word"), layer("word_out")
        self._gains, self._context = weights["gains"], weights["context"]

    def encode(self, evidence: Evidence) -> Floats:
        """Encode the frames as [frames, n]. All the N best share this part of the work."""
        steps = np.repeat(self._hidden(evidence.hidden), STRIDE, axis=0)
        return steps + self._features(evidence.features)

    def score(self, encoded: Floats, aligned: Aligned, measures: Floats) -> PartScores:
        pooled = state_means(encoded, aligned.edges).reshape(len(aligned.phones), -1)
        context = self._context[np.arange(3), neighbours(aligned.phones)].sum(axis=1)
        x = self._sound(pooled) * self._gains[aligned.phones] + context + self._measures(measures)
        x = np.maximum(self._phone(np.maximum(x, 0)), 0)
        first = aligned.first_phones
        last = np.append(first[1:], len(x)) - 1
        total, count = np.add.reduceat(x, first), (last - first + 1)[:, None]
        whole = np.hstack([total / count, total / 4, x[first], x[last]])
        words = self._word_out(np.maximum(self._word(whole), 0))
        return PartScores(self._phone_out(x)[:, 0], words[:, 0])
