"""What views and other threads ask of the engine. Every request is plain data."""

import queue
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from assistant.support.messages.events import Event, Mode, Notice
from assistant.support.units import Floats, Seconds


class Request:
    """The base of all requests."""


Send: TypeAlias = Callable[[Request], None]


class Inbox:
    """Any thread may send a request. One thread takes them, in the order of sending."""

    def __init__(self) -> None:
        self._queue: queue.SimpleQueue[Request] = queue.SimpleQueue()

    @property
    def empty(self) -> bool:
        return self._queue.empty()

    def send(self, request: Request) -> None:
        self._queue.put(request)

    def report(self, problem: str) -> None:
        """Have the views show a problem."""
        self.send(Publish(Notice(problem)))

    def take(self, wait: Seconds) -> Iterator[Request]:
        """Wait up to this long for a request, and then give requests until none is left."""
        with suppress(queue.Empty):
            yield self._queue.get(timeout=wait)
        while not self._queue.empty():
            yield self._queue.get()


@dataclass(frozen=True)
class TypeText(Request):
    """Treat the text as an utterance. It needs no name."""

    text: str


@dataclass(frozen=True)
class UserIsTyping(Request):
    """An open question must not lapse while its answer is being typed."""


@dataclass(frozen=True)
class ToggleAwake(Request):
    pass


@dataclass(frozen=True)
class SetMode(Request):
    mode: Mode


@dataclass(frozen=True)
class ToggleMute(Request):
    pass


@dataclass(frozen=True)
class PushToTalk(Request):
    """Listen for one command, with no name, in any mode."""


@dataclass(frozen=True)
class Hush(Request):
    """Stop the reply that is being said, and drop those that wait."""


@dataclass(frozen=True)
class Play(Request):
    samples: Floats


@dataclass(frozen=True)
class ChangeSettings(Request):
    changes: Mapping[str, object]
    save: bool = True  # A change that is only on trial is not written to the file.


@dataclass(frozen=True)
class ClaimKeys(Request):
    """Spoken keys that go to Harken's own window while it has the focus. None means all keys."""

    chords: frozenset[str] | None


@dataclass(frozen=True)
class ListPhrases(Request):
    """Ask what can be said now: an example of each command, or each wording that matches."""

    search: str = ""


@dataclass(frozen=True)
class ListWords(Request):
    """Ask for the learned words."""


@dataclass(frozen=True)
class ExportWords(Request):
    path: Path


@dataclass(frozen=True)
class ImportWords(Request):
    path: Path


@dataclass(frozen=True)
class ReportAccelerator(Request):
    pass


@dataclass(frozen=True)
class Publish(Request):
    """Pass an event on to the views."""

    event: Event


@dataclass(frozen=True)
class Quit(Request):
    pass
