"""Mends a transcript where the transcriber has spelled the right sounds as other words."""

import re

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.similarity import mismatch
from assistant.language.lexicon.words import split_words
from assistant.speech.search.graph import Words

_OPENING_MISMATCH = 0.34  # for each phone; the first pass has vouched for these words
_TAUGHT_MISMATCH = 0.2
_LEAST_TAUGHT_PHONES = 5  # A shorter word sounds like too many others.
_MOST_TOKENS = 3
_TRAILING_MARKS = re.compile(r"\W*$")


def with_opening(text: str, opening: Words, lexicon: Lexicon) -> str:
    """Mend an opening that was written by its sound, as "Dick Tate" for "dictate"."""
    tokens = text.split()
    if not (tokens and opening) or split_words(text)[: len(opening)] == opening:
        return text
    if split_words(tokens[0]) == opening[:1]:  # It must not excuse a later word that differs.
        return f"{tokens[0]} {with_opening(' '.join(tokens[1:]), opening[1:], lexicon)}".strip()
    sounds = lexicon.phrase(opening)
    counts = range(1, min(len(tokens), len(opening) + 2) + 1)
    least, count = min(
        (mismatch(sounds, lexicon.phrase(split_words(" ".join(tokens[:n])))), n) for n in counts
    )
    has_number = any(character.isdigit() for token in tokens[:count] for character in token)
    if least > _OPENING_MISMATCH or has_number:  # Two numbers can sound alike, and still differ.
        return text
    return " ".join([*opening, *tokens[count:]])


def with_taught_words(text: str, lexicon: Lexicon) -> str:
    """Write each taught word as the user spells it. One ordinary word is never replaced."""
    tokens = text.split()
    for spelling in lexicon.taught_words:
        sounds = [s for s in lexicon.pronounce(spelling) if len(s) >= _LEAST_TAUGHT_PHONES]
        while sounds and (span := _closest(tokens, spelling, lexicon)):
            marks = _TRAILING_MARKS.findall(tokens[span.stop - 1])[0]
            tokens[span] = [spelling + marks]
    return " ".join(tokens)


def _closest(tokens: list[str], spelling: str, lexicon: Lexicon) -> slice | None:
    best, least, sounds = None, _TAUGHT_MISMATCH, lexicon.pronounce(spelling)
    for start in range(len(tokens)):
        for stop in range(start + 1, min(len(tokens), start + _MOST_TOKENS) + 1):
            words = split_words(" ".join(tokens[start:stop]))
            is_ordinary = len(words) == 1 and dictionary.look_up(words[0])
            if is_ordinary or spelling in " ".join(words):
                continue
            if (distance := mismatch(sounds, lexicon.phrase(words))) <= least:
                best, least = slice(start, stop), distance
    return best
