"""Decides which speech counts while something is going on, such as a reading.

The echo guard keeps Harken's voice from the recogniser, but it can be misled, as when the volume is
turned up in mid-sentence. A page may say anything, so speech that overlaps a reading must also show
that it cannot have been that reading.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from assistant.dialogue.attention import Attention
from assistant.language.grammar.meaning import Command
from assistant.language.lexicon.words import split_words
from assistant.recognition.policy.wording import decide_steering
from assistant.recognition.results import Reason, Result
from assistant.runtime.reading_aloud import ReadingAloud
from assistant.skill_api.messages import Heard
from assistant.skill_api.mode_phrases import ModePhrase
from assistant.skill_api.ongoing import ModalSkill, Ongoing
from assistant.skill_api.runner import Exchange, Runner
from assistant.support.messages.events import Event
from assistant.support.units import Seconds

_ECHO_SECONDS = 0.5  # the longest delay that the echo guard allows for
_SCRAP_WORDS = 4  # So few may be the echo, misheard. They are held, and the reading goes on.
_REMEMBERED_PASSAGES = 16  # A transcript may come long after its speech.


@dataclass
class _Sounded:
    """A passage, with its times on the listener's clock."""

    text: str
    start: Seconds
    end: Seconds = math.inf


class Steering:
    """It lives on the engine's thread."""

    def __init__(
        self, ongoing: Ongoing, reading: ReadingAloud, runner: Runner, attention: Attention
    ) -> None:
        self._ongoing, self._reading = ongoing, reading
        self._runner, self._attention = runner, attention
        self._sounded: deque[_Sounded] = deque(maxlen=_REMEMBERED_PASSAGES)
        self._has_lifted_name = False

    def lifts_name(self, hears_speech: bool) -> bool:
        """Whether commands are listened for with no name while asleep, so that "stop" is heard.

        It does not end in mid-utterance, where `admit` could no longer tell.
        """
        goes_on = self._ongoing.can_be_steered or (self._has_lifted_name and hears_speech)
        self._has_lifted_name = self._attention.needs_name and goes_on
        return self._has_lifted_name

    def sound_began(self, now: Seconds) -> None:
        if self._reading.is_sounding:
            self._sounded.append(_Sounded(self._reading.latest_text, now))

    def sound_ended(self, now: Seconds) -> None:
        for sounded in self._sounded:
            sounded.end = min(sounded.end, now)

    def show(self, event: Event) -> None:
        """Any command that does not steer a reading or a motion stops it."""
        if isinstance(event, Heard) and event.result.accepted:
            if self._steers(event.result.commands):
                self._reading.excuse_interruption()
            else:
                self._reading.stop()
                self._ongoing.stop_moving()

    def prefer_own(self, result: Result, own: Result | None) -> Result:
        """A transcriber gets the sound with its echo, and may miss a "stop" that Harken heard."""
        is_sure = own and own.accepted and own.end == result.end and self._steers(own.commands)
        return own if own and is_sure and self._overlapped(own) else result

    def admit(self, result: Result, is_secret: bool, is_answer: bool) -> Result:
        """The result, or a refusal in its place. Dictated words that are refused are held."""
        readings = (
            [result.commands] if result.accepted else [c.commands for c in result.close_calls]
        )
        if readings and all(map(self._steers, readings)):
            return decide_steering(result) if self._overlapped(result) else result
        if self._has_lifted_name and not (result.addressed or is_answer):
            return replace(result.refused(Reason.NOT_A_COMMAND), heard=None)
        if not (over := self._overlapped(result)):
            return result
        catalogue = self._runner.catalogue
        if [*map(catalogue.mode_phrase, result.commands)] == [ModePhrase.CANCEL]:
            return result
        refusal = replace(result.refused(Reason.OVER_READING), heard=None, addressed=False)
        if any(_quotes(result.heard or result.text, sounded.text) for sounded in over):
            return refusal
        is_dictated = any(map(catalogue.dictated_phrase, result.commands))
        has_outlasted = result.end > over[-1].end + _ECHO_SECONDS
        if has_outlasted and not is_dictated:
            return result
        if not result.accepted:
            return replace(refusal, reason=result.reason)
        is_scrap = is_dictated and len(split_words(result.text)) <= _SCRAP_WORDS
        if has_outlasted or not is_scrap:
            self._reading.stop()
        exchange = Exchange(result, is_secret=is_secret)
        if not self._runner.hold(result.commands, exchange, "You spoke over my reading"):
            self._runner.reply(exchange, "I stopped reading. Say that again.", aloud=False)
        return refusal

    def _overlapped(self, result: Result) -> list[_Sounded]:
        return [
            sounded
            for sounded in self._sounded
            if sounded.start < result.end and result.start < sounded.end + _ECHO_SECONDS
        ]

    def _steers(self, commands: Sequence[Command]) -> bool:
        owners = (self._runner.catalogue.owners(command) for command in commands)
        return all(
            any(isinstance(each.skill, ModalSkill) and each.skill.steers for each in found)
            for found in owners
        )


def _quotes(said: str, text: str) -> bool:
    words = " ".join(split_words(said))
    return bool(words) and f" {words} " in f" {' '.join(split_words(text))} "
