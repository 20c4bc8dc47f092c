"""Live lists: the parts of a grammar that change while the assistant runs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from assistant.language.lexicon.words import split_words
from assistant.support.errors import HarkenError
from assistant.text.transcript import TextSpan, Transcript

MAX_ENTRIES = 100_000
_MAX_WORDS = 12  # nobody says a longer entry, such as a whole window title


class LiveList:
    """Phrases with their values. `version` rises whenever the entries change."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.entries: dict[tuple[str, ...], str] = {}  # replaced whole, never changed in place
        self.version = 0
        self._parts = {"filled": self.entries, "taught": self.entries}

    def replace(self, entries: Iterable[str] | Mapping[str, str]) -> None:
        """Set the phrases, or the phrases with their values."""
        self._set("filled", entries)

    def teach(self, entries: Mapping[str, str]) -> None:
        """Set the user's learned entries, which stay whatever the skill fills in."""
        self._set("taught", entries)

    def _set(self, part: str, entries: Iterable[str] | Mapping[str, str]) -> None:
        if (new := self._read(entries)) != self._parts[part]:
            self._parts[part] = new
            self.entries = self._parts["filled"] | self._parts["taught"]
            self.version += 1

    def _read(self, entries: Iterable[str] | Mapping[str, str]) -> dict[tuple[str, ...], str]:
        pairs = entries.items() if isinstance(entries, Mapping) else ((e, e) for e in entries)
        found = {w: value for text, value in pairs if 0 < len(w := split_words(text)) <= _MAX_WORDS}
        if len(found) > MAX_ENTRIES:
            raise HarkenError(f"The list {self.name} has over {MAX_ENTRIES} entries. Shorten it.")
        return found

    def matches(self, words: Sequence[str], start: int) -> Iterator[tuple[int, str]]:
        """The end and the value of each entry that begins at words[start], the longest first."""
        for end in range(min(len(words), start + _MAX_WORDS), start, -1):
            if (value := self.entries.get(tuple(words[start:end]))) is not None:
                yield end, value


class _FreeText(LiveList):
    """It matches any `TextSpan`. Its one entry is an example, for the sampler and for help."""

    def __init__(self) -> None:
        super().__init__("FREE_TEXT")
        self.entries = {(TextSpan(Transcript("something")),): "something"}

    def matches(self, words: Sequence[str], start: int) -> Iterator[tuple[int, str]]:
        if start < len(words) and isinstance(span := words[start], TextSpan):
            yield start + 1, span


FREE_TEXT: LiveList = _FreeText()

Symbol: TypeAlias = str | LiveList  # what an arc of a word graph matches
