"""The controls and text fields of a window, as its accessibility tree tells of them."""

from dataclasses import dataclass, field
from typing import Any

from assistant.text.buffer import TextBuffer


@dataclass(frozen=True)
class FieldText(TextBuffer):
    knows_cursor: bool = True  # If it does not, the cursor is taken to be at the end.
    is_part: bool = False  # It is a paragraph, or the stretch of a long text around the cursor.
    is_editable: bool = False  # `Controls.replace_text` can change it, with no key.
    handle: Any = field(default=None, compare=False, repr=False)  # The driver's own.


@dataclass(frozen=True)
class PageText:
    text: str  # Each block has a line of its own.
    is_cut: bool = False  # A limit of nodes or time was reached before its end.


@dataclass(frozen=True)
class Control:
    name: str  # It is text that a web page may choose, and it may be empty.
    role: str  # button, menu, link, tab, box, field or item
    box: tuple[int, int, int, int]  # left, top, width and height on the screen
    handle: Any = field(default=None, compare=False, repr=False)  # The driver's own.
