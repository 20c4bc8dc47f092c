"""Keeps a skill from talking without end."""

import math
import time
from collections import deque
from dataclasses import dataclass
from pathlib import Path

from assistant.support.clock import Clock
from assistant.support.paths import builtin_folder
from assistant.support.units import Seconds

MOST_IN_A_RUN = 12  # A skill that speaks unasked more often than this in a row is silenced.
_LEAST_TO_CANCEL = 2  # "Be quiet" silences a skill that has spoken this often in a row.
_RUN_GAP_SECONDS, _CHARACTERS_PER_SECOND = 20.0, 12  # A longer pause after a reply ends the run.
_OWN_FOLDERS = builtin_folder() / "skills", Path(__file__).parents[1]
_FLOOD_REPLIES, _FLOOD_SECONDS = 200, 5.0


class FloodMeter:
    """It counts one job's replies, on the job's thread, where a loop can still be ended."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_FLOOD_REPLIES)

    def is_flooded_by_one_more(self) -> bool:
        self._times.append(now := time.monotonic())
        return len(self._times) == _FLOOD_REPLIES and now - self._times[0] < _FLOOD_SECONDS


@dataclass
class _Run:
    replies: int = 0
    ends_at: Seconds = -math.inf


class Chatter:
    """It follows what the user's skills say unasked, by their files, on the engine's thread."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._runs: dict[str, _Run] = {}
        self._silenced: set[str] = set()

    def is_silenced(self, source: str) -> bool:
        return source in self._silenced

    def note(self, source: str, text: str) -> list[str]:
        """Count a spoken reply. Return what to tell the user, if that was one too many."""
        if any(map(Path(source).is_relative_to, _OWN_FOLDERS)):  # Every timer must ring.
            return []
        run, now = self._runs.setdefault(source, _Run()), self._clock.seconds
        run.replies = 1 + run.replies * (now <= run.ends_at)
        run.ends_at = now + _RUN_GAP_SECONDS + len(text) / _CHARACTERS_PER_SECOND
        return self._silence(MOST_IN_A_RUN)

    def hush(self) -> list[str]:
        """The user has asked for quiet. Return what to tell them."""
        return self._silence(_LEAST_TO_CANCEL)

    def pardon(self, source: str | None = None) -> None:
        """The user has given this skill a command, or has saved a file."""
        for each in list(self._runs) if source is None else [source]:
            self._runs.pop(each, None)
            self._silenced.discard(each)

    def _silence(self, least: int) -> list[str]:
        now = self._clock.seconds
        talking = {
            s for s, run in self._runs.items() if run.replies >= least and now <= run.ends_at
        }
        new, self._silenced = talking - self._silenced, self._silenced | talking
        return [
            f"{source} kept talking, so it is silenced until you use it or save it."
            for source in sorted(new)
        ]
