"""The file format of the Desktop Entry Specification, read as GLib reads it.

No library serves: PyXDG leaves `Exec` unparsed, and desktop-entry-lib keeps `--uri=%U` as it is.
"""

import os
import re
from pathlib import Path

_ESCAPES = {"s": " ", "n": "\n", "t": "\t", "r": "\r", "\\": "\\"}
_ARGUMENT_PART = re.compile(
    r"""'(?P<single>[^']*)' | "(?P<double>(?:[^"\\]|\\.)*)" | \\(?P<escaped>.)
    | (?P<plain>[^ \t\n'"\\]+)""",
    re.VERBOSE | re.DOTALL,
)
_BETWEEN_ARGUMENTS = re.compile(r"(?:[ \t\n]|\\\n|#[^\n]*)*")  # with comments, as in a shell


class KeyGroup:
    """The keys of one [group] of a file. A key that is missing reads as empty."""

    def __init__(self, path: Path, group: str = "Desktop Entry") -> None:
        """Raises OSError if the file cannot be read."""
        self.path = path
        self._values: dict[str, str] = {}
        inside = False
        for line in path.read_text("utf-8-sig", "replace").split("\n"):
            line = line.lstrip()
            if line.startswith("["):
                inside = line.rstrip() == f"[{group}]"
            elif inside and "=" in line and not line.startswith("#"):
                key, _, value = line.partition("=")
                self._values[key.rstrip()] = value.lstrip()

    def text(self, key: str) -> str:
        return _unescape(self._values.get(key, ""), _ESCAPES)

    def translated(self, key: str) -> str:
        """The value in the user's language, or else the plain value."""
        translations = (self.text(f"{key}[{locale}]") for locale in _locales())
        return next(filter(None, translations), self.text(key))

    def flag(self, key: str) -> bool:
        return self.text(key).strip() in ("true", "1")

    def items(self, key: str) -> list[str]:
        """The items of a list, which semicolons separate."""
        items = re.findall(r"(?:[^;\\]|\\.)+", self._values.get(key, ""))
        return [text for item in items if (text := _unescape(item, _ESCAPES | {";": ";"}).strip())]

    def command(self) -> list[str]:
        """The arguments of `Exec`, for a start with no file. Raises ValueError for bad quoting."""
        icon = self.translated("Icon")
        if not icon.startswith("/"):
            icon = re.sub(r"\.(png|svg|xpm)$", "", icon)
        fields = {
            "%": "%",
            "c": _quote(self.translated("Name")),
            "i": f"--icon {_quote(icon)}" if icon else "",
            "k": _quote(str(self.path)),
        }
        return _split(re.sub(r"%(.)", lambda code: fields.get(code[1], ""), self.text("Exec")))


def _unescape(value: str, escapes: dict[str, str]) -> str:
    return re.sub(r"\\(.)", lambda found: escapes.get(found[1], found[0]), value)


def _quote(text: str) -> str:
    return "'" + text.replace("'", "'\\''") + "'"


def _split(line: str) -> list[str]:
    """Split and unquote as a shell does, but expand nothing. shlex would leave "\\$" escaped."""
    arguments: list[str] = []
    place = 0
    while True:
        if gap := _BETWEEN_ARGUMENTS.match(line, place):
            place = gap.end()
        if place == len(line):
            return arguments
        argument = ""
        while part := _ARGUMENT_PART.match(line, place):
            place = part.end()
            if part["double"] is not None:
                argument += re.sub(r'\\(["`$\\\n])', r"\1", part["double"])
            elif part["escaped"] != "\n":
                argument += part["single"] or part["escaped"] or part["plain"] or ""
        if place < len(line) and line[place] not in " \t\n":
            raise ValueError(f"unfinished quoting in {line!r}")
        arguments.append(argument)


def _locales() -> list[str]:
    """The user's locales, the most exact first: de_AT@euro, de_AT, de@euro, de."""
    variables = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    locales = []
    for locale in next(filter(None, map(os.environ.get, variables)), "").split(":"):
        name, at, modifier = re.sub(r"\.[^@]*", "", locale).partition("@")
        language = name.partition("_")[0]
        locales += [name + at + modifier, name, language + at + modifier, language]
    return locales
