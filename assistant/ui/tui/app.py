"""The full-screen assistant: a view of the engine's events. The engine has its own thread."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

from textual import events
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import Footer, Input, Static

from assistant.recognition.results import Result
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished, Heard
from assistant.speaker.profiles.events import SettingsInUse
from assistant.speaker.profiles.settings import Settings
from assistant.speaker.pronunciation.events import Practised, ProgressShown
from assistant.support.errors import HarkenError
from assistant.support.jit import on_compile
from assistant.support.messages import requests
from assistant.support.messages.events import (
    Countdowns,
    DownloadOffered,
    Event,
    Holding,
    InputLevel,
    MicrophoneState,
    Notice,
    PartlyHeard,
    PhrasesListed,
    Prompted,
    Replied,
    ShowYourself,
    Status,
    Working,
)
from assistant.support.messages.requests import Inbox
from assistant.ui.live_words import last_words
from assistant.ui.tui.chart import ProgressDialog
from assistant.ui.tui.dialogs import Accelerator, Dialog, FirstRun, Rankings, SettingsDialog
from assistant.ui.tui.lesson import LessonView
from assistant.ui.tui.messages import EngineEvent, Submitted, ToEngine
from assistant.ui.tui.meters import CountdownLine, LevelMeter, StatusBar
from assistant.ui.tui.phrasebook import Phrasebook
from assistant.ui.tui.spectrogram import LiveSpectrogram
from assistant.ui.tui.transcript import ConversationLog, HeldLine, QuestionBox
from assistant.ui.tui.vocabulary import WordsDialog

_QUIT_SECONDS = 1.0
_LEAST_WIDTH = 20
# While this screen has the focus, these spoken keys open its dialogs. Others go to other windows.
_OWN_KEYS = frozenset({"f5", "f6", "f7", "f8"})


class HarkenApp(App[None]):
    TITLE = "Harken"
    CSS_PATH = "app.tcss"
    AUTO_FOCUS = "#command"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f1", "search", "Find", tooltip="Search what can be said now"),
        Binding("f2", "toggle_awake", "Wake", tooltip="Wake up, or go to sleep"),
        Binding("f3", "toggle_mute", "Mute", tooltip="Close or open the microphone"),
        Binding("f4", "talk", "Talk", tooltip="Listen for one command, with no name"),
        Binding("f5", "settings", "Settings", tooltip="Name, microphone, caution and theme"),
        Binding(
            "f6", "rankings", "Why", tooltip="What else it might have been, and why", show=False
        ),
        Binding("f7", "words", "Words", tooltip="Teach words, and adapt to your voice"),
        Binding("f8", "accelerator", "Accelerator", tooltip="Its simulated load", show=False),
        Binding("ctrl+q", "quit", "Quit", priority=True),
        Binding("ctrl+c", "quit", "Quit", show=False, priority=True),
        Binding("escape", "cancel", "Cancel", show=False),
    ]

    def __init__(self, options: Options, drive: Callable[[Engine], None]) -> None:
        """`drive` feeds the engine, on the engine's thread, until it is stopped."""
        super().__init__()
        self._options, self._drive = options, drive
        self._inbox = Inbox()
        self.failure: HarkenError | None = None
        self._settings: Settings | None = None
        self._offer: DownloadOffered | None = None
        self._last_status: Status | None = None
        self._last_heard: Result | None = None
        self._heard_before: Result | None = None
        self._is_last_running = False
        self._quitting = threading.Event()
        self._engine_thread = threading.Thread(target=self._serve, name="engine", daemon=True)

    def compose(self) -> ComposeResult:
        self._status, self._spectrogram = StatusBar(), LiveSpectrogram()
        self._transcript, self._phrasebook = ConversationLog(), Phrasebook()
        self._question, self._partial = QuestionBox(), Static(id="partial", markup=False)
        self._input = Input(placeholder="Type a command or an answer", compact=True, id="command")
        self._input.cursor_blink = False
        self._transcript.border_title, self._phrasebook.border_title = "Conversation", "You can say"
        self._lesson, self._countdowns, self._held = LessonView(), CountdownLine(), HeldLine()
        yield from (self._status, self._countdowns, self._lesson)
        side = Vertical(self._phrasebook, self._spectrogram, id="side")
        yield Horizontal(self._transcript, side, id="middle")
        yield from (self._held, self._question, self._partial, self._input, Footer(compact=True))

    def on_mount(self) -> None:
        self._claim_keys()
        self.screen_change_signal.subscribe(self, lambda _: self._claim_keys())
        self._engine_thread.start()

    def on_unmount(self) -> None:
        self._quitting.set()
        self._inbox.send(requests.Quit())
        self._engine_thread.join(_QUIT_SECONDS)

    def _serve(self) -> None:
        def tell(event: Event | HarkenError | None) -> None:
            with suppress(RuntimeError):  # The screen has closed.
                self.post_message(EngineEvent(event))

        on_compile(
            partial(tell, Notice("Compiling the speech kernels. It happens once.", problem=False))
        )
        try:
            engine = Engine(self._options, tell, real_time=True, inbox=self._inbox)
            engine.load_recognizer()
            if not engine.stopped:
                self._drive(engine)
            if engine.stopped:  # as by `harken control quit`
                tell(None)
        except HarkenError as error:
            tell(error)
        except Exception as error:  # A screen that looks alive but hears nothing would be worse.
            tell(HarkenError(f"Listening stopped ({type(error).__name__}: {error}). Start again."))

    def _claim_keys(self) -> None:
        """An open dialog takes every spoken key, so that it can be worked without hands."""
        self._inbox.send(requests.ClaimKeys(None if self.screen.is_modal else _OWN_KEYS))

    def on_to_engine(self, message: ToEngine) -> None:
        self._inbox.send(message.request)

    async def on_engine_event(self, message: EngineEvent) -> None:
        event = message.event
        if self._quitting.is_set() or not self._status.is_attached:
            return
        if event is None or isinstance(event, HarkenError):
            self.failure = event
            return self.exit()
        if isinstance(self.screen, Dialog) and self.screen.is_mounted:
            self.screen.follow(event)
        match event:
            case InputLevel():
                self._status.query_one(LevelMeter).show_level(event.peak_db)
                self._spectrogram.add(event.powers)
            case PartlyHeard():
                words = last_words(event.text, max(_LEAST_WIDTH, self._partial.size.width) - 2)
                self._partial.update(f"… {words.lstrip('…')}" if words else "")
            case Prompted():
                self._lesson.show_step(event)
                self._transcript.scroll_end(animate=False)
            case Practised():
                self._lesson.show_reading(event)
            case ProgressShown():
                self._open_dialog("close")
                self.push_screen(ProgressDialog(event))
            case Heard() if event.is_take:
                pass
            case Countdowns():
                self._countdowns.show(event)
            case ShowYourself():
                if event.dialog == "rankings" and self._is_last_running:
                    # The utterance that asks for them is not the one to explain.
                    self._last_heard, self._is_last_running = self._heard_before, False
                self._open_dialog(event.dialog)
            case DownloadOffered():
                self._offer = event
                self._transcript.add(event)
            case Working():
                self._partial.update(event.text)
            case Heard() if not event.addressed:
                self._partial.update("(heard talk, but not the name)")
            case Heard() | Replied() | Notice():
                if self._lesson.display and isinstance(event, Notice) and event.problem:
                    self._lesson.advise(event.text)
                self._transcript.add(event)
                if isinstance(event, Heard) and not event.typed:
                    self._heard_before, self._last_heard = self._last_heard, event.result
                    self._is_last_running = True
            case Finished():
                self._transcript.finish(event)
                if self._last_heard and self._last_heard.end == event.result.end:
                    self._last_heard = event.result  # Until now, what it typed was masked.
                    self._is_last_running = False
            case Holding():
                self._held.show(event.text)
            case Status():
                self._last_status = event
                self._status.show_status(event, (self._settings or Settings()).name)
                self._phrasebook.follow_version(event.phrases_version)
                await self._question.show(self._lesson.shortened(event.question), event.options)
                if self.screen.focused is None and self.screen is self._input.screen:
                    self._input.focus()
            case MicrophoneState():
                self._status.show_microphone(event)
            case PhrasesListed():
                self._phrasebook.show(event)
            case SettingsInUse():
                self._adopt(event.settings)
        return None

    def _open_dialog(self, name: str) -> None:
        """It takes the place of one that is open. The name "close" only closes that."""
        if name and isinstance(self.screen, Dialog):
            self.screen.dismiss()
        if action := getattr(self, f"action_{name}", None):
            action()

    def _adopt(self, settings: Settings) -> None:
        before, self._settings = self._settings, settings
        if settings.theme in self.available_themes and (
            not before or before.theme != settings.theme
        ):
            self.theme = settings.theme
        if self._last_status:
            self._status.show_status(self._last_status, settings.name)
        if not before:
            self.theme_changed_signal.subscribe(self, lambda theme: self._change(theme=theme.name))
            if not (settings.set_up or self._options.demo):
                self.call_after_refresh(
                    self.action_first_run
                )  # The screen behind it is drawn first.

    def _change(self, **changes: Any) -> None:
        self._inbox.send(requests.ChangeSettings(changes))

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.MouseDown) and not event.is_forwarded:
            self._inbox.send(requests.Hush())
        await super().on_event(event)

    def on_input_changed(self) -> None:
        self._inbox.send(requests.UserIsTyping())

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input is self._input and event.value.strip():
            self._input.clear()
            self.post_message(Submitted(event.value))

    def on_submitted(self, message: Submitted) -> None:
        self._inbox.send(requests.TypeText(message.text))
        self._input.focus()

    def on_phrasebook_picked(self, message: Phrasebook.Picked) -> None:
        self._input.value = message.text
        self._input.focus()

    def action_search(self) -> None:
        self._phrasebook.query_one(Input).focus()

    def action_toggle_awake(self) -> None:
        self._inbox.send(requests.ToggleAwake())

    def action_toggle_mute(self) -> None:
        self._inbox.send(requests.ToggleMute())

    def action_talk(self) -> None:
        self._inbox.send(requests.PushToTalk())

    def action_cancel(self) -> None:
        if self._question.display:
            self.post_message(Submitted("cancel"))
        self._input.focus()

    def action_settings(self) -> None:
        self.push_screen(SettingsDialog(self._settings or Settings()))

    def action_words(self) -> None:
        self.push_screen(WordsDialog())

    def action_accelerator(self) -> None:
        self.push_screen(Accelerator())

    def action_rankings(self) -> None:
        self.push_screen(Rankings(self._last_heard))

    def action_first_run(self) -> None:
        self.push_screen(
            FirstRun(self._settings or Settings(), self._offer), lambda _: self._change(set_up=True)
        )

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for binding in self.BINDINGS:
            if isinstance(binding, Binding) and binding.tooltip:
                action = getattr(self, f"action_{binding.action}")
                yield SystemCommand(binding.description, binding.tooltip, action)
        practise = partial(self.post_message, Submitted("practice pronunciation"))
        yield SystemCommand("Practise", "Score your pronunciation, and see why", practise)
        yield SystemCommand("Set up", "Choose and check the microphone", self.action_first_run)
        yield from super().get_system_commands(screen)


def run_app(options: Options, drive: Callable[[Engine], None]) -> None:
    app = HarkenApp(options, drive)
    app.run()
    if app.failure:
        raise app.failure
