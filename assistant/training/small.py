"""Fits the small perceptrons that `assistant.speaker.pronunciation.segments.perceptron` runs."""

from collections.abc import Callable

import numpy as np
import torch
from scipy import linalg
from torch import Tensor, nn

from assistant.support.units import Floats

_BATCH = 512


def discriminants(x: Floats, labels: np.ndarray, count: int) -> Floats:
    """Linear discriminant analysis: the directions that best part the classes."""
    means = np.stack([x[labels == label].mean(axis=0) for label in np.unique(labels)])
    own = means[np.unique(labels, return_inverse=True)[1]]
    within = np.cov((x - own).T)
    within += 1e-3 * np.diag(within.diagonal() + 1e-6)
    return np.asarray(linalg.eigh(np.cov(own.T), within)[1][:, ::-1][:, :count], np.float32)


def fit(
    name: str,
    x: Floats,
    y: np.ndarray,
    shape: tuple[int, int],
    steps: int,
    decay: float = 0.02,
    transform: Floats | None = None,
) -> dict[str, Floats]:
    """`y` holds class numbers, or rows of targets from 0 to 1. `shape` is (hidden, outputs)."""
    torch.manual_seed(0)
    mean = x.mean(axis=0)
    if transform is None:
        transform = np.diag(1 / np.maximum(x.std(axis=0), 0.25)).astype(np.float32)
    inputs, targets = torch.from_numpy((x - mean) @ transform), torch.from_numpy(y)
    network = nn.Sequential(nn.Linear(inputs.shape[1], shape[0]), nn.ReLU(), nn.Linear(*shape))
    loss: Callable[[Tensor, Tensor], Tensor] = nn.functional.binary_cross_entropy_with_logits
    if y.ndim == 1:
        loss, targets = nn.functional.cross_entropy, targets.long()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=decay, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, steps)
    for batch in torch.randint(len(x), (steps, _BATCH)):
        optimiser.zero_grad()
        torch.autograd.backward(loss(network(inputs[batch]), targets[batch]))
        optimiser.step()
        schedule.step()
    layers = {key: value.numpy() for key, value in network.state_dict().items()}
    return {f"{name}.{k}": v for k, v in {"mean": mean, "transform": transform, **layers}.items()}
