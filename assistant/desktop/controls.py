"""The controls and text fields of a window, as its accessibility tree tells of them."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from assistant.desktop import labels
from assistant.desktop.apps import Window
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


class Word(NamedTuple):
    text: str
    box: tuple[int, int, int, int]


@dataclass(frozen=True)
class Control:
    name: str  # It is text that a web page may choose, and it may be empty.
    role: str  # button, menu, link, tab, box, field, item, cell, slider, option or text
    box: tuple[int, int, int, int]  # left, top, width and height on the screen, or else zeros
    handle: Any = field(default=None, compare=False, repr=False)  # The driver's own.
    _: KW_ONLY
    alias: str = field(default="", compare=False)  # a cell's address, or a field's placeholder
    path: tuple[str, ...] = ()  # The labels of the closed menus or the drop-down that hold it.
    is_checked: bool | None = field(default=None, compare=False)  # None if it cannot be
    is_expanded: bool | None = field(default=None, compare=False)  # None if it cannot be
    is_focused: bool = field(default=False, compare=False)
    is_guess: bool = field(default=False, compare=False)  # It was found by words that fit badly.
    # Its own action, if it has one, does not do what a click does.
    needs_pointer: bool = field(default=False, compare=False, repr=False)
    window: Window | None = field(default=None, compare=False, repr=False)
    # What is read from the screen has no handle, but the place of each of its words.
    words: tuple[Word, ...] = field(default=(), compare=False, repr=False)

    @property
    def phrases(self) -> tuple[str, ...]:
        """The ways to say its name, for a live list."""
        return (*labels.phrases(self.name), *labels.phrases(self.alias))

    @property
    def parts(self) -> tuple[str, ...]:
        """The short runs of words from its name, any of which may be said for it."""
        return labels.parts(self.name)


@dataclass(frozen=True)
class SliderValue:
    value: float
    lowest: float
    highest: float
    step: float = 0.0  # It is zero if the application does not tell.


# The roles of the areas whose content an application draws itself. No skill is given these.
CANVAS, FILE_PANE = "canvas", "file pane"
