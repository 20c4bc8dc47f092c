"""The regressions behind `fit-policy`: Whisper's weight in ranking, and the acceptance weights."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logsumexp

from assistant.recognition.policy.measures import OwnMeasures, ScorerMeasures
from assistant.support.units import Doubles
from benchmarks.scoring import header, percent, row

# How much an utterance that must be refused counts, beside a command. These set the balance
# between missed commands and false ones. In use, talk and noise far outlast the minutes heard here.
_REFUSAL_WEIGHTS = {"talk": 20.0, "household": 20.0, "words": 4.0, "near misses": 0.5}
# Whisper leaves so few other words in that the balance can lean further toward commands.
_WITH_SCORER = _REFUSAL_WEIGHTS | {"words": 2.0}
# The synthetic set is small, but it alone holds the built-in commands. Without Whisper, a fit that
# counts each of them once refuses too many commands of two or three words.
_BUILT_IN_ALONE = 4.0
# A wrong sound costs at least this much, with Whisper and without. The data hold few near misses,
# and fit as well without the term, but then a clear "step" passes for "stop".
_LIMITS = {True: {"rival_sound": -0.5}, False: {"rival_sound": -1.0}}
_RIDGE = 0.3
_RANK_WEIGHTS = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0)
_AS_GOOD = 1.05  # The least weight is taken whose errors are this near to the fewest.


@dataclass(frozen=True)
class Observation:
    """One of an utterance's N best."""

    text: str
    meaning: str
    is_right: bool
    nats_behind: float
    own: OwnMeasures
    whisper: ScorerMeasures

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Observation":
        parts = {
            "own": OwnMeasures(**fields["own"]),
            "whisper": ScorerMeasures(**fields["whisper"]),
        }
        return cls(**{**fields, **parts})


@dataclass(frozen=True)
class Sample:
    """An utterance's winner, as the regression sees it."""

    set_number: int
    take: int
    winner: Observation
    share: float  # The part of the probability that goes to the winner's meaning.
    context_nats: float  # The terms that are not fitted.
    was_command: bool  # One of the N best was right.


def samples_of(sets: Sequence[Mapping[str, Any]], rank_weight: float) -> list[Sample]:
    found = []
    for number, each in enumerate(sets):
        for utterance in each["utterances"]:
            n_best = list(map(Observation.from_json, utterance["n_best"]))
            scores = np.array([rank_weight * o.whisper.total - o.nats_behind for o in n_best])
            winner = n_best[int(scores.argmax())]
            same = [observation.meaning == winner.meaning for observation in n_best]
            share = float(np.exp(logsumexp(scores[same]) - logsumexp(scores)))
            was_command = any(observation.is_right for observation in n_best)
            context = utterance["context_nats"]
            found.append(Sample(number, utterance["take"], winner, share, context, was_command))
    return found


def inputs_of(sample: Sample, with_scorer: bool) -> dict[str, float]:
    return sample.winner.own.inputs() | (sample.winner.whisper.inputs() if with_scorer else {})


def fit(
    x: Doubles, offsets: Doubles, is_right: np.ndarray, weights: Doubles, limits: Sequence[float]
) -> Doubles:
    """A weighted logistic regression, with a slight ridge on all weights but the first.

    No weight comes out above its limit.
    """
    ridge = _RIDGE * (np.arange(x.shape[1]) > 0)

    def loss(w: Doubles) -> tuple[float, Doubles]:
        odds = x @ w + offsets
        value = weights @ (np.logaddexp(0, odds) - is_right * odds) + ridge @ w**2
        return float(value), x.T @ (weights * (expit(odds) - is_right)) + 2 * ridge * w

    bounds = [(-np.inf, limit) for limit in limits]
    return np.asarray(minimize(loss, np.minimum(0.0, limits), jac=True, bounds=bounds).x)


def print_fit(sets: Sequence[Mapping[str, Any]]) -> None:
    header("Whisper's weight in the ranking", "Commands ranked wrongly")
    errors = {}
    for weight in _RANK_WEIGHTS:
        errors[weight] = sum(s.was_command > s.winner.is_right for s in samples_of(sets, weight))
        row(weight, errors[weight])
    rank_weight = min(w for w in errors if errors[w] <= _AS_GOOD * min(errors.values()))
    print(f"\nscorer_rank_weight = {rank_weight}")
    for table, with_scorer in (("alone", False), ("with_scorer", True)):
        samples = samples_of(sets, rank_weight * with_scorer)
        inputs = [inputs_of(sample, with_scorer) for sample in samples]
        x = np.array([list(each.values()) for each in inputs])
        offsets = np.array([sample.context_nats for sample in samples])
        is_right = np.array([sample.winner.is_right for sample in samples])
        kinds = np.array([sets[sample.set_number]["kind"] for sample in samples])
        costs = _WITH_SCORER if with_scorer else _REFUSAL_WEIGHTS
        gains = np.where(kinds == "synthetic", 1.0 if with_scorer else _BUILT_IN_ALONE, 1.0)
        weights = np.where(is_right, gains, [costs.get(kind, 1.0) for kind in kinds])
        limits = [_LIMITS[with_scorer].get(name, np.inf) for name in inputs[0]]
        fitted = fit(x, offsets, is_right, weights, limits)
        print(f"\n[{table}]")
        for name, value in zip(inputs[0], fitted, strict=True):
            print(f"{name} = {value:.3f}")
        print_outcomes(sets, samples, expit(x @ fitted + offsets))


def print_outcomes(
    sets: Sequence[Mapping[str, Any]], samples: Sequence[Sample], probabilities: Doubles
) -> None:
    """What the default caution would do with the sets that were fitted."""
    accepted = [s for s, p in zip(samples, probabilities, strict=True) if p * s.share >= 0.5]
    right = {(s.set_number, s.take) for s in accepted if s.winner.is_right}
    names = [f"{each['kind']}, {each['condition']}" for each in sets]
    wrong = Counter(names[s.set_number] for s in accepted if not s.winner.is_right)
    header("Set", "Commands right", "Other takes", "Wrong actions")
    for name in sorted(set(names)):
        takes = [
            ((number, place) in right, is_command)
            for number, each in enumerate(sets)
            for place, is_command in enumerate(each["is_command"])
            if names[number] == name
        ]
        others = sum(not is_command for _, is_command in takes)
        row(name, percent(ok for ok, is_command in takes if is_command), others, wrong[name])
