"""Makes the first alignment from nothing, with one Gaussian a state and then a small MLP."""

import logging
import random
from collections.abc import Callable

import numpy as np
import torch
from torch import nn

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import N_THIRDS, SILENCE, THIRDS
from assistant.language.lexicon.words import split_words
from assistant.speech.backends.cpu.gain import FLOOR
from assistant.speech.frontend.spectrum import MelAnalyser, cepstra_with_deltas
from assistant.support.units import Floats, Ints
from assistant.training.corpus import Recording
from assistant.training.labels import Scorer, alignment_graph
from assistant.training.machine import mixed_precision

log = logging.getLogger(__name__)

_CepstraScorer = Callable[[Floats], Floats]  # gives log likelihoods [frames, N_THIRDS]

_CLIPS, _MAX_FRAMES, _MIN_WORDS = 2500, 600, 3
_GAUSSIAN_PASSES, _MLP_PASSES = 10, 5
_CONTEXT_FRAMES = np.array([-4, 0, 4])  # the MLP reads these frames around each one


def _cepstra(recording: Recording) -> Floats:
    """Cepstra with deltas, scaled to zero mean and unit variance over the recording."""
    powers = MelAnalyser().push(recording.samples, last=True)
    x = cepstra_with_deltas(np.log(powers / powers.max() + np.float32(FLOOR)))
    return np.asarray((x - x.mean(axis=0)) / (x.std(axis=0) + np.float32(1e-3)))


def _even_labels(recording: Recording, x: Floats, lexicon: Lexicon) -> Ints:
    """Spread the text's states evenly between the first and the last loud frame."""
    phones = [p for w in split_words(recording.text) for v in lexicon.pronounce(w)[:1] for p in v]
    states = (np.array(phones or [SILENCE])[:, None] * THIRDS + np.arange(THIRDS)).ravel()
    first, last = np.flatnonzero(x[:, 0] >= x[:, 0].mean())[[0, -1]]
    labels = (SILENCE * THIRDS + np.arange(len(x)) % THIRDS).astype(np.int32)
    labels[first:last] = states[np.arange(last - first) * len(states) // max(1, last - first)]
    return labels


def _fit_gaussians(x: Floats, labels: Ints) -> _CepstraScorer:
    mean = np.zeros((N_THIRDS, x.shape[1]), np.float32)
    variance = np.ones_like(mean)
    for state in np.unique(labels):
        own = x[labels == state]
        mean[state], variance[state] = own.mean(axis=0), own.var(axis=0) + 0.05
    weights = np.hstack([mean / variance, -0.5 / variance]).T
    bias = -0.5 * (mean**2 / variance + np.log(variance)).sum(axis=1)
    return lambda frames: 0.5 * (np.hstack([frames, frames**2]) @ weights + bias)


def _with_context(x: Floats) -> torch.Tensor:
    rows = (np.arange(len(x))[:, None] + _CONTEXT_FRAMES).clip(0, len(x) - 1)
    return torch.from_numpy(x[rows].reshape(len(x), -1))


def _fit_mlp(mlp: nn.Module, x: Floats, labels: Ints) -> _CepstraScorer:
    inputs, targets = _with_context(x), torch.from_numpy(labels).long()
    optimiser = torch.optim.AdamW(mlp.parameters(), 2e-3, fused=True)
    for batch in torch.randperm(len(x)).split(1024):
        with mixed_precision():
            loss = nn.functional.cross_entropy(mlp(inputs[batch]), targets[batch])
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        optimiser.step()
    log_prior = np.log(np.bincount(labels, minlength=N_THIRDS) + 1).astype(np.float32)

    def score(frames: Floats) -> Floats:
        with torch.no_grad():
            return np.asarray(mlp(_with_context(frames)).numpy() - 0.8 * log_prior)

    return score


def flat_start(recordings: list[Recording], lexicon: Lexicon) -> Scorer:
    """Return a function that scores each frame of a recording against each third of a phone."""
    torch.manual_seed(0)
    short = [
        r for r in recordings if r.n_frames < _MAX_FRAMES and len(r.text.split()) >= _MIN_WORDS
    ]
    short = short or recordings
    clips = random.Random(0).sample(short, min(_CLIPS, len(short)))
    features = [_cepstra(clip) for clip in clips]
    graphs = [alignment_graph(clip, lexicon) for clip in clips]
    labels = [_even_labels(clip, x, lexicon) for clip, x in zip(clips, features, strict=True)]
    stacked = np.concatenate(features)
    mlp = nn.Sequential(
        nn.Linear(stacked.shape[1] * len(_CONTEXT_FRAMES), 256),
        nn.ReLU(),
        nn.Linear(256, 192),
        nn.ReLU(),
        nn.Linear(192, N_THIRDS),
    )
    for number in range(_GAUSSIAN_PASSES + _MLP_PASSES):
        before = np.concatenate(labels)
        gaussian = number < _GAUSSIAN_PASSES
        score = _fit_gaussians(stacked, before) if gaussian else _fit_mlp(mlp, stacked, before)
        for i, (graph, x) in enumerate(zip(graphs, features, strict=True)):
            if alignment := graph.align(score(x)):
                labels[i] = alignment.thirds
        moved = (before != np.concatenate(labels)).mean()
        log.info("Pass %d changed %.0f%% of the labels", number, 100 * moved)
    return lambda recording: score(_cepstra(recording))
