"""Tries each phrase on a pretend desktop, and tells how its effect differs from its case."""

import re
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from assistant.desktop.drivers import App, Desktop
from assistant.desktop.pretend import pretend_desktop
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished
from assistant.support.messages import events
from assistant.support.messages.requests import ChangeSettings, SetMode, TypeText
from assistant.support.outcome import Outcome
from assistant.support.units import SAMPLE_RATE, Floats
from benchmarks.switchers.window import TEXT, SampleWindow

_WINDOW = "libreoffice-writer", "Letter - LibreOffice Writer"
_DRY_RUN = "Dry run: "


@dataclass(frozen=True)
class Case:
    """cases.toml says what each field means."""

    phrase: str
    fill: str = ""
    before: Sequence[str] = ()
    after: Sequence[str] = ()
    in_menu: bool = False
    with_name: bool = False
    clash: str = ""
    expected: dict[str, Any] = field(default_factory=dict)

    @property
    def words(self) -> str:
        return "computer, " * self.with_name + re.sub(r"<\w+>", self.fill, self.phrase)


def read_cases() -> dict[str, Case]:
    tables = tomllib.loads(Path(__file__).with_name("cases.toml").read_text())
    cases = {}
    for phrase, table in tables.items():
        setup = {key: table.pop(key) for key in Case.__annotations__ if key in table}
        cases[phrase] = Case(phrase, **setup, expected=table)
    return cases


def read_phrases(shared: Path) -> list[str]:
    rows = (shared / "wording/switchers.tsv").read_text().splitlines()[1:]
    return [row.split("\t")[0] for row in rows]


class Stage:
    """One engine serves all cases, and is put back as it was before each."""

    def __init__(self, light: bool = True) -> None:
        self._events: list[events.Event] = []
        options = Options(awake=True, dry_run=True, light=light)
        with patch("assistant.skill_api.services.pretend_desktop", self._desktop):
            self.engine = Engine(options, self._events.append, real_time=False)

    def faults(self, case: Case, speech: Floats | None = None) -> list[str]:
        """The phrase is typed, unless its `speech` is given. All around it is always typed."""
        self._reset()
        self._type(*case.before)
        self._window.has_open_menu = case.in_menu
        first = len(self._events)
        if speech is None:
            self._type(case.words)
        else:
            self._hear(speech)
        done = [event for event in self._events[first:] if isinstance(event, Finished)]
        if not done or not all(each.result.accepted for each in done):
            return ["it was not accepted"]
        self._type(*case.after)
        seen = self._observe(self._events[first:])
        faults = [
            f"{key} is {seen[key]!r}, not {wanted!r}"
            for key, wanted in case.expected.items()
            if not _fits(key, wanted, seen[key])
        ]
        only_moves = "text" in case.expected and case.expected["text"].translate(_UNMARKED) in TEXT
        if only_moves and self._window.text != TEXT:
            faults.append(f"the text was changed to {self._window.text!r}")
        return faults + [f"it failed: {e.replies}" for e in done if e.outcome is Outcome.FAILED]

    def _desktop(self, note: Callable[[str], None], _apps: Sequence[App], _window: str) -> Desktop:
        def follow(action: str) -> None:
            self._window.follow(action)
            note(action)

        self._window = SampleWindow(note)
        desktop = self._window.desktop = replace(pretend_desktop(follow), controls=self._window)
        folders = {name: Path.home() for name in ("desktop", "documents", "pictures")}
        desktop.programs.folders = lambda: folders  # type: ignore[method-assign]
        return desktop

    def _reset(self) -> None:
        windows: Any = self.engine.desktop.windows
        self._type("cancel")
        self.engine.send(SetMode(events.Mode.AWAKE))
        self.engine.send(ChangeSettings({"auto_punctuation": True}))
        self._type("show the grid", "hide the grid")
        for window in windows.all():
            windows.close(window)
        windows.add_window("firefox", "News")
        windows.add_window(*_WINDOW)
        self._window.reset()
        self.engine._runner._history.clear()
        self.engine._services.memory.clear()
        self.engine._runner.refresh()
        self.engine.settle()

    def _type(self, *texts: str) -> None:
        for text in texts:
            self.engine.send(TypeText(text))
            self.engine.settle()

    def _hear(self, speech: Floats) -> None:
        """The quiet before it is long enough that no earlier refusal counts against it."""
        samples = np.pad(speech, (SAMPLE_RATE, 2 * SAMPLE_RATE))
        samples += np.random.default_rng(0).normal(0, 3e-4, len(samples)).astype(np.float32)
        for start in range(0, len(samples), SAMPLE_RATE // 2):
            self.engine.feed(samples[start : start + SAMPLE_RATE // 2])
            self.engine.settle()

    def _observe(self, since: Sequence[events.Event]) -> dict[str, Any]:
        notes = [event.text for event in since if isinstance(event, events.Notice)]
        status = [event for event in self._events if isinstance(event, events.Status)][-1]
        motion, window = self.engine._services.ongoing.motion, self._window
        moving = f"{motion.manner.name} at {motion.speed:g}" if motion and motion.is_running else ""
        return {
            "did": [note.removeprefix(_DRY_RUN) for note in notes if note.startswith(_DRY_RUN)],
            "reply": " ".join(event.text for event in since if isinstance(event, events.Replied)),
            "dialog": [e.dialog for e in since if isinstance(e, events.ShowYourself)],
            "mode": status.limit or status.mode.value,
            "moving": moving,
            "auto_punctuation": self.engine.settings.auto_punctuation,
            "in_open_menu": window.has_open_menu,
            "text": window.marked,
            "copied": window.copied,
            **{style: window.styled(style) for style in ("bold", "italic", "underline", "bullet")},
        }


_UNMARKED = str.maketrans("", "", "[]|")


def _fits(key: str, wanted: Any, seen: Any) -> bool:
    if key == "did":
        return len(wanted) == len(seen) and all(map(str.startswith, seen, wanted))
    if key == "text" and wanted == wanted.translate(_UNMARKED):
        seen = seen.translate(_UNMARKED)
    return bool(wanted in seen if key in ("text", "reply") else wanted == seen)
