"""Frame labels for a corpus: making them with any model, and keeping them on disk."""

import logging
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import split_words
from assistant.speech.search.alignment import Alignment, AlignmentGraph
from assistant.support.errors import HarkenError
from assistant.support.units import Floats, Ints
from assistant.training.cache import save_arrays
from assistant.training.corpus import Recording

log = logging.getLogger(__name__)

Scorer = Callable[[Recording], Floats]  # gives log likelihoods [frames, N_THIRDS]

_OUTLIER_DEVIATIONS = 6.0
# A recording that is within either of these limits is hard, not mislabelled, and is always kept.
# The second is for a lone word, which one oddly spoken phone is enough to make an outlier.
_HARMLESS_MISFIT_NATS, _HARMLESS_TOTAL_NATS = 0.9, 100.0
_MAD_TO_DEVIATION = 1.48  # from the median absolute deviation to the standard one


@dataclass(frozen=True)
class Labelled:
    recording: Recording
    thirds: Ints  # for each frame, which third of which phone it is in
    words: Ints  # for each frame, its word's place in the text, or NO_WORD


def alignment_graph(recording: Recording, lexicon: Lexicon) -> AlignmentGraph:
    variants = (lexicon.pronounce(word) for word in split_words(recording.text))
    return AlignmentGraph([found for found in variants if found])


def align(recording: Recording, score: Scorer, lexicon: Lexicon) -> Alignment | None:
    scores = score(recording)
    return alignment_graph(recording, lexicon).align(scores - scores.max(axis=1, keepdims=True))


def misfit(alignment: Alignment | None) -> float:
    """How far the text scores below the best state of each frame, in nats a spoken frame."""
    return float(-alignment.score / max(1, (alignment.words >= 0).sum())) if alignment else np.inf


def align_all(
    recordings: list[Recording], score: Scorer, lexicon: Lexicon
) -> list[Alignment | None]:
    """Align each recording, and drop those that fit their text far worse than the rest."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = list(pool.map(lambda recording: align(recording, score, lexicon), recordings))
    torch.set_num_threads(threads)
    if not any(found):
        raise HarkenError(
            f"No recording in {recordings[0].source} fits its text. Check the column 'text'."
        )
    misfits = np.array([misfit(alignment) for alignment in found])
    finite = misfits[np.isfinite(misfits)]
    middle = np.median(finite)
    limit = middle + _OUTLIER_DEVIATIONS * _MAD_TO_DEVIATION * np.median(abs(finite - middle))
    limit = max(limit, _HARMLESS_MISFIT_NATS)
    kept = [
        a if a and (value <= limit or -a.score <= _HARMLESS_TOTAL_NATS) else None
        for a, value in zip(found, misfits, strict=True)
    ]
    log.info("Aligned %d of %d clips; misfit %.2f", sum(map(bool, kept)), len(kept), middle)
    return kept


def save_labels(path: Path, alignments: list[Alignment | None]) -> None:
    save_arrays(
        path,
        lengths=[len(a.thirds) if a else 0 for a in alignments],
        thirds=np.concatenate([a.thirds for a in alignments if a]),
        words=np.concatenate([a.words for a in alignments if a]),
    )


def load_labels(path: Path, recordings: list[Recording]) -> list[Labelled]:
    """The recordings that could be aligned, each with its labels."""
    with np.load(path) as file:
        cuts = np.cumsum(file["lengths"])[:-1]
        parts = zip(
            recordings, np.split(file["thirds"], cuts), np.split(file["words"], cuts), strict=True
        )
        return [Labelled(*part) for part in parts if len(part[1])]
