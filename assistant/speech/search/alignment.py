"""Aligning known words to 10 ms frames, over three states a phone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.phones import SILENCE, THIRDS, Pronunciation
from assistant.support.jit import kernel
from assistant.support.units import Floats, Ints

NO_WORD = -1
PAUSE_COST = 4.0  # nats, for a pause between two words
_BEAM_NATS = 300.0


@dataclass(frozen=True)
class Alignment:
    thirds: Ints  # per frame: phone * THIRDS + third
    words: Ints  # per frame: the word's place in the text, or NO_WORD
    score: float


@kernel
def _viterbi(
    scores: Floats, emits: Ints, first_arc: Ints, targets: Ints, costs: Floats, path: Ints
) -> float:
    """Best path from state 0 to the last state, which both emit nothing. Arcs only go forward."""
    n_states = len(emits)
    back = np.empty((len(scores), n_states), dtype=np.int32)
    old = np.full(n_states, -np.inf, dtype=np.float32)
    new = old.copy()
    old[0] = 0.0
    low, high, floor = 0, 0, -np.inf
    for frame in range(len(scores) + 1):
        first, last = n_states, 0
        for state in range(low, high + 1):
            if old[state] > floor:
                first = min(first, state)
                for arc in range(first_arc[state], first_arc[state + 1]):
                    target = targets[arc]
                    last = max(last, target)
                    if old[state] - costs[arc] > new[target]:
                        new[target] = old[state] - costs[arc]
                        if frame < len(scores):
                            back[frame, target] = state
                        elif target == n_states - 1:
                            path[-1] = state
            old[state] = -np.inf
        if frame == len(scores):
            break
        new[-1] = floor = -np.inf
        for state in range(first, last + 1):
            new[state] += scores[frame, emits[state]]
            floor = max(floor, new[state] - _BEAM_NATS)
        old, new, low, high = new, old, first, last
    if new[-1] > -np.inf:
        for frame in range(len(scores) - 1, 0, -1):
            path[frame - 1] = back[frame, path[frame]]
    return float(new[-1])


Sources = Sequence[tuple[int, float]]  # states, each with the cost of coming from it


class StateGraph:
    """Chains of states with self-loops, added from left to right. State 0 is the start."""

    def __init__(self) -> None:
        self._emits, self._owners = [0], [NO_WORD]
        self._arcs: list[tuple[int, int, float]] = []

    def add(self, emits: Sequence[int], word: int, sources: Sources) -> int:
        """Return the chain's last state."""
        first, last = len(self._emits), len(self._emits) + len(emits) - 1
        self._emits += emits
        self._owners += [word] * len(emits)
        self._arcs += [(source, first, cost) for source, cost in sources]
        self._arcs += [(state, state, 0.0) for state in range(first, last + 1)]
        self._arcs += [(state, state + 1, 0.0) for state in range(first, last)]
        return last

    def add_phones(self, phones: Pronunciation, word: int, sources: Sources) -> int:
        return self.add(
            [p * THIRDS + part for p in phones for part in range(THIRDS)], word, sources
        )

    def finish(self, sources: Sources) -> None:
        count = len(self._emits)
        table = np.array(sorted(self._arcs + [(s, count, cost) for s, cost in sources]), np.float32)
        self._arrays = (
            np.array([*self._emits, 0], np.int32),
            np.searchsorted(table[:, 0], np.arange(count + 2)).astype(np.int32),
            table[:, 1].astype(np.int32),
            table[:, 2].copy(),
        )

    def align(self, scores: Floats) -> Alignment | None:
        """`scores` is [frames, N_THIRDS] of log likelihoods. None when the words do not fit."""
        path = np.zeros(len(scores), np.int32)
        if not len(scores) or (score := _viterbi(scores, *self._arrays, path)) == -np.inf:
            return None
        return Alignment(self._arrays[0][path], np.array(self._owners, np.int32)[path], score)


class AlignmentGraph(StateGraph):
    """The states of a text, with each word's variants and an optional pause between words."""

    def __init__(self, words: Sequence[Sequence[Pronunciation]]) -> None:
        super().__init__()
        ends = [(0, 0.0), (self.add_phones((SILENCE,), NO_WORD, [(0, 0.0)]), 0.0)]
        for place, variants in enumerate(words):
            ends = [(self.add_phones(phones, place, ends), 0.0) for phones in variants]
            cost = PAUSE_COST * (place + 1 < len(words))
            ends.append((self.add_phones((SILENCE,), NO_WORD, [(e, cost) for e, _ in ends]), 0.0))
        self.finish(ends)


def phone_starts(thirds: Ints) -> Ints:
    """The first frame of each phone in an alignment."""
    phones = thirds // THIRDS
    new = (phones[1:] != phones[:-1]) | ((thirds[1:] < thirds[:-1]) & (phones[1:] != SILENCE))
    return np.flatnonzero(np.concatenate([[True], new])).astype(np.int32)
