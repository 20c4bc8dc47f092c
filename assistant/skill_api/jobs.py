"""A job runs skills' code on a thread of its own, so that a hang or a crash cannot stop listening.

It reaches the engine only through the requests below.
"""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from assistant.desktop.focus import Focus
from assistant.desktop.held import TextHeld
from assistant.desktop.target import FocusChange, OwnKeys
from assistant.language.grammar.meaning import Command
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.chatter import FloodMeter
from assistant.skill_api.importing import describe_failure
from assistant.skill_api.questions import Answer, Question
from assistant.skill_api.services import SkillServices
from assistant.skill_api.skill import LoadedSkill
from assistant.support.errors import DesktopError, GrammarError, HarkenError
from assistant.support.messages.requests import Request
from assistant.support.outcome import Outcome
from assistant.support.units import Seconds

PATIENCE_SECONDS = 6.0  # A step that takes longer is reported, and no longer waited for.


class Cancelled(BaseException):
    """It is raised in a skill when the user cancels, or leaves its question unanswered."""


@dataclass(frozen=True)
class JobRequest(Request):
    job_id: int


@dataclass(frozen=True)
class StepBegan(JobRequest):
    source: str  # The file of the skill that now runs.
    patience: Seconds
    name: str = ""  # A refresh function that hangs is passed over by this name.


@dataclass(frozen=True)
class JobReplied(JobRequest):
    text: str
    aloud: bool
    source: str = ""  # The file of the skill that says it.


@dataclass(frozen=True)
class JobAsked(JobRequest):
    question: Question
    answer: Future[Answer]  # The engine answers through it, or cancels it.


@dataclass(frozen=True)
class JobAmended(JobRequest):
    command: Command
    amended: Command  # It takes the command's place in the utterance's result.


@dataclass(frozen=True)
class JobNoted(JobRequest):
    outcome: Outcome
    is_secret: bool = False  # The utterance has met a password field, or a locked screen.


@dataclass(frozen=True)
class FocusMoved(JobRequest):
    """It belongs to no job, and only wakes the engine."""


@dataclass(frozen=True)
class JobFailed(JobRequest):
    problem: str


@dataclass(frozen=True)
class JobEnded(JobRequest):
    focus_change: FocusChange | None  # An utterance that waits behind the job must wait for it.


@dataclass(frozen=True)
class Schedule(JobRequest):
    """Call a skill's function at a time, in a new job."""

    due_timestamp: float
    skill: LoadedSkill
    function: Callable[..., Any]


@dataclass
class HistoryEntry:
    """A command that was carried out."""

    command: Command
    utterance_id: int
    undo: Callable[["Job"], Awaitable[None]] | None = None
    depth: int = 0  # It is 0 if the user said the command, and more if another command ran it.
    timestamp: float = 0.0  # when it was done
    repeats: bool = True
    is_secret: bool = False  # It typed into a password field, and its command is only a mask.
    covered: bool = False  # A remembered command ran it, and stands for it in a macro.


class Job:
    """The engine calls `start` and `cancel`. All else is for the job's own thread."""

    def __init__(
        self,
        job_id: int,
        services: SkillServices,
        catalogue: Catalogue,
        history: list[HistoryEntry],
        own_keys: OwnKeys,
        quiet: bool,
        focus_change: FocusChange | None,
        began_in: Focus | None,
    ) -> None:
        """The failures of a `quiet` job are shown, but not spoken."""
        self.id, self.services, self.catalogue = job_id, services, catalogue
        self.history = history  # All jobs share it.
        self.own_keys, self._quiet = own_keys, quiet
        self.focus_change = focus_change  # The command before has left this unfinished.
        self.began_in = began_in  # It is the focus at the time that the user began to speak.
        self.commands_begun = self.handlers_called = 0
        self.may_be_dictation = False  # Its words are typed if their command does not apply.
        self.is_secret = bool(began_in and began_in.place.is_secret)
        self.declined = False  # The user said no to the last command.
        self._source, self._patience = "", PATIENCE_SECONDS
        self._cancelled = threading.Event()
        self._flood = FloodMeter()

    def start(self, title: str, work: Callable[["Job"], Awaitable[None]]) -> None:
        name = f"skill: {title}"
        threading.Thread(target=self._run, args=[work], name=name, daemon=True).start()

    def cancel(self) -> None:
        """Let no further command of this job begin."""
        self._cancelled.set()

    @property
    def is_cancelled(self) -> bool:
        return self._cancelled.is_set()

    def note(self, outcome: Outcome = Outcome.DONE, is_secret: bool = False) -> None:
        self.is_secret |= is_secret
        if outcome is not Outcome.DONE or is_secret:
            self.services.send(JobNoted(self.id, outcome, is_secret))

    def stop_if_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise Cancelled

    def begin_step(
        self, function: Callable[..., Any] | None = None, patience: Seconds = 0.0, name: str = ""
    ) -> None:
        """Start the time limit anew. A longer `patience` holds for the rest of the job."""
        if function:
            self._source = getattr(getattr(function, "__code__", None), "co_filename", "a skill")
        self._patience = max(self._patience, patience)
        self.services.send(StepBegan(self.id, self._source, self._patience, name))

    def reply(self, text: str, aloud: bool) -> None:
        if self._flood.is_flooded_by_one_more():  # The engine would never get to anything else.
            raise HarkenError(f"{self._source} kept talking, so it was stopped. Mend its loop.")
        self._send_reply(text, aloud)

    def _send_reply(self, text: str, aloud: bool) -> None:
        self.services.send(JobReplied(self.id, text, aloud, self._source))

    async def ask(self, question: Question) -> Answer:
        answer: Future[Answer] = Future()
        self.services.send(JobAsked(self.id, question, answer))
        try:
            return await asyncio.wrap_future(answer)
        except asyncio.CancelledError:
            raise Cancelled from None

    def report(self, error: BaseException, quiet: bool) -> None:
        """A HarkenError is meant for the user. Any other is a fault in the skill."""
        is_held = isinstance(error, TextHeld)
        self.note(Outcome.HELD if is_held else Outcome.FAILED)
        if isinstance(error, HarkenError) and not isinstance(error, GrammarError):
            if not quiet:  # A spoken reply would get in the way of the next dictated phrase.
                self._send_reply(str(error), aloud=not is_held)
            elif not isinstance(error, DesktopError):  # A command that needs it will report it.
                self.services.send(JobFailed(self.id, str(error)))
            return
        self.services.send(JobFailed(self.id, describe_failure(error, self._source)))
        if not quiet:
            self._send_reply("That command failed.", aloud=True)

    def _run(self, work: Callable[["Job"], Awaitable[None]]) -> None:
        async def reporting() -> None:
            try:
                await work(self)
            except (Cancelled, asyncio.CancelledError):
                self.note(Outcome.FAILED)
            except BaseException as error:
                self.report(error, self._quiet)

        try:
            asyncio.run(reporting())
        finally:
            self.services.send(JobEnded(self.id, self.focus_change))
