"""Words that differ in one sound."""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.phones import Pronunciation
from assistant.speaker.pronunciation.inventory import VOWELS


class MinimalPairs:
    def __init__(self, vocabulary: Iterable[str]) -> None:
        """Words with several pronunciations are left out: which was said would be unknown."""
        found = ((word, dictionary.look_up(word)) for word in sorted(set(vocabulary)))
        self._sounds = {word: own[0] for word, own in found if len(own) == 1 and len(own[0]) > 2}
        self._alike: dict[object, list[str]] = defaultdict(list)
        for word, phones in self._sounds.items():
            for place in range(len(phones)):
                self._alike[_frame(phones, place)].append(word)

    def swap(self, words: Sequence[str], rng: random.Random) -> tuple[int, str, int, int] | None:
        """A word's place, a partner for it, and the place and the phone that it changes."""
        options = [
            (place, other, at, phone)
            for place, word in enumerate(words)
            for at, phone in enumerate(self._sounds.get(word, ()))
            for other in self._alike[_frame(self._sounds[word], at)]
            if self._sounds[other][at] != phone
        ]
        return rng.choice(options) if options else None


def _frame(phones: Pronunciation, place: int) -> object:
    return phones[:place], phones[place] in VOWELS, phones[place + 1 :]
