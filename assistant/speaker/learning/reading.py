"""Picks the next phrase to read, for the sounds that fit worst or have not been heard yet."""

import numpy as np

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import N_PHONES
from assistant.language.lexicon.words import split_words
from assistant.recognition.bundle import ModelBundle
from assistant.speaker.learning.adaptation import AlignedReading
from assistant.speaker.learning.hearing import hear
from assistant.speech.rescoring.evidence import BEGINS
from assistant.support.weights import SHIPPED

PHRASES_READ = 15
_ASSUMED_DEPARTURE = 0.6  # for a sound not heard yet, so that the first phrases cover them all


def phrases() -> list[str]:
    """Short sentences that each dwell on a few sounds."""
    return (SHIPPED / "phrases.txt").read_text().splitlines()


class ReadingPlan:
    def __init__(self, lexicon: Lexicon, *, models: ModelBundle) -> None:
        self._model = models.acoustic
        self._left = {
            phrase: [p for word in split_words(phrase) for p in lexicon.pronounce(word)[0]]
            for phrase in phrases()
        }
        self._departure = np.full(N_PHONES, _ASSUMED_DEPARTURE)
        self._count = np.ones(N_PHONES)

    def take_next_phrase(self) -> str | None:
        need = self._departure / self._count**1.25  # a sound that is well covered counts for less

        def worth(phrase: str) -> float:
            return float(np.mean(need[self._left[phrase]] ** 2))

        if phrase := max(self._left, key=worth, default=None):
            del self._left[phrase]
        return phrase

    def note(self, reading: AlignedReading) -> None:
        """Record how far each phone of a reading departs from what the model expects."""
        aligned = reading.aligned
        measures = hear(self._model, reading.samples).evidence.measures(aligned)
        np.add.at(self._departure, aligned.phones, -measures[:, BEGINS])
        np.add.at(self._count, aligned.phones, 1)
