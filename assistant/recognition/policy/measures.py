"""The measurements that the acceptance policy weighs, and the named terms that they add up to.

Each is scaled so that a weighted sum of them can give the log odds that a sentence was said.
`python -m benchmarks fit-policy` finds the weights.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from assistant.recognition.results import Term


@dataclass(frozen=True)
class Measures:
    TERM_NAMES: ClassVar[Mapping[str, str]] = {}  # For each input, its term in a user's words.

    def inputs(self) -> dict[str, float]:
        raise NotImplementedError

    def terms(self, weights: Mapping[str, float]) -> list[Term]:
        totals = dict.fromkeys(self.TERM_NAMES.values(), 0.0)
        for name, value in self.inputs().items():
            totals[self.TERM_NAMES[name]] += weights[name] * value
        return [Term(*total) for total in totals.items()]


@dataclass(frozen=True)
class OwnMeasures(Measures):
    """What Harken's two passes measured of a sentence. All but `phones` are in nats."""

    network_odds: float  # The confidence network's log odds.
    lead: float  # The sentence's log likelihood less the free phone loop's.
    rival_sound: float  # In a short sentence, how much better another phone fits in one place.
    word_deficit: float  # In a longer one, how far the worst word falls behind the phone loop.
    phones: int

    TERM_NAMES: ClassVar[Mapping[str, str]] = {
        "bias": "sounds like a command",
        "network_odds": "sounds like a command",
        "shortness": "sounds like a command",
        "lead": "fits better than other speech would",
        "lag": "fits better than other speech would",
        "rival_sound": "one sound was different",
        "word_deficit": "one word was different",
    }

    def inputs(self) -> dict[str, float]:
        return {
            "bias": 1.0,
            "network_odds": max(-12.0, min(8.0, self.network_odds)),
            "shortness": 3 / max(3, self.phones),
            "lead": math.asinh(max(0.0, self.lead) / 5),
            "lag": math.asinh(max(0.0, -self.lead) / 5),
            "rival_sound": max(0.0, self.rival_sound - 3),
            "word_deficit": max(0.0, self.word_deficit - 4),
        }


@dataclass(frozen=True)
class ScorerMeasures(Measures):
    """A scorer's log probabilities for a sentence."""

    word_fits: Sequence[float]
    end_fit: float

    TERM_NAMES: ClassVar[Mapping[str, str]] = {"worst_word": "the second opinion heard each word"}

    @property
    def total(self) -> float:
        return sum(self.word_fits) + self.end_fit

    @property
    def worst(self) -> float:
        return min(*self.word_fits, self.end_fit)

    def inputs(self) -> dict[str, float]:
        return {"worst_word": min(self.word_fits)}
