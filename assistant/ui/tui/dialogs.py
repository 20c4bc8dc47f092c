"""Settings, the first-run guide, why the last utterance was taken as it was, and the load."""

from contextlib import suppress
from typing import Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Checkbox, DataTable, Input, Label, Select, Static

from assistant.audio.devices import microphones
from assistant.audio.microphone import CLIPPING_DB, GOOD_PEAK_DB
from assistant.recognition.results import Result
from assistant.skill_api.messages import Heard
from assistant.speaker.profiles.settings import CAPTION_PLACES, Settings
from assistant.support.errors import AudioError, HarkenError
from assistant.support.messages.events import AcceleratorLoad, DownloadOffered, Event, InputLevel
from assistant.support.messages.requests import ChangeSettings, ReportAccelerator, Request
from assistant.support.textfiles import printable
from assistant.ui.tui.messages import Submitted, ToEngine
from assistant.ui.tui.meters import LevelMeter

_NUMBERS = {
    "caution": "Caution, 0.05 to 0.99",
    "words_per_minute": "Words a minute",
    "doze_minutes": "Doze after minutes",
}
_SWITCHES = {
    "speak_replies": ("Speak replies", "yes"),
    "sounds": ("Beeps", "yes"),
    "learn_from_use": ("Learn from use", "yes, and keep commands' sound"),
    "learn_room": ("Learn the room", "yes"),
}


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss", "Close")]
    AUTO_FOCUS = "Input, Select, DataTable, Button"

    def frame(self, title: str) -> VerticalScroll:
        frame = VerticalScroll(classes="dialog", can_focus=False)
        frame.border_title, frame.border_subtitle = title, 'Esc, or "close the dialog"'
        return frame

    def send(self, request: Request) -> None:
        self.app.post_message(ToEngine(request))

    def follow(self, event: Event) -> None:
        """It is called with each of the engine's events, while this dialog is in front."""

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "close":
            self.dismiss()


def row(label: str, *widgets: Widget) -> Horizontal:
    return Horizontal(Label(label), *widgets, classes="row")


def buttons(**labels: str) -> Horizontal:
    made = (Button(text, id=key, compact=True, variant="primary") for key, text in labels.items())
    return Horizontal(*made, classes="buttons")


def _microphone_select(chosen: str) -> Select[str]:
    names = [chosen] if chosen else []
    with suppress(AudioError):
        names = list(dict.fromkeys([*names, *microphones()]))
    options = [(Text("The system's default"), ""), *((Text(printable(n)), n) for n in names)]
    return Select(options, value=chosen, allow_blank=False, compact=True, id="microphone")


class TickBox(Checkbox):
    """Textual's own box shows a cross whether it is on or off, and differs only in colour."""

    @property
    def BUTTON_INNER(self) -> str:  # type: ignore[override]
        return "✓" if self.value else " "


class SettingsDialog(Dialog):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings

    def compose(self) -> ComposeResult:
        settings = self._settings
        themes = [(name, name) for name in sorted(self.app.available_themes)]
        with self.frame("Settings"):
            yield row("Name", Input(settings.name, compact=True, id="name"))
            yield row("Microphone", _microphone_select(settings.microphone))
            for key, label in _NUMBERS.items():
                yield row(label, Input(f"{getattr(settings, key):g}", compact=True, id=key))
            for key, (label, _) in _SWITCHES.items():
                yield row(label, TickBox("", getattr(settings, key), compact=True, id=key))
            theme = Select(
                themes, value=self.app.theme, allow_blank=False, compact=True, id="theme"
            )
            yield row("Theme", theme)
            places = [(place, place) for place in CAPTION_PLACES]
            caption = Select(
                places, value=settings.caption, allow_blank=False, compact=True, id="caption"
            )
            yield row("Caption", caption)
            yield Static(
                "More caution refuses more. A doze of 0 is never.", id="fault", markup=False
            )
            yield buttons(save="Save", close="Cancel")

    def on_mount(self) -> None:
        self._label_checkbox()

    def on_checkbox_changed(self) -> None:
        self._label_checkbox()

    def _label_checkbox(self) -> None:
        for box in self.query(Checkbox):
            box.label = _SWITCHES[str(box.id)][1] if box.value else "no"

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self._save()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "save":
            self._save()

    def _save(self) -> None:
        values: dict[str, Any] = {str(field.id): field.value for field in self.query(Input)}
        values |= {str(select.id): select.value for select in self.query(Select)}
        values |= {str(box.id): box.value for box in self.query(Checkbox)}
        for key in _NUMBERS:
            with suppress(ValueError):
                values[key] = type(getattr(Settings(), key))(values[key].replace(",", "."))
        try:
            self._settings.changed(**values)
        except HarkenError as error:
            self.query_one("#fault", Static).update(f"! {error}")
            return
        changed = {k: value for k, value in values.items() if value != getattr(self._settings, k)}
        self.send(ChangeSettings(changed))
        self.dismiss()


class FirstRun(Dialog):
    """It closes by itself once a command is heard, so that it needs no hands."""

    def __init__(self, settings: Settings, offer: DownloadOffered | None = None) -> None:
        super().__init__()
        self._settings, self._offer = settings, offer
        self._loudest_db = -200.0

    def compose(self) -> ComposeResult:
        with self.frame("Welcome to Harken"):
            yield Static("Nothing that you say leaves this computer.\n")
            yield row("1. Microphone", _microphone_select(self._settings.microphone))
            yield row("2. Say anything", LevelMeter(), Static(" waiting for sound", id="level"))
            phrase = f'Say "{self._settings.name}, what time is it"'
            yield row("3. Try a command", Static(phrase, markup=False))
            yield row("4. To dictate", Static(id="offer", markup=False)).add_class("offer")
            yield Static("", id="outcome", markup=False)
            yield buttons(close="Skip", download="Download")

    def on_mount(self) -> None:
        self._show_offer()

    def _show_offer(self) -> None:
        for widget in self.query(".offer, #download"):
            widget.display = self._offer is not None
        if offer := self._offer:
            text = f'Say "{offer.phrase}". It is {offer.megabytes} MB, once.'
            self.query_one("#offer", Static).update(text)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "download" and self._offer:
            self.app.post_message(Submitted(self._offer.phrase))
            self.dismiss()

    def on_select_changed(self, event: Select.Changed) -> None:
        if event.value != self._settings.microphone:
            self._settings = self._settings.changed(microphone=event.value)
            self._loudest_db = -200.0
            self.send(ChangeSettings({"microphone": event.value}))

    def follow(self, event: Event) -> None:
        if isinstance(event, InputLevel):
            self.query_one(LevelMeter).show_level(event.peak_db)
            if event.peak_db > self._loudest_db:
                self._loudest_db = event.peak_db
                verdict = "✓ good" if event.peak_db > GOOD_PEAK_DB else "quiet so far"
                verdict = "! too loud: turn it down" if event.peak_db > CLIPPING_DB else verdict
                self.query_one("#level", Static).update(f" {verdict}")
        elif isinstance(event, DownloadOffered):
            self._offer = event
            self._show_offer()
        elif isinstance(event, Heard):
            outcome = self.query_one("#outcome", Static)
            if event.result.accepted:
                outcome.update(f'✓ Heard "{event.result.text}". You are ready.')
                self.set_timer(2, self._leave)
            else:
                outcome.update(f"✗ Refused: {event.result.reason}. Try again.")

    def _leave(self) -> None:
        if self.is_active:
            self.dismiss()


class Rankings(Dialog):
    def __init__(self, result: Result | None) -> None:
        super().__init__()
        self._result = result

    def compose(self) -> ComposeResult:
        result = self._result
        with self.frame("What else it might have been, and why"):
            if result and result.alternatives:
                yield _alternatives_table(result)
                yield Static("\nReasons to believe (+) or doubt (-) that it was a command:")
                lines = (f"{term.log_odds:+6.1f}  {term.name}" for term in result.terms)
                yield Static("\n".join(lines), markup=False)
            else:
                yield Static(
                    f"Refused: {result.reason}." if result else "Nothing has been heard yet.",
                    markup=False,
                )
            yield buttons(close="Close")


def _alternatives_table(result: Result) -> DataTable[object]:
    table: DataTable[object] = DataTable(cursor_type="row")
    table.add_columns("Rank", "At first", "Chance", "Words")
    for rank, each in enumerate(result.alternatives, 1):
        table.add_row(rank, each.first_pass_rank, f"{each.confidence:.0%}", Text(each.text))
    return table


class Accelerator(Dialog):
    def compose(self) -> ComposeResult:
        with self.frame("Accelerator"):
            yield Static("", id="load", markup=False)
            yield buttons(close="Close")

    def on_mount(self) -> None:
        self.send(ReportAccelerator())
        self.set_interval(1, lambda: self.send(ReportAccelerator()))

    def follow(self, event: Event) -> None:
        if isinstance(event, AcceleratorLoad):
            text = event.report or "None is in use. Start with --backend sim."
            self.query_one("#load", Static).update(text)
