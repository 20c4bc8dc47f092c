"""Packs examples end to end into batches of one fixed size."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from assistant.speech.frontend.spectrum import N_BANDS
from assistant.support.units import STRIDE
from assistant.training.augment import Augmenter
from assistant.training.examples import Example, Examples

UNLABELLED = -1
_WAITING = 6  # examples on hand, so that one of them fits the end of a batch


@dataclass(frozen=True)
class Batch:
    steps: Tensor  # [steps, STRIDE * N_BANDS]
    owner: Tensor  # [steps], the number of the example that each belongs to, or 0 for padding
    thirds: Tensor  # [steps * STRIDE], each frame's label or UNLABELLED
    examples: list[tuple[slice, Example]]  # each with its labelled steps


def batches(examples: Examples, augmenter: Augmenter, size: int) -> Iterator[Batch]:
    """Endless batches of `size` steps."""
    waiting: list[Example] = []
    while True:
        features = np.zeros((size * STRIDE, N_BANDS), np.float32)
        thirds = np.full(size * STRIDE, UNLABELLED)
        owner = np.zeros(size, np.int32)
        packed: list[tuple[slice, Example]] = []
        used = 0
        while True:
            while len(waiting) < _WAITING:
                if len((example := examples.draw()).frames) >= STRIDE and _steps(example) <= size:
                    waiting.append(example)
            fits = (i for i, e in enumerate(waiting) if _steps(e) <= size - used)
            if (place := next(fits, None)) is None:
                break
            example = waiting.pop(place)
            labelled = slice(used + len(example.context) // STRIDE, used + _steps(example))
            frames = slice(labelled.start * STRIDE, labelled.stop * STRIDE)
            features[used * STRIDE : frames.start] = example.context
            features[frames] = example.frames.features[: frames.stop - frames.start]
            augmenter.mask(features[used * STRIDE : frames.stop])
            thirds[frames] = example.thirds[: frames.stop - frames.start]
            packed.append((labelled, example))
            owner[used : labelled.stop], used = len(packed), labelled.stop
        inputs = torch.from_numpy(features.reshape(size, -1))
        yield Batch(inputs, torch.from_numpy(owner), torch.from_numpy(thirds), packed)


def _steps(example: Example) -> int:
    return (len(example.context) + len(example.frames)) // STRIDE
