"""Text that could not be typed. It stays in memory until the user places it or drops it."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass

from assistant.support.errors import HarkenError
from assistant.text.transcript import Transcript

MAX_HELD_CHARACTERS = 100_000
ADVICE = "Say 'type it here' or 'drop it'."


@dataclass(frozen=True, eq=False)
class HeldPhrase:
    text: str
    dictated: Transcript | None = None  # With this, it is fitted to its place. Else it is exact.
    literally: bool = False
    follows: str = ""  # The text that it was cut off from.
    in_doubt: int = 0  # So many of its first characters were sent, and not seen to arrive.

    @classmethod
    def of(cls, dictated: Transcript, *, literally: bool) -> "HeldPhrase":
        return cls(dictated.text, dictated, literally)

    def __str__(self) -> str:
        return self.text.strip(" ") + (self.dictated.ending if self.dictated else "")

    def after(self, before: str) -> str:
        """Its text, less the keys that an application held up by a dialog has taken since."""
        counts = range(self.in_doubt, 0, -1)
        return self.text[
            next((n for n in counts if before.endswith(self.follows + self.text[:n])), 0) :
        ]


class TextHeld(HarkenError):
    """It ends a command whose text is now held."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}, so I am holding the text. {ADVICE}")


class HeldText:
    """Any thread may use it."""

    def __init__(self) -> None:
        self.phrases: tuple[HeldPhrase, ...] = ()
        self._lock = threading.Lock()

    def __str__(self) -> str:
        return " ".join(map(str, self.phrases))

    def add(self, *phrases: HeldPhrase, first: bool = False) -> None:
        with self._lock:
            joined = (*phrases, *self.phrases) if first else (*self.phrases, *phrases)
            if sum(len(phrase.text) for phrase in joined) > MAX_HELD_CHARACTERS:
                raise HarkenError(
                    f"I cannot hold more than {MAX_HELD_CHARACTERS:,} characters, so that text is "
                    f"not kept. {ADVICE}"
                )
            self.phrases = joined

    def remove(self, phrases: Iterable[HeldPhrase]) -> None:
        with self._lock:
            gone = set(phrases)
            self.phrases = tuple(phrase for phrase in self.phrases if phrase not in gone)
