"""Tells a voice near the microphone from the talk behind it, by its level. Times are in frames."""

from typing import NamedTuple

import numpy as np

from assistant.support.units import Floats

_NEARER_DB = 9.0  # a near voice peaks this far above the background
# A soft word before a loud one may be the same voice, as in "don't ... close it". So a voice
# must be clearly nearer, unless the background has come near its own peak for this long.
_CLEARLY_NEARER_DB, _TALK_RANGE_DB, _LASTING_FRAMES = 12.0, 15.0, 60
BACKGROUND_FRAMES = 500  # how far back the background is measured
_SWELL_DB = 2.0  # the background may grow this much
_SMOOTHING_FRAMES = 9  # so that a click is not the loudest sound
_SOFT_EDGE_FRAMES = 40  # this far from its loud part, a voice may still be beginning or fading
_LONGEST_PAUSE_FRAMES = 75
_MARGIN_BEFORE_FRAMES, _MARGIN_AFTER_FRAMES = 15, 20


class Foreground(NamedTuple):
    frames: slice  # with margins, so it may reach past the last frame
    background_db: float  # sound that is no louder than this belongs to the background


def levels(energy_db: Floats) -> Floats:
    """The energy of each frame, averaged with its neighbours'."""
    edge = _SMOOTHING_FRAMES // 2
    padded = energy_db.take(np.arange(-edge, len(energy_db) + edge), mode="clip")
    return np.convolve(
        padded, np.full(_SMOOTHING_FRAMES, 1 / _SMOOTHING_FRAMES, np.float32), "valid"
    )


def foreground(energy_db: Floats, start: int, origin: int) -> Foreground | None:
    """The stretch of the loudest sound after `start`, if much quieter sound came before it.

    It lasts until the sound is as quiet as that again, since a sentence often ends softly. Its
    frames are counted from `origin`.
    """
    level = levels(energy_db)
    peak_db = level[start:].max()
    for nearer_db in (_NEARER_DB, _CLEARLY_NEARER_DB):
        first, last, behind = _loud_part(level, start, peak_db - nearer_db)
        if not len(behind):
            return None
        if (behind > behind.max() - _TALK_RANGE_DB).sum() >= _LASTING_FRAMES:
            break
    background = float(min(peak_db - nearer_db, behind.max() + _SWELL_DB))
    above = np.flatnonzero(level > background)
    above = above[above >= max(start, first - _SOFT_EDGE_FRAMES)]
    ends = above[np.append(np.diff(above) > _LONGEST_PAUSE_FRAMES, True) & (above >= last)]
    frames = slice(
        max(start, int(above[0]) - _MARGIN_BEFORE_FRAMES) - origin,
        int(ends[0]) + _MARGIN_AFTER_FRAMES - origin,
    )
    return Foreground(frames, background)


def _loud_part(level: Floats, start: int, loud_db: float) -> tuple[int, int, Floats]:
    """The first and last loud frames after `start`, and the levels of the background before."""
    loud = level > loud_db
    first, last = start + np.flatnonzero(loud[start:])[[0, -1]]
    before = np.arange(max(0, first - BACKGROUND_FRAMES), first)
    count = np.cumsum(loud)
    is_far_from_loud = (
        count.take(before + _SOFT_EDGE_FRAMES, mode="clip")
        == count[(before - _SOFT_EDGE_FRAMES).clip(0)]
    )
    return first, last, level[before[is_far_from_loud & ~loud[before]]]
