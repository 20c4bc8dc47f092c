"""Free text as it was spoken or typed, and the stand-in that marks its place in a sentence."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Self


class PhraseBoundary(NamedTuple):
    """How a spoken phrase goes on from the one before it, across a pause."""

    mark: str  # The punctuation between the two: ".", "," or none.
    keeps_capital: bool  # Its first word has a capital in mid-sentence too.


class MarkReading(NamedTuple):
    """How a recogniser took the name of a mark or a formatter, such as "period", in a phrase."""

    name: str
    is_mark: bool  # Otherwise it was a word of the sentence.


@dataclass(frozen=True)
class Transcript:
    """Free text, with its letter case. Spoken text has capitals and marks that no one said."""

    text: str
    is_spoken: bool = False
    ending: str = ""  # In a slot, the transcriber's closing punctuation is here and not in `text`.
    boundary: PhraseBoundary | None = None
    keeps_case: bool = False  # The user has asked for its capitals.
    marks: tuple[MarkReading, ...] = ()  # in the text's order. Without them, grammar decides.

    @classmethod
    def of(cls, text: "str | Transcript") -> "Transcript":
        """A plain string is taken as typed."""
        return text if isinstance(text, Transcript) else cls(text)

    def part(self, text: str) -> "Transcript":
        """Some of its words, which came in the same way."""
        return Transcript(text, self.is_spoken, marks=self.marks)


class TextKind(StrEnum):
    """What a command's free text is. It decides how a doubt about the command is settled."""

    DICTATION = "dictation"  # words to be written, which are never lost or taken for a command
    TOPIC = "topic"  # words about one of the active commands
    CODE = "code"  # the rest of a statement or a command line, which its first word announces
    ON_SCREEN = "on screen"  # a few words that the window shows


class TextSpan(str):
    """Stands for free text among a sentence's words. It equals no word, whatever it says."""

    transcript: Transcript

    def __new__(cls, transcript: Transcript) -> Self:
        span = super().__new__(cls, transcript.text)
        span.transcript = transcript
        return span

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    __hash__ = object.__hash__
