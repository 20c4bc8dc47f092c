"""Finding phone strings with no lexicon: in one recording, or jointly in several of one word."""

from collections.abc import Hashable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from assistant.language.lexicon.phones import N_PHONES, SILENCE, Pronunciation
from assistant.speech.backends.cpu.matching import best_phones, string_score
from assistant.support.units import Floats, Ints

Item = TypeVar("Item", bound=Hashable)

_MAX_EDITS = 12


def begun_phones(scores: Floats, log_trigram: Floats) -> Ints:
    """On the likeliest path, the phone that begins at each step, or -1."""
    begun = np.empty(len(scores), np.int32)
    best_phones(scores, log_trigram, begun)
    return begun


def free_phones(scores: Floats, log_trigram: Floats) -> Pronunciation:
    """The likeliest phones, without the silences."""
    return tuple(phone for phone in begun_phones(scores, log_trigram).tolist() if phone > SILENCE)


def log_likelihood(scores: Floats, phones: Pronunciation) -> float:
    """The log likelihood of the sound, given these phones between two silences."""
    return string_score(scores, np.array((SILENCE, *phones, SILENCE), np.int32))


def log_prior(phones: Pronunciation, log_trigram: Floats) -> float:
    """The log probability of the phones under the trigram."""
    padded = np.array((SILENCE, SILENCE, *phones, SILENCE))
    return float(log_trigram[padded[:-2], padded[1:-1], padded[2:]].sum())


def joint_phones(
    takes: Sequence[Floats], log_trigram: Floats, seeds: Sequence[Pronunciation]
) -> Pronunciation:
    """The one string that fits all the takes best, by single edits from the best seed."""

    def total(phones: Pronunciation) -> float:
        # The network was trained with the trigram added, so its weight grows with the takes.
        weight = (1 + len(takes)) / 2
        return sum(log_likelihood(take, phones) for take in takes) + weight * log_prior(
            phones, log_trigram
        )

    best = max(seeds, key=total)
    for _ in range(_MAX_EDITS):
        if (better := max([best, *_edited(best)], key=total)) == best:
            break
        best = better
    return best


def _edited(phones: Pronunciation) -> Iterator[Pronunciation]:
    for place in range(len(phones) + 1):
        head, tail = phones[:place], phones[place:]
        if tail and len(phones) > 1:
            yield head + tail[1:]
        for phone in range(SILENCE + 1, N_PHONES):
            yield (*head, phone, *tail)
            if tail:
                yield (*head, phone, *tail[1:])


def pairs(said: Sequence[Item], heard: Sequence[Item]) -> list[tuple[int | None, int | None]]:
    """Align two sequences by edit distance, as pairs of indices. None stands for a gap."""
    gaps = np.arange(len(heard) + 1)
    cost = np.tile(gaps, (len(said) + 1, 1))
    for i, item in enumerate(said, 1):
        differs = np.array([item != other for other in heard], int)
        row = np.append(i, np.minimum(cost[i - 1, :-1] + differs, cost[i - 1, 1:] + 1))
        cost[i] = np.minimum.accumulate(row - gaps) + gaps
    found: list[tuple[int | None, int | None]] = []
    i, j = len(said), len(heard)
    while i or j:
        both = i and j and cost[i, j] == cost[i - 1, j - 1] + (said[i - 1] != heard[j - 1])
        up = both or (i and cost[i, j] == cost[i - 1, j] + 1)
        i, j = i - bool(up), j - bool(both or not up)
        found.append((i if up else None, j if both or not up else None))
    return found[::-1]


def edits(said: Sequence[Item], heard: Sequence[Item]) -> list[Item | None]:
    """Each wrong or missing item, or None for one that was inserted."""
    joined = pairs(said, heard)
    return [
        None if i is None else said[i]
        for i, j in joined
        if i is None or j is None or said[i] != heard[j]
    ]
