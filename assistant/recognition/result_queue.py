"""Holds utterances while the judges work, and decides in which order their results are given out.

Results come in spoken order. The transcriber may be far slower than the speaker, so what follows
free text waits unjudged, and a phrase that changes the mode goes past it.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum, auto
from itertools import islice

from assistant.language.grammar.meaning import Command
from assistant.recognition.judges.pending import PendingJudgement
from assistant.recognition.recognizer import Recognizer
from assistant.recognition.results import Reason, Result
from assistant.recognition.waiting import WaitingUtterance
from assistant.support.units import Seconds

MOST_QUEUED_SECONDS = 600.0  # of sound
LONGEST_COMMAND_WAIT_SECONDS = 15.0
_PROMPT_SECONDS = 3.0  # A lone phrase that has waited less than this is no backlog.

_SURE_DEADLINE_SECONDS = 1.5  # With no text before a sure mode phrase, a judge may still object.
_POSSIBLE_CONFIDENCE = 0.1  # From here on, the judges are asked about a mode phrase out of turn.


class Precedence(Enum):
    """What a command may do about free text that was spoken before it, and still waits."""

    COMMAND = auto()  # It waits its turn, and is refused if that takes too long.
    TEXT = auto()  # It waits its turn, however long that takes.
    STOP = auto()  # It goes first, and overtakes all that waits.
    CANCEL = auto()  # The same, but its words are closer to prose, so Harken must be surer.
    START = auto()  # It goes past dictation, and has no bearing on it.


# With this much confidence of its own, Harken obeys a mode phrase without a judge. Whisper vetoed
# no sound-alike that reached it: see "Slow or hung" in docs/models.md.
_SURE_CONFIDENCE = {Precedence.STOP: 0.8, Precedence.CANCEL: 0.9, Precedence.START: 0.8}


class ResultQueue:
    """Without `on_ready`, as for a file, it waits for the judges, and so nothing ever queues."""

    def __init__(self, recognizer: Recognizer, on_ready: Callable[[], None] | None) -> None:
        self._recognizer, self._on_ready = recognizer, on_ready
        self.precedence_of: Callable[[Command], Precedence] = lambda _: Precedence.COMMAND
        self.invited = False  # the user has just asked to be heard
        self.given: WaitingUtterance | None = None  # the one whose result is being given out
        self._in_turn: deque[WaitingUtterance] = deque()
        self._at_once: deque[tuple[WaitingUtterance, Result]] = deque()

    def __len__(self) -> int:
        return len(self._in_turn) + len(self._at_once)

    @property
    def holds_text(self) -> bool:
        """Whether any utterance waits for a transcript, which may take long."""
        return any(utterance.wants_text for utterance in self._in_turn)

    @property
    def dictated(self) -> int:
        return sum(utterance.is_dictated for utterance in self._in_turn)

    @property
    def backlog(self) -> int:
        """How many dictated phrases wait, unless it is only one that is being done promptly."""
        phrases = [utterance for utterance in self._in_turn if utterance.is_dictated]
        is_prompt = len(phrases) == 1 and phrases[0].waited_seconds < _PROMPT_SECONDS
        return 0 if is_prompt else len(phrases)

    @property
    def newest_command(self) -> Result | None:
        """Harken's own result for the last command that waits behind dictation."""
        commands = self._commands_behind()
        return commands[-1].own_result if commands and self.backlog else None

    @property
    def share_full(self) -> float:
        return sum(utterance.sound_seconds for utterance in self._in_turn) / MOST_QUEUED_SECONDS

    @property
    def earliest_end(self) -> Seconds:
        waiting = (*islice(self._in_turn, 1), *(utterance for utterance, _ in self._at_once))
        return min((utterance.own_result.end for utterance in waiting), default=math.inf)

    def add(self, utterance: WaitingUtterance, pending: PendingJudgement | None) -> None:
        """Add an utterance that the judges have been asked about, when no free text waits."""
        utterance.follows_command = bool(self._in_turn) and not utterance.is_dictated
        self._in_turn.append(utterance)
        self._await(utterance, pending)

    def add_behind_text(self, utterance: WaitingUtterance) -> None:
        own = utterance.own_result
        if self._goes_first(own.commands) and (self._is_sure(own) or self._is_repeated(own)):
            self._go_first(utterance, own)
        elif not utterance.context or own.reason is Reason.NO_SPEECH:
            self._at_once.append((utterance, own))
        elif any(map(self._goes_first, _possible_meanings(own))):
            utterance.was_asked_out_of_turn = True
            self._in_turn.append(utterance)
            self._ask(utterance)
        elif self.share_full < 1:
            if len(self._in_turn) > 1:
                utterance.let_go()
            self._in_turn.append(utterance)
        else:
            is_missed = utterance.is_dictated or _could_act(own)
            result = _withdrawn(own, Reason.QUEUE_FULL) if is_missed else own
            self._at_once.append((utterance, result))

    def overtake(self) -> None:
        """All that waits is heard under the grammars that it has now, whatever comes next."""
        for utterance in self._in_turn:
            utterance.overtaken = True

    def poll(self) -> Iterator[Result]:
        """Yield the results that have become ready."""
        may_weigh = True
        while True:
            self._settle_out_of_turn()
            self._refuse_stale_commands()
            if self._at_once:
                yield from self._give(*self._at_once.popleft())
                continue
            if not self._in_turn:
                return
            first = self._in_turn[0]
            self._drop_outdated_work(first)
            if first.context and not first.was_asked:
                if not (first.verdict or may_weigh) and self._on_ready:
                    self._on_ready()  # The microphone is served before the next one is weighed.
                    return
                may_weigh = may_weigh and first.verdict is not None
                self._begin_turn(first)
            if first.pending and self._on_ready and not first.pending.is_ready:
                return
            yield from self._give_in_turn(self._in_turn.popleft())

    # Asking the judges

    def _ask(self, utterance: WaitingUtterance) -> None:
        assert utterance.verdict
        self._await(utterance, self._recognizer.start_judges(utterance.verdict, utterance.samples))

    def _await(self, utterance: WaitingUtterance, pending: PendingJudgement | None) -> None:
        utterance.pending, utterance.was_asked = pending, True
        if pending and self._on_ready:
            most = _SURE_DEADLINE_SECONDS if self._is_sure(utterance.own_result) else math.inf
            pending.start_deadline(self._on_ready, most)
        elif pending:
            pending.wait()

    def _begin_turn(self, utterance: WaitingUtterance) -> None:
        if not utterance.verdict:
            assert utterance.context and utterance.features is not None
            first_pass = self._recognizer.new_first_pass(utterance.context.active_grammars)
            first_pass.push(utterance.features)
            utterance.use(self._recognizer.rescore(first_pass, utterance.context))
        is_late = utterance.waited_seconds > LONGEST_COMMAND_WAIT_SECONDS
        utterance.came_too_late = is_late and not utterance.is_dictated
        if utterance.came_too_late and not utterance.wants_text:
            utterance.was_asked = True  # No opinion could have it carried out.
        else:
            self._ask(utterance)

    def _drop_outdated_work(self, first: WaitingUtterance) -> None:
        """What may be said has changed since it was decided, or the judges have been replaced."""
        if first.follows_command and not first.overtaken:
            self._hear_as_now(first)
        first.follows_command = False
        work = first.pending
        if work and first.wants_text and work.judges is not self._recognizer.judges:
            first.let_go()

    def _hear_as_now(self, utterance: WaitingUtterance) -> None:
        active, context = self._recognizer.active_grammars, utterance.context
        if context and (context.active_grammars, context.invited) != (active, self.invited):
            utterance.hear_under(replace(context, active_grammars=active, invited=self.invited))

    # Mode phrases

    def _precedence(self, commands: tuple[Command, ...]) -> Precedence:
        return self.precedence_of(commands[0]) if len(commands) == 1 else Precedence.COMMAND

    def _goes_first(self, commands: tuple[Command, ...]) -> bool:
        precedence = self._precedence(commands)
        if precedence is Precedence.START:
            return self.dictated > 0
        return precedence in _SURE_CONFIDENCE

    def _is_sure(self, own: Result) -> bool:
        return own.confidence >= _SURE_CONFIDENCE.get(self._precedence(own.commands), math.inf)

    def _is_repeated(self, own: Result) -> bool:
        """Saying a mode phrase again confirms it as well as a judge would."""
        unsettled = (u.own_result for u in self._in_turn if u.was_asked_out_of_turn)
        return any(own.commands in _possible_meanings(earlier) for earlier in unsettled)

    def _settle_out_of_turn(self) -> None:
        """A possible mode phrase goes first if the judges confirm it, and else waits its turn."""
        for utterance in [u for u in islice(self._in_turn, 1, None) if u.was_asked_out_of_turn]:
            if utterance.pending and not utterance.pending.is_ready:
                continue
            utterance.was_asked_out_of_turn = False
            result = self._final_result(utterance)
            if self._goes_first(result.commands) and not utterance.overtaken:
                self._go_first(utterance, result)
                return
            utterance.let_go()

    def _go_first(self, utterance: WaitingUtterance, result: Result) -> None:
        is_start = self._precedence(result.commands) is Precedence.START
        for earlier in self._in_turn:
            if earlier is utterance:
                self._in_turn.remove(utterance)
                break
            earlier.overtaken |= earlier.was_asked_out_of_turn or not is_start
        self._at_once.append((utterance, result))

    # Giving results out

    def _final_result(self, utterance: WaitingUtterance) -> Result:
        if not utterance.verdict:
            return utterance.own_result
        work = utterance.pending
        has_failed = bool(self._on_ready and work and work.has_failed)
        result = self._recognizer.merge_judgement(utterance.verdict, work)
        is_lost = has_failed and result.reason is Reason.NO_TRANSCRIPT
        return result.refused(Reason.TRANSCRIBER_FAILED) if is_lost else result

    def _refuse_stale_commands(self) -> None:
        """A command may build on the one before, so all that wait are refused with the oldest."""
        commands = self._commands_behind()
        if commands and commands[0].waited_seconds > LONGEST_COMMAND_WAIT_SECONDS:
            for command in commands:
                self._in_turn.remove(command)
                refusal = _withdrawn(command.own_result, Reason.WAITED_TOO_LONG)
                self._at_once.append((command, refusal))

    def _commands_behind(self) -> list[WaitingUtterance]:
        behind = islice(self._in_turn, 1, None)
        return [u for u in behind if u.own_result.accepted and not u.is_dictated]

    def _give_in_turn(self, utterance: WaitingUtterance) -> Iterator[Result]:
        result = self._final_result(utterance)
        precedence = self._precedence(result.commands)
        if utterance.overtaken and precedence in _SURE_CONFIDENCE:
            result = _withdrawn(result, Reason.SUPERSEDED)
        elif utterance.came_too_late and precedence is Precedence.COMMAND and _could_act(result):
            result = _withdrawn(result, Reason.WAITED_TOO_LONG)
        yield from self._give(utterance, result)

    def _give(self, utterance: WaitingUtterance, result: Result) -> Iterator[Result]:
        """If the result changes what may be said, that holds for all that was spoken after it."""
        utterance.let_go()
        if result.reason is Reason.NO_SPEECH:
            return
        self.given, before = utterance, self._recognizer.active_grammars
        yield result
        self.given = None
        is_its_doing = utterance.context and utterance.context.active_grammars == before
        if utterance.overtaken or not is_its_doing or self._recognizer.active_grammars == before:
            return
        later = [u for u in self._in_turn if u.own_result.end > result.end and not u.overtaken]
        # The name asks for attention to one utterance. Dictation goes on after that one.
        for each in later[:1] if self.invited and utterance.is_dictated else later:
            self._hear_as_now(each)


def _could_act(result: Result) -> bool:
    """A refusal can still lead to "did you mean", or be understood from its transcript."""
    return result.accepted or result.addressed or bool(result.close_calls)


def _withdrawn(result: Result, reason: Reason) -> Result:
    return replace(result.refused(reason), heard=None)


def _possible_meanings(own: Result) -> list[tuple[Command, ...]]:
    return [each.commands for each in own.alternatives if each.confidence >= _POSSIBLE_CONFIDENCE]
