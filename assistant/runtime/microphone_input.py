"""Keeps the microphone open for the engine, and opens it again when it fails.

While the one that the user named is absent, or gives no sound, the default one stands in.
"""

import time
from dataclasses import dataclass
from functools import partial

import numpy as np

from assistant.audio.devices import portaudio, streams_lock
from assistant.audio.microphone import Microphone
from assistant.audio.probe import SILENT_AMPLITUDE, MicrophoneProbe
from assistant.runtime.listening import Listening
from assistant.support.errors import AudioError
from assistant.support.memory import release_free_memory
from assistant.support.messages.events import MicrophoneState, Notice, View
from assistant.support.messages.requests import Request, Send
from assistant.support.units import Floats, Seconds

_SILENT_SECONDS = 2.0  # If no block comes for this long, the microphone has gone.
_RETRY_SECONDS = 1.5
MUTE_SECONDS = 30.0  # A named microphone that has given only silence is given up after this long.


@dataclass(frozen=True)
class SoundCaptured(Request):
    opening: int  # It counts the times that a microphone was opened, to tell stale sound.
    block: Floats  # [samples, channels], at the device's own rate
    overflowed: bool
    captured_at: float


def _deliver(send: Send, opening: int, block: Floats, overflowed: bool) -> None:
    send(SoundCaptured(opening, block, overflowed, time.monotonic()))


class MicrophoneInput:
    def __init__(self, listening: Listening, send: Send, emit: View) -> None:
        self._listening, self._send, self._emit = listening, send, emit
        self._microphone: Microphone | None = None
        self._name, self._openings = "", 0
        self._last_block = self._last_look = self._next_try = 0.0
        self._failed = self._resting = False
        self._probe: MicrophoneProbe | None = None  # It is set while the default stands in.
        self._silent_since: float | None = None  # It is set until a named one gives any sound.
        self._has_delivered = False

    def open(self, name: str) -> None:
        """Open the device of this name, or the default one for "". Raises AudioError.

        The default one stands in for one that will not open.
        """
        self._name = name
        try:
            self._open("" if self._probe else name)
        except AudioError as error:
            if self._probe or not name:
                self._end_stand_in()
                raise
            try:
                self._open("")
            except AudioError:
                raise error from None
            self._stand_in(str(error), needs_sound=False)

    def keep_open(self, name: str | None) -> None:
        """Have this microphone open, or none. A failure is reported, and tried again later."""
        now = time.monotonic()
        if name != self._name:
            self.close()
            self._next_try = 0.0
        was_busy, self._last_look = now - self._last_look > _SILENT_SECONDS, now
        if self._microphone and not was_busy:  # Otherwise its sound still waits in the inbox.
            self._check(now)
        if name is not None and not self._microphone and now >= self._next_try:
            try:
                if self._failed:
                    _refresh_device_list()
                self.open(name)
            except AudioError as error:
                self._next_try = now + _RETRY_SECONDS
                self._fail(str(error))

    def pace(self, rest: Seconds) -> None:
        """Let this much sound gather between deliveries. Coming to rest frees unused memory."""
        if self._microphone:
            self._microphone.pace(rest)
        if rest and not self._resting:
            release_free_memory()
        self._resting = rest > 0

    def flush(self) -> None:
        """Deliver the sound that has gathered.

        This one method is for the speaker's thread. It can hang with the sound server, and the
        engine must not.
        """
        if microphone := self._microphone:
            microphone.flush()

    def accept(self, sound: SoundCaptured) -> Floats | None:
        """The block as 16 kHz samples, or None if its microphone has been closed since."""
        if not (self._microphone and self._listening.loaded and sound.opening == self._openings):
            return None
        self._last_block, self._has_delivered = sound.captured_at, True
        if self._silent_since is not None and np.ptp(sound.block) > SILENT_AMPLITUDE:
            self._silent_since = None
        if self._failed:
            self._failed = False
            self._emit(Notice("The microphone is back.", problem=False))
        if sound.overflowed and self._listening.hears_speech:
            self._listening.abandon()  # A command with a hole in it could pass for another.
            self._emit(Notice("Some sound was lost because the computer is busy. Say it again."))
        return self._microphone.convert(sound.block)

    def close(self) -> None:
        self._end_stand_in()
        self._close_device()

    def _open(self, name: str) -> None:
        self._listening.microphone_opened()
        self._openings += 1
        self._microphone = Microphone(name, partial(_deliver, self._send, self._openings))
        self._last_block, self._has_delivered = time.monotonic(), False
        self._silent_since = self._last_block if name else None
        self._emit(MicrophoneState(self._microphone.name, working=True))

    def _close_device(self) -> None:
        if microphone := self._microphone:
            self._microphone = None
            microphone.close()
            self._listening.abandon()

    def _check(self, now: float) -> None:
        """Close the open microphone if it is of no use, or if a better one has come back."""
        has_stopped = now - self._last_block > _SILENT_SECONDS
        is_silent = self._silent_since is not None and now - self._silent_since > MUTE_SECONDS
        never_worked = self._silent_since is not None and self._failed and not self._has_delivered
        if is_silent or (has_stopped and never_worked):
            self._close_device()
            problem = f"The microphone '{self._name}' gives no sound. Check that it is not muted."
            self._stand_in(problem, needs_sound=is_silent)
        elif has_stopped:
            self._close_device()
            self._fail("The microphone stopped. Check its cable; Harken keeps trying.")
        elif self._probe and self._probe.works and self._resting:  # No one is speaking.
            self.close()
            self._failed = True  # So the device list is refreshed, and the return is reported.

    def _stand_in(self, problem: str, needs_sound: bool) -> None:
        self._probe, self._failed = MicrophoneProbe(self._name, needs_sound), False
        self._emit(Notice(f"{problem} The default microphone stands in until then."))

    def _end_stand_in(self) -> None:
        if self._probe:
            self._probe.close()
        self._probe = None

    def _fail(self, problem: str) -> None:
        self._emit(MicrophoneState(self._name, working=False))
        if not self._failed:
            self._emit(Notice(problem))
        self._failed = True


def _refresh_device_list() -> None:
    """That closes every stream, so it is left for the next try while a reply plays."""
    if streams_lock.acquire(blocking=False):
        try:
            portaudio(refresh=True)
        finally:
            streams_lock.release()
