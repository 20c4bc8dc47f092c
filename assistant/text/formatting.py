"""Turns spoken punctuation and formatters, such as "comma" and "snake case", into writing."""

import re
from collections.abc import Callable
from dataclasses import replace

from assistant.text.transcript import Transcript

_CLOSING = {
    **{"comma": ",", "full stop": ".", "period": ".", "question mark": "?", "colon": ":"},
    **{"exclamation mark": "!", "exclamation point": "!", "semicolon": ";", "semi colon": ";"},
    **{"close quote": '"', "end quote": '"', "close paren": ")", "close parenthesis": ")"},
    **{"close bracket": "]", "ellipsis": "...", "close brace": "}", "percent sign": "%"},
}
_OPENING = {
    **{"open quote": '"', "open paren": "(", "open parenthesis": "(", "open bracket": "["},
    **{"open brace": "{", "dollar sign": "$", "hash sign": "#"},
}
_JOINING = {
    **{"new line": "\n", "new paragraph": "\n\n", "hyphen": "-", "underscore": "_"},
    **{"space bar": " ", "backslash": "\\"},
}
_STANDING = {"asterisk": "*", "ampersand": "&", "plus sign": "+", "equals sign": "="}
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
_MARK_NAMES = (*_CLOSING, *_OPENING, *_JOINING, *_STANDING)
_NAMES = {name.replace(" ", ""): name for name in (*_MARK_NAMES, *_FORMATTERS)}
_ANY_NAME = "|".join(name.replace(" ", "[ -]?") for name in _NAMES.values())
# After an article the word is meant as a word. So is "period", unless a sentence could end there.
_SPOKEN = re.compile(
    r"(?<![\w'-])(?<!\ba )(?<!\ban )(?<!\bthe )"
    rf"(?!period(?:,| (?:of|in|for|was|is|when|during|between|from|to|that|which)\b))"
    rf"({_ANY_NAME})(?![\w'-])",
    re.IGNORECASE,
)
_AUTOMATIC = " .,;:!?"
SENTENCE_ENDS = ".?!\n"


def written(transcript: Transcript) -> str:
    """The text with its spoken punctuation as marks, and with its formatters applied."""
    is_spoken = transcript.is_spoken
    first, *rest = _SPOKEN.split(transcript.text)
    result, capitalise = first, False
    for spoken, following in zip(rest[::2], rest[1::2], strict=True):
        name = _NAMES[re.sub("[ -]", "", spoken.lower())]
        # A transcriber puts its own marks around the names of marks.
        following = following.lstrip(_AUTOMATIC if is_spoken else " ")
        ends_in_own_mark = result != first and not result.endswith(" ")
        if name in _FORMATTERS:
            gap = " " * bool(ends_in_own_mark and result[-1:] in _AUTOMATIC and result)
            result, capitalise = result + gap + _formatted(name, following), False
            continue
        if name in _OPENING:
            result = f"{result.rstrip(' ')} ".lstrip(" ") + _OPENING[name]
        elif name in _STANDING:
            result = result.rstrip(" ," if is_spoken and not ends_in_own_mark else " ")
            result += f" {_STANDING[name]}" + " " * bool(following)
        elif name in _JOINING:
            stray = " ," if "\n" in _JOINING[name] else _AUTOMATIC
            result = result.rstrip(stray if is_spoken and not ends_in_own_mark else " ")
            result += _JOINING[name]
        else:
            result = result.rstrip(_AUTOMATIC if is_spoken and not ends_in_own_mark else " ")
            result += _CLOSING[name] + " " * bool(following)
        capitalise = result.rstrip(' "([')[-1:] in tuple(SENTENCE_ENDS)
        result += following[:1].upper() + following[1:] if capitalise and is_spoken else following
    return result.strip(" ")


def ends_by_itself(text: str) -> bool:
    """Whether the text ends in a spoken mark or a formatter's words, which want no full stop."""
    *earlier, last = _SPOKEN.split(text)
    is_formatted = earlier and _NAMES[re.sub("[ -]", "", earlier[-1].lower())] in _FORMATTERS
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


def begins_with_formatter(text: str) -> bool:
    found = _SPOKEN.match(text)
    return bool(found and _NAMES[re.sub("[ -]", "", found[1].lower())] in _FORMATTERS)


def _formatted(formatter: str, text: str) -> str:
    """A formatter takes the words up to the next spoken mark, or to the end of the phrase."""
    for name, sign in _SIGNS.items():
        text = re.sub(rf"[ ,]*\b{name}\b[ ,]*", sign, text, flags=re.IGNORECASE)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    words = [word.strip(",;:!?\"'").rstrip(".").lower() for word in spaced.split()]
    return _FORMATTERS[formatter](list(filter(None, words))) + " " * text.endswith(" ")
