"""Find where a transcript repeats itself."""

from collections.abc import Sequence

_RUNAWAY_ROUNDS, _RUNAWAY_TOKENS = 4, 24


def runaway_cut(tokens: Sequence[int], ended: bool) -> int | None:
    """Say where to cut a loop off. Less proof is needed when the text never `ended` by itself."""
    if ended:
        return first_round_end(tokens, _RUNAWAY_ROUNDS, _RUNAWAY_TOKENS)
    return first_round_end(tokens, 2, len(tokens) // 3)


def first_round_end(items: Sequence[object], rounds: int, span: int) -> int | None:
    """Find the earliest phrase that comes `rounds` times running and fills at least `span` items.

    Return the index just after its first round, or None if there is no such phrase.
    """
    for start in range(len(items)):
        for period in range(1, (len(items) - start) // rounds + 1):
            end = start + max(rounds * period, span)
            if end <= len(items) and items[start : end - period] == items[start + period : end]:
                return start + period
    return None
