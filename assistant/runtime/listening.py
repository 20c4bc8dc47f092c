"""The engine's side of recognition: it loads the recogniser and keeps the listener fed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from assistant.language.grammar.repertoire import Repertoire
from assistant.language.lexicon.lexicon import Lexicon
from assistant.pretrained.choice import choose_whisper
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.judges import ContextKeeper
from assistant.recognition.listener import Listener, Onset, Partial
from assistant.recognition.recognizer import Recognizer
from assistant.recognition.results import Result
from assistant.runtime.further_judges import further_judges
from assistant.runtime.options import Options
from assistant.speaker.profiles.settings import Settings
from assistant.speech.backends.selection import select
from assistant.support.clock import Clock
from assistant.support.errors import HarkenError
from assistant.support.messages.events import InputLevel
from assistant.support.messages.requests import Inbox, Request
from assistant.support.units import Floats


@dataclass(frozen=True)
class ResultReady(Request):
    """A further judge has answered, or has missed its deadline."""


class Listening:
    """Until `load` is called it hears nothing, so that typed commands start without the models."""

    def __init__(self, options: Options, inbox: Inbox, clock: Clock) -> None:
        self._options, self._clock, self._inbox = options, clock, inbox
        self._settings = Settings()
        self._whisper_setting: str | None = None
        self._fallback = select(options.backend, options.device, inbox.report)
        self._recognizer: Recognizer | None = None
        self._listener: Listener | None = None

    @property
    def loaded(self) -> bool:
        return self._listener is not None

    @property
    def recognizer(self) -> Recognizer:
        assert self._recognizer
        return self._recognizer

    @property
    def listener(self) -> Listener:
        assert self._listener
        return self._listener

    @property
    def hears_speech(self) -> bool:
        """Someone is speaking, or what they said is being judged and is not in a backlog."""
        if not self.loaded:
            return False
        listener = self.listener
        return listener.hears_speech or (listener.waiting and not self.backlog)

    @property
    def backlog(self) -> int:
        return self.listener.queue.backlog if self.loaded else 0

    @property
    def was_overtaken(self) -> bool:
        """Whether the mode was changed while the result that is being given out waited."""
        given = self.listener.queue.given
        return given is not None and given.overtaken

    @property
    def idle(self) -> bool:
        return self.loaded and self.listener.idle

    @property
    def has_heard_sound(self) -> bool:
        return self.loaded and self.listener.frames is not None

    def load(self, repertoire: Repertoire, settings: Settings, models: ModelBundle) -> None:
        self.close()  # An earlier recogniser's judges end with it, and the new one gets its own.
        self._whisper_setting = None
        self._recognizer = Recognizer(
            repertoire,
            rescore=self._options.rescore,
            models=models,
            fallback=self._fallback,
            lexicon=Lexicon(),  # The profile brings the loader's, which survives a damaged file.
        )
        # A recording waits for the further judges, so that its results do not depend on the load.
        on_ready = partial(self._inbox.send, ResultReady()) if self._clock.real_time else None
        self._listener = Listener(self._recognizer, on_ready)
        self.use_settings(settings)

    def warm_up(self) -> None:
        self.recognizer.warm_up()

    def use_settings(self, settings: Settings) -> None:
        self._settings = settings
        if not self.loaded:
            return
        recognizer, options = self.recognizer, self._options
        recognizer.caution = settings.caution
        if options.rescore and not options.light and settings.whisper != self._whisper_setting:
            self.close()
            self._whisper_setting = settings.whisper
            recognizer.judges = further_judges(settings, recognizer.models, self._inbox.report)

    def lack_of_transcriber(self) -> str:
        """Why speech cannot be written down, or nothing. A new model is taken up here."""
        if self._options.light or not self._options.rescore:
            return "Free text needs Whisper. Run 'harken models install', and leave out --light."
        try:
            choice = choose_whisper(self._settings.whisper)
        except HarkenError as error:
            return str(error)
        if not choice:
            is_off = self._settings.whisper.strip().lower() == "off"
            remedy = 'Set whisper to "auto"' if is_off else "Run 'harken models install'"
            return f"Free text needs Whisper. {remedy}."
        if self.loaded and not self.recognizer.judges:
            self._whisper_setting = None
            self.use_settings(self._settings)
        return ""

    def close(self) -> None:
        for judge in self.recognizer.judges if self.loaded else ():
            judge.close()

    def forget_dictated(self) -> None:
        """Drop the text and the sound of the phrases that Whisper is given as context."""
        for judge in self.recognizer.judges if self.loaded else ():
            if isinstance(judge, ContextKeeper):
                judge.forget_dictated()

    def overtake(self) -> None:
        """The mode has been changed by a key or by typed text. Call it before `listen_for`."""
        if self.loaded:
            self.listener.overtake()

    def listen_for(self, repertoire: Repertoire, invited: bool, patient: bool) -> None:
        if self.loaded:
            self.listener.invited, self.listener.patient = invited, patient
            self.recognizer.repertoire = repertoire

    def push(self, samples: Floats, last: bool) -> Iterator[Onset | Partial | Result]:
        """The clock stands at each event's place in the audio while the event is handled."""
        for event in self.listener.push(samples, last):
            self._clock.follow_audio(self.listener.time)
            yield event
        self._clock.follow_audio(self.listener.time)

    def poll(self) -> Iterator[Result]:
        """The results that were waiting for a further judge, and are ready now."""
        return self.listener.poll()

    def samples_of(self, result: Result) -> Floats:
        return self.listener.samples_of(result)

    def level(self, samples: Floats) -> InputLevel | None:
        """The meters' event for the samples that were just pushed."""
        if not (frames := self.listener.frames):
            return None
        peak = float(np.ptp(samples)) / 2 if len(samples) else 0.0
        return InputLevel(frames.powers, 20 * np.log10(peak + 1e-6))

    def reply_began(self, samples: Floats) -> None:
        if self.loaded:
            self.listener.end_phrase()  # The echo guard drops an utterance that a reply cuts into.
            self.listener.echo.begin(samples)

    def reply_ended(self) -> None:
        if self.loaded:
            self.listener.echo.end()

    def take_interruption(self) -> bool:
        """Whether someone has spoken over the reply, which then counts as ended."""
        if interrupted := self.listener.echo.interrupted:
            self.listener.echo.end()
        return interrupted

    def microphone_opened(self) -> None:
        if self.loaded:
            self.listener.echo.reopened()

    def abandon(self) -> None:
        """Forget the utterance that is under way."""
        if self.loaded:
            self.listener.abandon()

    def accelerator_report(self) -> str:
        return str(self._fallback.device.report()) if self._fallback.device else ""
