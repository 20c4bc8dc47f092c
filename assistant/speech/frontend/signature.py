"""Signature tables: layers of small look-up tables that learn by counting.

A table has a line for each combination of its three-bit inputs, which are measurements or earlier
tables' outputs, now or a few frames ago. A line counts how often the table's hint (its training
label, such as "this is speech") was true and false there, and reports those odds in three bits.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from assistant.speech.backends.cpu.gate import (
    LEVELS,
    MAX_DELAY,
    MEASUREMENTS,
    MEMORY,
    measure,
    run_tables,
)
from assistant.speech.frontend.normaliser import Frames
from assistant.support.units import Floats, Ints

INPUTS = 3
_ODDS_EDGES = np.array([-3.0, -1.8, -0.8, 0.0, 0.8, 1.8, 3.0])
_PRIOR_COUNT = 2.0  # smoothing: every line starts with this many frames of each kind

Layout = Mapping[str, Sequence[str]]  # each table's inputs, as "name" or "name@delay"


class Meter:
    """Takes the tables' measurements from a stream of frames."""

    def __init__(self) -> None:
        self._memory = np.full(MEMORY, np.inf, np.float32)

    def push(self, frames: Frames) -> Floats:
        out = np.empty((len(frames), len(MEASUREMENTS)), np.float32)
        levels = frames.energy_db, frames.level_db
        measure(frames.powers, frames.features, *levels, self._memory, out)
        return out


class SignatureTables:
    def __init__(self, layout: Layout, edges: Floats, counts: Floats | None = None) -> None:
        """`edges` is [measurements, LEVELS - 1]; `counts` is [tables, lines, (false, true)]."""
        names = [*MEASUREMENTS, *layout]
        inputs = [[name.partition("@") for name in table] for table in layout.values()]
        self._wiring = np.array(
            [[(names.index(n), int(delay or 0)) for n, _, delay in table] for table in inputs],
            np.int32,
        )
        self.edges = edges
        empty = np.zeros((len(layout), LEVELS**INPUTS, 2), np.float32)
        self.counts = empty if counts is None else counts.copy()
        self.update()

    def update(self, added: Floats | float = 0.0) -> None:
        """Turn the counts into outputs, as if the hint were true half of the time.

        `added` counts are left out of the totals, so that they change only their own lines.
        """
        counts = self.counts + _PRIOR_COUNT
        shares = (counts + added) / counts.sum(axis=1, keepdims=True)
        self.log_odds: Floats = np.log(shares[..., 1] / shares[..., 0])
        self._levels = np.searchsorted(_ODDS_EDGES, self.log_odds).astype(np.int32)

    def layers(self) -> list[Ints]:
        """The tables in groups, each of which reads only measurements and earlier groups."""
        depths = [0] * len(self.edges)
        for inputs in self._wiring:
            depths.append(1 + max(depths[signal] for signal in inputs[:, 0]))
        own = np.array(depths[len(self.edges) :])
        return [np.flatnonzero(own == depth).astype(np.int32) for depth in np.unique(own)]

    def start(self) -> Ints:
        """The history of a stream that has not begun."""
        return np.zeros((MAX_DELAY + 1, len(self.edges) + len(self._wiring)), np.int32)

    def read(self, measured: Floats, history: Ints) -> Ints:
        """The line [frames, tables] that each table reads. Moves `history` on."""
        entries = np.empty((len(measured), len(self._wiring)), np.int32)
        run_tables(measured, self.edges, self._wiring, self._levels, history, entries)
        return entries

    def count(self, table: int, lines: Ints, hints: NDArray[np.bool_]) -> None:
        """Learn from frames that read these lines of a table. Call `update` afterwards."""
        counts = np.bincount(lines * 2 + hints, minlength=self.counts[table].size)
        self.counts[table] += counts.reshape(-1, 2)
