"""From a written word to the ways of saying it."""

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain, islice, product
from pathlib import Path

from assistant.language.lexicon import dictionary, letter_to_sound
from assistant.language.lexicon.numbers import digit_readings, number_words, ordinal_word
from assistant.language.lexicon.phones import Pronunciation
from assistant.language.lexicon.vocabulary import read_vocabulary
from assistant.language.lexicon.words import without_accents
from assistant.support.paths import builtin_folder

MAX_VARIANTS = 6
_SYMBOLS = {"+": "plus", "&": "and", "%": "percent", "#": "sharp", "@": "at", "=": "equals"}
_PARTS = re.compile(r"\d{1,9}(?:st|nd|rd|th)\b|\d+|[a-z][a-z']*|[+&%#@=]|(?<=\d)\.(?=\d)", re.ASCII)
_LONGEST_INITIALISM = 4


class Lexicon:
    """Pronounces words: from the vocabulary files, or the dictionary, or else by a guess."""

    def __init__(self, vocabulary_files: Iterable[Path] = ()) -> None:
        self._known: dict[str, list[Pronunciation]] = {}
        self._guessed: set[str] = set()
        self.warnings: list[str] = []  # what the files hold that was not kept, with its line
        self.added_words: list[str] = []  # the user's own: those taught, then those in files
        self.taught_words: list[str] = []
        # How the user writes those of them that are not all lower case, by their spelling here.
        self.written_forms: dict[str, str] = {}
        self._listed_forms: dict[str, str] = {}
        sources: dict[str, Path] = {}
        for path in vocabulary_files:
            vocabulary = read_vocabulary(path, self.phrase)
            self.warnings += vocabulary.warnings
            # A user's file is meant to override a built-in one, but hardly the file beside it.
            if repeated := [
                word
                for word, variants in vocabulary.words.items()
                if word in sources
                and sources[word].parent == path.parent
                and set(self._known[word]) - set(variants)
            ]:
                word, others = repeated[0], len(repeated) - 1
                self.warnings.append(
                    f"{path}:{vocabulary.lines[word]}: '{word}' replaces its entry in "
                    f"{sources[word].name}{f', as do {others} more words' if others else ''}."
                )
            sources |= dict.fromkeys(vocabulary.words, path)
            self._known |= vocabulary.words
            self._guessed -= vocabulary.words.keys()
            if not path.is_relative_to(builtin_folder() / "vocab"):
                self.added_words += vocabulary.words
                kept = {w: f for w, f in self._listed_forms.items() if w not in vocabulary.words}
                self._listed_forms = kept | vocabulary.written_forms
                self._share_with_unknown_words(vocabulary.words)
        self.use_taught_forms({})

    def pronounce(self, word: str) -> list[Pronunciation]:
        """The word's pronunciations. There are none only if no part of it has an English sound."""
        if word not in self._known:
            self._known[word] = list(dict.fromkeys(self._find(word)))[:MAX_VARIANTS]
        return self._known[word]

    def use_taught_forms(self, forms: Mapping[str, str]) -> None:
        """Put these written forms in place of those taught before. They win over the files'."""
        self.written_forms = {**self._listed_forms, **forms}

    def with_sounds(
        self, sounds: Mapping[str, list[Pronunciation]], forms: Mapping[str, str] | None = None
    ) -> "Lexicon":
        """A copy in which these words, or runs of words, sound and are written as taught."""
        taught = copy.copy(self)
        if forms is not None:
            taught.use_taught_forms(forms)
        taught._known = {**self._known, **sounds}
        taught._guessed = self._guessed - set(sounds)
        taught.taught_words, taught.added_words = list(sounds), [*sounds, *self.added_words]
        for spelling, variants in sounds.items():
            if len(words := spelling.split()) > 1:  # each of its words gets its part of the sound
                for word, shares in zip(words, self._divide(words, variants), strict=True):
                    taught._known[word] = list(dict.fromkeys([*shares, *taught.pronounce(word)]))
        return taught

    def is_guessed(self, word: str) -> bool:
        self.pronounce(word)
        return word in self._guessed

    def _share_with_unknown_words(self, sounds: Mapping[str, list[Pronunciation]]) -> None:
        """Let a grammar use a listed name word by word. A known word keeps its own sound."""
        for spelling, variants in sounds.items():
            if len(words := spelling.split()) > 1:
                for word, shares in zip(words, self._divide(words, variants), strict=True):
                    if self.is_guessed(word):
                        self._known[word] = list(dict.fromkeys([*shares, *self.pronounce(word)]))

    def _divide(self, words: list[str], variants: list[Pronunciation]) -> list[list[Pronunciation]]:
        """Cut each variant among the words, in proportion to their usual numbers of phones."""
        sizes = [0, *accumulate(len(next(iter(self.pronounce(w)), "...")) for w in words)]
        cuts = [[round(len(phones) * size / sizes[-1]) for size in sizes] for phones in variants]
        return [
            [
                part
                for phones, at in zip(variants, cuts, strict=True)
                if (part := phones[at[n] : at[n + 1]])
            ]
            for n in range(len(words))
        ]

    def _find(self, word: str) -> list[Pronunciation]:
        plain = without_accents(word)
        if len(plain) == 1 and plain.isalpha():
            return dictionary.look_up(plain) + _letter_name(plain)
        if listed := dictionary.look_up(plain):
            return listed
        if re.fullmatch(r"[a-z']+", plain):
            self._guessed.add(word)
            return self._guess(plain)
        parts = _PARTS.findall(plain)
        if any(part[0].isalpha() and self.is_guessed(part) for part in parts):
            self._guessed.add(word)
        return _joined([self._part(part) for part in parts]) if parts else []

    def _guess(self, word: str) -> list[Pronunciation]:
        """Guess from the spelling, as two dictionary words, and, if it is short, as initials."""
        spelled = _joined([_letter_name(letter) for letter in word if letter != "'"])
        if not set(word) & set("aeiouy"):
            return spelled
        compounds = [
            head[0] + tail[0]
            for cut in range(3, len(word) - 2)
            if (head := dictionary.look_up(word[:cut])) and (tail := dictionary.look_up(word[cut:]))
        ]
        initialism = spelled if len(word) <= _LONGEST_INITIALISM else []
        return letter_to_sound.guess(word) + compounds[:2] + initialism

    def _part(self, part: str) -> list[Pronunciation]:
        """Pronounce one run of letters, one number or one symbol of a word such as "mp3"."""
        if part[0].isalpha():
            return self.pronounce(part)
        if part.isdigit():
            readings = digit_readings(part)
        elif part[0].isdigit():
            *head, last = number_words(int(part[:-2]))
            readings = [[*head, ordinal_word(last)]]
        else:
            readings = [[_SYMBOLS.get(part, "point")]]
        return [phones for words in readings for phones in self.phrase(words)[:2]]

    def phrase(self, words: Sequence[str]) -> list[Pronunciation]:
        return _joined([self.pronounce(word) for word in words])


def _letter_name(letter: str) -> list[Pronunciation]:
    return dictionary.look_up(letter + ".")[:1]


def _joined(parts: list[list[Pronunciation]]) -> list[Pronunciation]:
    """The first few ways to say the parts one after another."""
    return [tuple(chain(*choice)) for choice in islice(product(*parts), MAX_VARIANTS)]
