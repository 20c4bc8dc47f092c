"""Runs the recogniser's pipeline on an endless stream, and gives out the results in order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from assistant.recognition.judges.panel import Judges
from assistant.recognition.judges.pending import PendingJudgement
from assistant.recognition.openings import Openings
from assistant.recognition.policy.verdict import Verdict
from assistant.recognition.recognizer import Recognizer
from assistant.recognition.result_queue import ResultQueue
from assistant.recognition.results import Reason, Result
from assistant.recognition.segmenter import (
    MAX_UTTERANCE_STEPS,
    WAIT_FINISHED_STEPS,
    Checkpoint,
    Pace,
    Segment,
)
from assistant.recognition.waiting import WaitingUtterance
from assistant.speech.frontend.normaliser import Frames
from assistant.support.units import STEP_SECONDS, STRIDE, Floats, Ints, Seconds

_MIN_SPEECH_STEPS = 3
_GONE_ON_STEPS = 6  # Speech this long after a pause makes the work that began in it useless.
_TRAILING_STEPS = 16  # skipped talk has been silent for longer than this when it ends
_UNSURE_STEPS = 35  # so soon after an onset, the network may not have reported the speech yet


@dataclass(frozen=True)
class Onset:
    """The gate has opened: someone may have begun to speak."""


@dataclass(frozen=True)
class Partial:
    """The words heard so far. The text is empty again when the utterance ends."""

    text: str


class Listener:
    """The active grammars may be changed at any yield, and hold from there on.

    With `on_ready`, listening never waits for the judges: `on_ready` is called from another
    thread when `poll` may have something to give. Without it, as for a file, `push` waits.
    All other members are for one thread.
    """

    def __init__(self, recognizer: Recognizer, on_ready: Callable[[], None] | None = None) -> None:
        self._recognizer, self._on_ready = recognizer, on_ready
        self._segmenter = recognizer.new_segmenter()
        self._stream = self._segmenter.stream
        self.front_end, self.echo = self._stream.front_end, self._stream.echo
        self.queue = ResultQueue(recognizer, on_ready)
        self.patient = False  # wait out long pauses, whatever the grammar says
        # Called after each utterance with the gate's table lines, and which frames were speech.
        self.on_frames: Callable[[Ints, np.ndarray], None] | None = None
        self._partial_text = ""
        self._preloaded: Judges | None = None
        self._was_cut_short = False  # the last utterance reached the limit, and may be going on
        self._early: PendingJudgement | None = None  # begun in a pause of the utterance under way
        self._early_step = -MAX_UTTERANCE_STEPS  # where the speech before that pause ended

    @property
    def invited(self) -> bool:
        """Whether the user has just asked to be heard."""
        return self.queue.invited

    @invited.setter
    def invited(self, invited: bool) -> None:
        self.queue.invited = invited

    @property
    def time(self) -> Seconds:
        return self._segmenter.time

    @property
    def frames(self) -> Frames | None:
        """The frames of the last push, for meters."""
        return self._stream.latest

    @property
    def idle(self) -> bool:
        segment = self._segmenter.segment
        return (segment is None or segment.skipped) and not self.echo.active

    @property
    def waiting(self) -> bool:
        """Whether an utterance has ended whose result has not been given out yet."""
        return bool(self.queue)

    @property
    def hears_speech(self) -> bool:
        """Whether someone is in mid-utterance, or may just have begun one."""
        if not (segment := self._segmenter.segment):
            return False
        return segment.first_pass.loop.speech_end > 0 or segment.steps < _UNSURE_STEPS

    def push(self, samples: Floats, last: bool = False) -> Iterator[Onset | Partial | Result]:
        """Take more sound. `last` ends the stream, and with it any utterance under way."""
        segmenter = self._segmenter
        segmenter.push(samples, last)
        self._preload_for_dictation()
        yield from self.poll()
        while True:
            if not (segment := segmenter.segment):
                self._cancel_early()
                if not (segment := segmenter.open_segment()):
                    return
                self._partial_text = ""
                yield Onset()
            yield from self._follow(segment, last)
            if segmenter.segment:
                return

    def poll(self) -> Iterator[Result]:
        """Yield the results that have become ready. Only a mode phrase comes before its turn."""
        return self.queue.poll()

    def samples_of(self, result: Result) -> Floats:
        """A result's samples as they were pushed, with a quarter of a second on each side.

        Ask while the result is being given out: after that, only the last 40 seconds are held.
        """
        held, given = self._segmenter.samples(result.start, result.end), self.queue.given
        is_given = given and given.own_result.end == result.end
        return max(held, given.samples, key=len) if given and is_given else held

    def overtake(self) -> None:
        """A key or typed text has changed the mode. Call it before changing the grammars."""
        self.end_phrase()
        self.queue.overtake()

    def end_phrase(self) -> None:
        """End a live phrase of dictation here, so that what has been said of it is not lost."""
        segment, is_dictating = self._segmenter.segment, self._pace() is Pace.DICTATION
        if self._on_ready and is_dictating and segment and segment.first_pass.loop.speech_end:
            self._segmenter.end_now(segment)
            self._end(segment, None)
            self._on_ready()

    def abandon(self) -> None:
        """Forget what is being said, as when the microphone closes. Pending results still come."""
        self._segmenter.abandon()
        self._cancel_early()

    def _follow(self, segment: Segment, last: bool) -> Iterator[Partial | Result]:
        for checkpoint in self._segmenter.follow(segment, last, self._pace):
            if checkpoint is Checkpoint.PAUSED:
                self._start_judges_early(segment)
                continue
            if (
                self._early
                and segment.first_pass.loop.speech_end > self._early_step + _GONE_ON_STEPS
            ):
                self._cancel_early()
            self._skip_if_overheard(segment)
            if (text := self._words_so_far(segment)) != self._partial_text:
                self._partial_text = text
                yield Partial(text)
            if self.patient:
                continue
            if near := self._recognizer.near_voice_result(segment, self.invited):
                yield from self._close(segment, near)
                return
        if segment.ended:
            yield from self._close(segment)

    def _preload_for_dictation(self) -> None:
        """The first phrase should not wait for a model to load."""
        judges = self._recognizer.judges if self._pace() is Pace.DICTATION else None
        if judges and judges is not self._preloaded:
            judges.preload()
        self._preloaded = judges

    def _pace(self) -> Pace:
        return Pace.PATIENT if self.patient else self._recognizer.path.pace

    def _words_so_far(self, segment: Segment) -> str:
        def draft() -> str:
            samples = partial(self._stream.samples, segment.start, self.time)
            judges = self._recognizer.judges
            return judges.words_so_far(samples, segment.start) if judges else ""

        path = self._recognizer.path
        return "" if segment.skipped else path.words_so_far(segment.first_pass.so_far(), draft)

    def _skip_if_overheard(self, segment: Segment) -> None:
        """While asleep, talk that did not begin with the name is skipped until it pauses."""
        recognizer, first_pass = self._recognizer, segment.first_pass
        is_asleep = recognizer.active_grammars.needs_name
        if segment.may_skip and is_asleep and first_pass.so_far().is_talk:
            segment.may_skip = False
            segment.skipped = not recognizer.openings(first_pass.scores, first_pass.loop).name

    def _close_skipped(self, segment: Segment, near: Verdict | None) -> Iterator[Result]:
        steps = max(1, segment.steps - (_TRAILING_STEPS if segment.ended else 0))
        self._segmenter.close_segment(segment, steps)
        self._was_cut_short = False
        if near:
            self._enqueue(near)
        else:
            end = segment.start + steps * STEP_SECONDS
            self._enqueue(Result(False, reason=Reason.NOT_A_COMMAND, start=segment.start, end=end))
        yield from self.poll()

    def _close(self, segment: Segment, near: Verdict | None = None) -> Iterator[Partial | Result]:
        if segment.skipped:
            yield from self._close_skipped(segment, near)
            return
        self._end(segment, near)
        if self._partial_text:
            self._partial_text = ""
            yield Partial("")
        yield from self.poll()

    def _end(self, segment: Segment, near: Verdict | None) -> None:
        first_pass = segment.first_pass
        loop = first_pass.if_ended_now().loop if segment.steps else first_pass.loop
        outcome = self._outcome(segment, near, loop.is_speech.sum() >= _MIN_SPEECH_STEPS)
        # Listening goes by Harken's own verdict, so that it does not depend on a judge's speed.
        own = outcome.result if isinstance(outcome, Verdict) else outcome
        openings = outcome.n_best.openings if isinstance(outcome, Verdict) else Openings()
        may_be_talk = self._recognizer.path.may_be_talk(openings)
        if own and may_be_talk and self._recognizer.policy.was_talk(own):
            self._stream.surroundings.note_talk(own.end, slice(segment.n_frames))
        if self.on_frames:
            is_speech = np.repeat(loop.is_speech, STRIDE)
            self.on_frames(self._stream.entries[: len(is_speech)], is_speech)
        self._segmenter.close_segment(segment, loop.speech_end)
        if isinstance(outcome, Verdict):
            early = None
            if self._early and self._early.covers(outcome) and not self.queue.holds_text:
                early, self._early = self._early, None
            self._cancel_early()
            self._enqueue(outcome, early)
        elif outcome:
            self._enqueue(outcome)

    def _outcome(
        self, segment: Segment, near: Verdict | None, has_speech: bool
    ) -> Verdict | Result | None:
        """A verdict that judges may still change, a refusal that is final, or nothing."""
        follows_cut, self._was_cut_short = self._was_cut_short, segment.steps >= MAX_UTTERANCE_STEPS
        if self._was_cut_short:
            return Result(False, reason=Reason.TOO_LONG, start=segment.start, end=self.time)
        if not (near or has_speech):
            return None
        verdict = near or self._recognizer.best_local_result(segment, self.invited)
        starts_at_once = verdict.result.start < segment.start + WAIT_FINISHED_STEPS * STEP_SECONDS
        is_remainder = follows_cut and starts_at_once
        return verdict.result.refused(Reason.TOO_LONG) if is_remainder else verdict

    def _start_judges_early(self, segment: Segment) -> None:
        """Let the judges work through the silence that is needed to end the utterance."""
        recognizer = self._recognizer
        if not recognizer.judges or self.queue.holds_text:  # They have surer work to do.
            return
        speech_end_step = segment.first_pass.if_ended_now().loop.speech_end
        if abs(speech_end_step - self._early_step) > _MIN_SPEECH_STEPS:
            self._cancel_early()
            context = recognizer.context_of(segment, self.invited)
            verdict = recognizer.rescore(segment.first_pass, context)
            samples = self._segmenter.samples(verdict.result.start, verdict.result.end)
            self._early = recognizer.start_judges(verdict, samples)
            self._early_step = speech_end_step

    def _cancel_early(self) -> None:
        if self._early:
            self._early.finish()
        self._early, self._early_step = None, -MAX_UTTERANCE_STEPS

    def _enqueue(self, outcome: Verdict | Result, early: PendingJudgement | None = None) -> None:
        own = outcome.result if isinstance(outcome, Verdict) else outcome
        utterance = WaitingUtterance.of(outcome, self._segmenter.samples(own.start, own.end))
        if self.queue.holds_text:
            self.queue.add_behind_text(utterance)
        elif isinstance(outcome, Verdict):
            pending = early or self._recognizer.start_judges(outcome, utterance.samples)
            self.queue.add(utterance, pending)
        else:
            self.queue.add(utterance, None)
