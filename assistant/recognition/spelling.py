"""Spelled letters usually make a word, which helps to tell letters that sound alike."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, islice
from string import ascii_lowercase

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.lexicon import dictionary
from assistant.speech.search.graph import Words

_LEAST_LETTERS = 6  # Nearly every shorter run is one letter away from some word.
_SENTENCES_VARIED, _MOST_PROPOSALS = 3, 8
_SOUND_ALIKES = ("bcdegptvz", "mn", "fsx", "ajk", "iry", "lo", "qu")


def spells_a_word(words: Words) -> bool:
    run = _letter_run(words)
    return run is not None and bool(dictionary.look_up("".join(words[run])))


def respellings(sentences: Sequence[Words], active_grammars: ActiveGrammars) -> list[Words]:
    """Sentences of the grammar like the best ones, whose letters spell a dictionary word."""
    changes: dict[Words, int] = {}
    for words in sentences[:_SENTENCES_VARIED]:
        if run := _letter_run(words):
            for count, word in _nearby_words("".join(words[run])):
                sentence = (*words[: run.start], *word, *words[run.stop :])
                changes[sentence] = min(count, changes.get(sentence, count))
    fewest_first = sorted(changes, key=changes.__getitem__)
    return list(islice(filter(active_grammars.interpret, fewest_first), _MOST_PROPOSALS))


def _letter_run(words: Words) -> slice | None:
    """The first run of letters that is long enough."""
    start = 0
    for is_letter, group in groupby(words, lambda word: len(word) == 1 and word.isalpha()):
        stop = start + len(list(group))
        if is_letter and stop - start >= _LEAST_LETTERS:
            return slice(start, stop)
        start = stop
    return None


def _nearby_words(letters: str) -> Iterator[tuple[int, str]]:
    """Each word with its number of changes: any one edit, after at most one for a sound-alike."""
    starts = [(1, letters)] + [
        (2, letters[:at] + other + letters[at + 1 :])
        for at, letter in enumerate(letters)
        for group in _SOUND_ALIKES
        if letter in group
        for other in group.replace(letter, "")
    ]
    for count, start in starts:
        yield from ((count, word) for word in _edits(start) if word in _long_words())


def _edits(letters: str) -> Iterator[str]:
    for at in range(len(letters) + 1):
        yield letters[:at] + letters[at + 1 :]
        for letter in ascii_lowercase:
            yield letters[:at] + letter + letters[at:]
            yield letters[:at] + letter + letters[at + 1 :]


@cache
def _long_words() -> frozenset[str]:
    return frozenset(word for word in dictionary.words() if len(word) >= _LEAST_LETTERS)
