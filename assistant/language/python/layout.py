"""Finds where a new line of Python belongs, and how far it is indented."""

import re
from collections.abc import Iterator, Sequence

from assistant.text.buffer import Span

# For each clause, the statements that it can continue.
_CONTINUES = {
    "elif": ("if", "elif"),
    "else": ("if", "elif", "for", "while", "except"),
    "except": ("try", "except"),
    "finally": ("try", "except", "else"),
}
_ENDS = {
    "if": ("if", "elif", "else"),
    "loop": ("for", "while"),
    "function": ("def",),
    "class": ("class",),
    "block": (),
}
BLOCKS = tuple(_ENDS)
_LEAVING = ("return", "break", "continue", "raise", "pass")
_DEFINITIONS = ("def", "class")
_TAB_COLUMNS = 4


def indent_unit(text: str) -> str | None:
    """The file's own step of indentation, if it has a block yet."""
    found = re.search(r"^\S.*:[ \t]*\r?\n(?:\s*\n)*([ \t]+)(?:\S|\Z)", text, re.MULTILINE)
    return found[1] if found else None


def opens_block(line: str) -> bool:
    return bool(re.match(r"\s*[^#\s].*:\s*(#[^\"']*)?$", line))


def place_line(text: str, cursor: int, code: str, unit: str) -> tuple[Span, str]:
    """The span to replace, and its new text. It goes below the cursor's line, or on a blank one."""
    layout = _Layout(text, cursor, unit)
    columns = layout.columns_for(code)
    return layout.change(columns, code, layout.blank_lines_before(code, columns))


def end_block(text: str, cursor: int, kind: str, unit: str) -> tuple[Span, str] | None:
    """The change that begins a line outside the nearest block of that kind, if there is one."""
    layout = _Layout(text, cursor, unit)
    columns = (
        layout.columns
        if layout.is_blank
        else _columns(layout.above[-1]) + opens_block(layout.above[-1])
    )
    for header in layout.headers():
        if _columns(header) < columns and (
            _keyword(header) in _ENDS.get(kind, ()) or kind == "block"
        ):
            return layout.change(_columns(header), "", 0)
    return None


class _Layout:
    def __init__(self, text: str, cursor: int, unit: str) -> None:
        start = text.rfind("\n", 0, cursor) + 1
        line = re.split(r"\r?\n", text[start:], maxsplit=1)[0]
        self._span, self._unit = (start, start + len(line)), unit
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self.is_blank, self.columns = not line.strip(), _columns(line)
        lines = [*text[:start].splitlines(), *[line] * (not self.is_blank)]
        self.above = [each for each in lines if each.strip()]
        self._blank_lines = next((n for n, each in enumerate(lines[::-1]) if each.strip()), 0)

    def headers(self) -> Iterator[str]:
        """The first lines of the blocks that the cursor is in, the innermost first."""
        return _headers(self.above)

    def columns_for(self, code: str) -> int:
        if not self.above:
            return 0
        last, keyword, step = self.above[-1], _keyword(code), _columns(self._unit)
        if re.match(r"def \w+\(self\b", code):
            owner = next((each for each in self.headers() if _keyword(each) == "class"), None)
            if owner is not None:
                return _columns(owner) + step
        elif keyword in _DEFINITIONS or "__main__" in code:
            return 0
        limit = self.columns if self.is_blank and self.columns else _columns(last)
        for header in self.headers() if keyword in _CONTINUES else ():
            is_reached = _columns(header) <= limit and header is not last
            if is_reached and _keyword(header) in _CONTINUES[keyword]:
                return _columns(header)
        if opens_block(last):
            return _columns(last) + step
        if self.is_blank and (self.columns != _columns(last) or _keyword(last) not in _LEAVING):
            return self.columns
        return _columns(next(self.headers(), "") if _keyword(last) in _LEAVING else last)

    def blank_lines_before(self, code: str, columns: int) -> int:
        """Two lines set a definition apart from what is around it, and one a method."""
        if not self.above or opens_block(self.above[-1]) or self.above[-1].lstrip()[0] in "@#":
            return 0
        outermost = _keyword([*self.headers(), ""][-2:][0])
        is_apart = _keyword(code) in _DEFINITIONS or (not columns and outermost in _DEFINITIONS)
        return max(0, (1 if columns else 2) * is_apart - self._blank_lines)

    def change(self, columns: int, code: str, blank_lines: int) -> tuple[Span, str]:
        indent = "\t" * (columns // _TAB_COLUMNS) if self._unit == "\t" else " " * columns
        start, end = self._span
        new = self._newline * (blank_lines + (not self.is_blank)) + indent + code
        return (start if self.is_blank else end, end), new


def _headers(lines: Sequence[str]) -> Iterator[str]:
    limit = _columns(lines[-1]) + 1 if lines else 0
    for line in reversed(lines):
        if _columns(line) < limit and not line.lstrip().startswith(("#", ")")):
            limit = _columns(line)
            if opens_block(line) or _keyword(line) in _DEFINITIONS:
                yield line


def _columns(line: str) -> int:
    expanded = line.expandtabs(_TAB_COLUMNS)
    return len(expanded) - len(expanded.lstrip(" "))


def _keyword(line: str) -> str:
    return re.split(r"\W", line.strip().removeprefix("async "))[0]
