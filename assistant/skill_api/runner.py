"""Starts the skills' jobs and keeps track of them. It lives on the engine's thread.

The jobs of utterances run one after another. Refreshes and appointments run beside them.
"""

import math
import time
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count

from assistant.desktop.focus import Focus
from assistant.desktop.held import ADVICE
from assistant.desktop.target import FocusChange, OwnKeys
from assistant.language.grammar.meaning import Command
from assistant.recognition.results import Result
from assistant.skill_api import dispatch, jobs
from assistant.skill_api.appointments import Appointments
from assistant.skill_api.cancelling import close_open_menu
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.chatter import Chatter
from assistant.skill_api.jobs import (
    FocusMoved,
    HistoryEntry,
    Job,
    JobAmended,
    JobAsked,
    JobEnded,
    JobFailed,
    JobNoted,
    JobReplied,
    JobRequest,
    Schedule,
    StepBegan,
)
from assistant.skill_api.messages import Finished
from assistant.skill_api.safekeeping import Safekeeping
from assistant.skill_api.secrecy import PENDING, concealed, without_typing
from assistant.skill_api.services import SkillServices
from assistant.skill_api.sight import Sight
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Mode, Notice, Replied, View
from assistant.support.messages.requests import Publish
from assistant.support.outcome import Outcome
from assistant.support.storage import Store
from assistant.support.units import Seconds


@dataclass
class Exchange:
    """An utterance, with the replies that it has had."""

    result: Result
    replies: list[str] = field(default_factory=list)
    began_in: Focus | None = None  # It is the focus at the time that the user began to speak.
    outcome: Outcome = Outcome.DONE
    is_secret: bool = False
    as_dictated: Command | None = None  # It types the words, if their command does not apply.


@dataclass(eq=False)
class _Record:
    """What the engine knows of a job."""

    id: int
    title: str
    work: Callable[[Job], Awaitable[None]]
    exchange: Exchange | None = None
    quiet: bool = False
    commands: Sequence[Command] = ()
    job: Job | None = None  # It is made when the job's turn comes.
    step: StepBegan | None = None
    deadline: float = math.inf
    focus_change: FocusChange | None = None

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()

    def grant_time(self) -> None:
        patience = self.step.patience if self.step else jobs.PATIENCE_SECONDS
        self.deadline = time.monotonic() + patience


class Runner:
    def __init__(self, services: SkillServices, catalogue: Catalogue, emit: View) -> None:
        self._services, self._catalogue, self._emit = services, catalogue, emit
        self._own_keys: OwnKeys = frozenset()
        self.last_reply = ""
        self._ids = count(1)
        self._history: list[HistoryEntry] = []
        self._records: dict[int, _Record] = {}  # These have started and not ended.
        self._waiting: deque[_Record] = deque()
        self._front: _Record | None = None
        self._background: set[_Record] = set()
        self._refresher: _Record | None = None
        self._refresh_again = False
        wake = partial(services.send, FocusMoved(0)) if services.clock.real_time else None
        self._sight = Sight(services.desktop, wake)
        self.safekeeping = Safekeeping(services, self._sight, emit)
        self._page: object = None  # The window and the address that the lists were last asked for.
        self._hung: dict[int, str] = {}  # The refresh function that each overdue job is stuck in.
        self._appointments = Appointments(services.clock)
        self._chatter = Chatter(services.clock)
        self._reported: deque[str] = deque(maxlen=20)

    @property
    def catalogue(self) -> Catalogue:
        return self._catalogue

    @property
    def busy(self) -> bool:
        """Whether any job is at work. One that waits for an answer or is overdue does not count."""
        return bool(self._front or self._waiting or self._background)

    @property
    def refreshing(self) -> bool:
        return self._refresher is not None

    @property
    def focus(self) -> Focus:
        """What would get a key, as it was last seen."""
        return self._sight.focus

    def use_catalogue(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        if catalogue.changed_files:
            self._chatter.pardon()
        self.refresh()

    def claim_keys(self, chords: OwnKeys) -> None:
        self._own_keys = chords

    def carry_out(self, commands: Sequence[Command], exchange: Exchange) -> None:
        work = partial(dispatch.perform_all, commands, exchange.as_dictated)
        title = without_typing(exchange.result, PENDING, self._catalogue).text
        self._waiting.append(_Record(next(self._ids), title, work, exchange, commands=commands))
        self._advance()

    def hold(self, commands: Sequence[Command], exchange: Exchange, cause: str) -> bool:
        """Keep the dictated text of commands that are not carried out. Tell if there was any."""
        exchange.outcome, held = Outcome.FAILED, self._services.inputs.held
        if exchange.as_dictated and any(command.has_free_text for command in commands):
            commands = [exchange.as_dictated]  # It has not been seen to apply, so it may be text.
        try:
            if exchange.is_secret or not self._catalogue.hold_dictated(commands, held):
                return False
        except HarkenError as error:
            self.reply(exchange, str(error))
        else:
            exchange.outcome = Outcome.HELD
            self.reply(exchange, f"{cause}, so I am holding the text. {ADVICE}", aloud=False)
        return True

    def close(self) -> None:
        for record in self._records.values():
            record.cancel()
        self._sight.close()
        self.safekeeping.release_buttons()
        self._services.desktop.controls.close()

    def store(self, name: str) -> Store:
        return self._services.store(name)

    def title_of(self, job_id: int) -> str:
        return self._records[job_id].title

    def resume(self, job_id: int, exchange: Exchange) -> None:
        """The job's question has been answered by this utterance."""
        record = self._records[job_id]
        record.exchange = exchange
        record.grant_time()
        if self._front:
            self._background.add(record)
        else:
            self._front = record

    def cancel(self, job_id: int) -> None:
        self._records[job_id].cancel()

    def cancel_all(self) -> None:
        """Let no further command begin."""
        if self._front:
            self._front.cancel()
        while self._waiting:
            if (record := self._waiting.popleft()).exchange:
                self.hold(record.commands, record.exchange, "You cancelled")
            self._close_exchange(record)
        for notice in self._chatter.hush():
            self._emit(Notice(notice))

    def close_open_menu(self) -> None:
        self._start_in_background("closing the menu", close_open_menu, quiet=False)

    def reply(self, exchange: Exchange, text: str, aloud: bool = True) -> None:
        exchange.replies.append(text)
        self._say(Replied(text, aloud))

    def finish(self, exchange: Exchange, reply: str = "", outcome: Outcome = Outcome.DONE) -> None:
        if reply:
            self.reply(exchange, reply)
        result, outcome = exchange.result, exchange.outcome.worse(outcome)
        if not result.accepted and outcome is not Outcome.ASKED:
            outcome = outcome.worse(Outcome.FAILED)
        phrases = map(self._catalogue.dictated_phrase, result.commands)
        has_text = any(phrases) or any(command.has_free_text for command in result.commands)
        result = concealed(result, self._catalogue) if exchange.is_secret else result
        self.safekeeping.review(self._catalogue)
        self._emit(Finished(result, tuple(exchange.replies), outcome, exchange.is_secret, has_text))

    def refresh(self) -> None:
        """Look at the focus, and let the skills update their lists."""
        before, self._catalogue = self._catalogue, self._catalogue.with_current_packs()
        for problem in self._catalogue.problems:
            if problem not in before.problems:
                self._emit(Notice(problem))
        self._refresh_again = self._refresher is not None
        if self._refresher:
            self._sight.look_soon()
        else:
            hung = frozenset(self._hung.values())
            work = partial(dispatch.refresh, hung, self._sight.expect_look())
            self._refresher = self._start_in_background("refreshing", work, quiet=True)

    def wait_for_focus(self, most: Seconds) -> None:
        """Wait until the refresh that is under way has seen the focus."""
        self._sight.wait(most)

    def time_to_spare(self, most: Seconds) -> Seconds:
        """The time until the next appointment."""
        return self._appointments.time_to_spare(most)

    def tick(self) -> None:
        """Keep the appointments that are due, and stop waiting for jobs that hang."""
        for appointment in self._appointments.take_due(self._chatter.is_silenced):
            work = partial(dispatch.call_with_turn, appointment.skill, appointment.function)
            self._start_in_background(appointment.skill.skill.name, work, quiet=False)
        for record in (self._front, *self._background):
            if record and time.monotonic() > record.deadline:
                self._give_up_on(record)
        self.safekeeping.review(self._catalogue)

    def handle(self, request: JobRequest) -> None:
        if isinstance(request, Schedule):
            self._appointments.book(request)
            return
        # A thread that a skill started may go on replying after its job has ended.
        record = self._records.get(request.job_id)
        if not self._admit(request, record):
            return
        match request:
            case FocusMoved():
                self._follow_focus()
            case JobReplied():
                self._replied(record, request.text, request.aloud)
            case StepBegan() if record:
                record.step = request
                record.grant_time()
            case JobAsked() if record:
                self._replied(record, request.question.text, request.question.aloud)
                self._release(record, Outcome.ASKED)
            case JobNoted() if record and record.exchange:
                record.exchange.outcome = record.exchange.outcome.worse(request.outcome)
                record.exchange.is_secret |= request.is_secret
            case JobAmended() if record and record.exchange:
                result = record.exchange.result
                commands = tuple(
                    request.amended if each is request.command else each for each in result.commands
                )
                record.exchange.result = replace(result, commands=commands)
            case JobFailed() if record:
                self._failed(record, request.problem)
            case JobEnded() if record:
                self._ended(record, request.focus_change)

    def _follow_focus(self) -> None:
        """Read a new window's or page's labels now, so that they are known when speech begins."""
        page, self._page = self._page, (self.focus.window, self.focus.url)
        if page != self._page and self.safekeeping.mode in (Mode.AWAKE, Mode.DICTATING):
            self.refresh()

    def _admit(self, request: JobRequest, record: _Record | None) -> bool:
        """Count what skills say unasked. False means that a silenced one has replied."""
        notices, is_asked_for = [], bool(record and record.exchange)
        match request:
            case StepBegan() if is_asked_for:
                self._chatter.pardon(request.source)
            case JobReplied() if not is_asked_for:
                if self._chatter.is_silenced(request.source):
                    return False
                notices = self._chatter.note(request.source, request.text) if request.aloud else []
            case JobAsked() if record and record.step and not is_asked_for:
                notices = self._chatter.note(record.step.source, request.question.text)
        for notice in notices:  # It is sent, so that it comes after the reply in the caption.
            self._services.send(Publish(Notice(notice)))
        return True

    def _start(self, record: _Record) -> None:
        self._records[record.id] = record
        record.job = Job(
            record.id,
            self._services,
            self._catalogue,
            self._history,
            self._own_keys,
            record.quiet,
            record.focus_change,
            record.exchange.began_in if record.exchange else None,
        )
        record.grant_time()
        record.job.start(record.title, record.work)

    def _start_in_background(
        self, title: str, work: Callable[[Job], Awaitable[None]], quiet: bool
    ) -> _Record:
        record = _Record(next(self._ids), title, work, quiet=quiet)
        self._background.add(record)
        self._start(record)
        return record

    def _advance(self) -> None:
        if not self._front and self._waiting:
            self._front = self._waiting.popleft()
            self._start(self._front)

    def _replied(self, record: _Record | None, text: str, aloud: bool) -> None:
        if record and record.exchange:
            self.reply(record.exchange, text, aloud)
        else:
            self._say(Replied(text, aloud, unprompted=True))

    def _say(self, reply: Replied) -> None:
        self.last_reply = reply.text
        self._emit(reply)

    def _failed(self, record: _Record, problem: str) -> None:
        """A refresh fails in the same way each time, so its problem is shown once."""
        if not record.quiet or problem not in self._reported:
            self._reported.append(problem)
            self._emit(Notice(problem))

    def _give_up_on(self, record: _Record) -> None:
        record.cancel()
        source = record.step.source if record.step else ""
        self._failed(record, f"'{record.title}' is taking too long ({source}). Listening goes on.")
        if record.exchange:  # It may not have looked at the focus yet.
            record.exchange.result = without_typing(
                record.exchange.result, PENDING, self._catalogue
            )
        self._release(record, Outcome.FAILED)
        if record is self._refresher:
            self._hung[record.id] = record.step.name if record.step else ""
            self._refresher = None
            self.refresh()

    def _ended(self, record: _Record, focus_change: FocusChange | None) -> None:
        del self._records[record.id]
        self._hung.pop(record.id, None)
        if was_refresher := record is self._refresher:
            self._refresher = None
        if record is self._front and self._waiting:
            self._waiting[0].focus_change = focus_change
        self._release(record)
        if self._refresh_again if was_refresher else not record.quiet:
            self.refresh()

    def _release(self, record: _Record, outcome: Outcome = Outcome.DONE) -> None:
        """Stop waiting for the job, and let the next one begin."""
        self._background.discard(record)
        self._close_exchange(record, outcome)
        if record is self._front:
            self._front = None
        self._advance()

    def _close_exchange(self, record: _Record, outcome: Outcome = Outcome.DONE) -> None:
        if exchange := record.exchange:
            record.exchange = None
            self.finish(exchange, outcome=outcome)
