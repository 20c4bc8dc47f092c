"""What a listener remembers of the talk around it: when it was last heard, and how loud it was."""

from dataclasses import dataclass

import numpy as np

from assistant.speech.frontend.foreground import BACKGROUND_FRAMES, Foreground, foreground, levels
from assistant.support.units import Floats, Seconds


@dataclass(frozen=True)
class RecentTalk:
    """An utterance's time and level, beside those of the talk that came before it."""

    onset: Seconds
    peak_db: float
    talk_ended: Seconds  # the last utterance that was refused as talk
    talk_db: float
    near_ended: Seconds  # the last command of a near voice
    background_db: float  # the level of the talk behind that command


class Surroundings:
    """Frames are counted from the first that the stream still holds."""

    def __init__(self) -> None:
        self._energy_db: Floats = np.zeros(0, np.float32)
        self._origin = 0
        self._talk_ended = self._talk_db = self._near_ended = self._background_db = -np.inf

    def push(self, energy_db: Floats) -> None:
        self._energy_db = np.concatenate([self._energy_db, energy_db])

    def drop(self, count: int) -> None:
        """The stream has dropped these frames. Their levels stay for a while, as background."""
        forgotten = max(0, self._origin + count - BACKGROUND_FRAMES)
        self._energy_db = self._energy_db[forgotten:]
        self._origin += count - forgotten

    def foreground(self, start: int, stop: int) -> Foreground | None:
        origin = self._origin
        return foreground(self._energy_db[: origin + stop], origin + start, origin)

    def note_talk(self, ended: Seconds, frames: slice) -> None:
        self._talk_ended, self._talk_db = ended, self._peak_db(frames)

    def note_near(self, ended: Seconds, near: Foreground) -> None:
        self._near_ended, self._background_db = ended, near.background_db

    def recent_talk(self, onset: Seconds, frames: slice) -> RecentTalk:
        return RecentTalk(
            onset,
            self._peak_db(frames),
            self._talk_ended,
            self._talk_db,
            self._near_ended,
            self._background_db,
        )

    def levels_db(self, frames: slice) -> Floats:
        return levels(self._energy_db[self._origin :][frames])

    def _peak_db(self, frames: slice) -> float:
        return float(self.levels_db(frames).max())
