"""The time-delay network in torch. `speech/acoustic/network.py` runs the same sums on a stream."""

from collections.abc import Mapping

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from assistant.language.lexicon.phones import HOLD, N_PHONES, N_STATES, N_THIRDS
from assistant.speech.frontend.spectrum import N_BANDS
from assistant.support.units import STRIDE, Floats
from assistant.training.delay_line import delay_line

WIDTH, HIDDEN, TAPS = 256, 576, 7
# For each block: the steps between its taps, and how many of the taps lie in the future.
BLOCKS = (
    *((1, 2), (1, 1), (1, 1), (2, 0), (1, 1), (2, 1)),
    *((1, 0), (2, 0), (1, 1), (3, 0), (1, 1), (1, 0)),
)


class Block(nn.Module):
    def __init__(self, spacing: int, ahead: int) -> None:
        super().__init__()
        self.offsets = [(tap + ahead + 1 - TAPS) * spacing for tap in range(TAPS)]
        taps = torch.randn(TAPS, WIDTH) * 0.3
        taps[self.offsets.index(0)] += 0.5
        self.taps = nn.Parameter(taps)
        self.expand = nn.Linear(WIDTH, HIDDEN, bias=False)
        self.reduce = nn.Linear(HIDDEN, WIDTH, bias=False)
        self.reduce.weight.data *= 0.3

    def forward(self, x: Tensor, owner: Tensor) -> Tensor:
        mixed = delay_line(x, owner, self.taps, self.offsets)
        hidden = self.expand(functional.layer_norm(mixed, (WIDTH,))).relu().square()
        output: Tensor = x + self.reduce(hidden)
        return output


class Network(nn.Module):
    """Runs over examples laid end to end, so that a batch has one shape and no padding."""

    def __init__(self) -> None:
        super().__init__()
        self.input = nn.Linear(2 * STRIDE * N_BANDS, WIDTH)
        self.blocks = nn.ModuleList(Block(*shape) for shape in BLOCKS)
        self.states = nn.Linear(WIDTH, N_STATES, bias=False)
        self.states.weight.data.zero_()
        # Entries share what they learn about each of their two phones, for the sake of rare pairs.
        self.leaving = nn.Parameter(torch.zeros(N_PHONES, 1, WIDTH))
        self.entering = nn.Parameter(torch.zeros(1, N_PHONES, WIDTH))
        self.thirds = nn.Linear(WIDTH, STRIDE * N_THIRDS)

    def state_weights(self) -> Tensor:
        shared = (self.leaving + self.entering).reshape(HOLD, WIDTH)
        return 0.5 * (self.states.weight + functional.pad(shared, (0, 0, 0, N_PHONES)))

    def hidden(self, steps: Tensor, owner: Tensor) -> Tensor:
        """`steps` is [steps, STRIDE * N_BANDS]; `owner` numbers the example of each."""
        before = delay_line(steps, owner, torch.ones(1, steps.shape[1]), [-1])
        x = self.input(torch.cat([before, steps], 1)).float()
        for block in self.blocks:
            x = block(x, owner)
        return functional.layer_norm(x, (WIDTH,))

    def forward(self, steps: Tensor, owner: Tensor) -> tuple[Tensor, Tensor]:
        """State scores [steps, N_STATES], and logits of the thirds [frames, N_THIRDS]."""
        x = self.hidden(steps, owner)
        scores = functional.linear(x, self.state_weights())
        return scores, self.thirds(x).reshape(-1, N_THIRDS)

    @classmethod
    def restore(cls, arrays: Mapping[str, Floats]) -> "Network":
        """The inverse of `export`, with every weight frozen."""
        network = cls().requires_grad_(False)
        given = {name: torch.from_numpy(array) for name, array in arrays.items()}
        state = {"states.weight": 2 * given["states"].T}
        for name in ("input", "thirds"):
            state |= {f"{name}.weight": given[name].T, f"{name}.bias": given[f"{name}_bias"]}
        for n in range(len(BLOCKS)):
            state[f"blocks.{n}.taps"] = given["taps"][n]
            state |= {
                f"blocks.{n}.{part}.weight": given[part][n].T for part in ("expand", "reduce")
            }
        network.load_state_dict(network.state_dict() | state)
        return network

    @torch.no_grad()
    def export(self) -> dict[str, NDArray[np.generic]]:
        """The arrays that the acoustic `Model` reads. Matrices are [in, out]."""
        blocks = [block for block in self.blocks if isinstance(block, Block)]
        arrays = {
            "input": self.input.weight.T,
            "input_bias": self.input.bias,
            "offsets": torch.tensor([block.offsets for block in blocks]),
            "taps": torch.stack([block.taps for block in blocks]),
            "expand": torch.stack([block.expand.weight.T for block in blocks]),
            "reduce": torch.stack([block.reduce.weight.T for block in blocks]),
            "states": self.state_weights().T,
            "thirds": self.thirds.weight.T,
            "thirds_bias": self.thirds.bias,
        }
        return {name: array.half().numpy() for name, array in arrays.items()}
