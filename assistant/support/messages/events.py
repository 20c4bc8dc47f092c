"""What the engine tells its views. Every event is plain data that no one changes afterwards."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from assistant.support.units import Floats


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
class ShowYourself(Event):
    """The user wants to see Harken, or one of its dialogs. A view with none shows the text."""

    dialog: str
    text: str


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
class DownloadOffered(Notice):
    """The dictation model is missing, and a spoken command would fetch it."""

    phrase: str = ""  # It begins with the assistant's name.
    megabytes: int = 0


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
    limit: str = ""  # It is "spell" or "numbers" in the mode of that name.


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

    @property
    def is_milestone(self) -> bool:
        """Whether it is a new stage or a tenth of the work, which is enough for a log."""
        return bool(self.text) and ("0%" in self.text or "%" not in self.text)


@dataclass(frozen=True)
class Countdowns(Event):
    """All of one skill's running countdowns: labels, and the timestamps at which they end."""

    skill: str
    due: tuple[tuple[str, float], ...]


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
class PhrasesListed(Event):
    """The answer to `ListPhrases`: topics, each with its sentences."""

    search: str
    phrases_version: int
    topics: tuple[tuple[str, tuple[str, ...]], ...]


@dataclass(frozen=True)
class AcceleratorLoad(Event):
    """The answer to `ReportAccelerator`. The report is empty if no accelerator is in use."""

    report: str
