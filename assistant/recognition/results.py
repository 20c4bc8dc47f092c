"""What the recogniser makes of an utterance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from assistant.language.grammar.meaning import Command
from assistant.support.units import Seconds
from assistant.text.transcript import MarkReading, PhraseBoundary

_WORTH_SHOWING = 0.1


class Reason(StrEnum):
    """Why an utterance was refused. Each value is shown as it is, and is the JSON's `reason`."""

    NO_SPEECH = "no speech was heard"
    NOT_A_COMMAND = "it did not sound like any command"
    UNCLEAR = "it was too unclear to act on"
    REWORDED = "it was not worded as a command"
    NOT_AN_ANSWER = "it does not answer the question"
    AMID_TALK = "others were talking, so say one command at a time"
    NO_TRANSCRIPT = "the words could not be made out"
    NO_TRANSCRIBER = "free text needs Whisper"
    TOO_LONG = "it was too long for a command"
    FILE_TOO_LONG = "it was too long for a command; use 'harken listen --input'"
    UNREADABLE = "unreadable"
    TRANSCRIBER_FAILED = "Whisper failed to write it down"
    QUEUE_FULL = "too much speech was waiting to be written down"
    WAITED_TOO_LONG = "it waited too long behind earlier speech"
    OVER_READING = "it may have been my own reading"
    SUPERSEDED = "a later change of mode came first"


class TalkTerm(StrEnum):
    """The names of the terms that count against speech because of the talk around it."""

    AFTER_TALK = "came just after other talk"
    IN_BACKGROUND = "no louder than the background talk"


class Term(NamedTuple):
    """One reason to believe, or to doubt, that a command was said."""

    name: str  # in words that a user knows
    log_odds: float  # above zero it speaks for the command


@dataclass(frozen=True)
class Alternative:
    """One meaning that the utterance may have, in its best wording."""

    text: str
    commands: tuple[Command, ...]
    confidence: float
    first_pass_rank: int  # from 1, or 0 if only a transcript gave it


@dataclass(frozen=True)
class Result:
    """A rejection has no commands, and keeps the nearest sentence as its text."""

    accepted: bool
    text: str = ""
    commands: tuple[Command, ...] = ()
    confidence: float = 0.0
    reason: Reason | str | None = None  # A plain string quotes the utterance, and is only shown.
    start: Seconds = 0.0
    end: Seconds = 0.0
    alternatives: tuple[Alternative, ...] = ()  # the best first
    file: str | None = None
    error: str | None = None
    terms: tuple[Term, ...] = ()  # they add up to the log odds that any command was said
    close_calls: tuple[Alternative, ...] = ()  # the meanings worth a "did you mean"
    heard: str | None = None  # the free transcript, where one was made
    suggested: tuple[Command, ...] = ()  # what "yes" would run, after a "did you mean"
    addressed: bool = False  # it began with the name, or the user had asked to be heard
    may_be_dictation: bool = False  # it was heard where any words may be dictated
    boundary: PhraseBoundary | None = None  # how `heard` goes on from the phrase before
    marks: tuple[MarkReading, ...] = ()  # how the names of marks in `heard` were meant

    @property
    def follows_talk(self) -> bool:
        return any(isinstance(term.name, TalkTerm) for term in self.terms)

    @property
    def nearest(self) -> str:
        """A refusal's text, unless that is so unlikely that it would only puzzle the user."""
        return self.text if self.confidence >= _WORTH_SHOWING or not self.terms else ""

    def refused(self, reason: Reason) -> "Result":
        """The same utterance, refused outright, with nothing left to ask about."""
        return replace(
            self, accepted=False, commands=(), reason=reason, alternatives=(), close_calls=()
        )

    def to_json(self) -> dict[str, object]:
        fields: dict[str, object] = {
            "file": self.file,
            "start": round(self.start, 2),
            "end": round(self.end, 2),
            "accepted": self.accepted,
            "text": self.text,
            "commands": [command.to_json() for command in self.commands],
            "confidence": round(self.confidence, 3),
            "reason": self.reason and str(self.reason),
        }
        suggested = [command.to_json() for command in self.suggested]
        extras = {"heard": self.heard, "suggested": suggested, "error": self.error}
        return fields | {name: value for name, value in extras.items() if value}


def doubt_reason(close_calls: Sequence[Alternative]) -> Reason | str:
    if len(close_calls) == 1:
        return Reason.UNCLEAR
    return f'it could be "{close_calls[0].text}" or "{close_calls[1].text}"'
