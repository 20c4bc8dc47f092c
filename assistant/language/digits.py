"""Writes a spoken number in digits, for a cell or a field for numbers."""

from functools import cache

from assistant.language.grammar.grammar import Grammar
from assistant.language.lexicon.words import split_words
from assistant.language.names import digits_of

_MOST_WORDS = 30


def in_digits(text: str) -> str | None:
    """The number that the whole text is, such as "twelve point five" or "four oh four"."""
    words = split_words(text.replace("-", " "))
    if not 0 < len(words) <= _MOST_WORDS:
        return None
    if commands := _number().interpret(words):
        return str(commands[0].slots["decimal"])
    return digits_of(list(words)) or None


@cache
def _number() -> Grammar:
    return Grammar("%import spoken.decimal\nstart: decimal -> number", "<number>")
