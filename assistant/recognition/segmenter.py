"""Finds where each utterance of a stream begins and ends.

The gate opens an utterance. It ends after a silence whose length depends on what the first pass
has heard so far. A recording of one utterance takes the same path, and is simply never cut.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from assistant.recognition.first_pass import FirstPass, PartialHypothesis
from assistant.speech.frontend.gate import OFF_FRAMES
from assistant.speech.frontend.stream import AudioStream
from assistant.speech.frontend.surroundings import RecentTalk
from assistant.speech.search.graph import SearchGraph
from assistant.support.units import FRAME_SECONDS, STEP_SECONDS, STRIDE, Floats, Seconds

PRE_ROLL_FRAMES = 51  # kept from before the gate opens, so that a soft onset is not lost
_POST_ROLL_FRAMES = 30  # kept in a recording after the gate closes for the last time
SAMPLES_MARGIN_SECONDS = 0.25

# The silence that ends an utterance, in steps of 30 ms.
WAIT_FINISHED_STEPS = 8  # the grammar allows nothing more
_WAIT_OPEN_STEPS = 24  # the command is whole, but could go on
WAIT_UNFINISHED_STEPS = 50
_WAIT_TALK_STEPS = 20  # cutting talk at every breath would make many short, command-like pieces
_LULL_STEPS = 5  # In dictation, the transcriber begins after this much, in case the phrase is over.

MAX_UTTERANCE_STEPS = 1000
_MAX_NOISE_STEPS = 200  # an utterance with no speech in it is dropped after this
# Gain control can raise steady hiss until the network takes it for speech. The gate does not, so
# an utterance also ends when the gate has been closed for this long.
_MAX_GATE_CLOSED_STEPS = 67
_BATCH_STEPS = 6  # the network is cheaper when it takes several steps at once

# Long dictation is cut at its best pause. From each length on, this many silent steps are enough.
_CUTS = ((900, 0), (750, 1), (550, 3), (330, 7))
_SHORTEST_PHRASE_STEPS = 100

_PAUSE_DB = 9.0  # Talk that is skipped has paused when its level stays this far below its peak.
_LULL_DB = 18.0  # The same for dictation, where it only has the first pass look for a pause.


class Pace(Enum):
    """How soon a pause ends an utterance."""

    COMMAND = auto()  # It depends on what the grammar allows next.
    PATIENT = auto()  # Long pauses are waited out, as in a reading.
    DICTATION = auto()  # As for commands, but long speech is cut into phrases.


class Checkpoint(Enum):
    SEARCHED = auto()  # the first pass has caught up with the sound
    PAUSED = auto()  # a command or a phrase may be whole, and the silence after it is waited out


@dataclass
class Segment:
    """One utterance of a stream. Its frames are the first ones that the stream holds."""

    stream: AudioStream
    first_pass: FirstPass
    start: Seconds  # the time of its first frame
    n_frames: int  # how many frames it has so far
    searched_frames: int = 0  # how many of those the first pass has taken
    ended: bool = False
    skipped: bool = False  # it is talk that cannot matter, and the first pass takes no more of it
    may_skip: bool = True
    cut_step: int = 0  # where long dictation was cut, if it was
    near_search_from: int = 0  # the frame from which a near voice is sought
    near_tried_until: int = 0  # the frame at which the last near voice that was tried ends

    @property
    def features(self) -> Floats:
        return self.stream.features[: self.n_frames]

    @property
    def steps(self) -> int:
        return self.n_frames // STRIDE

    @property
    def cut_time(self) -> Seconds:
        return self.start + self.cut_step * STEP_SECONDS if self.cut_step else math.inf

    def recent_talk(self, frames: slice | None = None) -> RecentTalk:
        """How the whole segment, or some frames of it, stand to the talk that came before."""
        onset = self.start + PRE_ROLL_FRAMES * FRAME_SECONDS
        return self.stream.surroundings.recent_talk(onset, frames or slice(self.n_frames))


class Segmenter:
    """`begin` makes a first pass for a new utterance, and `graph` tells what may be said now."""

    def __init__(
        self, stream: AudioStream, begin: Callable[[], FirstPass], graph: Callable[[], SearchGraph]
    ) -> None:
        self.stream, self._begin, self._graph = stream, begin, graph
        self.segment: Segment | None = None  # the utterance under way
        self._idle_frames = 0  # between utterances, how many of the held frames have been examined
        self._gate_open_step = 0  # the segment's last step at which the gate was open
        self._next_check_step = 0  # the segment cannot end before this step
        self._cuts = [-math.inf]  # the times of the last two cuts of long dictation

    @property
    def time(self) -> Seconds:
        """How far the stream has been examined."""
        return self.stream.time_of(self.segment.n_frames if self.segment else self._idle_frames)

    def samples(self, start: Seconds, end: Seconds) -> Floats:
        """The samples of the speech between two times, with margins that cross no cut."""
        middle = (start + end) / 2
        first = max([start - SAMPLES_MARGIN_SECONDS, *(c for c in self._cuts if c < middle)])
        last = min([end + SAMPLES_MARGIN_SECONDS, *(c for c in self._cuts if c > middle)])
        return self.stream.samples(first, last)

    def whole(self, samples: Floats) -> Segment:
        """Take a recording as one utterance, from the gate's first opening to its last closing."""
        stream = self.stream
        stream.push_recording(samples)
        first, stop = 0, len(stream.features)
        if len(opened := np.flatnonzero(stream.is_open)):
            first = max(0, int(opened[0]) - PRE_ROLL_FRAMES)
            stop = min(stop, int(opened[-1]) + _POST_ROLL_FRAMES)
        stream.drop(first)
        self.segment = Segment(stream, self._begin(), stream.time_of(0), stop - first, ended=True)
        self._search(self.segment, stop - first)
        return self.segment

    def push(self, samples: Floats, last: bool = False) -> None:
        if self.stream.push(samples, last):  # an utterance with a gap in it could pass for another
            self.segment, self._idle_frames = None, 0

    def abandon(self) -> None:
        self.stream.drop(len(self.stream.features))
        self.segment, self._idle_frames = None, 0

    def open_segment(self) -> Segment | None:
        """Begin an utterance where the gate next opens, if it does in the sound so far."""
        stream = self.stream
        (opened,) = stream.is_open[self._idle_frames :].nonzero()
        examined = self._idle_frames + int(opened[0]) + 1 if len(opened) else len(stream.is_open)
        self._idle_frames = min(examined, PRE_ROLL_FRAMES)
        stream.drop(examined - self._idle_frames)
        if len(opened):
            self.segment = Segment(stream, self._begin(), stream.time_of(0), self._idle_frames)
            self._gate_open_step, self._next_check_step = self.segment.steps, 0
        return self.segment

    def follow(
        self, segment: Segment, last: bool, pace: Callable[[], Pace]
    ) -> Iterator[Checkpoint]:
        """Extend the segment until it has `ended`, or the sound so far is used up."""
        while (end := (segment.steps + 1) * STRIDE) <= len(self.stream.features):
            segment.n_frames = end
            if self.stream.is_open[end - 1]:
                self._gate_open_step = segment.steps
            if segment.skipped:
                if end - segment.searched_frames >= _BATCH_STEPS * STRIDE:
                    segment.searched_frames = end
                    yield Checkpoint.SEARCHED
                    has_paused = self._has_paused(segment, _WAIT_TALK_STEPS, _PAUSE_DB)
                    if has_paused or segment.steps >= MAX_UTTERANCE_STEPS:
                        break
                continue
            may_have_ended = self._may_have_ended(segment, pace())
            if may_have_ended or end - segment.searched_frames >= _BATCH_STEPS * STRIDE:
                self._search(segment, end)
                yield Checkpoint.SEARCHED
                if pace() is Pace.DICTATION and self._cut(segment):
                    break
            if may_have_ended:
                hypothesis = segment.first_pass.if_ended_now()
                if self._has_ended(segment.steps, hypothesis, pace()):
                    break
                is_phrase = pace() is Pace.DICTATION and hypothesis.loop.speech_end
                is_paused = segment.steps - hypothesis.loop.speech_end >= _LULL_STEPS
                if (is_phrase and is_paused) or (
                    hypothesis.path.complete and not hypothesis.is_talk
                ):
                    yield Checkpoint.PAUSED
            if segment.steps >= MAX_UTTERANCE_STEPS:
                break
        else:
            if not last:
                return
            segment.n_frames = len(self.stream.features)
        if not segment.skipped:
            self._search(segment, segment.steps * STRIDE)
        segment.ended = True

    def end_now(self, segment: Segment) -> None:
        """End the segment with the sound that it has so far."""
        self._search(segment, segment.steps * STRIDE)
        segment.ended = True

    def close_segment(self, segment: Segment, speech_end_step: int) -> None:
        """Drop the segment's speech. What follows it stays, as pre-roll for the next utterance."""
        if segment.cut_step:  # The speech after the cut begins the next utterance.
            self.stream.drop(segment.cut_step * STRIDE)
            self.stream.is_open[:1] = 1
            self.segment, self._idle_frames = None, 0
            return
        count = min(segment.n_frames, (speech_end_step + 2) * STRIDE) if speech_end_step else 0
        self.stream.drop(count)
        self.segment, self._idle_frames = None, segment.n_frames - count

    def _search(self, segment: Segment, until_frame: int) -> None:
        segment.first_pass.use(self._graph())
        if segment.searched_frames < until_frame:
            segment.first_pass.push(self.stream.features[segment.searched_frames : until_frame])
            segment.searched_frames = until_frame

    def _has_paused(self, segment: Segment, steps: int, drop_db: float) -> bool:
        """By the level alone, which needs no look-ahead and no network."""
        level_db = self.stream.surroundings.levels_db(slice(segment.n_frames))
        return bool(level_db[-steps * STRIDE :].max() < level_db.max() - drop_db)

    def _cut(self, segment: Segment) -> bool:
        """Cut long dictation in its longest pause, or at last in its quietest moment."""
        needed = next((pause for length, pause in _CUTS if segment.steps >= length), None)
        if needed is None:
            return False
        is_speech = segment.first_pass.loop.is_speech[_SHORTEST_PHRASE_STEPS:]
        spoken = _SHORTEST_PHRASE_STEPS + np.flatnonzero(is_speech)
        gaps = np.diff(spoken) - 1
        if len(gaps) and gaps.max() >= max(1, needed):
            at = len(gaps) - 1 - int(gaps[::-1].argmax())
            segment.cut_step = int(spoken[at] + 1 + spoken[at + 1]) // 2
        elif not needed:
            half = segment.steps // 2
            level_db = self.stream.surroundings.levels_db(slice(half * STRIDE, segment.n_frames))
            segment.cut_step = half + int(level_db.argmin()) // STRIDE
        else:
            return False
        self._cuts = [self._cuts[-1], segment.cut_time]
        return True

    def _may_have_ended(self, segment: Segment, pace: Pace) -> bool:
        """The gate notices quiet first. In noise only the network does, after its look-ahead."""
        if segment.steps < self._next_check_step:
            return False
        if pace is Pace.DICTATION and self._has_paused(segment, _LULL_STEPS, _LULL_DB):
            return True  # A breath holds the gate open, and the transcriber should start at once.
        loop = segment.first_pass.loop
        quiet_steps = segment.steps - self._gate_open_step + OFF_FRAMES // STRIDE + 2
        silent_steps = len(loop.is_speech) - loop.speech_end
        enough_silence = 2 if loop.speech_end else _MAX_NOISE_STEPS
        return quiet_steps >= WAIT_FINISHED_STEPS or silent_steps >= enough_silence

    def _has_ended(self, step: int, hypothesis: PartialHypothesis, pace: Pace) -> bool:
        if not hypothesis.loop.speech_end:
            self._next_check_step = step + 2 * _BATCH_STEPS
            return step > self._gate_open_step or step >= _MAX_NOISE_STEPS
        if step - self._gate_open_step >= _MAX_GATE_CLOSED_STEPS:
            return True
        wait = WAIT_UNFINISHED_STEPS if pace is Pace.PATIENT else _steps_to_wait(hypothesis)
        if pace is Pace.DICTATION:  # The words of a command may also begin a sentence.
            wait = _WAIT_TALK_STEPS
        due = hypothesis.loop.speech_end + wait
        self._next_check_step = max(due, step + 1)
        if due - step > _WAIT_OPEN_STEPS:  # the speaker may go on, and finish, before then
            self._next_check_step = step + WAIT_FINISHED_STEPS + _BATCH_STEPS
        # In dictation, also look after a short pause, so that the judges start early.
        pause_step = hypothesis.loop.speech_end + _LULL_STEPS
        if pace is Pace.DICTATION and step < pause_step:
            self._next_check_step = pause_step
        return step >= due


def _steps_to_wait(hypothesis: PartialHypothesis) -> int:
    path = hypothesis.path
    if hypothesis.is_talk or not path.words:
        return _WAIT_TALK_STEPS
    if not path.complete:
        return WAIT_UNFINISHED_STEPS
    return _WAIT_OPEN_STEPS if path.can_go_on else WAIT_FINISHED_STEPS
