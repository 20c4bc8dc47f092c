"""The whole text of a field, and what its application can tell of each place in it."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from assistant.desktop.controls import FieldText
from assistant.text.buffer import Span

STYLES = BOLD, ITALIC, UNDERLINE, BULLET = "bold", "italic", "underline", "bullet"


class Run(NamedTuple):
    """A stretch of one paragraph that is formatted alike throughout."""

    span: Span
    styles: frozenset[str]


class Layout(Protocol):
    """It belongs to one reading of a document, and is stale once that has changed or scrolled."""

    extends_selection: bool  # Moving the cursor extends a selection, and does not end it.

    def is_one_object(self, span: Span) -> bool:
        """Whether both ends lie in one paragraph or link, as `select` needs."""

    def can_name(self, place: int) -> bool:
        """Whether `select` can put an end there. Otherwise only keys lead to it."""

    def ends_link(self, span: Span) -> bool:
        """Whether the span lies in a link or another inline object, and reaches its end."""

    def select(self, span: Span) -> bool:
        """Tell whether the application agreed. A span with no length moves the cursor."""

    def line_at(self, place: int) -> Span | None:
        """The line on the screen that holds this character."""

    def position(self, place: int) -> tuple[int, int] | None:
        """The middle of this character's left edge on the screen, if it is in sight."""

    def runs(self, span: Span) -> list[Run]:
        """Those of a very long span may stop short of its end."""

    def take_focus(self) -> None: ...


@dataclass(frozen=True)
class Document(FieldText):
    """A new line parts the paragraphs of rich text, and U+2029 the cells of a table."""

    is_rich: bool = False
    layout: Layout = field(compare=False, repr=False, kw_only=True)
