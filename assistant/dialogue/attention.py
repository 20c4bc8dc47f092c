"""The listening modes, and the few seconds of attention that the name or a key gives."""

import math

from assistant.support.messages.events import Mode
from assistant.support.units import Seconds

ATTENTION_SECONDS = 6.0
_DICTATION_DOZE_SECONDS = 180.0  # An open microphone that types is not left on for long.


class Attention:
    def __init__(self, mode: Mode, dozes: bool) -> None:
        self.mode = mode
        self._dozes = dozes
        self._before_muting = Mode.ASLEEP
        self._before_dictating = Mode.AWAKE
        self._attentive_until = -math.inf
        self._last_command: Seconds = 0.0

    @property
    def attentive(self) -> bool:
        return self._attentive_until > -math.inf

    @property
    def needs_name(self) -> bool:
        return self.mode in (Mode.ASLEEP, Mode.MUTED) and not self.attentive

    def switch(self, mode: Mode, now: Seconds) -> None:
        if mode is Mode.MUTED and self.mode is not Mode.MUTED:
            self._before_muting = self.mode
        if mode is Mode.DICTATING and self.mode in (Mode.ASLEEP, Mode.AWAKE):
            self._before_dictating = self.mode
        self.mode = mode
        self.served(now)

    def stop_dictating(self, now: Seconds) -> None:
        if self.mode is Mode.DICTATING:
            self.switch(self._before_dictating, now)

    def toggle_awake(self, now: Seconds) -> None:
        self.switch(Mode.ASLEEP if self.mode in (Mode.AWAKE, Mode.DICTATING) else Mode.AWAKE, now)

    def toggle_mute(self, now: Seconds) -> None:
        self.switch(self._before_muting if self.mode is Mode.MUTED else Mode.MUTED, now)

    def called(self, now: Seconds) -> None:
        """The name or the talk key has asked for attention."""
        self._last_command, self._attentive_until = now, now + ATTENTION_SECONDS

    def served(self, now: Seconds) -> None:
        """A command has come, which uses up that attention."""
        self._last_command, self._attentive_until = now, -math.inf

    def tick(self, now: Seconds, doze_seconds: Seconds) -> bool:
        """Let time pass. Return whether the assistant has just dozed off."""
        if now > self._attentive_until:
            self._attentive_until = -math.inf
        idle = now - self._last_command
        limit = min(doze_seconds or math.inf, _DICTATION_DOZE_SECONDS)
        if self.mode is Mode.DICTATING and idle > limit:
            self.mode = Mode.ASLEEP if self._dozes else Mode.AWAKE
            return True
        if dozed := self._dozes and self.mode is Mode.AWAKE and 0 < doze_seconds < idle:
            self.mode = Mode.ASLEEP
        return dozed
