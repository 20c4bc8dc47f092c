"""The judges' work on one utterance, and how long its result waits for them."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress

from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.judges.panel import Judges, log
from assistant.recognition.paths import path_for
from assistant.recognition.policy.verdict import Judgement, Verdict
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.segmenter import SAMPLES_MARGIN_SECONDS
from assistant.support.units import FRAME_SECONDS, HOP, Floats, Seconds

FILE_DEADLINE_SECONDS = 120.0  # a file can wait for a model to load, but not for one that hangs
_SAME_SPEECH_SECONDS = 0.1  # the edges of speech move a little as the silence after it grows


class PendingJudgement:
    def __init__(self, judges: Judges, verdict: Verdict, samples: Floats, lexicon: Lexicon) -> None:
        """The judges begin at once, unless they decline."""
        self.judges, self._asked_about = judges, verdict
        self._timer: threading.Timer | None = None
        self._is_late = False  # The timer's thread sets it.
        candidates, context = verdict.n_best.candidates, verdict.context
        path = path_for(context.active_grammars)
        request = JudgeRequest(
            samples,
            verdict.ranked,
            verdict.nats_behind,
            frozenset(c.sentence.tokens[at] for c in candidates for at in c.taught_places),
            context.active_grammars,
            verdict.result,
            context.invited,
            verdict.n_best.openings,
            lexicon,
            verdict.n_best.evidence.speech_seconds,
            path.wants_text(verdict),
            _frames_of(verdict, len(samples)),
            verdict.n_best.evidence.clarity,
            judges.nearby_names,
        )
        self._withdrawn = request.withdrawn
        self._deadline_seconds = (
            path.text_deadline_seconds if request.wants_text else judges.deadline_seconds
        )
        self._future: Future[Judgement] | None = None
        try:
            self._future = judges.ask(request)
        except Exception:  # They may have been closed, and listening must go on.
            log.exception("The judges could not be asked")

    def covers(self, verdict: Verdict) -> bool:
        """Whether what was asked during a pause still serves for the utterance's final verdict."""
        early, final = self._asked_about, verdict
        return (
            self._future is not None
            and early.context.active_grammars == final.context.active_grammars
            and (early.ranked[:1] == final.ranked[:1] or not final.result.accepted)
            and abs(early.result.start - final.result.start) < _SAME_SPEECH_SECONDS
            and abs(early.result.end - final.result.end) < _SAME_SPEECH_SECONDS
        )

    def start_deadline(self, on_ready: Callable[[], None], most: Seconds = math.inf) -> None:
        """The utterance has ended. Call `on_ready` at the answer, or when it is too late."""
        if (future := self._future) and not future.done():
            seconds = min(most, self._deadline_seconds)
            self._timer = threading.Timer(seconds, self._give_up, (future, on_ready))
            self._timer.daemon = True
            self._timer.start()
            future.add_done_callback(lambda _: on_ready())

    @property
    def is_ready(self) -> bool:
        return not self._future or self._future.done() or self._is_late

    @property
    def has_failed(self) -> bool:
        """Whether they were asked, and have broken down or have not answered."""
        if not (future := self._future):
            return False
        is_answered = future.done() and not future.cancelled() and not future.exception()
        return not is_answered or future.result().has_failed

    def wait(self) -> None:
        """Block until they have answered, for a recording that nobody is waiting on."""
        if self._future:
            with suppress(CancelledError, TimeoutError):
                self._future.exception(FILE_DEADLINE_SECONDS)

    def finish(self) -> Judgement | None:
        """Return the answer if it has come, and else cancel the work."""
        self._withdrawn.set()
        if self._timer:
            self._timer.cancel()
            self._timer = None  # It would hold the verdict in a cycle.
        if not (future := self._future) or future.cancel() or not future.done():
            return None
        if error := future.exception():
            log.error("The judges failed", exc_info=error)
            return None
        return future.result()

    def _give_up(self, future: Future[Judgement], on_ready: Callable[[], None]) -> None:
        self._is_late = True
        future.cancel()
        on_ready()


def _frames_of(verdict: Verdict, sample_count: int) -> Floats:
    """The segment's frames may go on past the samples, where long dictation was cut."""
    context, likelihoods = verdict.context, verdict.n_best.evidence.likelihoods
    end = min(verdict.result.end + SAMPLES_MARGIN_SECONDS, context.ends_by)
    stop = min(len(likelihoods), round((end - context.start) / FRAME_SECONDS))
    return likelihoods[max(0, stop - sample_count // HOP) : stop]
