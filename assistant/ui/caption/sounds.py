"""Short, quiet tones for waking, refusing and sleeping.

They bypass the echo guard, which would drop the words that follow the name. That is safe, since the
first pass does not take pure tones for speech.
"""

import time

import numpy as np

from assistant.audio.speaker import Speaker, SpeakerHooks
from assistant.skill_api.messages import Heard
from assistant.speaker.profiles.events import SettingsInUse
from assistant.support.messages.events import Event, Mode, Status
from assistant.support.units import SAMPLE_RATE, Floats

PITCHES_HZ = {"wake": (1320, 1760), "sleep": (1760, 1320), "refuse": (1100, 1100)}
_NOTE_SECONDS, _AMPLITUDE = 0.06, 0.06
_ECHO_SECONDS = 2.0


def tone(name: str) -> Floats:
    times = np.arange(int(_NOTE_SECONDS * SAMPLE_RATE)) / SAMPLE_RATE
    notes = [np.sin(2 * np.pi * hz * times) * np.hanning(len(times)) for hz in PITCHES_HZ[name]]
    return np.asarray(_AMPLITUDE * np.concatenate(notes), np.float32)


class SoundCues:
    """A view of the engine's events. A missing speaker is reported when a reply needs it."""

    def __init__(self) -> None:
        hooks = SpeakerHooks(lambda _: None, lambda: None, lambda _: None, lambda: False)
        self._speaker = Speaker(hooks)
        self._enabled, self._last_played = False, -_ECHO_SECONDS
        self._status: Status | None = None

    def __call__(self, event: Event) -> None:
        if isinstance(event, SettingsInUse):
            self._enabled = event.settings.sounds
        elif (name := self.cue_for(event)) and self._enabled:
            # A loud tone may itself be refused, and must not set off another.
            if name == "refuse" and time.monotonic() < self._last_played + _ECHO_SECONDS:
                return
            self._last_played = time.monotonic()
            self._speaker.say(tone(name))

    def cue_for(self, event: Event) -> str | None:
        if isinstance(event, Heard):
            is_refused = not (event.result.accepted or event.result.suggested or event.typed)
            return "refuse" if is_refused and event.may_be_meant else None
        if not isinstance(event, Status):
            return None
        before, self._status = self._status, event
        if not before or event.question:
            return None
        if event.mode is not before.mode:
            is_ending = event.mode in (Mode.ASLEEP, Mode.MUTED) or before.mode is Mode.DICTATING
            return "sleep" if is_ending else "wake"
        return "wake" if event.attentive and not before.attentive else None

    def close(self) -> None:
        self._speaker.close()
