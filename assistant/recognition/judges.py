"""Further judges: slower models that are asked about the N best, and may answer late.

A judge is any object with the members of `Judge`, given to `Recognizer(..., judges=[...])`. The
acceptance policy weighs its `Opinion`. If it declines, fails or is late, Harken's own verdict
stands.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from assistant.language.grammar.repertoire import Repertoire
from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.openings import Openings
from assistant.recognition.policy import Opinion, Verdict
from assistant.recognition.results import Result
from assistant.speech.search.graph import Words
from assistant.support.units import Floats, Seconds

log = logging.getLogger(__name__)
log.addHandler(logging.NullHandler())  # a judge tells the user of its own faults

FILE_DEADLINE_SECONDS = 120.0  # a file can wait for a model to load, but not for one that hangs
# Free text is better late than lost. Whisper's supervisor ends a hung worker long before these.
_TEXT_DEADLINE_SECONDS, _DICTATION_DEADLINE_SECONDS = 60.0, 900.0
_SAME_SPEECH_SECONDS = 0.1  # the edges of speech move a little as the silence after it grows


@dataclass(frozen=True)
class JudgeRequest:
    samples: Floats  # the speech at 16 kHz, with a margin on each side
    sentences: tuple[Words, ...]  # the N best, the best first; empty if no sentence fitted
    nats_behind: tuple[float, ...]  # how far each is behind the best
    taught_words: frozenset[str]  # words in them whose spelling may say nothing of their sound
    repertoire: Repertoire  # the active grammars
    own_result: Result  # what Harken would answer alone
    invited: bool
    openings: Openings  # whether it began with the name, or with the words before free text
    lexicon: Lexicon  # with the user's own words
    speech_seconds: Seconds  # how much of it the first pass heard as speech

    @property
    def wants_text(self) -> bool:
        """Whether it may hold free text, so that there is no result without a transcript."""
        return wants_text(self.own_result, self.openings, self.repertoire)


def wants_text(own_result: Result, openings: Openings, repertoire: Repertoire) -> bool:
    has_opening = openings.text is not None and not own_result.accepted
    return has_opening or repertoire.takes_any_text


class Judge(Protocol):
    @property
    def deadline_seconds(self) -> Seconds:
        """How long a live result may wait for this judge, from the end of the utterance."""

    def ask(self, request: JudgeRequest) -> Future[Opinion] | None:
        """Start the work elsewhere and return at once. Return None to skip this utterance.

        It may be asked during a pause. The future is cancelled if the speaker then goes on, or if
        the deadline passes. Set it running first (an executor does), or expect that at any time.
        """

    def close(self) -> None:
        """End any work, and free what it holds."""


@runtime_checkable
class Witness(Protocol):
    """A judge that can vouch for a command's words, so that they need no confirming."""

    def agrees(self, samples: Floats, words: Words, repertoire: Repertoire) -> Future[bool]: ...


@runtime_checkable
class ContextKeeper(Protocol):
    """A judge that keeps the last dictated phrases, as the context of the next."""

    def forget_dictated(self) -> None:
        """Any thread may call it."""


class Consultation:
    """The judges' work on one utterance."""

    def __init__(
        self, judges: Sequence[Judge], verdict: Verdict, samples: Floats, lexicon: Lexicon
    ) -> None:
        self.judges, self._asked_about = judges, verdict
        self._futures: list[tuple[Judge, Future[Opinion]]] = []
        self._timers: list[threading.Timer] = []
        self._late: set[Future[Opinion]] = set()  # the timers' threads add to it
        candidates, context = verdict.n_best.candidates, verdict.context
        taught = frozenset(c.sentence.tokens[at] for c in candidates for at in c.taught_places)
        request = JudgeRequest(
            samples,
            verdict.ranked,
            verdict.nats_behind,
            taught,
            context.repertoire,
            verdict.result,
            context.invited,
            verdict.n_best.openings,
            lexicon,
            verdict.n_best.evidence.speech_seconds,
        )
        self._least_deadline = _TEXT_DEADLINE_SECONDS * request.wants_text
        if context.repertoire.takes_any_text:
            self._least_deadline = _DICTATION_DEADLINE_SECONDS
        for judge in judges:
            try:
                if future := judge.ask(request):
                    self._futures.append((judge, future))
            except Exception:  # listening must go on, whatever is wrong with a judge
                log.exception("A judge could not be asked")

    def covers(self, verdict: Verdict) -> bool:
        """Whether what was asked during a pause still serves for the utterance's final verdict."""
        early, final = self._asked_about, verdict
        return (
            bool(self._futures)
            and early.context.repertoire == final.context.repertoire
            and (early.ranked[:1] == final.ranked[:1] or not final.result.accepted)
            and abs(early.result.start - final.result.start) < _SAME_SPEECH_SECONDS
            and abs(early.result.end - final.result.end) < _SAME_SPEECH_SECONDS
        )

    def start_deadlines(self, on_ready: Callable[[], None], most: Seconds = math.inf) -> None:
        """The utterance has ended. Call `on_ready` at each answer, and at each deadline missed."""
        for judge, future in self._futures:
            if not future.done():
                deadline = min(most, max(judge.deadline_seconds, self._least_deadline))
                timer = threading.Timer(deadline, self._give_up, (future, on_ready))
                timer.daemon = True
                self._timers.append(timer)
                timer.start()
                future.add_done_callback(lambda _: on_ready())

    @property
    def is_ready(self) -> bool:
        return all(future.done() or future in self._late for _, future in self._futures)

    @property
    def has_failed(self) -> bool:
        """Whether a judge that was asked has broken down, or has not answered."""
        return any(
            not future.done() or future.cancelled() or future.exception() or future.result().failed
            for _, future in self._futures
        )

    def wait(self) -> None:
        """Block until every judge has answered, for a recording that nobody is waiting on."""
        deadline = time.monotonic() + FILE_DEADLINE_SECONDS
        for _, future in self._futures:
            with suppress(CancelledError, TimeoutError):
                future.exception(max(0.0, deadline - time.monotonic()))

    def finish(self) -> list[Opinion]:
        """Return the sound opinions that have come, and cancel the rest of the work."""
        while self._timers:  # A timer that was kept would hold the verdict in a cycle.
            self._timers.pop().cancel()
        opinions = []
        for _, future in self._futures:
            if future.cancel() or not future.done():
                continue
            if error := future.exception():
                log.error("A judge failed", exc_info=error)
            elif _is_sound(opinion := future.result()):
                opinions.append(opinion)
        return opinions

    def _give_up(self, future: Future[Opinion], on_ready: Callable[[], None]) -> None:
        self._late.add(future)
        future.cancel()
        on_ready()


def _is_sound(opinion: Opinion) -> bool:
    """A number that is not finite would make every comparison with the caution meaningless."""
    terms = (term.log_odds for terms in opinion.terms.values() for term in terms)
    return all(map(math.isfinite, (*opinion.scores.values(), *terms)))
