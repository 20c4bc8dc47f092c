"""The second pass: aligns each of the N best, scores its parts, and ranks the list again."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.phones import Pronunciation
from assistant.speech.backends.cpu.backend import CPU
from assistant.speech.backends.interface import Backend
from assistant.speech.rescoring.evidence import Aligned, Evidence
from assistant.speech.rescoring.networks import PartScores, ScoringNetworks, duration_misfit
from assistant.speech.rescoring.scores import loop_inputs, network_inputs, ranking_terms
from assistant.speech.rescoring.word_models import WordModel
from assistant.speech.search.decoder import Sentence
from assistant.speech.search.graph import Words
from assistant.support.units import Floats


@dataclass(frozen=True)
class TaughtMatch:
    """How well a stretch of the utterance matches the user's recordings of a taught word."""

    places: range  # of the word's tokens in the sentence
    distance: float  # from the recordings
    log_odds: float  # from the word's own network


@dataclass(frozen=True)
class Candidate:
    """One of the N best sentences, with all that the second pass measured of it."""

    sentence: Sentence
    aligned: Aligned
    measures: Floats  # [phones, N_MEASURES + 1], ending with the misfit of its duration
    part_scores: PartScores | None  # None when the networks are switched off
    score: float  # comparable between the candidates of one utterance, as a log probability
    taught: tuple[TaughtMatch, ...] = ()  # the acceptance policy adds these to the score

    @property
    def taught_places(self) -> set[int]:
        return {place for match in self.taught for place in match.places}


class Rescorer:
    def __init__(self, weights: Mapping[str, Floats], use_networks: bool = True) -> None:
        self.weights = weights
        self.word_models: Mapping[str, WordModel] = {}  # of the taught words, by spelling
        self._networks = ScoringNetworks(weights) if use_networks else None

    def rank(
        self,
        evidence: Evidence,
        sentences: Sequence[Sentence],
        sounds: Callable[[Words], list[Pronunciation]],
        backend: Backend = CPU,
    ) -> list[Candidate]:
        """The best comes first. A sentence that cannot be aligned is left out."""
        encoded = self._networks.encode(evidence) if self._networks else evidence.features
        candidates = []
        for sentence in sentences:
            aligned = evidence.align([sounds((token,)) for token in sentence.tokens])
            if aligned is None:
                continue
            misfit = duration_misfit(aligned, self.weights["durations"])
            measures = np.column_stack([evidence.measures(aligned), misfit])
            if not self._networks:
                candidates.append(Candidate(sentence, aligned, measures, None, sentence.score))
                continue
            part_scores = self._networks.score(encoded, aligned, measures)
            terms = ranking_terms(sentence.score, aligned, part_scores, misfit)
            score = float(terms @ self.weights["ranking"])
            taught = tuple(self._match_taught(evidence, encoded, sentence.tokens, aligned, backend))
            candidates.append(Candidate(sentence, aligned, measures, part_scores, score, taught))
        return sorted(candidates, key=lambda candidate: -candidate.score)

    def _match_taught(
        self, evidence: Evidence, encoded: Floats, tokens: Words, aligned: Aligned, backend: Backend
    ) -> Iterator[TaughtMatch]:
        for spelling, model in self.word_models.items():
            words = tuple(spelling.split())
            for first in range(len(tokens)):
                if tokens[first : first + len(words)] == words:
                    places = range(first, first + len(words))
                    edges = aligned.edges[np.isin(aligned.words, places)]
                    frames = slice(edges[0, 0], edges[-1, -1])
                    distance = model.distance(evidence.hidden, frames, backend)
                    yield TaughtMatch(places, distance, model.log_odds(encoded[frames]))


def confidence_inputs(log_total: float, conditions: Floats, best: Candidate) -> Floats:
    """What the confidence network reads. `log_total` is the phone loop's log likelihood."""
    from_loop = loop_inputs(best.sentence.score - log_total, best.aligned, best.measures)
    from_networks = [network_inputs(best.aligned, best.part_scores)] if best.part_scores else []
    return np.concatenate([from_loop, conditions, *from_networks])


def in_grammar_odds(weights: Mapping[str, Floats], evidence: Evidence, best: Candidate) -> float:
    """The fitted log odds that the speaker said a sentence of the grammar, and nothing else."""
    name = "judged_confidence" if best.part_scores else "loop_confidence"
    inputs = confidence_inputs(evidence.free.log_total, evidence.conditions(), best)
    hidden = np.tanh(weights[f"{name}.0.weight"] @ inputs + weights[f"{name}.0.bias"])
    return float((weights[f"{name}.2.weight"] @ hidden + weights[f"{name}.2.bias"])[0])
