"""The learned words."""

from pathlib import Path

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Button, DataTable, Input, Static

from assistant.speaker.profiles.events import WordsListed
from assistant.support.messages.events import Event
from assistant.support.messages.requests import ExportWords, ImportWords, ListWords
from assistant.support.textfiles import printable
from assistant.ui.tui.dialogs import Dialog, buttons, row
from assistant.ui.tui.messages import Submitted

_COLUMNS = {"Word": 16, "Stands for": 24, "Sound": 19}
# Each button types a command, so that the screen and the voice share one dialogue.
_COMMANDS = {
    "learn": "learn a new word",
    "adapt": "adapt to my voice",
    "play": "play the word {}",
    "record": "record the word {}",
    "forget": "forget the word {}",
}


class WordsDialog(Dialog):
    AUTO_FOCUS = "DataTable"

    def __init__(self) -> None:
        super().__init__()
        self._spellings: list[str] = []

    def compose(self) -> ComposeResult:
        with self.frame("Your words"):
            yield DataTable[Text](cursor_type="row")
            yield buttons(
                learn="New", play="Hear", record="Re-record", forget="Forget", adapt="Adapt voice"
            )
            yield Static("", id="fault", markup=False)
            yield row("File", Input("~/harken-words.zip", compact=True))
            yield buttons(export="Export", load="Import", close="Close")

    def on_mount(self) -> None:
        for label, width in _COLUMNS.items():
            self.query_one(DataTable).add_column(label, width=width)
        self.send(ListWords())

    def on_button_pressed(self, event: Button.Pressed) -> None:
        action = event.button.id or ""
        if action in ("export", "load"):
            path = Path(self.query_one(Input).value).expanduser()
            self.send(ExportWords(path) if action == "export" else ImportWords(path))
        elif action in _COMMANDS:
            if "{}" in _COMMANDS[action] and not self._spellings:
                return self._tell("No word has been learned yet. Choose New.")
            chosen = self._spellings[self.query_one(DataTable).cursor_row :][:1]
            self.app.post_message(Submitted(_COMMANDS[action].format(*chosen)))
            if action != "play":
                self.dismiss()
        return None

    def follow(self, event: Event) -> None:
        if isinstance(event, WordsListed):
            self._spellings = [word.spelling for word in event.words]
            cells = ((word.as_written, word.meaning, word.phones) for word in event.words)
            rows = ([Text(printable(cell)) for cell in row] for row in cells)
            table = self.query_one(DataTable).clear()
            for cells_of_row in rows:
                table.add_row(*cells_of_row, height=None)  # A long cell wraps.
            self._tell(f"! {event.outcome}" if event.failed else event.outcome)

    def _tell(self, message: str) -> None:
        self.query_one("#fault", Static).update(printable(message))
