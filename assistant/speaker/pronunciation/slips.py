"""Finds the one sound of a word that was most likely said as another.

Raters forgive a single slip, so the scores that are fitted to them miss it. A learner who says
"sheep" for "ship" wants to be told. The benchmarks `pairs` and `natives` chose the numbers.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.phones import N_PHONES, Pronunciation
from assistant.speech.rescoring.rivals import DROPPED
from assistant.speech.search.alignment import AlignmentGraph
from assistant.support.units import Floats

_TRIED = 4
_STATE_WEIGHT, _FRAME_WEIGHT = 3.5, 0.5  # of the network's two heads
_PRIOR_NATS = -4.5
_DRILL_WORDS = 3  # A drill is a text of a few words.
# In a drill of a minimal pair, the likely slip is the one that gives the other word.
_PARTNER_NATS, _NOT_PARTNER_NATS = 3.0, -1.0
_NO_WORD_NATS, _DROPPED_NATS = -3.0, -1.5
_HOPELESS_NATS = -3.0

Sounds = Sequence[Sequence[Pronunciation]]  # The right ways to say each word of a text.


class Slip(NamedTuple):
    place: int
    heard: int  # a phone, or DROPPED
    log_odds: float
    said: Pronunciation  # the word's phones with the slip in them


def is_drill(text: Sounds) -> bool:
    return len(text) <= _DRILL_WORDS


def likeliest_slip(
    phones: Pronunciation,
    rivals: Floats,
    likelihoods: Floats,
    variants: Sequence[Pronunciation],
    text: Sounds,
) -> Slip | None:
    """`rivals` is [phones, N_PHONES] of log odds, and `likelihoods` are the word's own frames.

    `variants` are the right ways to say the word, and `text` has those of every word.
    """
    leads = rivals - rivals[np.arange(len(phones)), phones][:, None]
    partners = {other for word in text for other in word if is_drill(text)}
    changes = [
        (place, heard, said)
        for place, heard in (divmod(int(n), N_PHONES) for n in np.argsort(-leads.ravel()))
        if (said := (*phones[:place], *[heard] * (heard != DROPPED), *phones[place + 1 :]))
        and said not in variants
    ]
    in_pair, slips = any(said in partners for *_, said in changes), []
    for rank, (place, heard, said) in enumerate(changes):
        odds = _PRIOR_NATS + _STATE_WEIGHT * math.asinh(leads[place, heard] / 3)
        odds += _PARTNER_NATS if said in partners else _NOT_PARTNER_NATS * in_pair
        odds += _DROPPED_NATS * (heard == DROPPED)
        if odds > _HOPELESS_NATS and (rank < _TRIED or said in partners):
            gain = _fit(said, likelihoods) - _fit(phones, likelihoods)
            odds += _FRAME_WEIGHT * math.asinh(gain / 10)
            odds += _NO_WORD_NATS * (not dictionary.words_said(said))
            slips.append(Slip(place, heard, odds, said))
    return max(slips, key=lambda slip: slip.log_odds, default=None)


def _fit(phones: Pronunciation, likelihoods: Floats) -> float:
    alignment = AlignmentGraph([[phones]]).align(likelihoods)
    return alignment.score if alignment else -1e3
