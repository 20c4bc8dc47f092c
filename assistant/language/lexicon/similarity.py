"""Finds strings of phones that are easily mistaken for each other, by their edit distance."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from assistant.language.lexicon.phones import N_PHONES, Pronunciation, parse_phones
from assistant.support.jit import kernel
from assistant.support.units import Floats, Ints

ALIKE = 1.0  # the distance of one changed phone, or of two that change within their families
_VARIANTS = 3
_GAP_COST = 0.8  # the cost of an inserted or deleted phone
_FAMILIES = (  # phones that sound similar
    *("P T K B D G", "F TH S SH V DH Z", "SH ZH CH JH", "M N NG", "L R W ER"),
    *("IY IH EY EH", "EH AE AH AA AY", "AA AO OW AW AH", "UH UW OW", "IH AH ER UH"),
)


def _substitution_costs() -> Floats:
    costs = np.ones((N_PHONES, N_PHONES), np.float32)
    for family in map(parse_phones, _FAMILIES):
        costs[np.ix_(family, family)] = 0.5
    np.fill_diagonal(costs, 0)
    return costs


@kernel
def _distances(
    phones: Ints, lengths: Ints, one: int, costs: Floats, limit: float, out: Floats
) -> None:
    """Write to `out` the edit distance from string `one` to each earlier string.

    `phones` is [strings, longest length]. A distance past `limit` is only known to be past it.
    """
    row = np.empty(phones.shape[1] + 1, dtype=np.float32)
    for other in range(one):
        out[other] = np.inf
        n = lengths[other]
        if abs(n - lengths[one]) * _GAP_COST > limit:
            continue
        for j in range(n + 1):
            row[j] = j * _GAP_COST
        for i in range(lengths[one]):
            corner, row[0] = row[0], (i + 1) * _GAP_COST
            for j in range(n):
                swapped = corner + costs[phones[one, i], phones[other, j]]
                corner, row[j + 1] = (
                    row[j + 1],
                    min(swapped, row[j + 1] + _GAP_COST, row[j] + _GAP_COST),
                )
            if row[: n + 1].min() > limit:
                break
        out[other] = row[n]


def mismatch(first: Sequence[Pronunciation], second: Sequence[Pronunciation]) -> float:
    """The least edit distance between the variants of two phrases, for each phone of the longer."""
    pairs = [(a, b) for a in first[:_VARIANTS] for b in second[:_VARIANTS] if a and b]
    return min((_distance(a, b) / max(len(a), len(b)) for a, b in pairs), default=np.inf)


def _distance(first: Pronunciation, second: Pronunciation) -> float:
    """In plain Python, since a few short strings are not worth a kernel's loading time."""
    costs, row = _cost_rows(), [j * _GAP_COST for j in range(len(second) + 1)]
    for phone in first:
        above, row = row, [row[0] + _GAP_COST]
        for j, other in enumerate(second):
            gap = min(above[j + 1], row[j]) + _GAP_COST
            row.append(min(gap, above[j] + costs[phone][other]))
    return row[-1]


@cache
def _cost_rows() -> list[list[float]]:
    rows: list[list[float]] = _substitution_costs().tolist()
    return rows


def close_pairs(sounds: Sequence[Pronunciation], first: int = 0) -> list[tuple[int, int]]:
    """The pairs (i, j), i < j and first <= j, that sound alike, the closest first."""
    lengths = np.array([len(phones) for phones in sounds], np.int32)
    table = np.zeros((len(sounds), lengths.max(initial=0)), np.int32)
    for row, phones in zip(table, sounds, strict=True):
        row[: len(phones)] = phones
    costs, out, found = _substitution_costs(), np.empty(len(sounds), np.float32), []
    for j in range(first, len(sounds)):
        _distances(table, lengths, j, costs, ALIKE, out)
        found += [(float(out[i]), int(i), j) for i in np.flatnonzero(out[:j] <= ALIKE)]
    return [(i, j) for _, i, j in sorted(found)]
