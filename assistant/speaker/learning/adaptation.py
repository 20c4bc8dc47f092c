"""Fitting the acoustic model to one speaker, and checking that it helped."""

import math
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file, save_file

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import THIRDS, Pronunciation
from assistant.recognition.bundle import ModelBundle
from assistant.speaker.learning.hearing import frames_of, hear, log_posterior
from assistant.speech.acoustic.network import Model
from assistant.speech.rescoring.evidence import Aligned
from assistant.speech.search.phone_strings import edits, free_phones
from assistant.support.children import follow_child
from assistant.support.errors import HarkenError
from assistant.support.launch import module_command
from assistant.support.units import SAMPLE_RATE, Floats

ProgressCallback = Callable[[float], None]

MIN_TAKES = 4
MAX_SECONDS = 300.0  # of the latest speech; more would only take longer
_HELD_BACK_ONE_IN = 5
_WARPS = (0.92, 0.96, 1.0, 1.04, 1.08)
_WARP_SECONDS, _WARP_GAIN = 30.0, 0.03
_TEMPOS = (1.0, 0.9, 1.1, 0.95, 1.05, 0.85)
_WRONG_TEXT_MISFIT = 2.6  # nats for each frame of speech; a worse fit means another text


@dataclass(frozen=True)
class AlignedReading:
    """A recording, with the phones of its text aligned to it."""

    samples: Floats
    aligned: Aligned

    @property
    def phones(self) -> Pronunciation:
        return tuple(self.aligned.phones[self.aligned.spoken].tolist())


@dataclass(frozen=True)
class HeldBackScore:
    """How well a model hears readings that it did not learn from."""

    errors: int  # phones that were misheard, with no dictionary
    phones: int
    loss: float  # -log P(the phones | the sound)

    @property
    def error_rate(self) -> float:
        return self.errors / max(1, self.phones)

    @property
    def certainty(self) -> float:
        """The loss as a probability for each right phone: their geometric mean."""
        return math.exp(-self.loss / max(1, self.phones))

    def no_worse_than(self, other: "HeldBackScore") -> bool:
        """The loss decides, unless there are clearly more errors."""
        return self.loss <= other.loss and not self.has_clearly_more_errors_than(other)

    def has_clearly_more_errors_than(self, other: "HeldBackScore") -> bool:
        """A small difference in the errors of a few takes is mostly chance."""
        return self.errors > other.errors + 1 + self.phones // 25


def align_reading(
    model: Model, samples: Floats, text: str, lexicon: Lexicon
) -> AlignedReading | None:
    """None if the recording does not say the text."""
    aligned = hear(model, samples).align(text, lexicon)
    if not aligned or -aligned.score > _WRONG_TEXT_MISFIT * max(
        60, aligned.frames[aligned.spoken].sum()
    ):
        return None
    return AlignedReading(samples, aligned)


def split(readings: Sequence[AlignedReading]) -> tuple[list[AlignedReading], list[AlignedReading]]:
    """Split the readings into those to learn from, and those held back to check the result."""
    held = set(range(len(readings) - 1, -1, -_HELD_BACK_ONE_IN))
    return [x for n, x in enumerate(readings) if n not in held], [readings[n] for n in sorted(held)]


def score_model(model: Model, warp: float, readings: Sequence[AlignedReading]) -> HeldBackScore:
    errors, loss = 0, 0.0
    for reading in readings:
        hearing = hear(model, reading.samples, warp)
        errors += len(edits(reading.phones, free_phones(hearing.scores, model.log_trigram)))
        loss -= max(-1e3, log_posterior(hearing, reading.aligned, model))
    return HeldBackScore(errors, sum(len(reading.phones) for reading in readings), loss)


def fit_warp(model: Model, readings: Sequence[AlignedReading]) -> float:
    """Vocal-tract-length normalisation: the stretch of the spectrum that fits best."""
    seconds = np.cumsum([len(reading.samples) for reading in readings]) / SAMPLE_RATE
    some = readings[: 1 + int(np.searchsorted(seconds, _WARP_SECONDS))]
    losses = {warp: score_model(model, warp, some).loss for warp in _WARPS}
    best = min(losses, key=losses.__getitem__)
    return best if losses[best] < (1 - _WARP_GAIN) * losses[1.0] else 1.0


def fit_network(
    models: ModelBundle, readings: Sequence[AlignedReading], warp: float, progress: ProgressCallback
) -> dict[str, Floats]:
    """The arrays that change. A child trains them, so that listening keeps its speed and size."""
    with tempfile.TemporaryDirectory() as folder:
        job, answer = Path(folder) / "job", Path(folder) / "answer"
        save_file(_training_arrays(models.acoustic, readings, warp), job)
        files = models.paths["acoustic"], job, answer
        command = module_command("assistant.speaker.learning.speaker_training", *map(str, files))
        try:
            for line in follow_child(command):
                progress(float(line))
        except subprocess.CalledProcessError as error:
            cause = error.stderr.strip().rpartition("\n")[2]
            raise HarkenError(f"Adapting failed ({cause}). The profile is unchanged.") from error
        return dict(load_file(answer))


def _training_arrays(
    model: Model, readings: Sequence[AlignedReading], warp: float
) -> dict[str, np.ndarray]:
    """Each take at several speeds and with faint noise, and once backward.

    Speech played backward is in the same voice and says nothing. Training keeps the network's
    outputs for it close to the original's, so that it does not hear the few read words everywhere.
    """
    rng = np.random.default_rng(0)
    arrays: dict[str, np.ndarray] = {}
    for number, reading in enumerate(readings):
        aligned, kept = reading.aligned, reading.aligned.without_short_pauses
        states = (aligned.phones[:, None] * THIRDS + np.arange(THIRDS)).ravel()
        thirds = np.repeat(states, np.diff(aligned.edges).ravel())
        for tempo in _TEMPOS:
            level = np.abs(reading.samples).max() * 10 ** rng.uniform(-4, -2.2) * (tempo != 1)
            hiss = rng.standard_normal(len(reading.samples), np.float32) * np.float32(level)
            features = frames_of(model, reading.samples + hiss, warp, tempo).features
            source = (np.arange(len(features)) * tempo).astype(int).clip(0, len(thirds) - 1)
            parts = {
                "features": features,
                "thirds": thirds[source].astype(np.int32),
                "phones": aligned.phones[kept],
                "starts": (aligned.edges[kept, 0] / tempo).round().astype(np.int32),
            }
            arrays |= {f"{name} {number} {tempo}": part for name, part in parts.items()}
        arrays[f"backward {number}"] = frames_of(model, reading.samples[::-1].copy(), warp).features
    return arrays
