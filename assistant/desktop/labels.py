"""Compares the labels of controls with what is said or written for them."""

import re
import unicodedata

_APOSTROPHES = str.maketrans("\u2019\u2018\u02bc`", "''''")
_WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)?")
_MAX_LETTERS = 200


def label_words(label: str) -> tuple[str, ...]:
    """Its words in lower case, without marks: "Don't Save..." gives "don't" and "save"."""
    text = unicodedata.normalize("NFKC", label[:_MAX_LETTERS].translate(_APOSTROPHES)).lower()
    return tuple(_WORD.findall(text.replace("&", " and ")))


def is_same_label(label: str, other: str) -> bool:
    """Case and marks do not count, unless a label is nothing but marks, as "+" is."""
    words = label_words(label)
    return words == label_words(other) if words else label.strip() == other.strip() != ""
