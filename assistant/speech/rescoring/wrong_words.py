"""Finds the one word that was not said, in a sentence that fits well as a whole."""

import numpy as np

from assistant.language.lexicon.phones import HOLD, N_PHONES, SILENCE
from assistant.speech.backends.cpu.matching import string_path
from assistant.speech.rescoring.evidence import Aligned, Evidence
from assistant.speech.search.alignment import NO_WORD
from assistant.speech.search.phone_strings import begun_phones
from assistant.support.units import Floats, Ints

_LANGUAGE_WEIGHT, _RAREST_LOG_PROBABILITY = 0.4, -12.0  # of the phone trigram


def word_deficits(
    evidence: Evidence, aligned: Aligned, margin_per_phone_nats: float
) -> list[float]:
    """How far each word falls behind the free phone loop, in nats, less a margin for each phone.

    Pauses are not counted, since others may be talking in them.
    """
    kept = aligned.without_short_pauses.copy()
    kept[[0, -1]] = aligned.spoken[[0, -1]]
    phones = np.pad(aligned.phones[kept], 1, constant_values=SILENCE).astype(np.int32)
    places = np.empty(len(evidence.scores), np.int32)
    string_path(evidence.scores, phones, places)
    begins = np.diff(places, prepend=0) > 0
    free = _step_scores(evidence, begun_phones(evidence.scores, evidence.log_trigram))
    forced = _step_scores(evidence, np.where(begins, phones[places], -1))
    behind = free - forced - margin_per_phone_nats * begins
    words = np.pad(aligned.words[kept], 1, constant_values=NO_WORD)[places]
    return [float(behind[words == place].sum()) for place in range(aligned.words.max() + 1)]


def _step_scores(evidence: Evidence, begun: Ints) -> Floats:
    """What each step adds to a path, given the phone that begins at it, or -1."""
    begins = begun >= 0
    phones, count = np.concatenate([[SILENCE, SILENCE], begun[begins]]), np.cumsum(begins)
    before, phone = phones[count], phones[count + 1]
    states = np.where(begins, before * N_PHONES + phone, HOLD + phone)
    scores: Floats = evidence.scores[np.arange(len(begun)), states]
    language = evidence.log_trigram[phones[:-2], phones[1:-1], phones[2:]]
    scores[begins] += _LANGUAGE_WEIGHT * language.clip(_RAREST_LOG_PROBABILITY)
    return scores
