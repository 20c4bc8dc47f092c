"""Finds spoken words in a text, by their spelling or their sound, and what else they could be."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, pairwise

from assistant.language.grammar.notation import spoken_forms
from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import PHONES, Pronunciation
from assistant.language.lexicon.similarity import mismatch
from assistant.language.lexicon.words import split_words
from assistant.text.autocorrect import occurrences
from assistant.text.buffer import Span, TextBuffer
from assistant.text.units import nearest_first, ranges

_NEARBY_WORDS = 400  # Sounds are compared for this many words around the cursor.
_MOST_MISMATCH = 0.26  # for each phone: one in four may differ
_NEIGHBOURS = "P-B T-D K-G F-V S-Z M-N TH-F IH-IY EH-AE IH-EH AA-AH UH-UW".split()
_VOICELESS = {"B": "P", "D": "T", "G": "K", "V": "F", "Z": "S", "DH": "TH", "ZH": "SH", "JH": "CH"}
_MAX_CHOICES = 6
_MOST_GUESSES, _MOST_JOINTS = 150, 3
_FROM = re.compile(r"\s*from\s+", re.IGNORECASE)
_TO = re.compile(r",?\s+(?:up to|through to|to|too|two|2|through|thru|until)\s+", re.IGNORECASE)
_THROUGH = re.compile(r",?\s+(?:through to|through|thru)\s+", re.IGNORECASE)


def find_words(buffer: TextBuffer, wanted: str, lexicon: Lexicon) -> Span | None:
    """The best match that is nearest to the cursor. The same spelling beats the same sound."""
    found = find_all(buffer, wanted, lexicon) or find_all(buffer, wanted, lexicon, loosely=True)
    return nearest_first(found, buffer.cursor)[0] if found else None


def find_all(
    buffer: TextBuffer, wanted: str, lexicon: Lexicon, *, loosely: bool = False
) -> list[Span]:
    """The matches that are equally good, in the text's order.

    They have the same spelling, or else the same sound. Failing that, "X to Y" is all from X to Y.
    With `loosely`, the nearest sound around the cursor will do.
    """
    spans = buffer.words()
    words = [" ".join(split_words(buffer.text[start:end])) for start, end in spans]
    here = sum(start < buffer.cursor for start, _ in spans)
    nearby = range(max(0, here - _NEARBY_WORDS), min(len(words), here + _NEARBY_WORDS // 4))

    def matches(phrase: str) -> list[Span]:
        sought = TextBuffer(phrase)
        if not (target := [" ".join(split_words(sought[span])) for span in sought.words()]):
            return occurrences(buffer.text, phrase.strip())  # It is a mark, such as a comma.
        places = [(at, at + len(target)) for at in range(len(words)) if words[at] == target[0]]
        places = [(at, end) for at, end in places if words[at:end] == target]
        places = places or _same_sound(words, target, lexicon)
        if loosely and not places:
            places = _by_sound(words, nearby, target, lexicon)
        return sorted((spans[at][0], spans[end - 1][1]) for at, end in places)

    found = matches(wanted)
    for first, last in _ends_of_ranges(wanted):
        if not found and (firsts := matches(first)):
            found = ranges(firsts, matches(last))
    return found


def _ends_of_ranges(text: str) -> Iterator[tuple[str, str]]:
    """Each way to read it as "from X to Y" or "X through Y"."""
    opening = _FROM.match(text)
    start = opening.end() if opening else 0
    for joint in islice((_TO if opening else _THROUGH).finditer(text, start), _MOST_JOINTS):
        yield text[start : joint.start()], text[joint.end() :]


def _same_sound(words: list[str], target: list[str], lexicon: Lexicon) -> list[Span]:
    """Any run of words with just that sound. Guessing a sound is slow, so few are guessed."""
    guesses = iter(range(_MOST_GUESSES))

    @cache
    def sounds_of(word: str) -> list[Pronunciation]:
        may_say = dictionary.look_up(word) or next(guesses, None) is not None
        return _sounds([word], lexicon) if may_say else []

    def ends(at: int, rest: Pronunciation) -> Iterator[int]:
        if not rest:
            yield at
        for sound in sounds_of(words[at]) if rest and at < len(words) else ():
            if sound and rest[: len(sound)] == sound:
                yield from ends(at + 1, rest[len(sound) :])

    wanted = [sound for sound in _sounds(target, lexicon) if sound]
    return list(
        {(at, end) for sound in wanted for at in range(len(words)) for end in ends(at, sound)}
    )


def _by_sound(words: list[str], nearby: range, target: list[str], lexicon: Lexicon) -> list[Span]:
    sounds = _sounds(target, lexicon)
    scored = {
        (at, at + count): mismatch(sounds, own)
        for count in range(max(1, len(target) - 1), len(target) + 2)
        for at in nearby[: max(0, len(nearby) - count + 1)]
        if (own := _sounds(words[at : at + count], lexicon))
        and sounds
        and abs(len(own[0]) - len(sounds[0])) <= 1 + len(sounds[0]) // 4
    }
    least = min(scored.values(), default=1.0)
    return [place for place, each in scored.items() if each == least <= _MOST_MISMATCH]


def _sounds(words: list[str], lexicon: Lexicon) -> list[Pronunciation]:
    return lexicon.phrase([said for word in words for said in spoken_forms(word)[0]])


def with_names_by_sound(text: str, names: Sequence[str], lexicon: Lexicon) -> str:
    """Write each name of two words as itself, wherever two other words sound just the same."""
    sounds = {_devoiced(sound): name for name in names for sound in lexicon.phrase(name.split())}
    buffer = TextBuffer(text)
    for (start, _), (_, end) in reversed(list(pairwise(buffer.words()))):
        words = buffer[start, end].lower().split(" ")
        if len(words) == 2 and " ".join(words) not in names and all(map(dictionary.look_up, words)):
            found = (sounds.get(_devoiced(sound)) for sound in lexicon.phrase(words))
            if name := next(filter(None, found), None):
                buffer = buffer.replace((start, end), name)
    return buffer.text


def _devoiced(phones: Pronunciation) -> tuple[str, ...]:
    """A voiced consonant loses its voice before a voiceless one, as in "has to"."""
    names = [PHONES[phone] for phone in phones]
    return tuple(
        _VOICELESS.get(name, name) if following in _VOICELESS.values() else name
        for name, following in pairwise([*names, ""])
    )


def other_spellings(text: str, lexicon: Lexicon) -> list[str]:
    """What a misheard word may have been: homophones, its other case, and words a sound away."""
    sounds = lexicon.phrase(split_words(text))[:2]
    same = _plainest_first([word for phones in sounds for word in dictionary.words_said(phones)])
    near = (dictionary.words_said(other) for phones in sounds[:1] for other in _one_away(phones))
    found = [*same[:4], *(_plainest_first(words)[0] for words in islice(filter(None, near), 2))]
    cased = [word.capitalize() if text[0].isupper() else word for word in found]
    choices = dict.fromkeys([*cased, text[0].swapcase() + text[1:]])
    return [choice for choice in choices if choice != text][:_MAX_CHOICES]


def _plainest_first(words: list[str]) -> list[str]:
    """The dictionary is full of surnames, and of those it has no other forms, such as "-ed"."""

    def forms(word: str) -> int:
        stem = word.removesuffix("e")
        endings = (word + "s", stem + "ed", stem + "ing", word + "ly", word + "'ll")
        is_short_form = "'" in word[:-2] or len(word) <= 3
        return sum(bool(dictionary.look_up(form)) for form in endings) + is_short_form

    spelled = [word for word in dict.fromkeys(words) if not word.endswith((".", "'"))] or words
    return sorted(spelled, key=lambda word: -forms(word))


def _one_away(phones: Pronunciation) -> Iterator[Pronunciation]:
    for at, phone in enumerate(phones):
        for pair in (pair.split("-") for pair in _NEIGHBOURS):
            if PHONES[phone] in pair:
                other = PHONES.index(pair[pair[0] == PHONES[phone]])
                yield (*phones[:at], other, *phones[at + 1 :])
