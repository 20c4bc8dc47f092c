"""Writes spoken numbers in digits, for a cell, a number field or an address."""

import re
from functools import cache

from assistant.language.grammar.grammar import Grammar
from assistant.language.lexicon.numbers import SMALL
from assistant.language.lexicon.words import split_words

_MOST_WORDS = 30
_AFTER_COLON = re.compile(r"(\bcolon\b[ ,]*|:\s*)([a-z -]+?)(?=[ ,]+slash\b|/|$)", re.IGNORECASE)


def in_digits(text: str) -> str | None:
    """The number that the whole text is, such as "twelve point five" or "four oh four"."""
    words = split_words(text.replace("-", " "))
    if not 0 < len(words) <= _MOST_WORDS:
        return None
    if commands := _number().interpret(words):
        return str(commands[0].slots["decimal"])
    digits = ["zero" if word == "oh" and len(words) > 1 else word for word in words]
    if all(word in SMALL[:10] for word in digits):
        return "".join(str(SMALL.index(word)) for word in digits)
    return None


def with_port_in_digits(address: str) -> str:
    """As in "localhost colon eight thousand"."""
    return _AFTER_COLON.sub(lambda port: port[1] + (in_digits(port[2]) or port[2]), address)


@cache
def _number() -> Grammar:
    return Grammar("%import spoken.decimal\nstart: decimal -> number", "<number>")
