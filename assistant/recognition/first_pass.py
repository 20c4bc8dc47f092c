"""The first pass over one utterance: the network, the beam search and the free phone loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from assistant.speech.acoustic.network import Model, NetworkStream
from assistant.speech.backends.interface import Backend
from assistant.speech.backends.selection import BackendFallback
from assistant.speech.rescoring.evidence import Evidence
from assistant.speech.search.decoder import BestPath, Decoder, Sentence
from assistant.speech.search.graph import SearchGraph
from assistant.speech.search.phone_loop import PhoneLoop
from assistant.support.units import Floats

T = TypeVar("T")

N_BEST = 8
MIN_TALK_STEPS = 8  # less speech than this does not count as talk
_TALK_DEFICIT_NATS = 22.0


@dataclass(frozen=True)
class PartialHypothesis:
    """How the utterance would stand if it ended now."""

    path: BestPath
    loop: PhoneLoop

    @property
    def deficit(self) -> float:
        """How far the best words are behind the free phone loop, in nats."""
        return self.loop.log_total - self.path.score

    @property
    def is_talk(self) -> bool:
        """Whether the grammar fits so badly that this must be other talk."""
        return self.deficit > _TALK_DEFICIT_NATS


class FirstPass:
    """It keeps its frames, so that it can begin again on the processor if an accelerator fails."""

    def __init__(self, model: Model, graph: SearchGraph, fallback: BackendFallback) -> None:
        self.graph, self._model, self._fallback = graph, model, fallback
        self._features: list[Floats] = []
        self._pass = _PassOnBackend(model.on(fallback.backend), graph)

    @property
    def loop(self) -> PhoneLoop:
        return self._pass.loop

    @property
    def scores(self) -> Floats:
        """[steps, N_STATES] so far, which lag behind the sound by the network's look-ahead."""
        return np.concatenate([scores for _, scores in self._pass.steps])

    def push(self, features: Floats) -> None:
        self._attempt(lambda running: running.push(features))
        self._features.append(features)

    def use(self, graph: SearchGraph) -> None:
        """Search what was heard so far again, if what may be said has changed."""
        if graph is not self.graph:
            self.graph = graph
            self._attempt(lambda running: running.use(graph))

    def best_path(self) -> BestPath:
        """The best words so far, which lag behind the sound by the network's look-ahead."""
        return self._pass.decoder.best_path()

    def so_far(self) -> PartialHypothesis:
        """Like `if_ended_now`, but without the costly look-ahead."""
        return PartialHypothesis(self.best_path(), self.loop)

    def if_ended_now(self) -> PartialHypothesis:
        return self._attempt(_PassOnBackend.if_ended_now)

    def n_best(self) -> tuple[list[Sentence], Evidence]:
        """The N best complete sentences, and what the second pass needs to judge them.

        More may still be pushed afterwards.
        """
        return self._attempt(lambda running: running.n_best(np.concatenate(self._features)))

    def _attempt(self, work: Callable[["_PassOnBackend"], T]) -> T:
        def on(backend: Backend) -> T:
            if backend is not self._pass.model.backend:
                self._pass = _PassOnBackend(self._model.on(backend), self.graph)
                for features in self._features:
                    self._pass.push(features)
            return work(self._pass)

        return self._fallback.attempt(on)


class _PassOnBackend:
    def __init__(self, model: Model, graph: SearchGraph) -> None:
        self.model, self._network = model, NetworkStream(model)
        self.decoder = Decoder(graph, model.backend)
        self.loop = PhoneLoop.start(model.trigram)
        self.steps: list[tuple[Floats, Floats]] = []  # the network's activity, and state scores
        self._tail: tuple[Floats, Floats] | None = None  # the same for the look-ahead

    def push(self, features: Floats) -> None:
        hidden = self._network.push(features)
        scores = self.model.state_scores(hidden)
        self.decoder.push(scores)
        self.loop = self.loop.after(scores)
        self.steps.append((hidden, scores))
        self._tail = None

    def use(self, graph: SearchGraph) -> None:
        self.decoder = Decoder(graph, self.model.backend)
        for _, scores in self.steps:
            self.decoder.push(scores)

    def if_ended_now(self) -> PartialHypothesis:
        _, scores = self._look_ahead()
        with self.decoder.tentatively(scores):
            return PartialHypothesis(self.decoder.best_path(), self.loop.after(scores))

    def n_best(self, features: Floats) -> tuple[list[Sentence], Evidence]:
        tail = self._look_ahead()
        with self.decoder.tentatively(tail[1]):
            sentences = self.decoder.best_sentences(N_BEST)
        hidden, scores = (np.concatenate(part) for part in zip(*self.steps, tail, strict=True))
        return sentences, Evidence(self.model, features, hidden, scores)

    def _look_ahead(self) -> tuple[Floats, Floats]:
        if self._tail is None:
            hidden = self._network.peek()
            self._tail = hidden, self.model.state_scores(hidden)
        return self._tail
