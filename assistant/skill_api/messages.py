"""The events and requests that carry a recognised utterance or a command."""

from dataclasses import dataclass

from assistant.language.grammar.meaning import Command
from assistant.recognition.results import Result
from assistant.support.messages.events import Event
from assistant.support.messages.requests import Request
from assistant.support.outcome import Outcome


@dataclass(frozen=True)
class Heard(Event):
    """An utterance has been recognised or typed. Nothing has been done about it yet.

    What it would type is masked, since only its command can tell whether that is a password.
    """

    result: Result
    typed: bool
    addressed: bool  # It is false for talk that was overheard while asleep.
    may_be_meant: bool = True  # It is false for that, and for talk and noise while awake.
    is_take: bool = False  # It is a recording that a dialogue asked for.


@dataclass(frozen=True)
class Finished(Event):
    """The work that an utterance began is done, or waits for an answer."""

    result: Result
    replies: tuple[str, ...]
    outcome: Outcome = Outcome.DONE
    is_secret: bool = False  # It was said to a password field, and the result is concealed.
    has_text: bool = False  # It held free text, or a dictated mark.


@dataclass(frozen=True)
class RunCommand(Request):
    """Carry out a command that no one said, as `harken enroll` does to start its dialogue."""

    command: Command
