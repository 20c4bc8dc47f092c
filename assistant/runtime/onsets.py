"""Remembers what had the focus when each utterance began, until its result has been given out."""

from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

from assistant.support.units import Seconds

Focus = TypeVar("Focus")


class Onsets(Generic[Focus]):
    def __init__(self, focus: Callable[[], Focus]) -> None:
        self._focus = focus
        self._onsets: deque[tuple[Seconds, Focus]] = deque()

    def note(self, time: Seconds, earliest_waiting_end: Seconds) -> None:
        while len(self._onsets) > 1 and self._onsets[1][0] < earliest_waiting_end:
            self._onsets.popleft()
        self._onsets.append((time, self._focus()))

    def focus_before(self, end: Seconds) -> Focus | None:
        """The focus at the onset of the utterance that ended then."""
        return next((focus for time, focus in reversed(self._onsets) if time < end), None)
