"""Scores each frame of a clean recording with an acoustic network, to align or to screen it."""

import copy
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import torch
from safetensors import SafetensorError
from safetensors.numpy import load_file

from assistant.language.lexicon.phones import N_PHONES, N_THIRDS, SILENCE, THIRDS
from assistant.speech.frontend.spectrum import N_BANDS
from assistant.support.errors import HarkenError
from assistant.support.units import STRIDE, Floats
from assistant.training.corpus import Recording, clean_frames
from assistant.training.machine import has_bfloat16, mixed_precision
from assistant.training.network import Network

_PRIOR_WEIGHT = 0.6
_LENGTH_STEP_FRAMES = 16 * STRIDE
# A recording holds speech if this many frames each give one phone at least this probability.
_SPEECH_FRAMES, _CLEAR_PHONE = 20, 0.7


def read_acoustic_weights(folder: Path) -> dict[str, Floats]:
    """The arrays of the folder's acoustic model, which must fit today's network."""
    path = folder / "acoustic.safetensors"
    try:
        weights = {name: array.astype(np.float32) for name, array in load_file(path).items()}
        FrameScorer.from_weights(weights)
    except (OSError, SafetensorError, KeyError, IndexError, RuntimeError) as error:
        raise HarkenError(
            f"{path} is missing, or is not an acoustic model of this release. Name a folder that "
            "the recipe 'acoustic' wrote, or assistant/data."
        ) from error
    return weights


class FrameScorer:
    def __init__(self, network: Network, reference: Floats, log_prior: Floats) -> None:
        self._network = copy.deepcopy(network)
        self._reference, self._log_prior = reference, log_prior
        for layer in self._network.modules():
            if isinstance(layer, torch.nn.Linear) and has_bfloat16():
                layer.bfloat16()  # once, rather than for every recording

    @classmethod
    def from_weights(cls, weights: Mapping[str, Floats]) -> "FrameScorer":
        return cls(Network.restore(weights), weights["reference"], weights["thirds_prior"])

    def __call__(self, recording: Recording) -> Floats:
        """Log likelihoods [frames, N_THIRDS], up to a constant in each frame."""
        return np.asarray(self._logits(recording).numpy() - _PRIOR_WEIGHT * self._log_prior)

    def hears_speech(self, recording: Recording) -> bool:
        """Whether it holds clear phones. A noise that merely resembles speech gives vague ones."""
        phones = self._logits(recording).softmax(1).reshape(-1, N_PHONES, THIRDS).sum(2)
        phones[:, SILENCE] = 0
        return int((phones.amax(1) >= _CLEAR_PHONE).sum()) >= _SPEECH_FRAMES

    def _logits(self, recording: Recording) -> torch.Tensor:
        features = clean_frames(recording, self._reference).features
        count = len(features)
        # Torch keeps a compiled kernel for each shape, so the length is rounded up.
        padded = np.pad(features, ((0, -count % _LENGTH_STEP_FRAMES), (0, 0)))
        steps = torch.from_numpy(padded.reshape(-1, STRIDE * N_BANDS))
        owner = (torch.arange(len(steps)) * STRIDE < count).int()
        with torch.no_grad(), mixed_precision():
            logits: torch.Tensor = self._network.thirds(self._network.hidden(steps, owner))
        return logits.reshape(-1, N_THIRDS)[:count].float()
