"""What can be said now."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input, OptionList
from textual.widgets.option_list import Option

from assistant.support.messages.events import PhrasesListed
from assistant.support.messages.requests import ListPhrases
from assistant.support.textfiles import printable
from assistant.ui.tui.messages import ToEngine


class Phrasebook(Vertical):
    """One example of each command, or every wording that matches the search."""

    class Picked(Message):
        def __init__(self, text: str) -> None:
            super().__init__()
            self.text = text

    _version = 0

    def compose(self) -> ComposeResult:
        yield Input(placeholder="Search (F1)", compact=True, id="search")
        yield OptionList(compact=True, markup=False)

    def follow_version(self, phrases_version: int) -> None:
        if phrases_version > self._version:
            self._version = phrases_version
            self.post_message(ToEngine(ListPhrases(self.query_one(Input).value)))

    def show(self, event: PhrasesListed) -> None:
        if event.search != self.query_one(Input).value or event.phrases_version < self._version:
            return  # A newer list is on its way.
        options = [
            option
            for topic, sentences in event.topics
            if sentences
            for option in (
                Option(Text(printable(topic).upper(), "bold"), disabled=True),
                *(Option(Text(printable(sentence))) for sentence in sentences),
            )
        ]
        self.query_one(OptionList).set_options(
            options or [Option("Nothing matches", disabled=True)]
        )

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.post_message(ToEngine(ListPhrases(event.value)))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.query_one(OptionList).focus().action_first()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.post_message(self.Picked(str(event.option.prompt)))
