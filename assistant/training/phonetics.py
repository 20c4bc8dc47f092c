"""The typewriter's recipe: boundaries, segments, feature tables, and how far to trust each."""

import logging
import random
from collections.abc import Sequence

import numpy as np
import torch

from assistant.language.lexicon.phones import N_PHONES, SILENCE, THIRDS
from assistant.recognition.bundle import ModelBundle
from assistant.speaker.learning.hearing import hear
from assistant.speaker.learning.voice import Voice
from assistant.speaker.pronunciation import segments, tables
from assistant.speaker.pronunciation.front_ends import FRONT_ENDS
from assistant.speaker.pronunciation.typewriter import MANNER_OF, MANNERS, SOURCES, Typewriter
from assistant.speech.acoustic.network import Model
from assistant.speech.frontend.normaliser import Frames
from assistant.speech.search.alignment import phone_starts
from assistant.speech.search.phone_strings import pairs
from assistant.support.units import Floats
from assistant.training import small
from assistant.training.corpus import clean_frames
from assistant.training.data import TrainingData
from assistant.training.gate import learn_tables
from assistant.training.labels import Labelled

log = logging.getLogger(__name__)

_DISCRIMINANTS = 39
_MAX_FRAMES = 900

Heard = list[tuple[Labelled, Frames]]


def train_typewriter(
    data: TrainingData, count: int = 1200, *, models: ModelBundle
) -> dict[str, Floats]:
    corpus = [x for x in data.labelled() if len(x.thirds) < _MAX_FRAMES and x.words.max() > 2]
    random.Random(0).shuffle(corpus)
    held_back = [x for x in corpus if x.recording.held_back] or corpus
    learned, tested = (
        [(item, clean_frames(item.recording, data.reference)) for item in items]
        for items in (
            [x for x in corpus if not x.recording.held_back][:count],
            held_back[: count // 3 + 1],
        )
    )
    counted = learn_tables(
        tables.LAYOUT, [(f, x.thirds) for x, f in learned[: count // 3 + 1]], tables.hints()
    )
    weights = {"table_edges": counted.edges, "table_counts": counted.counts}
    weights |= _fit_boundaries(learned) | _fit_segments(learned, tested)
    typewriter = Typewriter(Voice.unadapted(models), True, weights)
    return weights | {"suitability": _fit_suitability(models.acoustic, typewriter, tested)}


def _fit_boundaries(learned: Heard) -> dict[str, Floats]:
    inputs, labels = [], []
    for item, frames in learned:
        edges = segments.boundaries(frames.features)
        heights = segments.dendrogram(frames.features, edges)[1]
        inputs.append(segments.boundary_inputs(frames.features, edges, heights))
        nearest = np.abs(edges - phone_starts(item.thirds)[:, None]).argmin(axis=1)
        labels.append(np.isin(np.arange(len(edges)), nearest))
    return small.fit("boundary", np.concatenate(inputs), np.concatenate(labels), (48, 2), 1500)


def _fit_segments(learned: Heard, tested: Heard) -> dict[str, Floats]:
    """Train on each front end, and keep the one that does best on held-back speakers."""

    def examples(heard: Heard, name: str) -> tuple[Floats, np.ndarray]:
        inputs, labels = [], []
        for item, frames in heard:
            starts = phone_starts(item.thirds)
            rows = FRONT_ENDS[name](frames, item.recording.samples)
            inputs.append(segments.segment_inputs(rows, starts, np.append(starts[1:], len(rows))))
            labels.append(item.thirds[starts] // THIRDS)
        return np.concatenate(inputs), np.concatenate(labels)

    found = []
    for number, name in enumerate(FRONT_ENDS):
        (x, y), (test_x, test_y) = examples(learned, name), examples(tested, name)
        transform = small.discriminants(x, y, _DISCRIMINANTS)
        weights = small.fit("segment", x, y, (192, N_PHONES), 2500, transform=transform)
        right = float((segments.perceptron(weights, "segment", test_x).argmax(1) == test_y).mean())
        log.info("Segments from %s: %.1f%% right", name, 100 * right)
        found.append((right, weights | {"front_end": np.array([number], np.float32)}))
    return max(found, key=lambda pair: pair[0])[1]


def _fit_suitability(model: Model, typewriter: Typewriter, tested: Heard) -> Floats:
    """[manners, SOURCES]: the weight of each source's opinion on each manner of sound."""
    rows: list[Floats] = []
    truths: list[int] = []
    for item, _ in tested:
        if opinions := typewriter.opinions(hear(model, item.recording.samples)):
            said = item.thirds[phone_starts(item.thirds)] // THIRDS
            spoken = opinions.aligned.spoken
            rows.append(opinions.scores[spoken])
            truths += _truths(
                said[said != SILENCE].tolist(), opinions.aligned.phones[spoken].tolist()
            )
    scores, wanted = torch.from_numpy(np.concatenate(rows)), torch.tensor(truths)
    # Each source has one weight, from which each manner may depart at a small cost.
    common = torch.eye(len(SOURCES))[0].requires_grad_()
    departures = torch.zeros(len(MANNERS), len(SOURCES), requires_grad=True)
    optimiser = torch.optim.Adam([common, departures], 0.02)
    for _ in range(150):
        logits = (scores * (common + departures)[MANNER_OF]).sum(2)
        loss = (
            torch.nn.functional.cross_entropy(logits, wanted) + 0.01 * departures[1:].square().sum()
        )
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        optimiser.step()
    log.info("Trust in %s: %s", SOURCES, common.tolist())
    return np.asarray((common + departures).detach().numpy())


def _truths(said: Sequence[int], proposed: Sequence[int]) -> list[int]:
    """What stands in the place of each proposed phone: silence where it was an insertion."""
    return [SILENCE if a is None else said[a] for a, b in pairs(said, proposed) if b is not None]
