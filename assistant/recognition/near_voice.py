"""The rules for a near voice: one that is much louder than the talk going on around it.

Such a voice is cut out of its segment and recognised alone, in a recording as in a live stream.
"""

from assistant.language.grammar.courtesy import CLOSERS
from assistant.recognition.first_pass import MIN_TALK_STEPS, FirstPass, PartialHypothesis
from assistant.recognition.policy.acceptance import AcceptancePolicy
from assistant.recognition.segmenter import WAIT_UNFINISHED_STEPS, Segment
from assistant.speech.frontend.foreground import Foreground
from assistant.support.units import STRIDE

# Chosen with the benchmark `background`.
_WAIT_STEPS = 27  # how long the voice must have stopped, while the talk goes on
_END_FRAMES, _LATEST_END = 9, 5  # Later ends of its sentence are tried this far apart.
_LATER_END_NATS = 0.3  # Each must fit so much better than the one before.
_ONWARD_ENDS = 6  # how much of what follows the sentence is tried as more of it
_ONWARD_DEFICIT_NATS = 8.0


def is_amid_talk(segment: Segment) -> bool:
    """Whether the segment holds both a near voice and other talk."""
    near = segment.stream.surroundings.foreground(0, segment.searched_frames)
    return near is not None and _has_talk_around(segment, near.frames)


def next_to_try(segment: Segment, policy: AcceptancePolicy) -> Foreground | None:
    """A near voice that has stopped and is worth recognising alone. Each is returned only once."""
    surroundings = segment.stream.surroundings
    near = surroundings.foreground(segment.near_search_from, segment.searched_frames)
    if not near:
        return None
    stop = near.frames.stop
    waited_steps = segment.searched_frames // STRIDE - stop // STRIDE
    if waited_steps > WAIT_UNFINISHED_STEPS:  # or it would hide the next voice that is as near
        segment.near_search_from = stop
    if stop <= segment.near_tried_until or (waited_steps < _WAIT_STEPS and not segment.ended):
        return None
    escapes_penalty = segment.ended and policy.gains_if_cut_out(segment.recent_talk(near.frames))
    if not (escapes_penalty or _has_talk_around(segment, near.frames)):
        return None
    segment.near_tried_until = stop
    return near


def whole_sentence(alone: FirstPass, segment: Segment, near: Foreground) -> Foreground | None:
    """The voice with as much of what follows as fits its sentence best, since endings are soft.

    `alone` has heard the near voice only, and is given what follows it. The answer is None if the
    speech after even that fits as more of the sentence.
    """
    ends, after = [alone.if_ended_now()], segment.features[near.frames.stop :]
    for start in range(0, min(len(after), _WAIT_STEPS * STRIDE), _END_FRAMES):
        alone.push(after[start : start + _END_FRAMES])
        ends.append(alone.if_ended_now())
    whole = [n for n, end in enumerate(ends[: _LATEST_END + 1]) if end.path.complete]
    best = min(whole, key=lambda n: ends[n].deficit + _LATER_END_NATS * n, default=0)
    if _goes_on(ends[best], ends[: best + _ONWARD_ENDS + 1][-1]):
        return None
    return near._replace(frames=slice(near.frames.start, near.frames.stop + best * _END_FRAMES))


def _goes_on(before: PartialHypothesis, after: PartialHypothesis) -> bool:
    """Courtesy does not count: it means nothing, and most talk passes for a little of it."""
    new_words = after.path.words[len(before.path.words) :]
    is_courtesy = any(closer[: len(new_words)] == new_words for closer in CLOSERS)
    has_more_speech = after.loop.is_speech.sum() - before.loop.is_speech.sum() >= MIN_TALK_STEPS
    fits = after.deficit - before.deficit < _ONWARD_DEFICIT_NATS
    return bool(new_words and not is_courtesy and has_more_speech and fits)


def _has_talk_around(segment: Segment, frames: slice) -> bool:
    if segment.skipped:
        return True
    is_speech = segment.first_pass.loop.is_speech
    inside = is_speech[frames.start // STRIDE : frames.stop // STRIDE].sum()
    return bool(min(inside, is_speech.sum() - inside) >= MIN_TALK_STEPS)
