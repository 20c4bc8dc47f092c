"""Splits spoken code into words, values and signs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from assistant.language.names import digits_of, words_of
from assistant.language.python.known import KnownNames
from assistant.text.formatting import written
from assistant.text.transcript import Transcript


class Kind(Enum):
    WORD = auto()  # a part of a name
    VALUE = auto()
    SIGN = auto()  # an operator, a bracket or a keyword


@dataclass(frozen=True)
class Token:
    kind: Kind
    text: str
    said: str = ""  # the words of a sign that could also be part of a name


CALL, ARGUMENTS, INDEX, LIST, EQUALS, TO = "of", "taking", "at", "list of", "equals", "to"
SPOKEN_SIGNS = {
    **{"+": "plus", "-": "minus|negative", "*": "times|multiplied by|star|asterisk"},
    **{"/": "divided by|over|slash", "//": "floor divided by|integer divided by|double slash"},
    **{"%": "mod|modulo|modulus|percent", "**": "to the power of|to the power|double star"},
    **{"** 2": "squared", "** 3": "cubed", EQUALS: "equals|equal", "=": "gets|becomes"},
    "==": "is equal to|equal to|equals to|double equals|double equal|equals equals",
    "!=": "is not equal to|not equal to|not equals|not equal|does not equal|doesn't equal",
    "<": "is less than|less than|is smaller than|smaller than|is below",
    ">": "is greater than|greater than|is more than|more than|is bigger than|is above",
    "<=": "is less than or equal to|less than or equal to|less than or equal|is at most",
    ">=": "is greater than or equal to|greater than or equal to|greater than or equal|is at least",
    **{"+=": "plus equals|plus equal", "-=": "minus equals|minus equal"},
    **{"*=": "times equals|times equal", "/=": "divide equals|divided equals", "->": "arrow"},
    **{"in": "is in", "not in": "not in|is not in", "is not": "is not|isn't"},
    **{".": "dot", ",": "comma", ":": "colon", "_": "underscore", "()": "parens|parentheses"},
    **{CALL: "of", ARGUMENTS: "taking|with", INDEX: "at|sub|index|at index", TO: "to"},
    LIST: "list of|a list of|the list of",
    **{
        sign: "|".join(f"{side} {name}" for side in sides.split() for name in names.split("|"))
        for signs, names in (
            ("()", "paren|parens|parenthesis|parentheses"),
            ("[]", "bracket|brackets|square|square bracket"),
            ("{}", "brace|braces|curly|curly brace|curly bracket"),
        )
        for sign, sides in zip(signs, ("open left", "close closed right"), strict=True)
    },
}
_KEYWORDS = "and or not in is if else for as lambda await from import".split()
_SIGNS = {word: word for word in _KEYWORDS} | {
    said: sign for sign, forms in SPOKEN_SIGNS.items() for said in forms.split("|")
}
_EMPTY = {"list": "[]", "dict": "{}", "dictionary": "{}", "string": '""', "set": "set()"}
_VALUES = {
    **{"true": "True", "false": "False", "none": "None"},
    **{f"{a}empty {kind}": value for kind, value in _EMPTY.items() for a in ("", "an ")},
}
_LONGEST_WORDS = 6
_STRING = re.compile(
    r"""(?P<f>\b(?:f|format|formatted)[ -]?)?(?:
        ["\u201c](?P<written>[^"\u201d]*)["\u201d]
      | (?<!\w)'(?P<single>[^']*)'(?!\w)
      | \b(?:open\ )?quotes?\b(?P<quoted>.*?)(?:\b(?:un-?|end[ -]|closed?\ )?quotes?\b|$)
      | (?<!empty\ )\bstring\b(?!\ (?:of|dot|equals|in)\b|\.\w|\W*$)(?P<opened>.*?)
        (?:\b(?:end\ string|end\ quote|unquote)\b|(?=\ plus\ |\ close\ (?:paren|bracket)|$))
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_PIECE = re.compile(r"\d+\.\d+|\w+(?:'\w+)?|\*\*|//|->|[-+*/%=!<>]=|\S")


def tokens_of(said: Transcript, known: KnownNames) -> list[Token]:
    tokens: list[Token] = []
    position = 0
    for found in _STRING.finditer(said.text):
        tokens += _plain_tokens(said.part(said.text[position : found.start()]), known)
        tokens.append(Token(Kind.VALUE, _string(found, said, known)))
        position = found.end()
    return [*tokens, *_plain_tokens(said.part(said.text[position:]), known)]


def literal(text: str) -> str:
    return '"' + text.replace('"', '\\"') + '"'


def _string(found: re.Match[str], said: Transcript, known: KnownNames) -> str:
    """A name between spoken braces makes it a formatted string."""
    exact = found["written"] if found["written"] is not None else found["single"]
    if exact is not None and not said.is_spoken:
        return "f" * bool(found["f"]) + literal(exact)
    words = (exact or found["quoted"] or found["opened"] or "").strip(' ,."\u201c\u201d')

    def field(inner: re.Match[str]) -> str:
        parts = (known.own(part) or "_".join(words_of(part)) for part in inner[1].split(" dot "))
        return "{" + ".".join(parts) + "}"

    braces = r"\b(?:open )?(?:curly )?(?:brace|curly)\b(.+?)(?:\bclosed? (?:curly brace|\w+)\b|$)"
    text, fields = re.subn(braces, field, words, flags=re.IGNORECASE)
    spaces = re.fullmatch(r"(space\b[ ,]*)?(.*?)([ ,]*\bspace)?", text, re.IGNORECASE | re.DOTALL)
    assert spaces
    text = " " * bool(spaces[1]) + written(said.part(spaces[2])) + " " * bool(spaces[3])
    return "f" * bool(found["f"] or fields) + literal(text.replace("\n", "\\n"))


def _plain_tokens(said: Transcript, known: KnownNames) -> Iterator[Token]:
    text = said.text
    if said.is_spoken:  # These marks are the transcriber's.
        text = re.sub(r"[.?!]+(?= |$)|(?<=[a-z]{2})-(?=[a-z]{2})", " ", text.lower())
        text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text)
    pieces, at = _PIECE.findall(text), 0
    while at < len(pieces):
        length, token = _longest(pieces[at : at + _LONGEST_WORDS], known)
        at += length
        if token.text.lower() != "the":
            yield token


def _longest(pieces: list[str], known: KnownNames) -> tuple[int, Token]:
    """The token that takes most of the first pieces. A name of the file may hold a keyword."""
    for length in range(len(pieces), 0, -1):
        words = [piece.lower() for piece in pieces[:length]]
        said = " ".join(words)
        if length > 1 and all(map(str.isalnum, words)) and known.own(said):
            return length, Token(Kind.WORD, said)
        if said in _SIGNS:
            return length, Token(Kind.SIGN, _SIGNS[said], said)
        if value := _VALUES.get(said) or number_of(words):
            return length, Token(Kind.VALUE, value)
    first = pieces[0]
    kind = Kind.VALUE if first[0].isdigit() else Kind.WORD if re.match(r"\w", first) else Kind.SIGN
    return 1, Token(kind, first)


def number_of(words: list[str]) -> str:
    """The number that all the words are, such as "three point five". Else it is empty."""
    if "point" not in words:
        return digits_of(words[1:] if words[:2] in (["a", "hundred"], ["a", "thousand"]) else words)
    point = words.index("point")
    whole, fraction = digits_of(words[:point]), digits_of(words[point + 1 :])
    return f"{whole}.{fraction}" if whole and fraction else ""
