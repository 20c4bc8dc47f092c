"""Frame-synchronous Viterbi beam search, with partial results and the N best."""

import heapq
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from assistant.speech.backends.cpu.backend import CPU
from assistant.speech.backends.interface import (
    NONE,
    PREVIOUS,
    RECORDS,
    STATE,
    STEP,
    TOKENS,
    WORD,
    Backend,
    Beam,
)
from assistant.speech.search.graph import HESITATION, SearchGraph, Words
from assistant.support.units import Floats

BEAM_WIDTH = 32.0  # nats
MAX_TOKENS = 1200
RIVAL_WIDTH = 14.0  # how far behind the best a sentence may be and still be listed
_MAX_EXPANSIONS = 600


@dataclass(frozen=True)
class Sentence:
    tokens: Words  # with any hesitations
    score: float  # log likelihood less the grammar's costs

    @property
    def words(self) -> Words:
        return _without_hesitations(self.tokens)


@dataclass(frozen=True)
class BestPath:
    """Where the best path stands, finished or not."""

    words: Words
    complete: bool  # the words are a whole sentence of the grammar
    can_go_on: bool  # the grammar allows more words after them
    score: float


def _without_hesitations(tokens: Words) -> Words:
    return tuple(token for token in tokens if (token,) != HESITATION)


class Decoder:
    def __init__(
        self,
        graph: SearchGraph,
        backend: Backend = CPU,
        width: float = BEAM_WIDTH,
        max_tokens: int = MAX_TOKENS,
    ) -> None:
        self._graph, self._backend, self._limits = graph, backend, (width, max_tokens)
        nodes = len(graph.arrays.phone)
        shape = 2, min(nodes, 16 * max_tokens)
        self._beam = Beam(
            counts=np.array([1, 0, 0], np.int32),
            node=np.full(shape, graph.first_node, np.int32),
            score=np.zeros(shape, np.float32),
            origin=np.full(shape, NONE, np.int32),
            slot=np.full(nodes, NONE, np.int32),
            records=np.empty((4096, 4), np.int32),
            record_score=np.empty(4096, np.float32),
            histogram=np.empty(64, np.int32),
        )

    def push(self, scores: Floats) -> None:
        """`scores` is [steps, N_STATES]. The word records are doubled whenever they fill up."""
        while len(scores) and len(scores := scores[self._search(scores) :]):
            records, record_score = self._beam.records, self._beam.record_score
            self._beam = self._beam._replace(
                records=np.concatenate([records, records]),
                record_score=np.concatenate([record_score, record_score]),
            )

    @contextmanager
    def tentatively(self, scores: Floats) -> Iterator[None]:
        """Search on through these scores, and undo that when the block ends."""
        beam, live = self._beam, self._beam.counts[TOKENS]
        counts = beam.counts.copy()
        saved = [(array, array[0, :live].copy()) for array in (beam.node, beam.score, beam.origin)]
        self.push(scores)
        try:
            yield
        finally:
            beam.counts[:] = counts
            for array, tokens in saved:
                array[0, :live] = tokens

    def best_path(self) -> BestPath:
        beam, graph = self._beam, self._graph
        if not (live := beam.counts[TOKENS]):
            return BestPath((), complete=False, can_go_on=False, score=-np.inf)
        token = beam.score[0, :live].argmax()
        record, words = beam.origin[0, token], Words()
        state = beam.records[record, STATE] if record != NONE else 0
        low, high = graph.arrays.ends[beam.node[0, token]]
        if low < high:
            words, state = self._words_of(graph.arrays.end_word[low]), graph.arrays.end_state[low]
        while record != NONE:
            words = self._words_of(beam.records[record, WORD]) + words
            record = beam.records[record, PREVIOUS]
        complete = bool(low < high and state in graph.words.finals)
        free_link = any(not cost for _, cost in graph.words.links.get(state, ()))
        can_go_on = free_link or bool(graph.words.live_arcs(state))
        return BestPath(
            _without_hesitations(words), complete, can_go_on, float(beam.score[0, token])
        )

    def best_sentences(self, count: int, width: float = RIVAL_WIDTH) -> list[Sentence]:
        """The best complete sentences, found by tracing back from the end through rival words."""
        beam = self._beam
        records = beam.records[: beam.counts[RECORDS]]
        steps = records[:, STEP].copy()
        queue = sorted(self._endings())
        limit = queue[0][0] + width if queue else 0.0
        found: dict[Words, Sentence] = {}
        seen: set[tuple[int, int, Words]] = set()
        while queue and len(found) < count and (not found or len(seen) < _MAX_EXPANSIONS):
            cost, _, record, words = heapq.heappop(queue)
            if cost > limit:
                break
            if record == NONE:
                found.setdefault(_without_hesitations(words), Sentence(words, -cost))
                continue
            state, step = records[record, STATE], records[record, STEP]
            if (state, step, words) in seen:
                continue
            seen.add((state, step, words))
            low, high = steps.searchsorted(np.array((step, step + 1), np.int32))
            for rival in low + np.flatnonzero(records[low:high, STATE] == state):
                behind = max(1e-3, beam.record_score[record] - beam.record_score[rival])
                total = cost + (float(behind) if rival != record else 0.0)
                if total <= limit:
                    longer = self._words_of(records[rival, WORD]) + words
                    heapq.heappush(queue, (total, step, int(records[rival, PREVIOUS]), longer))
        return list(found.values())

    def _endings(self) -> Iterator[tuple[float, int, int, Words]]:
        beam, graph = self._beam, self._graph
        ends = graph.arrays.ends[beam.node[0, : beam.counts[TOKENS]]]
        for token in np.flatnonzero(ends[:, 0] < ends[:, 1]):
            for end in range(*ends[token]):
                if graph.arrays.end_state[end] in graph.words.finals:
                    words = self._words_of(graph.arrays.end_word[end])
                    yield -float(beam.score[0, token]), 0, int(beam.origin[0, token]), words

    def _words_of(self, label: int) -> Words:
        return self._graph.labels[label]

    def _search(self, scores: Floats) -> int:
        return self._backend.search(scores, self._graph.arrays, self._beam, *self._limits)
