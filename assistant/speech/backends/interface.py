"""The heavy work, behind one small interface: features, network layers, search steps and DTW.

The caller owns every output array, so that a back end need allocate nothing once it is running.
"""

from typing import NamedTuple, Protocol

from assistant.support.units import Floats, Ints

FFT_SIZE = 512
CHUNK = 24  # the most steps that go through the blocks at once
RING = 64  # steps of each block's input that are kept: its taps' reach, a chunk and the look-ahead
ALIGNMENT = 64  # an output's rows have room for a multiple of this many columns

NONE = -1
WORD, PREVIOUS, STATE, STEP = range(4)  # the columns of a record
TOKENS, RECORDS, STEPS = range(3)  # the slots of a beam's counts


class DeviceFault(Exception):
    """The back end has failed, and what it held is lost."""


class BlockWeights(NamedTuple):
    offsets: Ints  # [blocks, taps]
    taps: Floats  # [blocks, taps, width]
    expand: Floats  # [blocks, width, inner width]
    reduce: Floats  # [blocks, inner width, width]


class Graph(NamedTuple):
    phone: Ints  # per node
    children: Ints  # [nodes, 2]: a range of nodes
    ends: Ints  # [nodes, 2]: a range in end_word and end_state
    end_word: Ints
    end_state: Ints
    first_entry_arc: Ints  # per grammar state, and one more
    word_entry_arcs: Ints  # [word_entry_arcs, 2]: a range of nodes that begin words
    entry_cost: Floats


class Beam(NamedTuple):
    counts: Ints
    node: Ints  # [2, capacity]: the live tokens, and room for the next step's
    score: Floats
    origin: Ints  # the record that the token's word follows
    slot: Ints  # per node: its token in the next step, or NONE
    records: Ints
    record_score: Floats
    histogram: Ints  # room to count the tokens by score


class Analyser(Protocol):
    def run(self, samples: Floats, hop: float, bank: tuple[Ints, Floats], out: Floats) -> None:
        """Write the mel powers of len(out) frames. `bank` is each bin's lower band and share."""


class Matrix(Protocol):
    def multiply(self, x: Floats, out: Floats) -> None:
        """out[:, :outputs] = x @ the matrix. Several threads may call it at once."""


class BlockStream(Protocol):
    def push(self, x: Floats, out: Floats) -> int:
        """Take up to CHUNK steps. Write the normalised outputs that are ready, and count them."""

    def peek(self, out: Floats) -> int:
        """Write the outputs that would remain if the input ended here, and change nothing."""


class Blocks(Protocol):
    def start(self) -> BlockStream: ...


class Backend(Protocol):
    def analyser(self, taper: Floats) -> Analyser: ...

    def matrix(self, name: str, weights: Floats) -> Matrix:
        """`weights` is [inputs, outputs]. They replace any earlier ones of that name."""

    def blocks(self, weights: BlockWeights) -> Blocks: ...

    def search(
        self, scores: Floats, graph: Graph, beam: Beam, width: float, max_tokens: int
    ) -> int:
        """Advance over rows of `scores`. Return how many were done: fewer if records need room."""

    def match(self, template: Floats, sound: Floats, slack: int) -> float:
        """The mean cosine distance along the best warping of two runs of unit vectors."""
