"""Obeys the mode phrases, and follows the changes of mode that keys and other programs make."""

from typing import Protocol

from assistant.dialogue.attention import Attention
from assistant.skill_api.mode_phrases import ModePhrase
from assistant.skill_api.runner import Exchange, Runner
from assistant.support.messages.events import Mode
from assistant.support.outcome import Outcome
from assistant.support.units import Seconds

_ABOUT_REPLIES = ("stop talking", "be quiet")  # These cancel too, but leave an open menu alone.


class Transcription(Protocol):
    def reload(self) -> None:
        """Take note of a transcriber that has been installed or removed meanwhile."""

    def transcriber_error(self) -> str:
        """Why speech cannot be written down, or nothing if it can."""


class ModeSwitch:
    def __init__(self, runner: Runner, attention: Attention, transcription: Transcription) -> None:
        self._runner, self._attention, self._transcription = runner, attention, transcription
        self._mode: Mode | None = None
        self.holds_overtaken = False  # The last thing to overtake was "cancel", sleep or muting.

    def follow(self) -> None:
        if (mode := self._attention.mode) is not self._mode:
            self._mode, self.holds_overtaken = mode, mode in (Mode.ASLEEP, Mode.MUTED)
            self._runner.safekeeping.follow_mode(mode)

    def obey(self, phrase: ModePhrase, exchange: Exchange, now: Seconds, *, typed: bool) -> str:
        """Return what to say. A spoken reply would hide the first words of a dictation."""
        if phrase is not ModePhrase.SAY_AGAIN:
            self._runner.safekeeping.end_limited_mode()
        match phrase:
            case ModePhrase.START_DICTATING:
                return self._start_dictating(exchange, now, typed)
            case ModePhrase.STOP_DICTATING:
                self._attention.stop_dictating(now)
                self.follow()
                self.holds_overtaken = False  # It may be asleep again, but the text is wanted.
                self._runner.reply(exchange, "Stopped dictating.", aloud=False)
            case ModePhrase.COMMAND_MODE:
                self._attention.switch(Mode.AWAKE, now)
                self.follow()
                self._runner.reply(exchange, "Listening for commands.", aloud=False)
            case ModePhrase.START_LISTENING:
                self._attention.switch(Mode.AWAKE, now)
                self.follow()
                return "Listening."
            case ModePhrase.GO_TO_SLEEP:
                self._attention.switch(Mode.ASLEEP, now)
                self._let_go()
                return "Asleep."
            case ModePhrase.CANCEL:
                self._runner.cancel_all()
                if not exchange.result.text.endswith(_ABOUT_REPLIES):
                    self._runner.close_open_menu()
                self._let_go()
        return ""

    def _start_dictating(self, exchange: Exchange, now: Seconds, typed: bool) -> str:
        self._transcription.reload()
        error = self._transcription.transcriber_error()
        if typed or not error:
            self._attention.switch(Mode.DICTATING, now)
            self.follow()
            self._runner.reply(exchange, "Dictating.", aloud=False)
        else:
            exchange.outcome = Outcome.FAILED
        return error

    def _let_go(self) -> None:
        self.holds_overtaken = True
        self._runner.safekeeping.release_buttons()
