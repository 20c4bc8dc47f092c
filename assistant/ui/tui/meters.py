"""The status line, the level meter and the countdowns. None relies on colour."""

import numpy as np
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Static

from assistant.audio.microphone import CLIPPING_DB
from assistant.support.clock import time_left
from assistant.support.messages.events import Countdowns, MicrophoneState, Mode, Status
from assistant.support.textfiles import printable

_CELLS, _QUIETEST_DB = 10, -60.0


class LevelMeter(Widget):
    """Draws only when a cell changes, so that a quiet room costs nothing."""

    _shown = ""

    def show_level(self, peak_db: float) -> None:
        cells = int(np.clip(_CELLS * (1 - peak_db / _QUIETEST_DB), 0, _CELLS))
        text = (
            "too loud".center(_CELLS) if peak_db > CLIPPING_DB else ("█" * cells).ljust(_CELLS, "·")
        )
        if text != self._shown:
            self._shown = text
            self.refresh()

    def render(self) -> Text:
        return Text(f"[{self._shown or '·' * _CELLS}]")


class CountdownLine(Static):
    """It takes no room, and no time, while nothing is counting down."""

    def on_mount(self) -> None:
        self._due: dict[str, tuple[tuple[str, float], ...]] = {}
        self._ticker = self.set_interval(1, self._draw, pause=True)

    def show(self, event: Countdowns) -> None:
        if self._due.get(event.skill, ()) != event.due:
            self._due[event.skill] = event.due
            self.display = any(self._due.values())
            self._ticker.resume() if self.display else self._ticker.pause()
            self._draw()

    def _draw(self) -> None:
        due = sorted((at, label) for each in self._due.values() for label, at in each)
        parts = (f"{label} {time_left(at)}" for at, label in due)
        self.update(Text(printable("Timers: " + "  ·  ".join(parts))))


class StatusBar(Horizontal):
    def compose(self) -> ComposeResult:
        yield Static("… STARTING", id="mode")
        yield Static("", id="hint", markup=False)
        yield Static("", id="device", markup=False)
        yield LevelMeter()

    def show_status(self, status: Status, name: str) -> None:
        label, hint = {
            Mode.ASLEEP: ("○ ASLEEP", f'say "{name}" first'),
            Mode.AWAKE: ("● AWAKE", "say a command"),
            Mode.DICTATING: ("✎ DICTATING", 'what you say is typed; "stop dictating" ends it'),
            Mode.MUTED: ("⊘ MUTED", "F4 to talk"),
        }[status.mode]
        if status.limit:
            label, hint = f"◉ {status.limit.upper()}", f'say "{status.limit} mode off"'
        if status.attentive:
            label, hint = "◉ LISTENING", "for your answer" if status.question else "say a command"
        if status.backlog:
            hint = f"{status.backlog} still to be written"
        mode = self.query_one("#mode", Static)
        mode.update(label)
        mode.set_classes("awake" if status.attentive else status.mode.value)
        self.show_hint(hint + f" · in {status.focus.rpartition('.')[2]}" * bool(status.focus))

    def show_hint(self, hint: str) -> None:
        self.query_one("#hint", Static).update(printable(hint))

    def show_microphone(self, device: MicrophoneState) -> None:
        text = f"mic: {device.name}" if device.working else "! no microphone"
        self.query_one("#device", Static).update(printable(text))
