"""The acoustic network's training loop: one process, or several under torchrun."""

import copy
import logging
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, distributed, nn

from assistant.speech.acoustic.sequence import sequence_loss
from assistant.support.units import STEP_SECONDS, STRIDE, Floats
from assistant.training.batches import UNLABELLED, Batch
from assistant.training.machine import mixed_precision
from assistant.training.muon import Muon
from assistant.training.network import Network

log = logging.getLogger(__name__)

_WARM_UP_HOURS = 2.0
_DECAY_SHARE = 0.6  # the learning rate falls to zero over this last part of a run
_SCORE_PENALTY = 2e-6  # keeps scores that no path uses from drifting
_SCORE_RANGE = 40.0
_AVERAGE_EVERY, _AVERAGE_RATE = 8, 0.025
_CHECKPOINT_SECONDS = 60


@dataclass(frozen=True)
class Recipe:
    hours: float = 350.0  # of augmented audio, over all processes
    batch_steps: int = 2048  # for each process
    learning_rate: float = 2e-3
    weight_decay: float = 0.04
    frame_weight: float = 0.5
    sequence_weight: float = 1.0
    fuzziness: float = 0.2  # the share of a frame's target that each neighbour's label gets
    compiled: bool = True


# Trained weights need fewer hours, and would forget what they know at the full learning rate.
CONTINUED = Recipe(hours=40.0, batch_steps=3072, learning_rate=5e-4)


class _Objective(nn.Module):
    """All that is differentiated by torch, in one module so that it compiles as one."""

    def __init__(self, network: Network, fuzziness: float) -> None:
        super().__init__()
        self.network, self._fuzziness = network, fuzziness

    def forward(self, steps: Tensor, owner: Tensor, thirds: Tensor) -> tuple[Tensor, ...]:
        scores, logits = self.network(steps, owner)
        scores = scores.float()
        labels = torch.stack([thirds.roll(1), thirds, thirds.roll(-1)], 1).clamp(min=0)
        shares = torch.tensor([self._fuzziness, 1 - 2 * self._fuzziness, self._fuzziness])
        fit = (logits.float().log_softmax(1).gather(1, labels) * shares).sum(1)
        frame_loss = -(fit * (thirds != UNLABELLED)).sum() / STRIDE
        relative = (scores - scores.amax(1, keepdim=True)).detach()
        return scores, frame_loss, relative.clamp(min=-_SCORE_RANGE).exp()


class Trainer:
    """Resumes from `checkpoint` if it exists, and otherwise begins with `start_weights`, if any."""

    def __init__(
        self,
        recipe: Recipe,
        trigram: Floats,
        checkpoint: Path,
        start_weights: Mapping[str, Floats] | None = None,
    ) -> None:
        self._recipe, self._trigram, self._checkpoint = recipe, trigram, checkpoint
        shared = distributed.is_initialized()
        self._rank = distributed.get_rank() if shared else 0
        self._processes = distributed.get_world_size() if shared else 1
        torch.manual_seed(0)
        self._network = Network.restore(start_weights) if start_weights else Network()
        self._network.requires_grad_()
        self.average = copy.deepcopy(self._network).requires_grad_(False)
        self.hours = 0.0
        objective = _Objective(self._network, recipe.fuzziness)
        self._objective = torch.compile(objective, dynamic=False) if recipe.compiled else objective
        named = dict(self._network.named_parameters())
        matrices = [named.pop(n) for n in list(named) if "blocks" in n and n.endswith("weight")]
        # Muon's step is costly, so each process takes it for a share of the matrices.
        self._shares = [matrices[rank :: self._processes] for rank in range(self._processes)]
        self._muon = Muon(self._shares[self._rank], recipe.weight_decay)
        self._adam = torch.optim.AdamW(
            named.values(), betas=(0.9, 0.98), weight_decay=recipe.weight_decay / 2, fused=True
        )
        self._gradient = torch.zeros(sum(p.numel() for p in self._network.parameters()))
        sizes = [p.numel() for p in self._network.parameters()]
        for p, part in zip(self._network.parameters(), self._gradient.split(sizes), strict=True):
            p.grad = part.view_as(p)
        if checkpoint.exists():
            saved = torch.load(checkpoint, weights_only=True)
            self._network.load_state_dict(saved["network"])
            self.average.load_state_dict(saved["average"])
            self._adam.load_state_dict(saved["adam"])
            self.hours = saved["hours"]

    def train(
        self, batches: Iterator[Batch], until_hours: float, export: Callable[[], None]
    ) -> None:
        step_hours = self._recipe.batch_steps * self._processes * STEP_SECONDS / 3600
        losses, since, count = [], time.monotonic(), 0
        while self.hours < until_hours:
            losses.append(self._step(next(batches)))
            self.hours += step_hours
            count += 1
            if count % _AVERAGE_EVERY == 0 or self.hours >= until_hours:
                self._update_average(max(_AVERAGE_RATE, min(1.0, 0.5 / self.hours)))
            elapsed = time.monotonic() - since
            if self._rank == 0 and (elapsed > _CHECKPOINT_SECONDS or self.hours >= until_hours):
                log.info(
                    "%.1f of %.0f hours: sequence loss %.4f, frame loss %.4f, %.0f x real time",
                    *(self.hours, self._recipe.hours, *np.mean(losses, axis=0)),
                    len(losses) * step_hours * 3600 / elapsed,
                )
                self._save()
                export()
                losses, since = [], time.monotonic()

    def _step(self, batch: Batch) -> tuple[float, float]:
        recipe, size = self._recipe, len(batch.steps)
        with mixed_precision():
            scores, frame_loss, likelihoods = self._objective(
                batch.steps, batch.owner, batch.thirds
            )
        gradient = np.zeros(scores.shape, np.float32)
        loss = sum(
            sequence_loss(likelihoods.numpy()[at], e.phones, e.starts, self._trigram, gradient[at])
            for at, e in batch.examples
        )
        by_scores = torch.from_numpy(gradient).mul_(recipe.sequence_weight)
        by_scores.add_(scores.detach(), alpha=_SCORE_PENALTY)
        self._gradient.zero_()
        torch.autograd.backward(
            [scores, frame_loss], [by_scores, torch.tensor(recipe.frame_weight)]
        )
        if self._processes > 1:
            packed = self._gradient.bfloat16()
            distributed.all_reduce(packed)
            self._gradient.copy_(packed)
        norm = self._gradient.dot(self._gradient).sqrt()
        if norm.isfinite():
            self._gradient /= norm + 1e-6
            self._descend()
        return loss / size, frame_loss.item() / size

    @torch.no_grad()
    def _descend(self) -> None:
        left = (1 - self.hours / self._recipe.hours) / _DECAY_SHARE
        warm_up = min(_WARM_UP_HOURS, self._recipe.hours / 10)
        rate = self._recipe.learning_rate * min(1, self.hours / warm_up + 0.02, left)
        self._muon.step(rate)
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        if self._processes > 1:
            for rank, share in enumerate(self._shares):
                work = [distributed.broadcast(p.data, rank, async_op=True) for p in share]
                for pending in work:
                    pending.wait()

    @torch.no_grad()
    def _update_average(self, rate: float) -> None:
        for mean, value in zip(self.average.parameters(), self._network.parameters(), strict=True):
            mean.lerp_(value, rate)

    def _save(self) -> None:
        # Muon's momentum is left out: it is rebuilt in a few steps, on any number of processes.
        state = {
            "network": self._network.state_dict(),
            "average": self.average.state_dict(),
            "adam": self._adam.state_dict(),
            "hours": self.hours,
        }
        partial = self._checkpoint.with_suffix(".part")
        torch.save(state, partial)
        partial.replace(self._checkpoint)
