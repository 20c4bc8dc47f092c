"""Writes a spoken number in digits."""

import re
from functools import cache

from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.quantities import NUMBER_WORDS, read_integer
from assistant.language.lexicon.numbers import number_words
from assistant.language.lexicon.words import split_words
from assistant.language.names import digits_of

_MOST_WORDS = 30
_REPEATS, _ZEROS = {"double": 2, "triple": 3}, {"hundred": "00", "thousand": "000"}


def in_digits(text: str) -> str | None:
    """The number that the whole text is, such as "twelve point five" or "four oh four"."""
    words = split_words(text.replace("-", " "))
    if not 0 < len(words) <= _MOST_WORDS:
        return None
    if commands := _number().interpret(words):
        return str(commands[0].slots["decimal"])
    return digit_string(" ".join(words)) or None


def cardinal(text: str) -> int | None:
    """The value of one whole number, such as "a hundred and five". "Two three" has none."""
    words = ["one" if word == "a" else word for word in re.findall(r"\w+", text) if word != "and"]
    if not words or not set(words) <= NUMBER_WORDS.keys():
        return None
    value = read_integer(words)
    hundreds, rest = divmod(value, 100)
    in_hundreds = [*number_words(hundreds), "hundred", *(number_words(rest) if rest else [])]
    return value if words in (number_words(value), in_hundreds) else None


def digit_string(text: str) -> str:
    """The digits of a code or a telephone number, such as "oh double seven" or "5-5-5".

    It is empty if the text holds anything else. "Plus" may begin it.
    """
    text = text.lower().strip()
    if found := re.match(r"plus |\+", text):
        digits = digit_string(text[found.end() :].replace("plus", "?").replace("+", "?"))
        return digits and f"+{digits}"
    words = [word for word in re.split(r"[ ,.()-]+", text) if word not in ("", "dash", "hyphen")]
    if not words or len(words) > 2 * _MOST_WORDS or words in (["oh"], ["o"], ["a"]):
        return ""
    if words[0] != "and" != words[-1] and (value := cardinal(" ".join(words))) is not None:
        return str(value)
    digits, at = "", 0
    while at < len(words):
        times = _REPEATS.get(words[at], 1)
        at += times > 1
        count, part = _first_digits(words[at : at + 2], is_first=not digits)
        if not part:
            return ""
        digits, at = digits + part[0] * (times - 1) + part, at + count
    return digits


def _first_digits(words: list[str], is_first: bool) -> tuple[int, str]:
    """How many of the words make the next one or two digits, and those digits."""
    if not words or words[0].isdecimal():
        return 1, "".join(words[:1])
    if words[0] in _ZEROS:
        return 1, "" if is_first else _ZEROS[words[0]]
    if words[0] in ("oh", "o"):
        return 1, "0"
    if len(words) == 2 and words[0].endswith("ty") and len(pair := digits_of(words)) == 2:
        return 2, pair
    return 1, "" if words[0] == "million" else digits_of(words[:1])


@cache
def _number() -> Grammar:
    return Grammar("%import spoken.decimal\nstart: decimal -> number", "<number>")
