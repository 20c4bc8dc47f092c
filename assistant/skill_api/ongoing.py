"""What goes on after its command has ended, and the skills that are heard only meanwhile."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto

from assistant.desktop.held_keys import HeldKeys
from assistant.desktop.motion import Motion
from assistant.skill_api.recent import RecentSpeech
from assistant.skill_api.skill import COMMAND_MODE, DICTATION_MODE, CoreSkill
from assistant.support.messages.events import Mode
from assistant.support.messages.requests import Request
from assistant.support.units import Seconds

_LATE_STOP_SECONDS = 6.0


@dataclass(frozen=True)
class ReadAloud(Request):
    """Read these in place of whatever was being read. With none, go on where it stopped."""

    passages: Sequence[str] = field(default=(), repr=False)


@dataclass(frozen=True)
class StopReading(Request):
    pass


class Reading(Enum):
    OFF = auto()
    ON = auto()
    STOPPED = auto()  # It can still be continued.


class Limit(StrEnum):
    """All that is heard in a limited mode. Each value is that mode's name."""

    LETTERS = "spell"
    DIGITS = "numbers"


@dataclass(frozen=True)
class NewName:
    written: str
    sounds_like: str = ""  # other words, where its own spelling would mislead


class Ongoing:
    """Any thread may use it. Only the engine changes `mode` and `reading`."""

    def __init__(self, keys: HeldKeys) -> None:
        self.mode, self.reading = Mode.ASLEEP, Reading.OFF
        self.keys, self.recent = keys, RecentSpeech()
        self.motion: Motion | None = None
        self.limit: Limit | None = None
        self.is_microphone_off = False  # It was put to sleep with those words.
        self.has_just_stopped, self._ran_at = False, -math.inf
        self.can_download = self.is_downloading = False  # These are about the dictation model.
        self.name_on_offer: tuple[int, NewName] | None = None  # with its utterance's id
        self.wants_names = True  # It is false if nothing could write free text down.
        self.has_selection = False

    def tick(self, now: Seconds) -> None:
        if self.reading is Reading.ON or self.is_moving:
            self._ran_at = now
        self.has_just_stopped = now < self._ran_at + _LATE_STOP_SECONDS

    @property
    def is_moving(self) -> bool:
        return bool(self.motion and self.motion.is_running)

    def stop_moving(self) -> None:
        if self.motion:
            self.motion.stop()

    @property
    def can_be_steered(self) -> bool:
        """Whether something runs that the user may want to stop at once."""
        return self.reading is Reading.ON or self.is_moving or bool(self.keys.down)


class ModalSkill(CoreSkill):
    """It is heard, by default also while dictating, just as long as its condition holds.

    The commands of one that `steers` need no name, and leave what is going on running.
    """

    def __init__(
        self,
        name: str,
        condition: Callable[[Ongoing], object],
        *,
        steers: bool = False,
        modes: Sequence[str] = (COMMAND_MODE, DICTATION_MODE),
    ) -> None:
        super().__init__(grammar=f"{name}.lark", modes=modes)
        self.name, self.active = name, False
        self.condition, self.steers = condition, steers
