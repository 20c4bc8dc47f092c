"""Reads numbers and durations from words that the `spoken` library has already matched."""

from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction
from typing import Self

from assistant.language.lexicon.numbers import SCALES, SMALL, TENS, ordinal_word

_CARDINALS = {word: n for n, word in [*enumerate(SMALL), *TENS.items(), *SCALES.items()]}
NUMBER_WORDS = {**_CARDINALS, **{ordinal_word(word): n for word, n in _CARDINALS.items()}, "oh": 0}
_PARTS = {"half": Fraction(1, 2), "quarter": Fraction(1, 4), "quarters": Fraction(1, 4)}
_UNIT_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


class _KeepsDigits:
    """Makes `str` give a number's digits as they were said, such as "3.10" or "007"."""

    _digits: str | None = None

    def written_as(self, digits: str) -> Self:
        self._digits = digits
        return self

    def __str__(self) -> str:
        return self._digits or repr(self)


class SpokenInt(_KeepsDigits, int):
    """An integer that was said with leading zeros."""


class SpokenFloat(_KeepsDigits, float):
    """A float that Python would write with other digits than were said."""


def read_integer(words: Sequence[str]) -> int:
    return int(read_amount(words))


def read_amount(words: Sequence[str]) -> Fraction:
    """The exact value of "ninety", "one point two million" or "two and three quarters".

    Words that are no part of a number, such as "and" or "percent", are skipped.
    """
    if "point" in words:
        point = words.index("point")
        whole, rest = _whole(words[:point]), words[point + 1 :]
        return Fraction(f"{whole}.{_digits(rest)}") * _scale(rest)
    for place, word in enumerate(words):
        if word in _PARTS:
            before, count = words[:place], 1
            if before and before[-1] == "three":
                before, count = before[:-1], 3
            return (_whole(before) + count * _PARTS[word]) * _scale(words[place:])
    return Fraction(_whole(words))


def read_decimal(words: Sequence[str]) -> int | float:
    """A signed number, whose `str` keeps the leading and trailing zeros that were said."""
    sign = "-" if words[0] in ("minus", "negative") else ""
    words = words[len(sign) :]
    point = words.index("point") if "point" in words else len(words)
    before, after = words[:point], words[point + 1 :]
    if _scale(after) > 1:  # The scale moves the point: "one point two million".
        shift, decimals = len(str(_scale(after))) - 1, _digits(after)
        whole, decimals = str(read_integer(words)), decimals[shift:]
    else:
        has_leading_zero = before and NUMBER_WORDS.get(before[0]) == 0
        whole = _digits(before) if has_leading_zero else str(read_integer(before))
        decimals = _digits(after)
    if decimals:
        digits = f"{sign}{whole}.{decimals}"
        number = float(digits)
        return number if str(number) == digits else SpokenFloat(number).written_as(digits)
    integer = int(sign + whole)
    return SpokenInt(integer).written_as(sign + whole) if whole != str(abs(integer)) else integer


def read_duration(words: Sequence[str]) -> timedelta:
    """Each amount counts in the unit after it. A last "and a half" counts in the unit before it."""
    seconds, unit_seconds = Fraction(0), 0
    amount: list[str] = []
    for word in words:
        if (unit := word.removesuffix("s")) in _UNIT_SECONDS:
            unit_seconds = _UNIT_SECONDS[unit]
            is_article = set(amount) <= {"and", "a", "an"}
            seconds += unit_seconds * (1 if is_article else read_amount(amount))
            amount = []
        else:
            amount.append(word)
    return timedelta(seconds=float(seconds + unit_seconds * read_amount(amount)))


def _whole(words: Sequence[str]) -> int:
    values = [NUMBER_WORDS[word] for word in words if word in NUMBER_WORDS]
    if len(values) > 1 and 10 <= values[0] < 100 and (values[1] == 0 or 10 <= values[1] < 100):
        return 100 * values[0] + sum(values[1:])  # A year, said in pairs: "nineteen oh five".
    total = group = 0
    for value in values:
        if value < 100:
            group += value
        elif value == 100:
            group = (group or 1) * value
        else:
            total, group = total + (group or 1) * value, 0
    return total + group


def _digits(words: Sequence[str]) -> str:
    return "".join(str(NUMBER_WORDS[word]) for word in words if NUMBER_WORDS[word] < 10)


def _scale(words: Sequence[str]) -> int:
    """The value of a last word such as "million", or else 1."""
    return NUMBER_WORDS[words[-1]] if words and words[-1] in SCALES.values() else 1
