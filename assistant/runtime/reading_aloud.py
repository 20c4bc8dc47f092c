"""Reads a long text aloud a passage at a time. The text is kept in memory, and is in no event."""

import math
from collections.abc import Sequence
from concurrent.futures import Future

from assistant.runtime.spoken_replies import SpokenReplies
from assistant.skill_api.ongoing import Ongoing, Reading
from assistant.support.clock import Clock
from assistant.support.messages.events import Event, Holding, Mode, Status

_KEPT_SECONDS = 300.0  # A reading that was stopped can be continued for this long.
_LONGEST_GAP_SECONDS = 1.0  # The echo of a passage has this long to die away.
_SECOND_CHANCE_SECONDS = 3.0  # Words that were not understood can be said again in this silence.
_MOST_TRIES = 3  # A passage that noise keeps cutting short is passed over after these.


class ReadingAloud:
    """It lives on the engine's thread."""

    def __init__(self, ongoing: Ongoing, replies: SpokenReplies, clock: Clock) -> None:
        self._ongoing, self._replies, self._clock = ongoing, replies, clock
        self.passages: Sequence[str] = ()
        self._place = self._tries = 0
        self._playing: Future[bool] | None = None
        self._silent_since = -math.inf
        self._mode: Mode | None = None

    @property
    def is_on(self) -> bool:
        return self._ongoing.reading is Reading.ON

    @property
    def busy(self) -> bool:
        """A dry run has no speaker, so there a reading only waits to be stopped."""
        return self.is_on and self._replies.has_speaker

    @property
    def is_sounding(self) -> bool:
        return bool(self._playing and self._playing.running())

    @property
    def trusts_echo(self) -> bool:
        """A passage that was cut short with no command may have met a change of volume."""
        return self.is_sounding and self._tries <= 1

    @property
    def latest_text(self) -> str:
        """What is being read, with the passage before it."""
        return " ".join(self.passages[max(0, self._place - 1) : self._place + 1])

    def start(self, passages: Sequence[str]) -> None:
        """With no passages, go on with the one at which it stopped."""
        if passages:
            self.stop()
            self.passages, self._place = passages, 0
        if self._place < len(self.passages):
            self._ongoing.reading, self._tries = Reading.ON, 0

    def stop(self) -> None:
        if self.is_on:
            self._ongoing.reading, self._silent_since = Reading.STOPPED, self._clock.seconds
            if self._playing:
                self._replies.hush()
            self._playing = None

    def excuse_interruption(self) -> None:
        """It was the user who cut the passage short, so none of it may be passed over."""
        self._tries = 0

    def show(self, event: Event) -> None:
        if isinstance(event, Holding) and event.is_locked:
            self._forget()
        elif isinstance(event, Status) and event.mode is not self._mode:
            self._mode = event.mode
            self.stop()

    def tick(self, has_echo: bool, must_wait: bool) -> None:
        """Begin the next passage, once the last has died away and nothing else is under way."""
        now = self._clock.seconds
        if self._playing and self._playing.done():
            self._passage_ended(self._playing)
        silence = now - self._silent_since
        must_wait |= self._replies.busy or (has_echo and silence < _LONGEST_GAP_SECONDS)
        must_wait |= self._tries > 0 and silence < _SECOND_CHANCE_SECONDS
        if self.passages and not self.is_on and silence > _KEPT_SECONDS:
            self._forget()
        elif self.busy and not (self._playing or must_wait):
            self._tries += 1
            self._playing = self._replies.read(*self.passages[self._place : self._place + 2])

    def _passage_ended(self, playing: Future[bool]) -> None:
        self._playing, self._silent_since = None, self._clock.seconds
        if not playing.cancelled() and playing.exception():  # The speaker has reported it.
            self._ongoing.reading = Reading.STOPPED
        elif (not playing.cancelled() and playing.result()) or self._tries >= _MOST_TRIES:
            self._place, self._tries = self._place + 1, 0
            if self._place == len(self.passages):
                self._ongoing.reading = Reading.OFF

    def _forget(self) -> None:
        self.stop()
        self._ongoing.reading, self.passages, self._place = Reading.OFF, (), 0
