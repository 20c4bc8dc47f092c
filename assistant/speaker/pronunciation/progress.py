"""A learner's progress, by sound and by day. Scores are stored, and never a recording or a text."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import PHONES
from assistant.language.lexicon.words import split_words
from assistant.speaker.profiles.profile import Profile
from assistant.speaker.pronunciation.assessment import Assessment

_UNTRIED_SCORE, _MEMORY = 70.0, 10  # a sound's score is the mean of about its last ten tries


class Progress:
    def __init__(self, profile: Profile) -> None:
        self._sounds = profile.store("practice.json", _check_sounds)
        self._days = profile.store("practice-days.json", _check_days)

    def note(self, assessment: Assessment, day: date) -> None:
        with self._sounds.edit() as data:
            for mark in (phone for word in assessment.words for phone in word.phones):
                tries, score = data.get(PHONES[mark.phone], (0, 0.0))
                score += (mark.score - score) / min(tries + 1, _MEMORY)
                data[PHONES[mark.phone]] = tries + 1, round(score, 1)
        with self._days.edit() as data:
            words, total = data.get(day.isoformat(), (0, 0))
            total += sum(word.score for word in assessment.words)
            data[day.isoformat()] = words + len(assessment.words), total

    def by_day(self) -> list[tuple[date, int]]:
        """The mean score of the words that were read on each day, the earliest first."""
        days = sorted(self._days.read().items())
        return [(date.fromisoformat(day), round(total / words)) for day, (words, total) in days]

    def weakest(self, count: int) -> list[tuple[int, float]]:
        scores = [(PHONES.index(name), score) for name, (_, score) in self._sounds.read().items()]
        return sorted(scores, key=lambda pair: pair[1])[:count]

    def pick(self, texts: Sequence[str], lexicon: Lexicon) -> str:
        """The text that leans most on the weakest sounds."""
        scores = np.full(len(PHONES), _UNTRIED_SCORE)
        for phone, score in self.weakest(len(PHONES)):
            scores[phone] = score

        def need(text: str) -> float:
            phones = [p for w in split_words(text) for own in lexicon.pronounce(w)[:1] for p in own]
            return float(np.mean((100 - scores[phones]) ** 2)) if phones else -1.0

        return max(texts, key=need)


def _check_sounds(data: dict[str, object]) -> None:
    """Raises ValueError or TypeError."""
    for name, entry in data.items():
        if name not in PHONES or np.array(entry, float).shape != (2,):
            raise ValueError(name)


def _check_days(data: dict[str, list[int]]) -> None:
    for day, (words, total) in data.items():
        if not (date.fromisoformat(day) and words > 0 and 0 <= total <= 100 * words):
            raise ValueError(day)
