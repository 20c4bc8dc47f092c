"""Writes a spoken statement, which begins with its keyword, as one line of Python."""

import ast
import re
import warnings
from collections.abc import Sequence

from assistant.language.names import words_of
from assistant.language.python.expressions import expression, name_of
from assistant.language.python.known import KnownNames, library_name
from assistant.language.python.tokens import CALL, EQUALS, Kind, Token, literal, tokens_of
from assistant.text.formatting import written
from assistant.text.transcript import Transcript

_CONDITIONS = ("if", "elif", "while", "assert")
_HEADERS = ("if", "elif", "else", "while", "for", "try", "except", "finally", "with")
_KEYWORDS = (*_HEADERS, "return", "yield", "raise", "assert", "del", "global", "nonlocal")
_SENTENCE_OPENERS = ("if", "elif", "while", "with", "return", "raise")
_ASSIGNMENTS = (EQUALS, "=", "+=", "-=", "*=", "/=")
_BEFORE_PARAMETERS = re.compile(
    r"(?:[ ,.]+(?:taking|(?:that|which) takes|takes|with)\b|\(|[ ,]+open paren\w*)"
    r"(?:[ ,]*(?:the |an? )?(?:argument|parameter|arg)s?\b)?",
    re.IGNORECASE,
)
_NO_PARAMETERS = re.compile(r"\W*(no (argument|parameter|arg)s?|nothing)?\W*", re.IGNORECASE)
_BEFORE_BASE = re.compile(
    r"[ ,]+(?:(?:that )?(?:inherits|inheriting) from|extends|extending)\b", re.I
)
# What must stand before and after a line, so that Python can read it alone.
_SURROUNDINGS = {
    **dict.fromkeys(("elif", "else"), ("if x: pass\n", "")),
    **dict.fromkeys(("except", "finally"), ("try: pass\n", "")),
    "try": ("", "\nfinally: pass"),
}


def statement(said: Transcript, known: KnownNames) -> str:
    """The result may be no Python, which `is_python` tells. "method" is "def" with `self`."""
    keyword, _, text = said.text.strip().partition(" ")
    keyword, rest = keyword.lower().strip(",.:"), said.part(text.strip(" ,"))
    if keyword == "#":
        return f"# {written(rest)}".replace("\n", " ")
    if keyword in ("def", "method"):
        return _definition(rest, known, is_method=keyword == "method")
    if keyword == "class":
        name, *bases = _BEFORE_BASE.split(rest.text, maxsplit=1)
        inherited = "".join(f"({known.any(base) or _pascal_case(base)})" for base in bases)
        return f"class {_pascal_case(name)}{inherited}:"
    if keyword in ("import", "from"):
        return _import(tokens_of(said, KnownNames()))
    if keyword == "print" and rest.text:
        return _print(rest, known)
    if keyword == "call":
        return _call(tokens_of(rest, known), known)
    if keyword in _KEYWORDS:
        return _with_keyword(keyword, tokens_of(rest, known), known)
    return _assignment(tokens_of(said, known), known)


def fragment(said: Transcript, known: KnownNames) -> str:
    """A part of a line."""
    return expression(tokens_of(said, known), known)


def is_python(line: str) -> bool:
    before, after = _SURROUNDINGS.get(re.split(r"\W", line)[0], ("", ""))
    body = " pass" * (line.endswith(":") and not line.startswith("#"))
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse(f"{before}{line}{body}{after}")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True


def is_mere_talk(line: str, known: KnownNames) -> bool:
    """Whether it is like "if you like": a keyword, and then only words that name nothing."""
    keyword, *words = re.findall(r"\w+|\S", line.removesuffix(":")) or [""]
    is_new = all(word.isidentifier() and not known.any(word) for word in words)
    return known.has_source and keyword in _SENTENCE_OPENERS and bool(words) and is_new


def _with_keyword(keyword: str, tokens: list[Token], known: KnownNames) -> str:
    if keyword in _HEADERS and tokens and tokens[-1].text in (":", "then"):
        tokens.pop()
    if keyword == "for" and (at := _position(tokens, ("in",))):
        targets = [Token(Kind.SIGN, ",", "comma") if t.text == "and" else t for t in tokens[:at]]
        return f"for {_target(targets, known)} in {expression(tokens[at + 1 :], known)}:"
    text = expression(tokens, known, is_condition=keyword in _CONDITIONS)
    return f"{keyword} {text}".strip() + ":" * (keyword in _HEADERS)


def _assignment(tokens: list[Token], known: KnownNames) -> str:
    at = _position(tokens, _ASSIGNMENTS)
    if not at or _position(tokens[:at], ("(", "taking")):
        return expression(tokens, known)
    sign = "=" if tokens[at].text == EQUALS else tokens[at].text
    return f"{_target(tokens[:at], known)} {sign} {expression(tokens[at + 1 :], known)}"


def _target(tokens: Sequence[Token], known: KnownNames) -> str:
    """Nothing is called here, so "number of items" and "max value" are names."""
    joined: list[Token] = []
    for token in tokens:
        is_word = token.kind is Kind.WORD or token.said in (
            CALL,
            "is",
            "to",
            "in",
            "for",
            "list of",
        )
        text = token.said or token.text
        if (
            is_word
            and joined
            and joined[-1].kind is Kind.WORD
            and not joined[-1].text.endswith("_")
        ):
            text = f"{joined.pop().text} {text}"
        joined.append(Token(Kind.WORD, text) if is_word else token)
    text = expression(joined, known)
    return text.removesuffix("()")


def _call(tokens: list[Token], known: KnownNames) -> str:
    on = next((at for at, token in enumerate(tokens) if token.text == "on"), 0)
    if on and not _position(tokens[:on], (CALL, "taking")):  # as in "call greet on name"
        tokens[on] = Token(Kind.SIGN, "taking")
    text = expression(tokens, known)
    return text if text.endswith(")") else f"{text}()"


def _print(said: Transcript, known: KnownNames) -> str:
    """Mere words that name nothing in the file are meant as they are: "print hello world"."""
    tokens = tokens_of(said, known)
    words = [token.text for token in tokens if token.kind is Kind.WORD]
    is_prose = all(token.kind is Kind.WORD or token.text == "," for token in tokens)
    text = expression([Token(Kind.WORD, "print"), Token(Kind.SIGN, "taking"), *tokens], known)
    names = re.findall(r"\w+", text)[1:]
    is_new = not any(map(known.own, names)) and "_" not in said.text
    if is_prose and is_new and (known.has_source or len(words) > 1):
        return f"print({literal(written(said))})"
    return text


def _definition(said: Transcript, known: KnownNames, is_method: bool) -> str:
    name, *given = _BEFORE_PARAMETERS.split(said.text.rstrip(":"), maxsplit=1)
    if not given and re.search(r" of \w( |,|$)", name):  # as in "area of r"
        name, *given = name.rsplit(" of ", 1)
    name = name.strip(" ,.")
    if said.is_spoken or not name.isidentifier():
        name = "_".join(words_of(name))
    name = "__init__" if name in ("init", "in_it", "dunder_init") else name
    text = re.sub(r"\)\s*$|\bclose paren\w*\W*$", "", "".join(given))
    parameters = [] if _NO_PARAMETERS.fullmatch(text) else _parameters(said.part(text), known)
    if (is_method or name == "__init__") and parameters[:1] != ["self"]:
        parameters.insert(0, "self")
    return f"def {name}({', '.join(parameters)}):"


def _parameters(said: Transcript, known: KnownNames) -> list[str]:
    groups: list[list[Token]] = [[]]
    for token in tokens_of(said, known):
        last = groups[-1][-1].text if groups[-1] else ""
        if token.text in (",", "and"):
            groups.append([])
        elif token.kind is Kind.WORD and (
            last == "self" or (len(last) == len(token.text) == 1 and last.isalpha())
        ):
            groups.append([token])
        else:
            groups[-1].append(token)
    parameters = []
    for group in filter(None, groups):
        at = _position(group, (EQUALS, "=")) or len(group)
        default = expression(group[at + 1 :], known)
        parameters.append(_target(group[:at], known) + f"={default}" * bool(default))
    return parameters


def _import(tokens: Sequence[Token]) -> str:
    parts: list[str] = []
    words: list[str] = []
    is_module, is_from = True, tokens[0].text == "from"
    for token in (*tokens, Token(Kind.SIGN, "")):
        if token.kind is not Kind.SIGN:
            words.append(token.text)
            continue
        if words:
            is_spelled = all(len(word) == 1 for word in words)
            known = library_name(" ".join(words), is_module=is_module)
            parts.append(known or ("".join(words) if is_spelled else name_of(words, KnownNames())))
        elif token.text in (",", "and"):
            continue
        words, is_module = [], is_module and not (is_from and token.text == "import")
        parts.append("," if token.text == "and" else token.text)
    return re.sub(r" ?\. ?", ".", " ".join(parts)).replace(" ,", ",").strip(" ,")


def _pascal_case(text: str) -> str:
    text = text.strip(" ,.:")
    if text.isidentifier():
        return text[0].upper() + text[1:]
    return "".join(map(str.capitalize, words_of(text)))


def _position(tokens: Sequence[Token], signs: Sequence[str]) -> int:
    """Where the first of these signs is, or else 0."""
    return next((at for at, t in enumerate(tokens) if t.kind is Kind.SIGN and t.text in signs), 0)
