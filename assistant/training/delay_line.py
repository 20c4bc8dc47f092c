"""The delay line as a torch operator. Torch's own gradient for the taps is several times slower."""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from assistant.speech.backends.cpu.delay_line import correlate, mix


def _array(tensor: Tensor) -> Any:
    return tensor.detach().contiguous().numpy()


@torch.library.custom_op("harken::delay_line", mutates_args=())
def delay_line(x: Tensor, owner: Tensor, taps: Tensor, offsets: list[int]) -> Tensor:
    """The sum of taps[k] * x[t + offsets[k]], over the steps that have the same owner as t."""
    out = torch.empty(x.shape)
    mix(_array(x), _array(owner), _array(taps), np.array(offsets, np.int32), out.numpy())
    return out


@torch.library.custom_op("harken::tap_gradient", mutates_args=())
def _tap_gradient(x: Tensor, owner: Tensor, gradient: Tensor, offsets: list[int]) -> Tensor:
    out = torch.zeros(len(offsets), x.shape[1])
    correlate(_array(x), _array(owner), _array(gradient), np.array(offsets, np.int32), out.numpy())
    return out


def _remember(ctx: Any, inputs: tuple[Any, ...], output: Tensor) -> None:
    ctx.save_for_backward(*inputs[:3])
    ctx.offsets = inputs[3]


def _backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
    x, owner, taps = ctx.saved_tensors
    by_x = delay_line(gradient, owner, taps, [-offset for offset in ctx.offsets])
    return by_x, None, _tap_gradient(x, owner, gradient, ctx.offsets), None


delay_line.register_fake(lambda x, *_: x.new_empty(x.shape))
_tap_gradient.register_fake(lambda x, _owner, _by, offsets: x.new_empty(len(offsets), x.shape[1]))
delay_line.register_autograd(_backward, setup_context=_remember)
