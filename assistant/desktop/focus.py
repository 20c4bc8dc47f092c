"""The focus: one value that says what would get a key now."""

import re
import time
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from assistant.desktop.apps import Window
from assistant.text.forms import Form

# A label is the only sign of a password that is being shown, or of an empty one in GTK 4.
_SECRET_LABEL = re.compile(r"\bpass ?(word|phrase|code)\b|\bPIN\b", re.IGNORECASE)
_SEARCH_LABEL = re.compile(r"\b(search|find|filter|hint)\b", re.IGNORECASE)


class Place(StrEnum):
    PROSE = "prose"
    LINE = "line"  # a field of one line
    ADDRESS = "address"
    NUMBER = "number"
    PASSWORD = "password"
    CELL = "cell"
    CODE = "code"
    TERMINAL = "terminal"
    MENU = "menu"
    CONTROL = "control"  # a button, a list, a page with no field in use, or the like
    LOCKED = "locked"
    UNKNOWN = "unknown"

    @property
    def takes_text(self) -> bool:
        """Where Harken cannot see, it trusts the user."""
        return self not in (Place.MENU, Place.CONTROL, Place.LOCKED)

    @property
    def is_secret(self) -> bool:
        return self in (Place.PASSWORD, Place.LOCKED)

    @property
    def is_one_line(self) -> bool:
        """Whether Enter would send, run or confirm something, and not begin a new line."""
        return self in (Place.LINE, Place.ADDRESS, Place.NUMBER, Place.PASSWORD, Place.TERMINAL)

    @property
    def is_field(self) -> bool:
        """Whether it is known to be a place in which text is edited."""
        return self.takes_text and self not in (Place.TERMINAL, Place.UNKNOWN)


@dataclass(frozen=True)
class Focus:
    window: Window | None = None
    place: Place = Place.UNKNOWN
    url: str = ""  # The address of the web page that holds the place.
    control: Any = field(default=None, repr=False)  # It is equal for the same field or document.
    is_responding: bool = True  # If the application is not, the rest is as it was last seen.
    owns_popups: bool = False  # A pop-up window cannot have taken the keys from this place unseen.
    is_insisted_on: bool = False  # It seems to take no text, and the user has said that it does.
    # What a field of one line is for, if it tells. This is no part of the public API.
    purpose: Form | None = field(default=None, compare=False, repr=False)
    version: int = field(default=0, compare=False, repr=False)  # The driver's count of events.
    seen_at: float = field(default_factory=time.monotonic, compare=False, repr=False)

    @property
    def app(self) -> str:
        return self.window.app if self.window else ""

    def is_elsewhere_than(self, other: "Focus") -> bool:
        """Whether it is known to be in another window."""
        return bool(self.window and self.window.id != (other.window and other.window.id))


def names_a_secret(label: str) -> bool:
    return bool(_SECRET_LABEL.search(label)) and not _SEARCH_LABEL.search(label)
