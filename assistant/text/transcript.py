"""The values of free-text slots, and the stand-in that marks their place in a sentence."""

from typing import NamedTuple, Self


class Joint(NamedTuple):
    """How a spoken phrase goes on from the one before it, across a pause."""

    mark: str  # The punctuation between the two: ".", "," or none.
    keeps_capital: bool  # Its first word has a capital in mid-sentence too.


class Passage(str):
    """Free text, with its letter case. Spoken text comes without its closing punctuation."""

    is_spoken = False
    ending = ""  # The punctuation that the transcriber put at its end.
    joint: Joint | None = None

    def spoken(self, ending: str = "", joint: Joint | None = None) -> Self:
        self.is_spoken, self.ending, self.joint = True, ending, joint
        return self


class TextSpan(str):
    """Stands for a passage among a sentence's words. It equals no word, whatever it says."""

    passage: Passage

    def __new__(cls, passage: Passage) -> Self:
        span = super().__new__(cls, passage)
        span.passage = passage
        return span

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    __hash__ = object.__hash__
