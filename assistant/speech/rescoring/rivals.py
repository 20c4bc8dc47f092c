"""For each phone of an alignment, how well every other phone would fit in its place."""

import numpy as np

from assistant.language.lexicon.phones import N_PHONES, SILENCE
from assistant.speech.backends.cpu.matching import string_score
from assistant.speech.rescoring.evidence import Aligned
from assistant.support.jit import kernel
from assistant.support.units import STRIDE, Floats, Ints

DROPPED = SILENCE  # the column for no phone at all
_CONTEXT_PHONES = 2  # phones on each side whose boundaries may move


@kernel
def _substitute(scores: Floats, phones: Ints, place: int, out: Floats) -> None:
    changed = phones.copy()
    for phone in range(1, N_PHONES):
        changed[place] = phone
        out[phone] = string_score(scores, changed)
    changed[place:-1] = phones[place + 1 :]
    out[DROPPED] = string_score(scores, changed[:-1])


def rival_scores(
    scores: Floats, log_trigram: Floats, aligned: Aligned, language: float = 0.4
) -> Floats:
    """[phones, N_PHONES] of log odds against the aligned phone.

    `language` is the trigram's weight. It is low because a slip need not be common in English.
    """
    rows = np.flatnonzero(aligned.without_short_pauses)
    phones = np.pad(aligned.phones[rows], _CONTEXT_PHONES)
    middles = aligned.edges[rows][:, [0, -1]].sum(axis=1) // (2 * STRIDE)
    middles = np.pad(middles, _CONTEXT_PHONES, constant_values=(0, len(scores)))
    odds = np.zeros((len(aligned.phones), N_PHONES), np.float32)
    for place, row in enumerate(rows):
        a, b, own, c, d = near = phones[place : place + 2 * _CONTEXT_PHONES + 1]
        if own == SILENCE:
            continue
        kept = np.flatnonzero((near != SILENCE) | (np.diff(near, prepend=-1) != 0))
        steps = scores[middles[place] : middles[place + 2 * _CONTEXT_PHONES] + 1]
        _substitute(steps, near[kept], int(np.searchsorted(kept, _CONTEXT_PHONES)), odds[row])
        onward = log_trigram[:, c, d] * (c != SILENCE)
        context = log_trigram[a, b] + log_trigram[b, :, c] + onward
        context[DROPPED] = log_trigram[a, b, c] * (b + c > 0) + onward[b]
        odds[row] = odds[row].clip(-1e4) + language * context
        odds[row] = (odds[row] - odds[row, own]).clip(-30, 30)
    return odds
