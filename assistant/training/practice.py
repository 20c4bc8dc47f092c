"""Fits the pronunciation scorers to raters' scores of learners."""

import random
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from assistant.audio.files import read_file
from assistant.language.lexicon import dictionary
from assistant.language.lexicon.words import split_words
from assistant.recognition.bundle import ModelBundle
from assistant.speaker.learning.hearing import Hearing, hear
from assistant.speaker.pronunciation.assessment import Examiner
from assistant.speaker.pronunciation.minimal_pairs import MinimalPairs
from assistant.speaker.pronunciation.ratings import Rating
from assistant.speaker.pronunciation.signal import Signal
from assistant.speaker.pronunciation.stress import (
    N_STRESS_FEATURES,
    stress_chance,
    syllable_features,
)
from assistant.speech.acoustic.network import Model
from assistant.speech.rescoring.evidence import Aligned
from assistant.support.errors import HarkenError
from assistant.support.manifest import Clip, read_manifest
from assistant.support.units import Floats
from assistant.training import small
from assistant.training.corpus import Recording
from assistant.training.data import TrainingData
from assistant.training.machine import PROCESSES, in_processes

_SWAPPED_WORD, _NATIVE = 0.3, 0.99  # the scores that stand for a wrong word, and for a right one
_SENTENCE_FRAMES, _NATIVE_FRAMES = 200, 1000  # the least for a sentence, and the most
# The acoustic model has heard the better-rated clips. Each clip is therefore heard in changed
# voices, which blur that advantage: the warp and the tempo move by these shares.
_VOICE_CHANGES = (0.04, 0.1)

Row = tuple[Floats, np.ndarray]
Rows = dict[str, list[Row]]


def train_scorers(
    data: TrainingData, manifests: list[Path], *, models: ModelBundle
) -> dict[str, Floats]:
    """Held-back native speakers are added, with one word of the text swapped for a minimal pair."""
    rated = [
        clip for path in manifests for clip in read_manifest(path) if clip.columns.get("scores")
    ]
    if not rated:
        raise HarkenError("No manifest has a column 'scores'. Add one of rated learners.")
    learners, examiner = {clip.speaker for clip in rated}, Examiner(data.lexicon, models=models)
    natives = [
        r
        for r in data.recordings
        if r.held_back and r.speaker not in learners and r.n_frames < _NATIVE_FRAMES
    ]
    pairs = MinimalPairs(word for r in data.recordings for word in split_words(r.text))
    shares = in_processes(partial(_gather, models.acoustic, examiner, rated, natives, pairs))
    weights: dict[str, Floats] = {}
    for name, shape, steps, decay in (
        ("phone", (96, 1), 3000, 0.5),
        ("word", (96, 1), 5000, 0.2),
        ("sentence", (48, 2), 1500, 0.3),
    ):
        x, y = (
            np.concatenate(part)
            for part in zip(*(row for s in shares for row in s[name]), strict=True)
        )
        known = ~np.isnan(y).any(axis=1)
        weights |= small.fit(
            f"{name}_score", x[known], y[known].astype(np.float32), shape, steps, decay
        )
    return weights | {"stress": _fit_stress([row for share in shares for row in share["stress"]])}


def _fit_stress(words: list[Row]) -> Floats:
    """Make the dictionary's stressed syllable the likeliest, with a slight ridge."""

    def loss(weights: Floats) -> float:
        chances = [stress_chance(weights, rows, stressed.tolist()) for rows, stressed in words]
        return float(weights @ weights / 10 - np.log(chances).sum())

    return np.asarray(minimize(loss, np.zeros(N_STRESS_FEATURES)).x, np.float32)


def _stresses(hearing: Hearing, aligned: Aligned, text: Sequence[str]) -> Iterator[Row]:
    signal = Signal(hearing.samples)
    for place, word in enumerate(text):
        own = aligned.words == place
        phones, spans = tuple(aligned.phones[own].tolist()), aligned.edges[own][:, [0, -1]]
        stressed = dictionary.stressed_syllables(word, phones)
        if stressed and len(syllables := syllable_features(phones, spans, signal)) > 1:
            yield syllables, np.array(stressed)


def _gather(
    model: Model,
    examiner: Examiner,
    rated: list[Clip],
    natives: list[Recording],
    pairs: MinimalPairs,
    share: int,
) -> Rows:
    rows: Rows = {"phone": [], "word": [], "sentence": [], "stress": []}
    rng = random.Random(share)
    for clip, change in product(rated[share::PROCESSES], _VOICE_CHANGES):
        warp, tempo = 1 + rng.choice([-change, change]), 1 + rng.uniform(-change, change)
        hearing = hear(model, read_file(clip.path), warp, tempo)
        if found := examiner.observe(hearing, split_words(clip.text)):
            (prompt, seen), rating = found, Rating.parse(clip.columns["scores"])
            places = prompt.aligned.words[prompt.aligned.spoken][seen.first]
            words = np.split(prompt.aligned.phones[prompt.aligned.spoken], seen.first[1:])
            phones = [
                s
                for at, own in zip(places, words, strict=True)
                for s in rating.phones(at, tuple(own))
            ]
            rows["phone"].append((seen.phones, np.array(phones)[:, None]))
            rows["word"].append((seen.words, np.array(rating.words)[places, None]))
            rows["sentence"].append(
                (seen.sentence[None], np.array([[rating.accuracy, rating.fluency]]))
            )
    for recording in natives[share::PROCESSES]:
        hearing, text = hear(model, recording.samples), split_words(recording.text)
        for swap in filter(None, (pairs.swap(text, rng) for _ in range(2))):
            place, other, *_ = swap
            if found := examiner.observe(hearing, (*text[:place], other, *text[place + 1 :])):
                prompt, seen = found
                owners = prompt.aligned.words[prompt.aligned.spoken]
                rows["word"].append(
                    (
                        seen.words,
                        np.where(owners[seen.first] == place, _SWAPPED_WORD, _NATIVE)[:, None],
                    )
                )
        if found := examiner.observe(hearing, text):
            rows["word"].append((found[1].words, np.full((len(found[1].words), 1), _NATIVE)))
            if recording.n_frames > _SENTENCE_FRAMES:
                rows["sentence"].append((found[1].sentence[None], np.full((1, 2), 0.95)))
            rows["stress"] += _stresses(hearing, found[0].aligned, text)
    return rows
