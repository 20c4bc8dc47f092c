"""The events that carry the settings or the learned words."""

from dataclasses import dataclass

from assistant.speaker.profiles.profile import Word
from assistant.speaker.profiles.settings import Settings
from assistant.support.messages.events import Event


@dataclass(frozen=True)
class SettingsInUse(Event):
    settings: Settings


@dataclass(frozen=True)
class WordsListed(Event):
    """The answer to `ListWords`, `ExportWords` and `ImportWords`."""

    words: tuple[Word, ...]
    outcome: str = ""
    failed: bool = False
