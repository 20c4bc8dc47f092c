"""Arithmetic, with the usual order of operations.

It works in fractions, so that 0.1 + 0.2 - 0.3 is 0 and long products keep all their digits.
"""

import math
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction
from operator import add, mul, sub, truediv

from assistant import HarkenError, Skill, Turn, spoken

arithmetic = Skill(grammar="arithmetic.lark", modes="command")  # In dictation, a question is text.

_LARGEST = 10**15
_SMALLEST = Fraction(1, 10**30)
_MAX_POWER_BITS = 10_000  # A power that would be longer is worked out in floating point.
_EXACT_DIGITS = 8  # An answer whose decimals end within this many digits is not rounded.
_ROUNDED_DIGITS = 4


def _exact(number: float | Fraction) -> Fraction:
    """The number that the digits stand for, and not its nearest binary value."""
    return number if isinstance(number, Fraction) else Fraction(str(number))


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    bits = max(base.numerator.bit_length(), base.denominator.bit_length()) * abs(exponent)
    if exponent.denominator == 1 and bits <= _MAX_POWER_BITS:
        return base**exponent.numerator
    power = math.pow(base, exponent)
    if base and not power:
        raise HarkenError("That is too small.")
    return Fraction(f"{power:.15g}")  # Further digits of a float are noise.


_BY_PRECEDENCE: list[dict[str, Callable[[Fraction, Fraction], Fraction]]] = [
    {"power": _power},
    {"times": mul, "over": truediv},
    {"plus": add, "minus": sub},
]


def _evaluate(numbers: list[Fraction], operators: list[str]) -> Fraction:
    """Powers are worked out from the right, and the other operations from the left."""
    for level in _BY_PRECEDENCE:
        while places := [place for place, name in enumerate(operators) if name in level]:
            at = places[-1] if "power" in level else places[0]
            numbers[at : at + 2] = [level[operators.pop(at)](numbers[at], numbers[at + 1])]
    return numbers[0]


def _as_decimal(value: Fraction) -> Decimal:
    """The answer in full if it is short, or else rounded. Zeros that lead it are not counted."""
    with localcontext(prec=60, rounding=ROUND_HALF_UP):
        number = Decimal(value.numerator) / value.denominator
        leading_zeros = max(0, -1 - number.adjusted())
        if (value * 10 ** (leading_zeros + _EXACT_DIGITS)).denominator != 1:
            number = round(number, leading_zeros + _ROUNDED_DIGITS)
        return number.normalize()


async def _answer(turn: Turn, numbers: list[float | Fraction], operators: list[str]) -> None:
    try:
        value = _evaluate([_exact(number) for number in numbers], list(operators))
    except (ZeroDivisionError, ValueError) as error:
        raise HarkenError("That has no answer.") from error
    except OverflowError as error:
        raise HarkenError("That is too large.") from error
    if abs(value) >= _LARGEST:
        raise HarkenError("That is too large.")
    if 0 < abs(value) < _SMALLEST:
        raise HarkenError("That is too small.")
    turn.memory["result"] = value
    await turn.say(f"{spoken(_as_decimal(value))}.")


@arithmetic.on("calculate", safe=True)
async def calculate(
    turn: Turn, decimal: list[float], operator: list[str], result: str = ""
) -> None:
    if result and "result" not in turn.memory:
        raise HarkenError("There is no earlier result.")
    await _answer(turn, [turn.memory["result"], *decimal] if result else [*decimal], operator)


@arithmetic.on("combine", safe=True)
async def combine(
    turn: Turn, decimal: list[float], link: str, verb: str = "", noun: str = ""
) -> None:
    """In "subtract two from five" and "two into six", the second number comes first."""
    operator = (verb or noun).replace("goes_into", "over")
    if (link == "from") != (operator == "minus") or (link == "into" and operator != "over"):
        raise HarkenError("I am not sure which number comes first. Say 'what is five minus two'.")
    is_reversed = link in ("from", "into") or verb == "goes_into"
    await _answer(turn, [*decimal[:: -1 if is_reversed else 1]], [operator])


@arithmetic.on("percentage", safe=True)
async def percentage(turn: Turn, percent: int, decimal: float, discount: str = "") -> None:
    await _answer(turn, [decimal, 100 - percent if discount else percent, 100], ["times", "over"])


@arithmetic.on("square_root", "square", safe=True)
async def square(turn: Turn, decimal: float, cubed: str = "", ordinal: int = 2) -> None:
    exponent = 0.5 if turn.intent == "square_root" else 3 if cubed else ordinal
    await _answer(turn, [decimal, exponent], ["power"])
