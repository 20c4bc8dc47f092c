"""Scores for phones, words, the sentence and its fluency, fitted to human raters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.phones import N_PHONES
from assistant.speaker.learning.hearing import Hearing
from assistant.speaker.pronunciation.prompt import PromptAlignment
from assistant.speaker.pronunciation.segments import log_softmax, perceptron
from assistant.speech.acoustic.network import Model
from assistant.speech.rescoring.networks import ScoringNetworks, duration_misfit
from assistant.speech.rescoring.rivals import rival_scores
from assistant.support.units import Floats

_PAUSE_FRAMES = 20
_MISMATCH_WEIGHT = 4.0


@dataclass(frozen=True)
class Observed:
    """What the scorers see. Rows are the phones and the words that were spoken."""

    phones: Floats
    words: Floats
    sentence: Floats
    rivals: Floats  # [phones, N_PHONES] of log probabilities
    first: np.ndarray  # each word's first phone
    fit: float  # the words' mean log odds, less for words left out or added


@dataclass(frozen=True)
class Scores:
    """From 0 to 1."""

    phones: Floats
    words: Floats
    accuracy: float
    fluency: float


def observe(
    model: Model,
    second_pass: Mapping[str, Floats],
    networks: ScoringNetworks,
    hearing: Hearing,
    prompt: PromptAlignment,
    n_words: int,
) -> Observed:
    aligned, evidence = prompt.aligned, hearing.evidence
    spoken = aligned.spoken
    measures = np.column_stack(
        [evidence.measures(aligned), duration_misfit(aligned, second_pass["durations"])]
    )
    judged = networks.score(networks.encode(evidence), aligned, measures)
    rivals = log_softmax(rival_scores(hearing.scores, model.log_trigram, aligned))[spoken]
    phones = aligned.phones[spoken]
    own = -np.log1p(-rivals[np.arange(len(phones)), phones])
    sound = np.column_stack(
        [
            own,
            np.exp(rivals[np.arange(len(phones)), phones]),
            judged.phones[spoken] / 4,
            measures[spoken],
        ]
    )
    first = np.flatnonzero(np.diff(aligned.words[spoken], prepend=-1))
    sizes = np.diff(first, append=len(phones))
    word_odds = judged.words[spoken[aligned.first_phones]]
    whole = np.column_stack(
        [
            np.add.reduceat(sound, first) / sizes[:, None],
            np.minimum.reduceat(sound[:, :8], first),
            word_odds / 4,
            np.log(sizes),
        ]
    )
    overall = np.concatenate([whole.mean(axis=0), [sound[:, 0].mean(), sound[:, 0].std()]])
    inside = slice(int(spoken.argmax()), len(spoken) - int(spoken[::-1].argmax()))
    gaps = aligned.frames[inside][~spoken[inside]]
    timing = [
        np.log(aligned.frames[spoken].mean()),
        np.log(aligned.frames[spoken]).std(),
        np.log1p(gaps.sum() / len(first) / 10),
        (gaps > _PAUSE_FRAMES).sum() / len(first),
        np.log1p(gaps.max(initial=0) / 20),
        np.log1p(sum(end - start for start, end in prompt.added) / 20),
        len(first) / n_words,
    ]
    added = sum(end - start for start, end in prompt.added)
    mismatch = 1 - len(first) / n_words + added / (added + aligned.frames[spoken].sum())
    general = np.concatenate([overall[[0, 1, 2, -4, -2]], timing[:3]])
    beside, sentence = np.pad(sound[:, :3], ((1, 1), (0, 0))), np.concatenate([overall, timing])
    by_phone = [
        *(sound, beside[:-2], beside[2:], np.eye(N_PHONES)[phones], np.exp(rivals / 2)),
        *(np.isin(np.arange(len(phones)), edge) for edge in (first, first + sizes - 1)),
        np.repeat(whole, sizes, axis=0),
        np.tile(sentence, (len(phones), 1)),
    ]
    return Observed(
        np.column_stack(by_phone).astype(np.float32),
        np.column_stack([whole, np.tile(general, (len(first), 1))]).astype(np.float32),
        sentence.astype(np.float32),
        rivals,
        first,
        float(np.average(word_odds, weights=sizes) - _MISMATCH_WEIGHT * mismatch),
    )


def score(weights: Mapping[str, Floats], seen: Observed) -> Scores:
    phones, words, sentence = (
        1 / (1 + np.exp(-perceptron(weights, f"{name}_score", x)))
        for name, x in (("phone", seen.phones), ("word", seen.words), ("sentence", seen.sentence))
    )
    return Scores(phones[:, 0], words[:, 0], float(sentence[0]), float(sentence[1]))
