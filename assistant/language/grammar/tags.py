"""Gives a slot its value from the tags that were passed inside it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from assistant.language.grammar.transducer import Mark, MarkKind


@dataclass
class _OpenRule:
    """A rule whose end has not been reached yet."""

    start: int
    has_own_tag: bool = False
    # The values found inside it so far, each with the start and end of the words that it replaces.
    values: list[tuple[int, int, str]] = field(default_factory=list)

    def value(self, words: Sequence[str], end: int) -> str:
        """The rule's tags. If only its inner rules have tags, its other words stay around them."""
        if self.has_own_tag:
            return " ".join(value for _, _, value in self.values)
        parts: list[str] = []
        position = self.start
        for first, last, value in self.values:
            parts += [*words[position:first], value]
            position = last
        return " ".join([*parts, *words[position:end]])


def resolve_tags(marks: list[tuple[Mark, int]], words: Sequence[str]) -> list[tuple[Mark, int]]:
    """Replace the TAG marks in each slot by one ENTRY mark that holds the slot's value.

    Each mark comes with the number of words before it.
    """
    resolved = []
    open_rules: list[_OpenRule] = []
    for mark, position in marks:
        if mark.kind is MarkKind.TAG:
            open_rules[-1].has_own_tag = True
            open_rules[-1].values.append((position, position, mark.name))
            continue
        if mark.kind is MarkKind.OPEN:
            open_rules.append(_OpenRule(position))
        elif mark.kind is MarkKind.CLOSE and (rule := open_rules.pop()).values:
            value = rule.value(words, position)
            if open_rules:
                open_rules[-1].values.append((rule.start, position, value))
            else:
                resolved.append((Mark(MarkKind.ENTRY, value), position))
        resolved.append((mark, position))
    return resolved
