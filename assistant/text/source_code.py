"""Knows programming languages by a file's suffix, and tells code from comments and strings."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache


@dataclass(frozen=True)
class Language:
    comment: str = "//"  # It begins a comment that ends with the line.
    block_comment: tuple[str, str] | None = ("/*", "*/")
    quotes: tuple[str, ...] = ('"', "'")  # the longest first
    spells_logic: bool = False  # It writes "and", and not "&&".
    equality: str = "=="
    arrow: str = "->"
    has_spaced_arrow: bool = True
    has_spaced_assignment: bool = True
    constants: tuple[str, ...] = ()  # those that have a capital
    is_markup: bool = False  # What is outside its tags is prose.


_HASHED = Language("#", None, spells_logic=True)
_BY_SUFFIXES = {
    "c h cc cpp cxx hpp php": Language(has_spaced_arrow=False),
    "java kt kts swift groovy css scss less json lark zig": Language(),
    "js mjs cjs jsx ts tsx cs dart scala go": Language(quotes=('"', "'", "`"), arrow="=>"),
    "rs": Language(quotes=('"',)),
    "py pyi": Language(
        "#", None, ('"""', "'''", '"', "'"), spells_logic=True, constants=("True", "False", "None")
    ),
    "rb pl ex exs nim toml yaml yml": _HASHED,
    "r jl": Language("#", None),
    "sh bash zsh": Language("#", None, equality="=", has_spaced_assignment=False),
    "lua": Language("--", ("--[[", "]]"), spells_logic=True),
    "hs elm": Language("--", ("{-", "-}"), ('"',)),
    "sql": Language("--", spells_logic=True, equality="="),
    "html htm xml": Language(
        "", ("<!--", "-->"), ('"',), spells_logic=True, has_spaced_assignment=False, is_markup=True
    ),
}
_LANGUAGES = {each: kind for suffixes, kind in _BY_SUFFIXES.items() for each in suffixes.split()}
_TAB_COLUMNS = 4


class Region(Enum):
    CODE = auto()
    COMMENT = auto()  # The text between the tags of a page counts as one.
    STRING = auto()


@dataclass(frozen=True)
class Position:
    """Where the end of some source text lies."""

    region: Region = Region.CODE
    start: int = 0  # of the words of the comment or string
    closer: str = ""  # what would end it


def language_of(title: str) -> Language | None:
    """The language of the file that a window's title names first."""
    found = re.search(r"\w\.([A-Za-z]\w*)(?![^\s*\])])", title)
    return _LANGUAGES.get(found[1].lower()) if found else None


def position_after(source: str, language: Language) -> Position:
    position = Position()
    for found in _not_code(language).finditer(source):
        if found.end() == len(source) and found.lastgroup and found.lastgroup.startswith("open"):
            opener, closer = _pairs(language)[int(found.lastgroup.removeprefix("open"))]
            region = Region.STRING if opener in language.quotes else Region.COMMENT
            position = Position(region, found.start() + len(opener), closer)
    return position


def code_only(source: str, language: Language) -> str:
    """The source with spaces in place of its comments and strings."""
    return _not_code(language).sub(lambda found: re.sub(".", " ", found[0]), source)


def indentation_of(line: str) -> str:
    return line[: len(line) - len(line.lstrip(" \t"))]


def indentation_step(code: str) -> str:
    """The step of the first indented line, or else four spaces."""
    found = re.search(r"^(\t| {2,8})(?=[^\s*])", code, re.MULTILINE)
    return found[1] if found else " " * _TAB_COLUMNS


def open_brackets(code: str) -> list[int]:
    """The places of the brackets that are not closed yet, the innermost last."""
    places: list[int] = []
    for found in re.finditer(r"[][(){}]", code):
        if found[0] in "([{":
            places.append(found.start())
        elif places:
            places.pop()
    return places


def _pairs(language: Language) -> list[tuple[str, str]]:
    """What opens and closes each kind of comment and string."""
    pairs = [language.block_comment] if language.block_comment else []
    pairs += [(language.comment, "\n")] if language.comment else []
    pairs += [(">", "<")] if language.is_markup else []
    return [*pairs, *((quote, quote) for quote in language.quotes)]


@cache
def _not_code(language: Language) -> re.Pattern[str]:
    """Matches a comment or a string. The group "open<n>" matches if the text ends inside it."""
    patterns = []
    for number, (opener, closer) in enumerate(_pairs(language)):
        end = re.escape(closer)
        if closer in ('"', "'"):
            end += r"|(?=\n)"
        elif closer in ("\n", "<"):
            end = f"(?={end})"
        character = r"(?:\\.|.)" if opener in language.quotes else "."
        body = rf"(?:(?!{end}){character})*+"
        patterns.append(rf"{re.escape(opener)}{body}(?:{end}|(?P<open{number}>\Z))")
    return re.compile("|".join(patterns), re.DOTALL)
