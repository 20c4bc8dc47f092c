"""Speech that waits for its transcript: which commands may pass it, and what the user is told."""

from assistant.language.grammar.active import WAKE
from assistant.language.grammar.meaning import Command
from assistant.recognition import result_queue
from assistant.recognition.result_queue import Precedence
from assistant.recognition.results import Reason, Result
from assistant.runtime.listening import Listening
from assistant.skill_api.messages import Heard
from assistant.skill_api.mode_phrases import ModePhrase
from assistant.skill_api.runner import Runner
from assistant.support.messages.events import Event, Notice, View
from assistant.text.transcript import TextKind

_NEARLY_FULL, _ROOM_AGAIN = 0.8, 0.5  # shares of the queue's limit
_MODE_PHRASES = {
    ModePhrase.STOP_DICTATING: Precedence.STOP,
    ModePhrase.COMMAND_MODE: Precedence.STOP,
    ModePhrase.GO_TO_SLEEP: Precedence.STOP,
    ModePhrase.CANCEL: Precedence.CANCEL,
    ModePhrase.START_DICTATING: Precedence.START,
    ModePhrase.START_LISTENING: Precedence.START,
}
_LOSSES: dict[Reason | str | None, str] = {
    Reason.TRANSCRIBER_FAILED: f"A phrase was lost, because {Reason.TRANSCRIBER_FAILED}. "
    "Say it again.",
    Reason.QUEUE_FULL: "That phrase was lost, because too much speech is waiting to be written "
    "down. Pause until it has been typed, and then say it again.",
    Reason.WAITED_TOO_LONG: "I left out a command, because it waited too long behind earlier "
    "speech. Say it again.",
}


class Backlog:
    """It lives on the engine's thread. No notice quotes speech, since that may be a password."""

    def __init__(self, listening: Listening, runner: Runner, emit: View) -> None:
        self._listening, self._runner, self._emit = listening, runner, emit
        self._has_warned = self._is_closed = False
        self._announced_until = 0.0  # the end of the last command that was said to be waiting

    def precedence_of(self, command: Command) -> Precedence:
        if command.intent == WAKE and not command.grammar:
            return Precedence.START
        is_dictated = self._runner.catalogue.text_kind(command) is TextKind.DICTATION
        return self._mode_change(command) or (
            Precedence.TEXT if is_dictated else Precedence.COMMAND
        )

    def show(self, event: Event) -> None:
        """Follow the engine's events. A typed mode phrase overtakes the speech that waits."""
        typed = event.result.commands if isinstance(event, Heard) and event.typed else ()
        if any(map(self._mode_change, typed)):
            self._listening.overtake()

    def report_loss(self, result: Result) -> None:
        if notice := _LOSSES.get(result.reason):
            self._emit(Notice(notice))

    def review(self) -> None:
        """Warn of a queue that is nearly full, and of a command that has joined it."""
        if not self._listening.loaded:
            return
        queue = self._listening.listener.queue
        if (share := queue.share_full) > _NEARLY_FULL and not self._has_warned:
            self._emit(Notice("Dictation is far behind. Pause soon, or phrases will be lost."))
        self._has_warned = share > (_ROOM_AGAIN if self._has_warned else _NEARLY_FULL)
        if (command := queue.newest_command) and command.end > self._announced_until:
            self._announced_until = command.end
            seconds = result_queue.LONGEST_COMMAND_WAIT_SECONDS
            text = f"That command waits for the dictation, for up to {seconds:.0f} seconds."
            self._emit(Notice(text, problem=False))

    def close(self) -> None:
        was_closed, self._is_closed = self._is_closed, True
        if was_closed or not self._listening.loaded:
            return
        if count := self._listening.listener.queue.dictated:
            phrases = "1 dictated phrase was" if count == 1 else f"{count} dictated phrases were"
            self._emit(Notice(f"{phrases} lost, because Harken quit before writing it all down."))

    def _mode_change(self, command: Command) -> Precedence | None:
        phrase = self._runner.catalogue.mode_phrase(command)
        return _MODE_PHRASES.get(phrase) if phrase else None
