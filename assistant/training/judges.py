"""The second pass's scoring networks for phones and words, in torch, and their training."""

import random
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from assistant.language.lexicon.phones import N_PHONES, THIRDS
from assistant.speech.frontend.spectrum import N_BANDS
from assistant.speech.rescoring.evidence import N_MEASURES
from assistant.speech.rescoring.networks import neighbours
from assistant.speech.rescoring.rescorer import Candidate
from assistant.training.machine import mixed_precision

_STATE_WIDTH, _WIDTH, _PHONE_WIDTH = 64, 192, 64
_TRIALS_PER_BATCH = 48
_LIST_WEIGHT = 2.0


@dataclass(frozen=True)
class LabelledCandidate:
    """One candidate, with its frames pooled by state and the truth about each part."""

    candidate: Candidate
    pooled: np.ndarray  # [phones, THIRDS, hidden + bands]
    phones_right: np.ndarray
    words_right: np.ndarray
    right: bool


class TorchScoringNetworks(nn.Module):
    def __init__(self, hidden_width: int) -> None:
        super().__init__()
        self.hidden = nn.Linear(hidden_width, _STATE_WIDTH, bias=False)
        self.features = nn.Linear(N_BANDS, _STATE_WIDTH, bias=False)
        self.sound = nn.Linear(THIRDS * _STATE_WIDTH, _WIDTH, bias=False)
        self.measures = nn.Linear(N_MEASURES + 1, _WIDTH)
        self.gains = nn.Parameter(torch.randn(N_PHONES, _WIDTH) * 0.5)
        self.context = nn.Parameter(torch.randn(3, N_PHONES, _WIDTH) * 0.05)
        self.phone = nn.Linear(_WIDTH, _PHONE_WIDTH)
        self.phone_out = nn.Linear(_PHONE_WIDTH, 1)
        self.word = nn.Linear(4 * _PHONE_WIDTH, _PHONE_WIDTH)
        self.word_out = nn.Linear(_PHONE_WIDTH, 1)

    def forward(self, labelled: list[LabelledCandidate]) -> tuple[Tensor, Tensor]:
        """The logits of all the labelled' phones, and of all their words."""
        aligned = [item.candidate.aligned for item in labelled]
        pooled = _joined([item.pooled for item in labelled]).float()
        phones = _joined([neighbours(a.phones) for a in aligned]).long()
        counts = _joined([np.diff(a.first_phones, append=len(a.phones)) for a in aligned]).long()
        heard = self.hidden(pooled[..., :-N_BANDS]) + self.features(pooled[..., -N_BANDS:])
        heard = functional.dropout(heard.flatten(1), 0.1, self.training)
        x = self.sound(heard) * functional.embedding(phones[:, 1], self.gains)
        x = x + sum(functional.embedding(phones[:, i], self.context[i]) for i in range(3))
        x = x + self.measures(_joined([item.candidate.measures for item in labelled]))
        x = self.phone(x.relu()).relu().float()
        total, ends = _sums(x, counts), counts.cumsum(0)
        whole = torch.cat([total / counts[:, None], total / 4, x[ends - counts], x[ends - 1]], 1)
        words = self.word_out(self.word(whole).relu())
        return self.phone_out(x)[:, 0].float(), words[:, 0].float()


def _joined(arrays: list[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.concatenate(arrays))


def _sums(x: Tensor, counts: Tensor) -> Tensor:
    return x.new_zeros(len(counts), *x.shape[1:]).index_add(0, torch.repeat_interleave(counts), x)


def train_scoring_networks(
    trials: list[list[LabelledCandidate]], epochs: int
) -> TorchScoringNetworks:
    """Each part learns whether it is right, and together they learn to put the truth first."""
    torch.manual_seed(0)
    network = TorchScoringNetworks(trials[0][0].pooled.shape[-1] - N_BANDS)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1, fused=True)
    starts = range(0, len(trials), _TRIALS_PER_BATCH)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, epochs * len(starts) + 1)
    for epoch in range(epochs):
        order = random.Random(epoch).sample(trials, len(trials))
        for start in starts:
            loss = _loss(network, order[start : start + _TRIALS_PER_BATCH])
            optimiser.zero_grad()
            torch.autograd.backward(loss)
            optimiser.step()
            schedule.step()
    return network.eval()


def _loss(network: TorchScoringNetworks, trials: list[list[LabelledCandidate]]) -> Tensor:
    labelled = [item for trial in trials for item in trial]
    with mixed_precision():
        phones, words = network(labelled)
    loss = torch.zeros(())
    scores = torch.tensor([item.candidate.sentence.score for item in labelled]) * 0.5
    for logits, labels, weight in (
        (phones, [item.phones_right for item in labelled], 0.3),
        (words, [item.words_right for item in labelled], 0.7),
    ):
        loss = loss + functional.binary_cross_entropy_with_logits(logits, _joined(labels).float())
        counts = torch.tensor([len(own) for own in labels])
        scores = scores + weight * _sums(functional.logsigmoid(logits), counts)
    table = nn.utils.rnn.pad_sequence(list(scores.split([len(t) for t in trials])), True, -1e9)
    truth = [next((i for i, item in enumerate(t) if item.right), -100) for t in trials]
    ranking = functional.cross_entropy(table, torch.tensor(truth), reduction="sum") / len(trials)
    return loss + _LIST_WEIGHT * ranking
