"""The running assistant: one thread that owns all state, takes requests and gives out events."""

import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from assistant.desktop.drivers import Desktop
from assistant.dialogue.attention import Attention
from assistant.dialogue.conversation import Conversation
from assistant.dialogue.downloading import DownloadRequest
from assistant.dialogue.names import NamesNearby, UseLexicon
from assistant.recognition.listener import Onset, Partial
from assistant.recognition.paths import COMMANDS, SPEAKING
from assistant.recognition.results import Result
from assistant.runtime import lookups
from assistant.runtime.backlog import Backlog
from assistant.runtime.listening import Listening, ResultReady
from assistant.runtime.microphone_input import MicrophoneInput, SoundCaptured
from assistant.runtime.model_download import ModelDownload
from assistant.runtime.onsets import Onsets
from assistant.runtime.options import Options
from assistant.runtime.profile_session import ProfileSession
from assistant.runtime.reading_aloud import ReadingAloud
from assistant.runtime.skill_setup import set_up_skills
from assistant.runtime.spoken_replies import MaySpeak, ReplyBegan, ReplyEnded, SpokenReplies
from assistant.runtime.steering import Steering
from assistant.runtime.watcher import FilesReloaded, FileWatcher
from assistant.skill_api.jobs import JobAsked, JobEnded, JobRequest
from assistant.skill_api.messages import Finished, RunCommand
from assistant.skill_api.ongoing import ReadAloud, StopReading
from assistant.skill_api.runner import Exchange, Runner
from assistant.skill_api.secrecy import masked_partial, types_characters
from assistant.speaker.learning.requests import LearningRequest
from assistant.speaker.profiles.events import SettingsInUse
from assistant.speaker.profiles.settings import Settings, load_settings, save_settings
from assistant.support.clock import Clock
from assistant.support.errors import HarkenError
from assistant.support.messages import requests
from assistant.support.messages.events import (
    AcceleratorLoad,
    Event,
    Mode,
    Notice,
    PartlyHeard,
    Status,
    View,
)
from assistant.support.messages.requests import Inbox, Request
from assistant.support.units import Floats, Seconds

_REFRESH_SECONDS = 1.0  # This much real time passes between two looks at the desktop.
_FOCUS_SECONDS = 0.15  # Listening waits at most this long to learn which window has the focus.
_TYPED_WAITS_SECONDS = 2.0
_START_SECONDS = 8.0  # The start waits at most this long for the skills, which may never rest.
_OPENING_SECONDS = 6.0  # A first reply waits at most this long for the microphone to open.
_TICK_SECONDS = 0.7  # The engine waits at most this long for something to happen.

# While nothing is said, sound is taken this much at a time, as waking up costs more than the work.
# The shortest command, or the name, lasts longer with the pause that ends it.
_REST_AWAKE_SECONDS, _REST_ASLEEP_SECONDS, _REST_METERS_SECONDS = 0.42, 0.6, 0.15


class Engine:
    """Only the thread that made it may call it. Other threads send requests to its inbox."""

    def __init__(
        self, options: Options, view: View, real_time: bool, inbox: Inbox | None = None
    ) -> None:
        """With `real_time` off, the clock follows the audio that is fed in."""
        self._options, self._clock = options, Clock(real_time)
        self._inbox = inbox = inbox or Inbox()
        self.send = inbox.send
        self._stopped = False
        self._settings, warnings = (Settings(), []) if options.demo else load_settings()
        self._loader, self._services = set_up_skills(options, inbox, self._clock)
        catalogue = self._loader.load()

        self._listening = Listening(options, inbox, self._clock, self._services.models)
        self._microphone = MicrophoneInput(self._listening, inbox.send, self._emit)
        self._replies = SpokenReplies(inbox, options, real_time, self._microphone.flush)
        self._runner = Runner(self._services, catalogue, self._emit)
        self._backlog = Backlog(self._listening, self._runner, self._emit)
        awake = options.awake or options.dictate
        self._attention = Attention(Mode.AWAKE if awake else Mode.ASLEEP, not options.awake)
        ongoing = self._services.ongoing
        self._reading = ReadingAloud(ongoing, self._replies, self._clock)
        self._steering = Steering(ongoing, self._reading, self._runner, self._attention)
        self._views: list[View] = [
            self._replies.show,
            self._reading.show,
            self._steering.show,
            ongoing.recent.show,
            self._backlog.show,
            self._forget_context,
            view,
        ]
        self._profile = ProfileSession(self._services, self._listening)
        self._download = ModelDownload(options, self._services, self._listening)
        self._conversation = Conversation(
            self._runner,
            self._attention,
            self._emit,
            inbox.send,
            self._listening,
        )

        self._status: Status | None = None
        self._phrases: object = None
        self._on_trial: set[str] = set()  # These settings may differ from the file's.
        self._typed: deque[tuple[str, float]] = deque()  # Each has the time until which it waits.
        self._refreshed = -math.inf
        self._onsets = Onsets(lambda: self._runner.focus)
        self._use_settings(self._settings)
        if options.dictate:
            self._listening.reload()
            if error := self._listening.transcriber_error():
                raise HarkenError(error)
            self._attention.switch(Mode.DICTATING, self.now)
        for problem in (*warnings, *catalogue.problems):
            self._emit(Notice(problem))
        for note in catalogue.notes():
            self._emit(Notice(note, problem=False))
        self._runner.refresh()

    @property
    def now(self) -> Seconds:
        return self._clock.seconds

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def stopped(self) -> bool:
        return self._stopped

    @property
    def muted(self) -> bool:
        return self._attention.mode is Mode.MUTED and not self._attention.attentive

    @property
    def at_rest(self) -> bool:
        """Nothing is running, waiting for an answer or being said."""
        busy = self._runner.busy or self._profile.adapting or self._is_speaking
        return not (busy or self._typed or self._conversation.question) and self._inbox.empty

    @property
    def _is_speaking(self) -> bool:
        return self._replies.busy or self._reading.busy

    @property
    def desktop(self) -> Desktop:
        return self._services.desktop

    def add_view(self, view: View) -> None:
        """It is told at once what it has missed."""
        self._views.append(view)
        view(SettingsInUse(self._settings))
        view(self._publish_status())

    def load_recognizer(self) -> None:
        """Load the models and compile the kernels, before anyone is told to speak."""
        self.settle(_START_SECONDS)
        live = self._clock.real_time and not self._options.demo
        self._listening.load(self._conversation.commands())
        self._listening.listener.queue.precedence_of = self._backlog.precedence_of
        self._profile.start(self._runner.catalogue.lexicon, live)
        self._listening.warm_up()
        if live:
            self._download.offer()
        self._publish_status()

    def open_microphone(self) -> None:
        """Open it now, and raise AudioError if it fails. `run` would only keep trying."""
        self._microphone.open(self._settings.microphone)

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Listen to the microphone, and follow the user's files, until `Quit` or `until`."""
        watcher = FileWatcher(self._loader, self._runner.catalogue, self._services, self._options)
        with closing(watcher), closing(self):
            while not (self._stopped or until()):
                self._microphone.keep_open(None if self.muted else self._settings.microphone)
                self._microphone.pace(self._rest_seconds())
                self.pump(_TICK_SECONDS)

    def feed(self, samples: Floats, last: bool = False) -> None:
        """Listen to the next 16 kHz samples. `last` ends the stream."""
        for event in self._listening.push(samples, last):
            self._follow(event)
        if self._listening.take_interruption():
            self._replies.hush()
        if self._options.meters and (level := self._listening.level(samples)):
            self._emit(level)

    def pump(self, wait: Seconds) -> None:
        """Handle the requests that have come, waiting this long for one, and let time pass."""
        for request in self._inbox.take(self._runner.time_to_spare(wait)):
            self._handle(request)
        self._download.tick()
        self._runner.tick()
        self._take_typed()
        is_engaged = self._runner.busy or bool(self._conversation.question)
        self._services.ongoing.tick(self.now)
        self._services.ongoing.wants_names = self._listening.may_transcribe
        self._reading.tick(self._listening.has_echo, is_engaged)
        replying = self._clock.real_time and self._is_speaking
        is_behind = self._attention.mode is Mode.DICTATING and self._listening.backlog > 0
        in_speech = replying or is_behind or self._listening.hears_speech
        self._conversation.tick(self.now, in_speech)
        self._backlog.review()
        self._publish_status()

    def settle(self, most: Seconds = math.inf) -> None:
        """Wait until the skills are done, are waiting for an answer, or are given up on."""
        self.pump(0)
        deadline = time.monotonic() + most
        while self._runner.busy and not self._stopped and time.monotonic() < deadline:
            self.pump(0.05)

    def finish(self) -> None:
        """At the end of the input, let the skills, any background work and the last reply end."""
        self.settle()
        ongoing = self._services.ongoing
        while not self._stopped and (
            self._profile.adapting or self._is_speaking or ongoing.is_downloading
        ):
            self.pump(0.05)
        self.pump(0)

    def accelerator_report(self) -> str:
        return self._listening.accelerator_report()

    def close(self) -> None:
        self._stopped = True
        self._backlog.close()
        self._download.close()
        self._microphone.close()
        self._conversation.drop_question()
        self._runner.close()
        self._listening.close()
        self._profile.close()
        self._services.desktop.overlay.hide()
        self._replies.close()

    def _follow(self, event: Onset | Partial | Result) -> None:
        """Act on what the listener has found."""
        if isinstance(event, Onset):
            is_dictating = self._attention.mode is Mode.DICTATING
            if is_dictating or time.monotonic() - self._refreshed > _REFRESH_SECONDS:
                self._refreshed = time.monotonic()
                self._runner.refresh()
            # Much of a short command may already have been said, so its grammar is needed now.
            self._runner.wait_for_focus(_FOCUS_SECONDS)
            listener = self._listening.listener
            self._onsets.note(listener.time, listener.queue.earliest_end)
        elif isinstance(event, Partial):
            self._emit(PartlyHeard(self._shown_so_far(event.text)))
        else:
            samples = self._listening.samples_of(event)
            began_in = self._onsets.focus_before(event.end)
            overtaken = self._listening.was_overtaken
            is_secret = self._conversation.is_secret(began_in)
            event = self._steering.prefer_own(event, self._listening.own_result)
            event = self._steering.admit(event, is_secret, bool(self._conversation.question))
            self._conversation.hear(event, samples, self.now, began_in, overtaken)
            self._backlog.report_loss(event)
            if self._conversation.is_secret(began_in) or self._conversation.is_secret():
                self._listening.forget_dictated()
            catalogue = self._runner.catalogue  # What a command types may be a password.
            if not any(types_characters(command, catalogue) for command in event.commands):
                self._profile.note_utterance(event, samples)
        if not self._clock.real_time:
            self.settle()
        self._publish_status()

    def _shown_so_far(self, text: str) -> str:
        if text and self._conversation.is_secret():
            return SPEAKING
        is_chained = self._listening.recognizer.path is COMMANDS
        return masked_partial(text, self._runner.catalogue) if is_chained else text

    def _take_typed(self) -> None:
        """Typed text waits for the skills' lists to be fresh, as speech does while it is said."""
        while self._typed and not (
            self._clock.real_time
            and self._runner.refreshing
            and time.monotonic() < self._typed[0][1]
        ):
            self._conversation.type(self._typed.popleft()[0], self.now)

    def _handle(self, request: Request) -> None:
        match request:
            case SoundCaptured():
                if (samples := self._microphone.accept(request)) is not None:
                    self.feed(samples)
            case ResultReady():
                for result in self._listening.poll():
                    self._follow(result)
            case JobRequest():
                if isinstance(request, JobAsked):
                    self._conversation.ask(request, self.now)
                elif isinstance(request, JobEnded):
                    self._conversation.job_ended(request.job_id)
                self._runner.handle(request)
            case ReplyBegan():
                self._listening.reply_began(request.samples, self._reading.trusts_echo)
                self._steering.sound_began(self._listening.heard_until)
            case ReplyEnded():
                self._listening.reply_ended()
                self._steering.sound_ended(self._listening.heard_until)
            case ReadAloud():
                self._services.ongoing.stop_moving()
                self._reading.start(request.passages)
            case StopReading():
                self._reading.stop()
            case MaySpeak():
                request.answer.set_result(self._may_speak())
            case LearningRequest():
                self._profile.handle(request, self._runner.catalogue.lexicon)
            case DownloadRequest():
                self._download.handle(request)
            case NamesNearby():
                self._listening.use_nearby_names(request.names)
            case UseLexicon():
                self._runner.use_catalogue(
                    replace(self._runner.catalogue, lexicon=request.lexicon, changed_files=())
                )
            case FilesReloaded():
                self._runner.use_catalogue(request.catalogue)
                if request.settings:
                    self._use_settings(request.settings)
            case _:
                mode = self._attention.mode
                self._handle_view_request(request)
                if self._attention.mode is not mode:
                    self._listening.overtake()
                    self._publish_status()

    def _handle_view_request(self, request: Request) -> None:
        match request:
            case requests.TypeText():
                if self._clock.real_time and not self._typed:  # The focus may have moved.
                    self._runner.refresh()
                self._typed.append((request.text, time.monotonic() + _TYPED_WAITS_SECONDS))
                self._take_typed()
            case requests.SetMode():
                self._attention.switch(request.mode, self.now)
            case RunCommand():
                exchange = Exchange(Result(True, request.command.intent))
                self._runner.carry_out([request.command], exchange)
            case requests.UserIsTyping():
                self._conversation.allow_typing()
            case requests.ToggleAwake():
                self._attention.toggle_awake(self.now)
            case requests.ToggleMute():
                self._attention.toggle_mute(self.now)
            case requests.PushToTalk():
                self._attention.called(self.now)
            case requests.Hush():
                self._reading.stop()
                self._replies.hush()
            case requests.Play():
                self._replies.play(request.samples)
            case requests.ChangeSettings():
                self._change_settings(request)
            case requests.ClaimKeys():
                self._runner.claim_keys(request.chords)
            case requests.ListPhrases():
                version = self._publish_status().phrases_version
                grammars = self._conversation.active_grammars().grammars
                lookups.list_phrases(request, grammars, version, self.send)
            case requests.ListWords() | requests.ExportWords() | requests.ImportWords():
                lexicon = self._runner.catalogue.lexicon
                lookups.list_words(request, self._services, lexicon)
            case requests.ReportAccelerator():
                self._emit(AcceleratorLoad(self.accelerator_report()))
            case requests.Publish():
                self._publish_status()  # The sender may be waiting to learn of its effect.
                self._emit(request.event)
            case requests.Quit():
                self._stopped = True
                self._replies.hush()
            case _:
                raise TypeError(f"The engine does not know the request {request!r}.")

    def _forget_context(self, event: Event) -> None:
        """The transcriber must keep no password, and would repeat a command or a scratched phrase.

        A command may find a password field that the engine had not seen.
        """
        if not isinstance(event, Finished):
            return
        result, catalogue = event.result, self._runner.catalogue
        if event.is_secret:
            self._listening.forget_dictated()
        elif result.commands and not any(map(catalogue.dictated_phrase, result.commands)):
            found = catalogue.handler(result.commands[0])
            is_about_the_last = bool(found and not found[1].remembered)  # as "scratch that" is
            self._listening.forget_command(result.start, takes_back=is_about_the_last)

    def _emit(self, event: Event) -> None:
        for view in self._views:
            view(event)

    def _publish_status(self) -> Status:
        """Tell the listener what to listen for, and the views what has changed."""
        active_grammars, question = (
            self._conversation.active_grammars(),
            self._conversation.question,
        )
        attention, focus = self._attention, self._runner.focus
        invited = attention.attentive and not question
        if self._steering.lifts_name(self._listening.has_speech_to_come) and not question:
            active_grammars = self._conversation.commands()
        self._listening.listen_for(
            active_grammars, invited, patient=bool(question and question.patient)
        )
        phrases = active_grammars.grammars, active_grammars.list_versions
        version = self._status.phrases_version if self._status else 0
        status = Status(
            attention.mode,
            attention.attentive,
            focus=focus.app,
            phrases_version=version + (phrases != self._phrases),
            backlog=self._listening.backlog,
            limit=str(self._services.ongoing.limit or ""),
        )
        if question:
            status = replace(
                status, attentive=True, question=question.text, options=question.options
            )
        if status != self._status:
            self._status, self._phrases = status, phrases
            self._emit(status)
        return status

    def _use_settings(self, settings: Settings) -> None:
        self._settings = self._services.settings = settings
        self._conversation.use_settings(settings)
        self._listening.use_settings(settings)
        self._emit(SettingsInUse(settings))

    def _change_settings(self, request: requests.ChangeSettings) -> None:
        try:
            settings = self._settings.changed(**request.changes)
        except HarkenError as error:
            return self._emit(Notice(str(error)))
        needs_saving = settings != self._settings or bool(self._on_trial & request.changes.keys())
        if settings != self._settings:
            self._use_settings(settings)
        if not request.save:
            self._on_trial |= request.changes.keys()
        elif needs_saving and not self._options.dry_run:
            self._on_trial -= request.changes.keys()
            try:
                save_settings(**request.changes)
            except HarkenError as error:
                self._emit(Notice(f"{error} The change lasts until you quit."))
        return None

    def _may_speak(self) -> bool:
        """A reply waits for the user to finish, and for the echo guard to be in place."""
        if not self._listening.has_heard_sound:
            return self.now >= _OPENING_SECONDS
        return not self._listening.hears_speech

    def _rest_seconds(self) -> Seconds:
        """Sound must not wait while the user has a limited time to speak, or a reply is due."""
        invited = self._attention.attentive or self._conversation.question
        if invited or self._is_speaking or not self._listening.idle:
            return 0.0
        if self._options.meters:
            return _REST_METERS_SECONDS
        return _REST_ASLEEP_SECONDS if self._attention.needs_name else _REST_AWAKE_SECONDS
