"""A grammar's rules, as a small tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

START = "start"
ANSWER = "answer"
TEXT_LIST = (
    "<free>__TEXT"  # The name of the list that stands for free text. No file can declare it.
)


@dataclass(frozen=True)
class Phrase:
    """Words that are spoken."""

    words: tuple[str, ...]


@dataclass(frozen=True)
class Use:
    """A reference to another rule."""

    rule: str


@dataclass(frozen=True)
class ListUse:
    """A reference to a live list."""

    name: str


@dataclass(frozen=True)
class Sequence:
    items: tuple["Node", ...]


@dataclass(frozen=True)
class Choice:
    items: tuple["Node", ...]


@dataclass(frozen=True)
class Repeat:
    """An optional or repeated part. `most` is None when there is no upper limit."""

    item: "Node"
    least: int
    most: int | None


@dataclass(frozen=True)
class Alias:
    """An alternative that ends in `-> name`."""

    item: "Node"
    name: str


@dataclass(frozen=True)
class Tag:
    """A value that is not spoken. It goes to the slot that it lies in, or else to `slot`."""

    slot: str
    value: str


Node: TypeAlias = Phrase | Use | ListUse | Sequence | Choice | Repeat | Alias | Tag


@dataclass(frozen=True)
class Rules:
    bodies: dict[str, Node]
    source: str
    places: dict[str, tuple[int, int]]  # the line and column of each rule in the source itself

    def place(self, rule: str) -> tuple[str, int | None, int | None]:
        line, column = self.places.get(rule, (None, None))
        return self.source, line, column


def walk(node: Node) -> Iterator[Node]:
    """The node and all the nodes inside it."""
    yield node
    if isinstance(node, Sequence | Choice):
        for item in node.items:
            yield from walk(item)
    elif isinstance(node, Repeat | Alias):
        yield from walk(node.item)


def groups_only(rule: str) -> bool:
    """Whether the rule only groups its parts, and is neither an intent nor a slot."""
    return rule.startswith("_")


def plain_name(name: str) -> str:
    """The name without a template's arguments, or the `module__` that an import puts before it."""
    return name.partition("{")[0].rpartition("__")[2]
