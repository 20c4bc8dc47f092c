"""The view that says replies aloud. Its speaker has a thread, which sends the requests below."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from assistant.audio.speaker import Speaker, SpeakerHooks
from assistant.audio.synthesis import synthesise_once
from assistant.pretrained.choice import choose_voice
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished, Heard
from assistant.speaker.profiles.events import SettingsInUse
from assistant.support.messages.events import Event, Replied
from assistant.support.messages.requests import Inbox, Request
from assistant.support.outcome import Outcome
from assistant.support.units import Floats

_ANSWER_SECONDS = 0.3


@dataclass(frozen=True)
class ReplyBegan(Request):
    samples: Floats


@dataclass(frozen=True)
class ReplyEnded(Request):
    pass


@dataclass(frozen=True)
class MaySpeak(Request):
    answer: Future[bool]


class SpokenReplies:
    def __init__(
        self, inbox: Inbox, options: Options, real_time: bool, flush_input: Callable[[], None]
    ) -> None:
        """Without `real_time` the input is a recording, which cannot hear the replies."""
        self._real_time, self._enabled, self._has_caption = real_time, True, True
        self._light, self._voice_setting = options.light, "system"
        hooks = _live_hooks(inbox, flush_input) if real_time else _plain_hooks(inbox)
        self._speaker = None if options.dry_run else Speaker(hooks)
        self._synthesiser = ThreadPoolExecutor(1, "synthesis")
        self._prepared: dict[tuple[object, ...], Future[Floats]] = {}

    @property
    def has_speaker(self) -> bool:
        return self._speaker is not None

    @property
    def busy(self) -> bool:
        return bool(self._speaker and self._speaker.busy)

    def show(self, event: Event) -> None:
        if not self._speaker:
            return
        match event:
            case Replied() if event.aloud and self._enabled:
                self._speaker.voice = choose_voice(self._voice_setting)
                self._speaker.say(event.text)
            case Heard() if event.result.accepted and self._real_time:
                self._speaker.hush()
            case Finished() if event.outcome is Outcome.HELD and not self._has_caption:
                self.show(
                    Replied(" ".join(event.replies[-1:]), aloud=True)
                )  # Nothing else would tell.
            case SettingsInUse():
                self._has_caption = event.settings.caption != "off"
                self._enabled = event.settings.speak_replies
                self._voice_setting = "system" if self._light else event.settings.voice
                self._speaker.words_per_minute = event.settings.words_per_minute

    def read(self, *passages: str) -> Future[bool]:
        """Say the first, even if spoken replies are off, and prepare the others meanwhile."""
        assert self._speaker
        manner = self._speaker.words_per_minute, choose_voice(self._voice_setting)
        before, self._prepared = self._prepared, {}
        for key in dict.fromkeys((text, *manner) for text in passages):
            sound = before.pop(key, None)
            if not sound or (sound.done() and sound.exception()):
                sound = self._synthesiser.submit(synthesise_once, *key)
            self._prepared[key] = sound
        return self._speaker.say(self._prepared[passages[0], *manner])

    def play(self, samples: Floats) -> None:
        if self._speaker:
            self._speaker.say(samples)

    def hush(self) -> None:
        if self._speaker:
            self._speaker.hush()

    def close(self) -> None:
        self._synthesiser.shutdown(wait=False)
        if self._speaker:
            self._speaker.close()


def _plain_hooks(inbox: Inbox) -> SpeakerHooks:
    return SpeakerHooks(lambda _: None, lambda: None, inbox.report, should_wait=lambda: False)


def _live_hooks(inbox: Inbox, flush_input: Callable[[], None]) -> SpeakerHooks:
    def send_after_input(request: Request) -> None:
        """The engine tells time by the sound that it has been given, so that must come first."""
        flush_input()
        inbox.send(request)

    def should_wait() -> bool:
        send_after_input(request := MaySpeak(Future()))
        try:
            return not request.answer.result(_ANSWER_SECONDS)
        except TimeoutError:
            return True  # The engine is busy, most likely with an utterance.

    return SpeakerHooks(
        began=lambda samples: send_after_input(ReplyBegan(samples)),
        ended=lambda: send_after_input(ReplyEnded()),
        failed=inbox.report,
        should_wait=should_wait,
    )
