"""The calls that skills have asked for with `Turn.later`."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from assistant.skill_api.jobs import Schedule
from assistant.support.clock import Clock
from assistant.support.units import Seconds

_CLOCK_STEP_SECONDS = 1.0  # A smaller difference between the clocks is not taken for a change.
_LEAST_GAP_SECONDS = 0.1  # A function that books itself is called no more often than this.
_MOST_CALLS_AT_ONCE = 3  # A function that books itself and then hangs must not use up the threads.


class _Call:
    """It stands for a skill's function, and knows whether that has returned."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.has_ended = function, False
        self.__code__ = getattr(function, "__code__", None)  # Errors name the file by this.

    async def __call__(self, turn: object) -> None:
        try:
            if inspect.isawaitable(result := self._function(turn)):
                await result
        finally:
            self.has_ended = True


@dataclass
class _Function:
    """The times are those of `Clock.steady_seconds`."""

    booking: Schedule | None = None
    due: Seconds = math.inf
    last_called: Seconds = -math.inf
    calls: list[_Call] = field(default_factory=list)

    def next_call(self) -> Seconds:
        self.calls = [call for call in self.calls if not call.has_ended]
        if not self.booking or len(self.calls) >= _MOST_CALLS_AT_ONCE:
            return math.inf
        return max(self.due, self.last_called + _LEAST_GAP_SECONDS)


class Appointments:
    """It lives on the engine's thread. Each function has at most one appointment.

    A delay counts the time of a suspend, and keeps its length when the clock is set. A function
    whose attribute `when_clock_is_set` is true is called at once then, so that it can book anew.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._functions: dict[tuple[str, str], _Function] = {}
        self._offset = self._clock_offset()

    def book(self, request: Schedule) -> None:
        key = request.skill.skill.name, getattr(request.function, "__qualname__", "")
        function = self._functions.setdefault(key, _Function())
        function.booking, function.due = request, request.due_timestamp - self._clock_offset()
        if request.due_timestamp <= self._clock.timestamp:  # Rounding must not make it wait.
            function.due = min(function.due, self._clock.steady_seconds)

    def time_to_spare(self, most: Seconds) -> Seconds:
        """The time until the next one."""
        now = self._clock.steady_seconds
        return min([most, *(max(0.0, each.next_call() - now) for each in self._functions.values())])

    def take_due(self, is_silenced: Callable[[str], bool]) -> list[Schedule]:
        """The calls of a file that `is_silenced` are dropped, which ends its loop."""
        self._follow_clock_change()
        now, due = self._clock.steady_seconds, []
        for function in self._functions.values():
            if (booking := function.booking) and function.next_call() <= now:
                function.booking, function.last_called = None, now
                call = _Call(booking.function)
                if not is_silenced(getattr(call.__code__, "co_filename", "a skill")):
                    function.calls.append(call)
                    due.append(replace(booking, function=call))
        return due

    def _clock_offset(self) -> Seconds:
        return self._clock.timestamp - self._clock.steady_seconds

    def _follow_clock_change(self) -> None:
        before, self._offset = self._offset, self._clock_offset()
        if abs(self._offset - before) > _CLOCK_STEP_SECONDS:
            for each in self._functions.values():
                if each.booking and getattr(each.booking.function, "when_clock_is_set", False):
                    each.due = -math.inf
