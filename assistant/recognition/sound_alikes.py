"""Mends a transcript's opening where the right sounds have been spelled as other words."""

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.similarity import mismatch
from assistant.language.lexicon.words import split_words
from assistant.speech.search.graph import Words

_OPENING_MISMATCH = 0.34  # for each phone; the first pass has vouched for these words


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
