"""The engine's side of recognition: it loads the recogniser and keeps the listener fed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.lexicon.lexicon import Lexicon
from assistant.pretrained.choice import choose_drafter, choose_whisper
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.listener import Listener, Onset, Partial
from assistant.recognition.recognizer import Recognizer
from assistant.recognition.results import Result
from assistant.runtime.judge_loader import LoadedJudges, load_judges
from assistant.runtime.options import Options
from assistant.speaker.profiles.settings import Settings
from assistant.speech.backends.selection import select
from assistant.support.clock import Clock
from assistant.support.errors import HarkenError
from assistant.support.messages.events import InputLevel
from assistant.support.messages.requests import Inbox, Request
from assistant.support.units import SAMPLE_RATE, Floats, Seconds

_LIGHT = "Free text needs Whisper. Run 'harken models install', and leave out --light."


@dataclass(frozen=True)
class ResultReady(Request):
    """The judges have answered, or have missed their deadline."""


class Listening:
    """Until `load` is called it hears nothing, so that typed commands start without the models."""

    def __init__(self, options: Options, inbox: Inbox, clock: Clock, models: ModelBundle) -> None:
        self._options, self._clock, self._inbox = options, clock, inbox
        self._settings, self._models = Settings(), models
        self._judging = LoadedJudges(transcriber_error="No transcriber has been looked for yet.")
        self._judges_chosen_by: object = None  # the settings that they were loaded under
        self._whispers_in_use: object = None
        self._nearby_names: tuple[str, ...] = ()
        self.download_advice = ""  # It follows an error that installing a model would mend.
        self._fallback = select(options.backend, options.device, inbox.report)
        self._recognizer: Recognizer | None = None
        self._listener: Listener | None = None
        self._samples_pushed = 0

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
    def has_speech_to_come(self) -> bool:
        """Whether an utterance has begun whose result has not been given out."""
        return self.hears_speech or self.backlog > 0

    @property
    def may_transcribe(self) -> bool:
        """Until the recogniser is loaded, no transcriber has been ruled out."""
        return not (self.loaded and self._judging.transcriber_error)

    @property
    def backlog(self) -> int:
        return self.listener.queue.backlog if self.loaded else 0

    @property
    def was_overtaken(self) -> bool:
        """Whether the mode was changed while the result that is being given out waited."""
        given = self.listener.queue.given
        return given is not None and given.overtaken

    @property
    def own_result(self) -> Result | None:
        """What Harken made, with no judge, of the result that is being given out."""
        given = self.listener.queue.given
        return given.own_result if given else None

    @property
    def idle(self) -> bool:
        return self.loaded and self.listener.idle

    @property
    def has_echo(self) -> bool:
        return self.loaded and self.listener.echo.active

    @property
    def heard_until(self) -> Seconds:
        """How much sound has come, on the clock of the results' times."""
        return self._samples_pushed / SAMPLE_RATE

    @property
    def has_heard_sound(self) -> bool:
        return self.loaded and self.listener.frames is not None

    def load(self, active_grammars: ActiveGrammars) -> None:
        self._judges_chosen_by = None  # An earlier recogniser's judges end with it.
        self._recognizer = Recognizer(
            active_grammars,
            rescore=self._options.rescore,
            models=self._models,
            fallback=self._fallback,
            lexicon=Lexicon(),  # The profile brings the loader's, which survives a damaged file.
        )
        # A recording waits for the judges, so that its results do not depend on the load.
        on_ready = partial(self._inbox.send, ResultReady()) if self._clock.real_time else None
        self._listener = Listener(self._recognizer, on_ready)
        self._samples_pushed = 0
        self.use_settings(self._settings)

    def warm_up(self) -> None:
        self.recognizer.warm_up()

    def use_settings(self, settings: Settings) -> None:
        self._settings = settings
        if self.loaded:
            self.recognizer.caution = settings.caution
            if self._judge_settings != self._judges_chosen_by:
                self._use_judges(self._find_judges())
                for problem in self._judging.problems:
                    self._inbox.report(problem)

    def transcriber_error(self) -> str:
        """Why speech cannot be written down, or nothing if it can."""
        error = self._judging.transcriber_error
        return f"{error} {self.download_advice}".strip() if "models install" in error else error

    def use_nearby_names(self, names: tuple[str, ...]) -> None:
        self._nearby_names = names
        if self._judging.judges:
            self._judging.judges.nearby_names = names

    def reload(self) -> None:
        """Take note of a transcriber that has been installed or removed meanwhile.

        One that works is not replaced while speech waits for it, since that would be lost.
        """
        found = self._find_judges()
        is_same = self.has_speech_to_come or self._chosen_whispers() == self._whispers_in_use
        if is_same and found.transcriber_error == self._judging.transcriber_error:
            found.close()
        else:
            self._use_judges(found)

    def close(self) -> None:
        self._judging.close()

    def forget_dictated(self) -> None:
        """Drop the text and the sound of the phrases that the transcriber keeps as context."""
        if self.loaded and self.recognizer.judges:
            self.recognizer.judges.forget_dictated()

    def forget_command(self, start: Seconds, takes_back: bool) -> None:
        if self.loaded and self.recognizer.judges:
            self.recognizer.judges.forget_command(start, takes_back)

    def overtake(self) -> None:
        """The mode has been changed by a key or by typed text. Call it before `listen_for`."""
        if self.loaded:
            self.listener.overtake()

    def listen_for(self, active_grammars: ActiveGrammars, invited: bool, patient: bool) -> None:
        if self.loaded:
            self.listener.invited, self.listener.patient = invited, patient
            self.recognizer.active_grammars = active_grammars

    def push(self, samples: Floats, last: bool) -> Iterator[Onset | Partial | Result]:
        """The clock stands at each event's place in the audio while the event is handled."""
        self._samples_pushed += len(samples)
        for event in self.listener.push(samples, last):
            self._clock.follow_audio(self.listener.time)
            yield event
        self._clock.follow_audio(self.listener.time)

    def poll(self) -> Iterator[Result]:
        """The results that were waiting for the judges, and are ready now."""
        return self.listener.poll()

    def samples_of(self, result: Result) -> Floats:
        return self.listener.samples_of(result)

    def level(self, samples: Floats) -> InputLevel | None:
        """The meters' event for the samples that were just pushed."""
        if not (frames := self.listener.frames):
            return None
        peak = float(np.ptp(samples)) / 2 if len(samples) else 0.0
        return InputLevel(frames.powers, 20 * np.log10(peak + 1e-6))

    def reply_began(self, samples: Floats, reuse_fit: bool = False) -> None:
        if self.loaded:
            self.listener.end_phrase()  # The echo guard drops an utterance that a reply cuts into.
            self.listener.echo.begin(samples, reuse_fit)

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

    @property
    def _judge_settings(self) -> object:
        return self._settings.whisper, self._settings.transcriber

    def _chosen_whispers(self) -> object:
        try:
            choice = None if self._options.light else choose_whisper(self._settings.whisper)
            return choice and (choice, choose_drafter(choice))
        except HarkenError:
            return None

    def _find_judges(self) -> LoadedJudges:
        if self._options.light or not self._options.rescore:
            return LoadedJudges(transcriber_error=_LIGHT)
        return load_judges(self._settings, self._models, self._inbox.report)

    def _use_judges(self, found: LoadedJudges) -> None:
        self._judging.close()
        self._judging, self._judges_chosen_by = found, self._judge_settings
        self._whispers_in_use = self._chosen_whispers()
        self.use_nearby_names(self._nearby_names)
        if self._recognizer:
            self._recognizer.judges = found.judges
