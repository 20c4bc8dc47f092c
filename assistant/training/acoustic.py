"""The acoustic model's recipe.

From nothing, it aligns by a flat start, trains briefly, aligns again with the network and trains
on. From existing weights, it aligns with those and goes straight to the last stage.
"""

import os
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

import numpy as np
from torch import distributed

from assistant.language.lexicon.phones import N_THIRDS
from assistant.speech.acoustic.sequence import count_trigram
from assistant.support.units import Floats
from assistant.support.weights import save_weights
from assistant.training.batches import batches
from assistant.training.cache import save_arrays
from assistant.training.data import TrainingData
from assistant.training.flat_start import flat_start
from assistant.training.frame_scorer import FrameScorer
from assistant.training.trainer import Recipe, Trainer

_REALIGN_AT = 0.05  # of the way through training
_STATISTICS_EXAMPLES = 40_000


def train_acoustic(data: TrainingData, recipe: Recipe, out: Path) -> None:
    if "RANK" in os.environ:
        distributed.init_process_group("gloo", timeout=timedelta(hours=6))
    rank, from_nothing = int(os.environ.get("RANK", "0")), data.start_weights is None
    _first_process_only(lambda: (data.recordings, data.library))
    if from_nothing:
        _first_process_only(
            lambda: data.align(lambda: flat_start(data.recordings, data.lexicon), final=False)
        )
    trigram, log_prior = _phone_statistics(data)
    checkpoint = data.folder / f"checkpoint-{data.run_key}.pt"
    trainer = Trainer(recipe, trigram, checkpoint, data.start_weights)

    def export() -> None:
        extras = {"trigram": trigram, "thirds_prior": log_prior, "reference": data.reference}
        save_weights(out, "acoustic", {**trainer.average.export(), **extras})

    def train_until(hours: float) -> None:
        corpus = data.labelled()
        corpus = [item for item in corpus if not item.recording.held_back] or corpus
        examples, augmenter = data.examples(corpus, rank, int(trainer.hours * 3600))
        trainer.train(batches(examples, augmenter, recipe.batch_steps), hours, export)

    if from_nothing:
        train_until(_REALIGN_AT * recipe.hours)
        scorer = FrameScorer(trainer.average, data.reference, log_prior)
        _first_process_only(lambda: data.align(lambda: scorer, final=True))
    train_until(recipe.hours)
    _first_process_only(export)  # also when the checkpoint had already finished
    if distributed.is_initialized():
        distributed.destroy_process_group()


def _first_process_only(work: Callable[[], object]) -> None:
    """The other processes wait, and then read what the first wrote in the shared folder."""
    if os.environ.get("RANK", "0") == "0":
        work()
    if distributed.is_initialized():
        distributed.barrier()


def _phone_statistics(data: TrainingData) -> tuple[Floats, Floats]:
    """The phone trigram and the log prior of the thirds, over examples as they will be drawn."""
    path = data.folder / f"statistics-{data.speech_key}.npz"

    def count() -> None:
        if path.exists():
            return
        corpus = data.labelled()
        examples, _ = data.examples(corpus, 0)
        drawn = [examples.draw_labels() for _ in range(min(_STATISTICS_EXAMPLES, 20 * len(corpus)))]
        counts = 1 + sum(np.bincount(thirds, minlength=N_THIRDS) for thirds, _ in drawn)
        log_prior = np.log(counts / np.sum(counts)).astype(np.float32)
        trigram = count_trigram([phones for _, phones in drawn])
        save_arrays(path, trigram=trigram, log_prior=log_prior)

    _first_process_only(count)
    with np.load(path) as file:
        return file["trigram"], file["log_prior"]
