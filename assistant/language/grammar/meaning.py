"""Parses a sentence with a grammar's transducer, and reads its intents and slots."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from assistant.language.grammar.lists import LiveList
from assistant.language.grammar.syntax import plain_name
from assistant.language.grammar.transducer import FIRST, LAST, Mark, MarkKind, Transducer
from assistant.language.grammar.values import Scalar, Value, is_typed, to_json, typed_value
from assistant.text.transcript import TextSpan, Transcript


@dataclass(frozen=True)
class Command:
    """An intent with its slots. Two commands are equal when they mean the same."""

    intent: str
    slots: Mapping[str, Value] = field(default_factory=dict)
    text: str = field(default="", compare=False)
    grammar: str = field(default="", compare=False)
    # How the free text of a slot was given, by the slot's name.
    transcripts: Mapping[str, Transcript] = field(default_factory=dict, compare=False, repr=False)

    def __str__(self) -> str:
        slots = ", ".join(f"{name}={to_json(value)}" for name, value in self.slots.items())
        return f"{self.intent}({slots})" if slots else self.intent

    @property
    def has_free_text(self) -> bool:
        return bool(self.transcripts)

    def transcript(self, slot: str) -> Transcript:
        """The slot's words. Any that the grammar itself gave count as typed."""
        value, known = str(self.slots.get(slot, "")), self.transcripts.get(slot)
        return known if known and known.text == value else Transcript(value)

    def masked(self, mask: str) -> "Command":
        """The command with the mask in place of all its words."""
        return replace(self, slots={}, text=mask, transcripts={})

    def to_json(self) -> dict[str, object]:
        slots = {name: to_json(value) for name, value in self.slots.items()}
        return {"intent": self.intent, "slots": slots}


# The marks on a path, each with the number of words that come before it.
Marks: TypeAlias = list[tuple[Mark, int]]
# The same as a linked list, last mark first, so that paths can share their beginnings.
_Trail: TypeAlias = "tuple[Mark, int, _Trail] | None"


def parses(transducer: Transducer, words: Sequence[str], breadth: int = 1) -> Iterator[Marks]:
    """The marks of each path that spells the words, the preferred path first.

    At most `breadth` paths may pass through one state at one place in the sentence.
    """
    visits: Counter[tuple[int, int]] = Counter()
    stack: list[tuple[int, int, _Trail]] = [(FIRST, 0, None)]
    while stack:
        state, place, trail = stack.pop()
        visits[state, place] += 1
        if visits[state, place] > breadth:
            continue
        if state == LAST and place == len(words):
            marks = []
            while trail:
                mark, at, trail = trail
                marks.append((mark, at))
            yield marks[::-1]
        for label, target in reversed(transducer[state]):
            if label is None:
                stack.append((target, place, trail))
            elif isinstance(label, Mark):
                stack.append((target, place, (label, place, trail)))
            elif isinstance(label, LiveList):
                for end, value in reversed(list(label.matches(words, place))):
                    stack.append((target, end, (Mark(MarkKind.ENTRY, value), place, trail)))
            elif place < len(words) and label == words[place]:
                stack.append((target, place + 1, trail))


@dataclass
class _Span:
    """The stretch of a sentence that one rule or live list matched."""

    name: str
    start: int
    mark: Mark | None = None
    # The length in words and the value of each span directly inside this one.
    parts: list[tuple[int, Scalar]] = field(default_factory=list)

    def value(self, words: Sequence[str]) -> Scalar:
        """The list entry or alias, else the value of a part that fills it, else its words."""
        if self.mark and self.mark.kind is MarkKind.ENTRY:
            return self.mark.name
        if self.mark:
            alias = self.mark.name
            return typed_value(alias, words) if is_typed(alias) else plain_name(alias)
        whole = (value for length, value in self.parts if length == len(words))
        return next(whole, " ".join(words))


def read_commands(
    marks: Marks, words: Sequence[str], intents: Mapping[str, Mapping[str, bool]], grammar: str
) -> list[Command]:
    """The commands of one parse. `intents` tells, for each slot, whether its value is a list."""
    found: list[tuple[str, int, dict[str, Value], dict[str, Transcript]]] = []
    spans: list[_Span] = []
    for mark, place in marks:
        if mark.kind is MarkKind.INTENT:
            found.append((mark.name, place if found else 0, {}, {}))
        elif mark.kind is MarkKind.OPEN:
            spans.append(_Span(mark.name, place))
        elif mark.kind is not MarkKind.CLOSE:
            spans[-1].mark = mark
        elif (span := spans.pop()).start < place or span.mark:
            value = span.value(words[span.start : place])
            if spans:
                spans[-1].parts.append((place - span.start, value))
            elif found:
                intent, _, slots, transcripts = found[-1]
                if isinstance(value, TextSpan):
                    transcripts[span.name], value = value.transcript, value.transcript.text
                earlier = slots.get(span.name)
                if intents[intent].get(span.name):
                    slots[span.name] = [*earlier, value] if isinstance(earlier, list) else [value]
                else:
                    slots[span.name] = value
    ends = [start for _, start, *_ in found[1:]] + [len(words)]
    return [
        Command(intent, slots, " ".join(words[start:end]), grammar, transcripts)
        for (intent, start, slots, transcripts), end in zip(found, ends, strict=False)
    ]
