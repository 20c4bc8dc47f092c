"""Turns spoken punctuation and formatters, such as "comma" and "snake case", into writing."""

import re
from collections.abc import Callable
from dataclasses import replace

from assistant.text.marks import CLOSING, JOINING, OPENING, STANDING, split_at_marks
from assistant.text.transcript import Transcript

_SIGNS = {"dot": ".", "dash": "-", "slash": "/", "at sign": "@"}  # only after a formatter
_FORMATTERS: dict[str, Callable[[list[str]], str]] = {
    "snake case": "_".join,
    "kebab case": "-".join,
    "camel case": lambda words: "".join([*words[:1], *map(str.capitalize, words[1:])]),
    "pascal case": lambda words: "".join(map(str.capitalize, words)),
    "all caps": lambda words: " ".join(words).upper(),
    "no spaces": "".join,
}
FORMATTER_NAMES = tuple(_FORMATTERS)
_AUTOMATIC = " .,;:!?"
SENTENCE_ENDS = ".?!\n"


def written(transcript: Transcript) -> str:
    """The text with its spoken punctuation as marks, and with its formatters applied."""
    is_spoken = transcript.is_spoken
    first, *rest = split_at_marks(transcript)
    result, capitalise = first, False
    for name, following in zip(rest[::2], rest[1::2], strict=True):
        # A transcriber puts its own marks around the names of marks.
        following = following.lstrip(_AUTOMATIC if is_spoken else " ")
        ends_in_own_mark = result != first and not result.endswith(" ")
        if name in _FORMATTERS:
            gap = " " * bool(ends_in_own_mark and result[-1:] in _AUTOMATIC and result)
            result, capitalise = result + gap + _formatted(name, following), False
            continue
        if name in OPENING:
            result = f"{result.rstrip(' ')} ".lstrip(" ") + OPENING[name]
        elif name in STANDING:
            result = result.rstrip(" ," if is_spoken and not ends_in_own_mark else " ")
            result += f" {STANDING[name]}" + " " * bool(following)
        elif name in JOINING:
            stray = " ," if "\n" in JOINING[name] else _AUTOMATIC
            result = result.rstrip(stray if is_spoken and not ends_in_own_mark else " ")
            result += JOINING[name]
        else:
            result = result.rstrip(_AUTOMATIC if is_spoken and not ends_in_own_mark else " ")
            result += CLOSING[name] + " " * bool(following)
        capitalise = result.rstrip(' "([')[-1:] in tuple(SENTENCE_ENDS)
        result += following[:1].upper() + following[1:] if capitalise and is_spoken else following
    return result.strip(" ")


def ends_by_itself(said: Transcript) -> bool:
    """Whether the text ends in a spoken mark or a formatter's words, which want no full stop."""
    *earlier, last = split_at_marks(said)
    is_formatted = earlier and earlier[-1] in _FORMATTERS
    return bool(earlier and (is_formatted or not last.strip(_AUTOMATIC)))


def is_space(text: str) -> bool:
    return re.sub(r"\W", "", text).lower() == "spacebar"


def without_automatic_marks(said: Transcript) -> Transcript:
    """Speech with no punctuation or sentence capitals but what the user said."""

    def lowered(found: re.Match[str]) -> str:
        return found[0] if re.fullmatch(r"I('\w+)?", found[0]) else found[0].lower()

    text = re.sub(r"(?<=[.?!] )[A-Z][a-z']*\b", lowered, said.text)
    return replace(said, text=re.sub(r"[.,;:?!]+(?= |$)", "", text), ending="")


def with_capital(said: Transcript) -> Transcript:
    """The phrase "cap london" is the word "London". In a longer one, "cap" is a word."""
    capped = re.fullmatch(r"cap,? (\w[\w'-]*)", said.text, re.IGNORECASE)
    return in_case(replace(said, text=capped[1], ending=""), "title") if capped else said


def in_case(said: Transcript, case: str) -> Transcript:
    """`case` is "upper", "title" or empty."""
    if not case:
        return said
    titled = re.sub(r"(?<![\w'\u2019])\w", lambda first: first[0].upper(), said.text)
    return replace(said, text=said.text.upper() if case == "upper" else titled, keeps_case=True)


def begins_with_formatter(said: Transcript) -> bool:
    first, *rest = split_at_marks(said)
    return not first and bool(rest) and rest[0] in _FORMATTERS


def _formatted(formatter: str, text: str) -> str:
    """A formatter takes the words up to the next spoken mark, or to the end of the phrase."""
    for name, sign in _SIGNS.items():
        text = re.sub(rf"[ ,]*\b{name}\b[ ,]*", sign, text, flags=re.IGNORECASE)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    if formatter != "all caps":  # A name in code has no apostrophe.
        spaced = re.sub("['\u2019]", "", spaced)
    words = [word.strip(",;:!?\"'").rstrip(".").lower() for word in spaced.split()]
    return _FORMATTERS[formatter](list(filter(None, words))) + " " * text.endswith(" ")
