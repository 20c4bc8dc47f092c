"""The events of pronunciation practice."""

from dataclasses import dataclass
from datetime import date

from assistant.speaker.pronunciation.assessment import Assessment
from assistant.support.messages.events import Event
from assistant.support.units import Floats, Seconds


@dataclass(frozen=True)
class ReadingPicture:
    """What a view needs to draw a practice reading. The arrays have a row for each frame."""

    features: Floats  # [frames, bands]
    pitch_hz: Floats  # It is 0 where there is no voicing.
    lead: Seconds  # The first frame lies this long before the reading's time 0.


@dataclass(frozen=True)
class Practised(Event):
    assessment: Assessment | None  # It is None when the practice is over.
    picture: ReadingPicture | None = None
    again: bool = False  # The same reading was sent before.


@dataclass(frozen=True)
class ProgressShown(Event):
    days: tuple[tuple[date, int], ...]  # Each has the mean score of its words.
    weakest: tuple[tuple[str, int], ...]  # Sounds, with their scores.
