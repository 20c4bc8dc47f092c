"""Splitting written phrases into words."""

import re
import unicodedata
from functools import lru_cache

_APOSTROPHES = str.maketrans("\u2019\u2018\u02bc`", "''''")
_EDGE_PUNCTUATION = ".,;:!?\"()[]{}<>\u201c\u201d\u2013\u2014\u2026-*_/\\|'"


@lru_cache(maxsize=1 << 15)  # All of a live list is split again whenever one entry changes.
def split_words(phrase: str) -> tuple[str, ...]:
    """Lower-case words, without the punctuation around them."""
    text = unicodedata.normalize("NFC", phrase).translate(_APOSTROPHES).lower()
    words = (word.strip(_EDGE_PUNCTUATION) for word in re.split(r"[\s\u2014]+", text))
    return tuple(word for word in words if word)


def without_accents(word: str) -> str:
    """The word in lower case, with accented letters replaced by plain ones."""
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
