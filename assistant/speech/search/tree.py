"""Prefix trees of pronunciations."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from assistant.language.lexicon.phones import Pronunciation
from assistant.support.jit import kernel
from assistant.support.units import Ints


@dataclass(frozen=True)
class Tree:
    """Nodes are numbered by depth, so that a node's children are a range. The first are roots."""

    roots: int
    nodes: Ints  # [nodes, 5]: phone, range of children, range of ends
    end_item: Ints  # which of the items ends here


@kernel
def _grow(phones: Ints, starts: Ints, items: Ints, nodes: Ints, ends: Ints) -> int:
    """From sorted strings, laid end to end. Row 0 of `nodes` is the root. Return the rows used."""
    queue = np.zeros((len(nodes), 3), dtype=np.int32)  # depth, and the strings with this prefix
    queue[0, 2] = len(items)
    used, ended, row = 1, 0, 0
    while row < used:
        depth, low, high = queue[row, 0], queue[row, 1], queue[row, 2]
        nodes[row, 0] = phones[starts[low] + depth - 1] if depth else 0
        nodes[row, 1], nodes[row, 3] = used - 1, ended
        while low < high and starts[low + 1] - starts[low] == depth:
            ends[ended] = items[low]
            ended, low = ended + 1, low + 1
        for i in range(low + 1, high + 1):
            if i == high or phones[starts[i] + depth] != phones[starts[low] + depth]:
                queue[used, 0], queue[used, 1], queue[used, 2] = depth + 1, low, i
                used, low = used + 1, i
        nodes[row, 2], nodes[row, 4] = used - 1, ended
        row += 1
    return used


def build_tree(items: Sequence[Sequence[Pronunciation]]) -> Tree:
    """`items` are words or phrases, each with its variants."""
    sounds = sorted((bytes(p), item) for item, variants in enumerate(items) for p in variants)
    phones = np.frombuffer(b"".join(sound for sound, _ in sounds), np.uint8).astype(np.int32)
    starts = np.array([0, *accumulate(len(sound) for sound, _ in sounds)], np.int32)
    nodes, ends = np.empty((len(phones) + 1, 5), np.int32), np.empty(len(sounds), np.int32)
    used = _grow(phones, starts, np.array([item for _, item in sounds], np.int32), nodes, ends)
    return Tree(int(nodes[0, 2]), nodes[1:used].copy(), ends)
