"""The inputs of the two fitted models: the ranking of the N best, and the confidence."""

import numpy as np

from assistant.speech.rescoring.evidence import BEGINS, BEGUN, FIT, SAID, Aligned
from assistant.speech.rescoring.networks import PartScores
from assistant.support.units import Floats

RANKING_TERMS = ("first_pass", "frames", "phones", "words", "durations", "length")


def log_sigmoid(x: np.ndarray) -> np.ndarray:
    return np.asarray(-np.logaddexp(0, -x))


def ranking_terms(
    score: float, aligned: Aligned, part_scores: PartScores, misfit: Floats
) -> Floats:
    """The values of RANKING_TERMS. `score` is the first pass's."""
    terms = (
        score,
        aligned.score / 10,
        log_sigmoid(part_scores.phones).sum(),
        log_sigmoid(part_scores.words).sum(),
        -np.log1p(misfit**2 / 4).sum(),
        aligned.spoken.sum(),
    )
    return np.array(terms, np.float32)


def loop_inputs(advantage: float, aligned: Aligned, measures: Floats) -> Floats:
    """Confidence inputs from the phone loop. `advantage` is the sentence's lead over the loop."""
    spoken, first = aligned.spoken, aligned.first_phones
    count = max(1, int(spoken.sum()))
    chosen = measures[:, [BEGINS, SAID, FIT]] * spoken[:, None]
    by_word = np.add.reduceat(chosen, first)
    lengths = np.diff(first, append=len(spoken))[:, None]
    terms = (
        np.arcsinh(min(advantage, 30) / 5),
        np.clip(advantage / count, -6, 3) / 2,
        np.log(min(count, 40)) - 2,
        np.log(np.clip(aligned.frames[spoken].sum() / count, 3, 30) / 9),
        np.log1p(np.expm1(measures[~spoken, BEGUN]).sum()),
        *chosen.sum(axis=0) / count,
        *-np.log1p(-by_word.min(axis=0)),
        *(by_word / (lengths + 1)).min(axis=0),
    )
    return np.array(terms, np.float32)


def network_inputs(aligned: Aligned, part_scores: PartScores) -> Floats:
    """Confidence inputs from the scoring networks: their worst and their mean scores."""
    first, spoken = aligned.first_phones, aligned.spoken
    is_word, lengths = spoken[first], np.diff(first, append=len(spoken))
    count = max(1, int(spoken.sum()))
    doubts = -log_sigmoid(part_scores.words)
    words = part_scores.words[is_word]
    terms = (
        words.min(initial=8) / 4,
        part_scores.words[is_word & (lengths > 2)].min(initial=8) / 4,
        part_scores.words[~is_word].min(initial=8) / 4,
        (words * lengths[is_word]).sum() / count / 4,
        np.log1p((doubts * lengths)[is_word].sum() / count * 4),
        np.log1p(doubts.sum()),
        part_scores.phones[spoken].min(initial=8) / 4,
        np.log1p(-log_sigmoid(part_scores.phones[spoken]).sum() / count * 4),
    )
    return np.array(terms, np.float32)
