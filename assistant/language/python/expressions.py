"""Writes tokens as an expression: it joins words into names, and adds the brackets of calls."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from assistant.language.names import words_of
from assistant.language.python.known import (
    ALWAYS_CALLED,
    BARE_METHODS,
    METHODS_WITH_VALUE,
    ONE_VALUE,
    KnownNames,
)
from assistant.language.python.tokens import ARGUMENTS, CALL, EQUALS, INDEX, LIST, TO, Kind, Token

_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_ARITHMETIC = {"+", "-", "*", "/", "//", "%", "**"}
_ASSIGNMENTS = {"=", "+=", "-=", "*=", "/="}
_ENDS_OF_VALUES = {*_BRACKETS.values(), "()", "** 2", "** 3"}
_STARTS_OF_VALUES = {*_BRACKETS, "-", "*", "**", "not", "lambda", "await", "_", LIST}
_WORDS_OF_NAMES = {"is", "times", "mod", "percent", "over", "star", "index", "at", "sub", "to"}


class _Reach(Enum):
    """How far a bracket that was not spoken stays open."""

    VALUE = auto()  # to the next operator
    ARGUMENTS = auto()  # to a comparison or a keyword
    REST = auto()  # to the end
    SPOKEN = auto()  # It was spoken, and so is its end.


@dataclass
class _Open:
    closer: str
    reach: _Reach
    function: str = ""
    commas: int = 0


def name_of(words: Sequence[str], known: KnownNames, *, is_called: bool = False) -> str:
    """A new name is in snake case. One word that was typed keeps its own spelling."""
    text = " ".join(words)
    if len(words) == 1 and " " not in text and (not text.islower() or "_" in text):
        return text
    return known.any(text, is_called=is_called) or "_".join(words_of(text))


def expression(tokens: Sequence[Token], known: KnownNames, *, is_condition: bool = False) -> str:
    return _Writer(_tidied(tokens), known, is_condition).write()


def _tidied(tokens: Sequence[Token]) -> list[Token]:
    """Drops a transcriber's stray commas, and finds where "times" or "index" is a word."""
    kept: list[Token] = []
    for at, token in enumerate(tokens):
        following = next((each for each in tokens[at + 1 :] if not _is_stray(each)), None)
        has_left = bool(kept) and (
            kept[-1].kind is not Kind.SIGN or kept[-1].text in _ENDS_OF_VALUES
        )
        has_right = following and (
            following.kind is not Kind.SIGN or following.text in _STARTS_OF_VALUES
        )
        if _is_stray(token) and not (has_left and has_right):
            continue
        if token.text == INDEX and following and following.said in ("minus", "times"):
            has_right = token.said != "index" and following.said == "minus"
        if token.said in _WORDS_OF_NAMES and not (has_left and has_right):
            token = Token(Kind.WORD, token.said)
            token = Token(Kind.VALUE, "2") if token.text == "to" and not has_right else token
        if token.text == "_" or (kept and kept[-1].text.endswith("_") and token.kind is Kind.WORD):
            earlier = kept.pop().text if kept and kept[-1].kind is Kind.WORD else ""
            token = Token(Kind.WORD, (earlier + token.text).replace(" ", "_"))
        kept.append(token)
    return kept


def _is_stray(token: Token) -> bool:
    return token.text == "," and not token.said


class _Writer:
    def __init__(self, tokens: list[Token], known: KnownNames, is_condition: bool) -> None:
        self._tokens, self._known, self._is_condition = tokens, known, is_condition
        self._text, self._has_value = "", False  # whether the text ends in a whole value
        self._open: list[_Open] = []

    def write(self) -> str:
        while self._tokens:
            token = self._tokens.pop(0)
            if token.kind is Kind.WORD:
                self._name([token.text])
            elif token.kind is Kind.VALUE:
                self._value(token.text)
            else:
                self._sign(token)
        return (self._text + "".join(each.closer for each in reversed(self._open))).strip()

    @property
    def _next(self) -> Token:
        return self._tokens[0] if self._tokens else Token(Kind.SIGN, "")

    def _value(self, text: str) -> None:
        if self._has_value:  # Two values in a row are two arguments or items.
            self._sign(Token(Kind.SIGN, ","))
        self._text, self._has_value = self._text + text, True

    def _name(self, words: list[str]) -> None:
        while self._next.kind is Kind.WORD:
            words.append(self._tokens.pop(0).text)
        is_attribute, known = self._text.endswith("."), self._known
        if length := self._function_at_start(words, is_attribute):
            self._tokens[:0] = [Token(Kind.WORD, word) for word in words[length:]]
            words = words[:length]
        elif len(words) > 1 and all(len(word) == 1 for word in words) and self._open:
            self._tokens[:0] = [Token(Kind.VALUE, word) for word in words[1:]]
            words = words[:1]
        following = self._next
        is_announced = following.kind is Kind.SIGN and following.text in (CALL, ARGUMENTS, LIST)
        is_given = bool(length) or following.kind is Kind.VALUE
        name = name_of(words, known, is_called=is_announced or following.text in ("(", "()"))
        if is_given and self._is_function(called := name_of(words, known, is_called=True)):
            name = called
        elif following.text.isdigit() and not (is_attribute or self._is_function(name)):
            name, is_given = name + self._tokens.pop(0).text, False
        self._value(name)
        if is_announced or is_given or (name in ALWAYS_CALLED and following.text in ("from", "-")):
            self._call(
                name, self._tokens.pop(0).text if is_announced and following.text != LIST else ""
            )
        elif is_attribute and name in BARE_METHODS and following.text not in ("(", "()"):
            is_own = self._text.endswith(f"self.{name}") and name not in known.arity
            self._text += "" if is_own else "()"
        elif (known.arity.get(name) == is_attribute or name in known.classes) and not self._tokens:
            self._text += "()"

    def _is_function(self, name: str) -> bool:
        return self._known.is_function(name) or name in METHODS_WITH_VALUE

    def _function_at_start(self, words: list[str], is_attribute: bool) -> int:
        """How many words name a function, if the others are its argument, as in "len items"."""
        known = self._known
        if known.any(" ".join(words)):
            return 0
        for length in range(len(words) - 1, 0, -1):
            name = known.any(" ".join(words[:length]), is_called=True) or ""
            is_method = is_attribute and name in METHODS_WITH_VALUE
            is_sure = is_method or name in ALWAYS_CALLED or name in known.arity
            rest = " ".join(words[length:])
            has_argument = known.own(rest) or (name in ONE_VALUE and rest.split()[0] == "input")
            if is_sure or (known.is_function(name) and has_argument):
                return length
        return 0

    def _call(self, name: str, word: str) -> None:
        if self._next.text == "(" and word:
            return
        if self._next.text == "from":
            self._tokens.pop(0)
        is_short = name in ONE_VALUE and word != ARGUMENTS
        reach = _Reach.REST if name == "print" else _Reach.VALUE if is_short else _Reach.ARGUMENTS
        self._begin("(", _Open(")", reach, name))

    def _begin(self, bracket: str, opened: _Open) -> None:
        self._open.append(opened)
        self._text, self._has_value = self._text + bracket, False

    def _close(self, *reaches: _Reach) -> None:
        while self._open and self._open[-1].reach in reaches:
            self._text += self._open.pop().closer

    def _sign(self, token: Token) -> None:
        sign = token.text
        if sign in _BRACKETS:
            self._begin(sign, _Open(_BRACKETS[sign], _Reach.SPOKEN))
        elif sign in _BRACKETS.values():
            if any(each.reach is _Reach.SPOKEN and each.closer == sign for each in self._open):
                self._close(_Reach.VALUE, _Reach.ARGUMENTS, _Reach.REST)
            self._text += self._open.pop().closer if self._open else sign
            self._has_value = True
        elif sign == LIST:
            self._begin("[", _Open("]", _Reach.ARGUMENTS))
        elif sign == INDEX:
            self._begin("[", _Open("]", _Reach.VALUE))
        elif sign in (CALL, ARGUMENTS):
            self._call("", sign)
        elif sign == "." or (sign in ("-", "*", "**") and not self._has_value):
            self._text, self._has_value = self._text + sign, False
        elif sign in ("()", "** 2", "** 3"):
            self._text += sign if sign == "()" else f" {sign}"
        else:
            self._operator(sign)

    def _operator(self, sign: str) -> None:
        is_slice = sign in (":", TO) and bool(self._open) and self._open[-1].closer == "]"
        if is_slice:
            self._text, self._has_value = self._text + ":", False
            return
        self._close(_Reach.VALUE)
        inner = self._open[-1] if self._open else None
        is_in_call = inner is not None and (
            inner.reach is not _Reach.SPOKEN or not self._is_condition
        )
        if inner and (sign == TO or (sign == "and" and is_in_call and self._wants_more(inner))):
            sign = ","
        if sign in (EQUALS, "=") and inner and inner.closer == ")" and not self._is_condition:
            is_keyword = inner.commas or inner.function != "print"
            if is_keyword or sign == "=":
                self._text, self._has_value = self._text + "=", False
                return
        if sign in _ARITHMETIC and inner and inner.function and self._is_called_next(inner):
            self._close(_Reach.ARGUMENTS)
        elif sign not in (",", ":", *_ARITHMETIC) and not (inner and inner.closer == "]"):
            self._close(_Reach.VALUE, _Reach.ARGUMENTS)
        if sign == EQUALS or (sign == "is" and self._next.text not in ("None", "True", "False")):
            sign = "=="
        elif sign == "is not" and self._next.text not in ("None", "True", "False"):
            sign = "!="
        if sign == "," and inner:
            inner.commas += 1
        spaced = f"{sign} " if sign in (",", ":") or not self._has_value else f" {sign} "
        self._text, self._has_value = self._text + spaced, False

    def _wants_more(self, call: _Open) -> bool:
        """Whether "and" leads to another argument. In a condition it is mostly the operator."""
        takes = self._known.arity.get(call.function, 2 * (call.function in ("max", "min", "pow")))
        return not self._is_condition or call.commas + 1 < takes

    def _is_called_next(self, call: _Open) -> bool:
        """As in "fib of n minus one plus fib of n minus two", where one call follows another."""
        first, second, *_ = [*self._tokens, self._next, self._next]
        name = name_of([first.text], self._known, is_called=True)
        return (
            call.function in self._known.arity and name in self._known.arity and second.text == CALL
        )
