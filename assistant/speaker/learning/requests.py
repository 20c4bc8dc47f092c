"""Requests about the user's profile, which come from the threads that change it."""

import time
from dataclasses import dataclass

from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.bundle import ModelBundle
from assistant.speaker.learning.voice import Voice, load_voice
from assistant.speaker.profiles.profile import Profile
from assistant.support.messages.requests import Request
from assistant.support.units import Floats


@dataclass(frozen=True)
class LearningRequest(Request):
    """The base of the requests that a `ProfileSession` handles."""


@dataclass(frozen=True)
class UseVoice(LearningRequest):
    """Listen with these learned words and this adaptation."""

    voice: Voice
    read_at: float  # Of two that were loaded at once, the one that was read later wins.

    @classmethod
    def load(cls, profile: Profile, lexicon: Lexicon, models: ModelBundle) -> "UseVoice":
        """Load the profile as it is now. That can take a second, so the sender does it."""
        read_at = time.perf_counter()
        return cls(load_voice(profile, lexicon, retrain=False, models=models), read_at)


@dataclass(frozen=True)
class KeepReading(LearningRequest):
    """Store a command whose words are certain. Send it only with the user's consent."""

    samples: Floats
    text: str


@dataclass(frozen=True)
class Adapt(LearningRequest):
    """Adapt in the background to these recordings, each with its text, and the stored ones."""

    readings: tuple[tuple[Floats, str], ...] = ()


@dataclass(frozen=True)
class AdaptationEnded(LearningRequest):
    pass


@dataclass(frozen=True)
class CheckEnded(LearningRequest):
    """A scorer has said whether it heard a command's words too."""
