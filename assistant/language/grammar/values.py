"""Turns the words that a rule of the `spoken` library matched into a typed value."""

from collections.abc import Callable, Sequence
from datetime import time, timedelta
from typing import TypeAlias

from assistant.language.grammar.clock_times import next_occurrence, read_clock_time
from assistant.language.grammar.quantities import read_decimal, read_duration, read_integer

__all__ = ["Scalar", "Value", "is_typed", "next_occurrence", "to_json", "typed_value"]

Scalar: TypeAlias = str | int | float | timedelta | time
Value: TypeAlias = Scalar | list[Scalar]

_READER_PREFIX = "spoken__as_"  # Lark puts the module's name before an imported alias.
_READERS: dict[str, Callable[[Sequence[str]], Scalar]] = {
    "number": read_integer,
    "decimal": read_decimal,
    "duration": read_duration,
    "clock_time": read_clock_time,
    "digit_key": lambda words: str(read_integer(words)),
    "function_key": lambda words: f"f{read_integer(words)}",
}


def is_typed(alias: str) -> bool:
    """Whether the alias names one of the library's readers."""
    return _READER_PREFIX in alias


def typed_value(alias: str, words: Sequence[str]) -> Scalar:
    return _READERS[alias.rpartition(_READER_PREFIX)[2]](words)


def to_json(value: Value) -> object:
    """A duration is a number of seconds, and a clock time is "HH:MM"."""
    if isinstance(value, list):
        return [to_json(item) for item in value]
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
        return int(seconds) if seconds.is_integer() else seconds
    return value.strftime("%H:%M") if isinstance(value, time) else value
