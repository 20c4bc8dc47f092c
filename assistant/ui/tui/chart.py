"""A learner's progress, as a bar for each day of practice."""

from collections.abc import Sequence
from datetime import date

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from assistant.skill_api.messages import Heard
from assistant.speaker.pronunciation.events import ProgressShown
from assistant.support.messages.events import Event
from assistant.ui.tui.dialogs import Dialog, buttons
from assistant.ui.tui.reading import BARS, score_style

_ROWS, _COLUMNS, _WIDEST_DAY = 8, 60, 7


class ProgressDialog(Dialog):
    """The next command closes it, so that it is never in the way."""

    def __init__(self, shown: ProgressShown) -> None:
        super().__init__()
        self._shown = shown

    def compose(self) -> ComposeResult:
        with self.frame("Your progress: the mean score of each day's words"):
            if self._shown.days:
                yield Static(self._chart(self._shown.days))
            yield Static("\nYour weakest sounds", classes="heading")
            lines = (f"{score:3}  {sound}" for sound, score in self._shown.weakest)
            yield Static("\n".join(lines), markup=False)
            yield buttons(close="Close")

    def follow(self, event: Event) -> None:
        if isinstance(event, Heard) and event.result.accepted and self.is_active:
            self.dismiss()

    def _chart(self, days: Sequence[tuple[date, int]]) -> Text:
        lowest = 60 if min(score for _, score in days) > 60 else 0
        width, lines = min(_WIDEST_DAY, _COLUMNS // len(days)), []
        for row in reversed(range(_ROWS)):
            top = lowest + (100 - lowest) * (row + 1) // _ROWS
            lines.append(line := Text(f"{top:3} ┤" if row % 2 else "    │"))
            for _, score in days:
                eighths = round(8 * ((score - lowest) / (100 - lowest) * _ROWS - row))
                bar = BARS[min(8, max(0, eighths))] * (width - 1)
                line.append(f" {bar}", score_style(self, score))
        every = -(-_WIDEST_DAY // width)
        dates = "".join(f" {day:%d %b}".ljust(every * width) for day, _ in days[::every])
        axis = f"{lowest:3} └{'─' * width * len(days)}"
        return Text("\n").join([*lines, Text(axis), Text(f"     {dates}".rstrip())])
