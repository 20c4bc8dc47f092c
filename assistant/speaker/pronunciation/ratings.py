"""Raters' scores in a manifest's `scores` column, as speechocean762 gives them."""

import json
import re
from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.phones import Pronunciation, parse_phones
from assistant.speech.search.phone_strings import pairs

_OTHER_NAMES = {
    **{"AX": "AH", "AXR": "ER", "OO": "AO", "EE": "EH", "AR": "AA R", "IR": "IH R", "UR": "UH R"},
    **{"TS": "T S", "DZ": "D Z", "TR": "T R", "DR": "D R"},
}
_MARKS = {"": 1.0, "{": 0.5, "(": 0.0}  # right; a heavy accent; wrong or missing


@dataclass(frozen=True)
class Rating:
    """Scores are from 0 to 1."""

    accuracy: float
    fluency: float
    words: list[float]
    marks: list[list[str]]  # for each word, each rater's marked phones

    @classmethod
    def parse(cls, text: str) -> "Rating":
        given = json.loads(text)
        words = [score / 10 for score in given["words"]]
        return cls(given["accuracy"] / 10, given["fluency"] / 10, words, given["phones"])

    def phones(self, place: int, phones: Pronunciation) -> list[float]:
        """The raters' mean for each of a word's phones. NaN where they wrote none in its place."""
        given: list[list[float]] = [[] for _ in phones]
        for marked in self.marks[place]:
            theirs = [
                (phone, _MARKS[mark])
                for mark, name in re.findall(r"([{(]?) ?([A-Z]+)", re.sub(r"\[.*?\]", "", marked))
                for phone in parse_phones(_OTHER_NAMES.get(name, name))
            ]
            for ours, other in pairs(phones, [phone for phone, _ in theirs]):
                if ours is not None and other is not None:
                    given[ours].append(theirs[other][1])
        return [float(np.mean(scores)) if scores else np.nan for scores in given]
