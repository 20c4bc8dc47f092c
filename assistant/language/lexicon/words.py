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


def spelling_of(phrase: str) -> str:
    """The key under which a word or a name of several words is looked up."""
    return " ".join(split_words(phrase))


def written_form(phrase: str) -> str:
    """The phrase with its capitals, or nothing if its spelling says how it is written."""
    form = " ".join(unicodedata.normalize("NFC", phrase).split())
    form = form.strip(f"{_EDGE_PUNCTUATION}\u2018\u2019 ")
    is_usable = form.isprintable() and spelling_of(form) == spelling_of(phrase)
    return form if is_usable and form != form.lower() else ""


def has_mixed_case(word: str) -> bool:
    return word not in (word.lower(), word.upper())


def without_accents(word: str) -> str:
    """The word in lower case, with accented letters replaced by plain ones."""
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
