"""The calls that skills have asked for with `Turn.later`."""

from assistant.skill_api.jobs import Schedule
from assistant.support.clock import Clock
from assistant.support.units import Seconds


class Appointments:
    """It lives on the engine's thread. Each function has at most one appointment."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._booked: dict[tuple[str, str], Schedule] = {}

    def book(self, request: Schedule) -> None:
        key = request.skill.skill.name, getattr(request.function, "__qualname__", "")
        self._booked[key] = request

    def time_to_spare(self, most: Seconds) -> Seconds:
        """The time until the next one."""
        now = self._clock.timestamp
        return min([most, *(max(0.0, each.due_timestamp - now) for each in self._booked.values())])

    def take_due(self) -> list[Schedule]:
        now = self._clock.timestamp
        due = [key for key, each in self._booked.items() if each.due_timestamp <= now]
        return [self._booked.pop(key) for key in due]
