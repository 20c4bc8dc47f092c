"""Reads and changes a settings file line by line, for when it is not valid TOML as a whole."""

import re
from dataclasses import dataclass, field
from typing import Any

from assistant.support.textfiles import parse_toml

_KEY = re.compile(r"""\s*["'\u201c\u2018]?(\w+)""")
_TABLE = re.compile(r"\s*\[\[?[\w\s.\"'-]+\]")
_CURLY_QUOTES = re.compile("[\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb]")
_ODD_SPACES = re.compile("[\u00a0\u202f\u200b\ufeff]")  # Text copied from a page has these.
_SHOWN_CHARACTERS = 60


@dataclass
class Salvaged:
    values: dict[str, Any] = field(default_factory=dict)
    broken_keys: set[str] = field(default_factory=set)  # Lines that were left out begin with these.
    problems: list[str] = field(default_factory=list)  # Each begins with its line's number.


def salvage(text: str) -> Salvaged:
    """Take every line that is valid by itself. Of two lines with one key, the later counts."""
    found, lines = Salvaged(), text.split("\n")
    end = _first_table(lines)
    for number, line in enumerate(lines[:end], 1):
        values = _parse_line(line)
        if values is None:
            found.broken_keys.add(_key_of(line))
            remedy = "Use straight quotes" if _CURLY_QUOTES.search(line) else 'Write key = "value"'
            shown = line.strip()[:_SHOWN_CHARACTERS]
            found.problems.append(f"{number}: left out the line '{shown}'. {remedy}.")
            continue
        for key in values.keys() & found.values.keys():
            found.problems.append(f"{number}: left out an earlier line for {key}. Remove it.")
        found.values |= values
    if end < len(lines):
        found.problems.append(f"{end + 1}: left out all from this heading on. Remove the heading.")
    return found


def with_line(text: str, key: str, new_line: str) -> str:
    """The text with a new line for this key. The key's earlier lines become comments."""
    lines = text.removesuffix("\n").split("\n")
    end = _first_table(lines)
    head = [f"# {line}" if _key_of(line) == key else line for line in lines[:end]]
    return "\n".join([*head, new_line, *lines[end:], ""])


def _parse_line(line: str) -> dict[str, Any] | None:
    try:
        values = parse_toml(_ODD_SPACES.sub(" ", line))
    except ValueError:
        return None
    return None if "\ufffd" in str(values) else values  # That stands for bytes that are no text.


def _key_of(line: str) -> str:
    return found[1].lower() if (found := _KEY.match(line)) else ""


def _first_table(lines: list[str]) -> int:
    return next((index for index, line in enumerate(lines) if _TABLE.match(line)), len(lines))
