"""The last few utterances, for "what did I say". They are kept in memory only."""

from dataclasses import dataclass

from assistant.skill_api.messages import Finished, Heard
from assistant.support.messages.events import Event
from assistant.support.outcome import Outcome

_KEPT, _LONGEST_LINE = 12, 160
_ASKING_INTENTS = ("last_heard", "recognition_history")


@dataclass(frozen=True)
class Utterance:
    text: str  # It is empty if the words are unknown, or may have been a password.
    is_secret: bool
    has_failed: bool

    def as_reply(self) -> str:
        if self.is_secret:
            return "That was said to a password field, so I did not keep it."
        if not self.text:
            return "I could not make it out."
        return f"I heard: {self.text}"

    def as_line(self) -> str:
        text = self.text or ("(not kept)" if self.is_secret else "(not understood)")
        shown = text if len(text) <= _LONGEST_LINE else f"{text[:_LONGEST_LINE]}\u2026"
        return f"{shown}  \u2717" if self.has_failed else shown


class RecentSpeech:
    """It is a view of the engine's events. Overheard talk is left out."""

    def __init__(self) -> None:
        self.utterances: tuple[Utterance, ...] = ()
        self._refusal: Heard | None = None

    def show(self, event: Event) -> None:
        if isinstance(event, Heard):
            self._refusal = event if event.may_be_meant and not event.result.accepted else None
        elif isinstance(event, Finished) and (text := self._words_of(event)) is not None:
            has_failed = event.outcome is Outcome.FAILED
            latest = Utterance("" if event.is_secret else text, event.is_secret, has_failed)
            self.utterances = (*self.utterances, latest)[-_KEPT:]

    def _words_of(self, event: Finished) -> str | None:
        result = event.result
        if result.accepted:
            is_asking = all(command.intent in _ASKING_INTENTS for command in result.commands)
            return None if is_asking else " ".join(result.text.split())
        if not self._refusal:
            return None
        return result.heard or (result.text if self._refusal.typed else "")
