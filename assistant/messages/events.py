"""What the engine tells its views. Every event is plain data that no one changes afterwards."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import TypeAlias

from assistant.desktop.outcome import Outcome
from assistant.phonetics.assessment import Assessment
from assistant.profiles.profile import Word
from assistant.profiles.settings import Settings
from assistant.recognition.results import Result
from assistant.support.units import Floats, Seconds


class Mode(StrEnum):
    ASLEEP = "asleep"
    AWAKE = "awake"
    DICTATING = "dictating"
    MUTED = "muted"


class Event:
    """The base of all events."""


View: TypeAlias = Callable[[Event], None]  # It is called on the engine's thread, and must not wait.


@dataclass(frozen=True)
class PartlyHeard(Event):
    """The words so far of an utterance that is still going on. They are empty when it ends."""

    text: str


@dataclass(frozen=True)
class Heard(Event):
    """An utterance has been recognised or typed. Nothing has been done about it yet.

    What it would type is masked, since only its command can tell whether that is a password.
    """

    result: Result
    typed: bool
    addressed: bool  # It is false for talk that was overheard while asleep.
    may_be_meant: bool = True  # It is false for that, and for talk and noise while awake.
    is_take: bool = False  # It is a recording that a dialogue asked for.


@dataclass(frozen=True)
class ShowYourself(Event):
    """The user wants to see Harken, or one of its dialogs. A view with none shows the text."""

    dialog: str
    text: str


@dataclass(frozen=True)
class Finished(Event):
    """The work that an utterance began is done, or waits for an answer."""

    result: Result
    replies: tuple[str, ...]
    outcome: Outcome = Outcome.DONE
    is_secret: bool = False  # It was said to a password field, and the result is concealed.


@dataclass(frozen=True)
class Holding(Event):
    """The text that waits for "type it here" or "drop it". A locked screen is shown none."""

    text: str
    is_locked: bool = False


@dataclass(frozen=True)
class Replied(Event):
    text: str
    aloud: bool
    unprompted: bool = False  # No utterance caused it, so no `Finished` will repeat it.


@dataclass(frozen=True)
class Notice(Event):
    text: str
    problem: bool = True


@dataclass(frozen=True)
class Status(Event):
    """It is sent whenever any part of it changes."""

    mode: Mode
    attentive: bool  # The next utterance needs no name, whatever the mode.
    question: str = ""
    options: tuple[str, ...] = ()  # Answers that a view can offer as buttons.
    focus: str = ""  # The application that keys would go to.
    phrases_version: int = 0  # It grows whenever `ListPhrases` would get another answer.
    backlog: int = 0  # How many dictated phrases still wait to be written down.


@dataclass(frozen=True)
class SettingsInUse(Event):
    settings: Settings


@dataclass(frozen=True)
class MicrophoneState(Event):
    name: str
    working: bool


@dataclass(frozen=True)
class InputLevel(Event):
    """The latest sound, for meters."""

    powers: Floats  # [frames, bands]
    peak_db: float  # It is relative to full scale.


@dataclass(frozen=True)
class Working(Event):
    """The progress of long work in the background. The text is empty when it has ended."""

    text: str


@dataclass(frozen=True)
class Countdowns(Event):
    """All of one skill's running countdowns: labels, and the timestamps at which they end."""

    skill: str
    due: tuple[tuple[str, float], ...]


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


class Activity(StrEnum):
    PRACTICE = "Practice"
    TEACHING = "Teach a word"
    ADAPTING = "Adapt to your voice"


@dataclass(frozen=True)
class Prompted(Event):
    """A step of a dialogue that has a screen of its own. With no activity, that has ended."""

    activity: Activity | None
    text: str = ""  # It is to be read aloud.
    done: int = 0
    total: int = 0
    advice: str = ""


@dataclass(frozen=True)
class ProgressShown(Event):
    days: tuple[tuple[date, int], ...]  # Each has the mean score of its words.
    weakest: tuple[tuple[str, int], ...]  # Sounds, with their scores.


@dataclass(frozen=True)
class PhrasesListed(Event):
    """The answer to `ListPhrases`: topics, each with its sentences."""

    search: str
    phrases_version: int
    topics: tuple[tuple[str, tuple[str, ...]], ...]


@dataclass(frozen=True)
class WordsListed(Event):
    """The answer to `ListWords`, `ExportWords` and `ImportWords`."""

    words: tuple[Word, ...]
    outcome: str = ""
    failed: bool = False


@dataclass(frozen=True)
class AcceleratorLoad(Event):
    """The answer to `ReportAccelerator`. The report is empty if no accelerator is in use."""

    report: str
