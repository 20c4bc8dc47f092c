"""The free phone loop: what was said, with no grammar to say what it should have been."""

from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.phones import HOLD, N_PHONES, SILENCE
from assistant.speech.backends.cpu.phone_loop import follow_silence, free_occupancy
from assistant.support.units import Floats

_SCORE_RANGE = np.float32(40)
_SPEECH_BELOW = 0.3  # a step is speech when the probability of silence is below this


def _likelihoods(scores: Floats) -> Floats:
    return np.exp(np.maximum(scores, -_SCORE_RANGE))


@dataclass(frozen=True)
class PhoneLoop:
    """Runs beside the search, and tells whether anyone is speaking and how well any words fit."""

    trigram: Floats
    alpha: Floats  # [previous phone, phone]: the forward probabilities
    is_speech: np.ndarray  # for each step so far
    log_total: float = 0.0  # the log likelihood of the sound, summed over all phone strings
    speech_end: int = 0  # the step after the last one of speech

    @classmethod
    def start(cls, trigram: Floats) -> "PhoneLoop":
        alpha = np.zeros((N_PHONES, N_PHONES), np.float32)
        alpha[SILENCE, SILENCE] = 1
        return cls(trigram, alpha, np.zeros(0, bool))

    def after(self, scores: Floats) -> "PhoneLoop":
        alpha, silence = self.alpha.copy(), np.empty(len(scores), np.float32)
        scratch = np.empty_like(alpha)
        log_total = follow_silence(alpha, _likelihoods(scores), self.trigram, scratch, silence)
        is_speech = np.concatenate([self.is_speech, silence < _SPEECH_BELOW])
        end = len(is_speech) - int(is_speech[::-1].argmax()) if is_speech.any() else 0
        return PhoneLoop(self.trigram, alpha, is_speech, self.log_total + log_total, end)


@dataclass(frozen=True)
class PhonePosteriors:
    entries: Floats  # [steps, previous phone, phone]: the chance that the phone begins here
    begins: Floats  # [steps, phone]: the same after any phone
    sounds: Floats  # [steps, phone]: the chance that the phone is being said
    log_total: float  # of all phone strings


def phone_posteriors(scores: Floats, trigram: Floats) -> PhonePosteriors:
    occupancy = np.empty_like(scores)
    log_total = free_occupancy(_likelihoods(scores), trigram, occupancy)
    entries = occupancy[:, :HOLD].reshape(-1, N_PHONES, N_PHONES)
    begins = np.ones(N_PHONES, np.float32) @ entries
    return PhonePosteriors(entries, begins, begins + occupancy[:, HOLD:], log_total)
