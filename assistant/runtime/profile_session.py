"""Keeps a running recogniser in step with its user's profile, and adapts it in the background."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial

from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.results import Result
from assistant.runtime.listening import Listening
from assistant.runtime.rescue import Rescue
from assistant.skill_api.services import SkillServices
from assistant.speaker.learning import schedule, teacher
from assistant.speaker.learning.online import OnlineAdaptation
from assistant.speaker.learning.requests import (
    Adapt,
    AdaptationEnded,
    CheckEnded,
    KeepReading,
    LearningRequest,
    UseVoice,
)
from assistant.speaker.learning.voice import Voice, load_voice, needs_retraining
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Notice, Replied, Working
from assistant.support.messages.requests import Publish
from assistant.support.partial_files import remove_leftovers
from assistant.support.paths import user_folder
from assistant.support.units import Floats

SURE_CONFIDENCE = 0.95
_SAVE_EVERY_COMMANDS = 50


class ProfileSession:
    """It lives on the engine's thread. Adaptations run on another, one after the other."""

    def __init__(self, services: SkillServices, listening: Listening) -> None:
        self._services, self._profile, self._listening = services, services.profile, listening
        self._online: OnlineAdaptation | None = None
        self._rescue = Rescue(services.send)
        self._sure_commands = self._open_checks = 0
        self._voice_read_at = -float("inf")
        self._queued: deque[Callable[[], None]] = deque()  # The first of them is running.

    @property
    def adapting(self) -> bool:
        return bool(self._queued or self._open_checks)

    def start(self, lexicon: Lexicon, live: bool) -> None:
        """Only a live microphone teaches the room and the voice: a recording may be of anyone."""
        models = self._services.models
        if self._profile.persist:
            remove_leftovers(user_folder())
        try:
            if live and self._services.settings.learn_room:
                self._online = OnlineAdaptation(self._profile, self._listening.recognizer)
                self._online.attach(self._listening.listener)
            self._use(load_voice(self._profile, lexicon, retrain=not live, models=models), lexicon)
            if needs_retraining(self._profile, models=models):
                self._queue(None, lexicon)
        except Exception as error:  # Damaged arrays can fail in any way.
            damage = f"{self._profile.folder} is damaged ({error!r}). Delete its 'derived' folder."
            problem = str(error) if isinstance(error, HarkenError) else damage
            self._profile.report(f"{problem} Harken listens without your words and adaptation.")
            self._online = None
            self._use(Voice.unadapted(models), lexicon)

    def handle(self, request: LearningRequest, lexicon: Lexicon) -> None:
        match request:
            case UseVoice() if request.read_at > self._voice_read_at and self._listening.loaded:
                self._voice_read_at = request.read_at
                self._use(request.voice, lexicon)
            case KeepReading() if len(request.samples):
                self._keep(request, lexicon)
            case CheckEnded():
                self._open_checks -= 1
            case Adapt():
                self._queue(request, lexicon)
            case AdaptationEnded():
                self._queued.popleft()
                self._start_next()

    def note_utterance(self, result: Result, samples: Floats) -> None:
        self._rescue.hear(result, samples, self._services.settings, self._listening.recognizer)
        if not result.accepted or any(c.has_free_text or not c.grammar for c in result.commands):
            return
        if self._services.settings.learn_from_use:
            self._keep_if_agreed(samples, result.text)
        if self._online and result.confidence > SURE_CONFIDENCE:
            self._online.note_command(samples, result.text.split(), self._listening.listener)
            self._sure_commands += 1
            if self._sure_commands % _SAVE_EVERY_COMMANDS == 0:
                self._online.save()

    def close(self) -> None:
        if self._online:
            self._online.save()

    def _keep_if_agreed(self, samples: Floats, text: str) -> None:
        """The command has been carried out already, so the check delays nothing."""
        recognizer, send = self._listening.recognizer, self._services.send

        def follow(agreement: Future[bool]) -> None:
            if not (agreement.cancelled() or agreement.exception()) and agreement.result():
                send(KeepReading(samples, text))
            send(CheckEnded())

        judges, words = recognizer.judges, tuple(text.split())
        if judges and (agreement := judges.agree(samples, words, recognizer.active_grammars)):
            self._open_checks += 1
            agreement.add_done_callback(follow)

    def _keep(self, reading: KeepReading, lexicon: Lexicon) -> None:
        if not self._services.settings.learn_from_use:  # The consent may have ended meanwhile.
            return
        try:
            teacher.keep_reading(self._profile, reading.samples, reading.text)
            is_due = schedule.adaptation_due(self._profile)
        except HarkenError as error:
            self._services.send(Publish(Notice(str(error))))
            return
        if is_due and not self._queued:
            self._queue(Adapt(), lexicon)

    def _use(self, voice: Voice, lexicon: Lexicon) -> None:
        listener = self._listening.listener
        voice.apply(self._listening.recognizer, lexicon)
        listener.front_end.analyser.use_warp(voice.warp)
        if self._online:
            with suppress(HarkenError):  # The profile has become unreadable, which is reported.
                self._online.apply_warp(listener)
        self._rescue.check_name(self._services.settings, lexicon.with_sounds(voice.sounds))

    def _queue(self, request: Adapt | None, lexicon: Lexicon) -> None:
        self._queued.append(partial(_adapt, request, self._services, lexicon))
        if len(self._queued) == 1:
            self._start_next()

    def _start_next(self) -> None:
        if self._queued:
            threading.Thread(target=self._queued[0], name="adapting", daemon=True).start()


def _adapt(request: Adapt | None, services: SkillServices, lexicon: Lexicon) -> None:
    """With no request, only fit the stored adaptation to a new acoustic model."""
    profile, models, send = services.profile, services.models, services.send

    def progress(share_done: float) -> None:
        send(Publish(Working(f"Adapting to your voice: {share_done:.0%}")))

    try:
        if request:
            progress(0)
            outcome = teacher.adapt(profile, request.readings, lexicon, progress, models=models)
            was_asked_for = bool(request.readings)
            send(Publish(Replied(str(outcome), aloud=was_asked_for, unprompted=True)))
        # Words may be taught during this slow load, so the one that is used comes after it.
        load_voice(profile, lexicon, models=models)
        send(UseVoice.load(profile, lexicon, models))
    except HarkenError as error:
        send(Publish(Notice(str(error))))
    finally:
        send(Publish(Working("")))
        send(AdaptationEnded())
