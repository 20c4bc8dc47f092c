"""Checks on single stretches of a sentence, which a good fit of the rest could hide."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from assistant.language.grammar.meaning import Command
from assistant.recognition.policy.numbers import PolicyNumbers
from assistant.speech.rescoring.evidence import Evidence
from assistant.speech.rescoring.rescorer import Candidate
from assistant.speech.rescoring.rivals import rival_scores
from assistant.speech.rescoring.wrong_words import word_deficits
from assistant.speech.search.graph import HESITATION
from assistant.support.units import Floats


class StretchChecks:
    """A stretch is given as places in the candidate's tokens. All results are in nats.

    Taught words are left out of the penalties, since the user's own recordings vouch for them.
    """

    def __init__(self, evidence: Evidence, candidate: Candidate, numbers: PolicyNumbers) -> None:
        self._evidence, self._candidate, self._numbers = evidence, candidate, numbers
        tokens = candidate.sentence.tokens
        self.words = [at for at, token in enumerate(tokens) if (token,) != HESITATION]

    def untaught(self, places: Collection[int]) -> list[int]:
        return [at for at in places if at not in self._candidate.taught_places]

    def places_of(self, commands: Sequence[Command]) -> Iterator[list[int]]:
        """Each command's stretch, the last first. The name and "and then" belong to none."""
        words = self._candidate.sentence.words
        end = len(words)
        for command in reversed(commands):
            own = tuple(command.text.split())
            while end > len(own) and words[end - len(own) : end] != own:
                end -= 1
            if places := self.words[max(0, end - len(own)) : end]:
                yield places
            end -= len(places)

    def rival_sound(self, places: Sequence[int]) -> float:
        """How much better another phone fits somewhere in a short stretch, as in "step" for "stop".

        In a long stretch one odd sound is an accent, and on a telephone it may be the line.
        """
        owners, checked = self._candidate.aligned.words, self.untaught(places)
        if not checked or np.isin(owners, places).sum() > self._numbers.sound_check_max_phones:
            return 0.0
        return float(self._rivals[np.isin(owners, checked)].max()) * (1 - self._evidence.telephone)

    def word_deficit(self) -> float:
        """How far the worst word of a sentence of several falls behind the free phone loop."""
        if len(self.words) < 2 or not (checked := self.untaught(self.words)):
            return 0.0
        return max(self._deficits[at] for at in checked)

    def own_odds(self, places: Sequence[int]) -> float:
        """The log odds that a stretch was said, from its own sound alone."""
        aligned, part_scores = self._candidate.aligned, self._candidate.part_scores
        assert part_scores
        word_odds = part_scores.words[aligned.spoken[aligned.first_phones]]
        phone_counts = np.bincount(aligned.words[aligned.spoken])
        mean = float(np.average(word_odds[list(places)], weights=phone_counts[list(places)]))
        deficit = sum(self._deficits[at] for at in self.untaught(places))
        penalty = self._numbers.stretch_slope * deficit + max(
            0.0, self.rival_sound(places) - self._numbers.sound_margin_nats
        )
        return mean + self._numbers.stretch_offset_nats - penalty

    @cached_property
    def _rivals(self) -> Floats:
        evidence = self._evidence
        return rival_scores(evidence.scores, evidence.log_trigram, self._candidate.aligned)

    @cached_property
    def _deficits(self) -> list[float]:
        margin = self._numbers.word_margin_per_phone_nats
        return word_deficits(self._evidence, self._candidate.aligned, margin)
