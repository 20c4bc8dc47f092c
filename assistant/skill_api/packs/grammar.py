"""The grammar of some commands of a pack. It is compiled when it is first listened for."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path

from assistant.language import names
from assistant.language.grammar.compiled_cache import Compiled, read_compiled, write_compiled
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.meaning import Command, Marks, parses, read_commands
from assistant.language.grammar.syntax import START, TEXT_LIST, Alias, Choice, ListUse, Node, Rules
from assistant.language.grammar.syntax import Use as RuleUse
from assistant.language.grammar.transducer import Mark, MarkKind, Transducer
from assistant.language.grammar.values import Scalar, Value
from assistant.language.grammar.word_graph import WordGraph
from assistant.language.lexicon.words import split_words
from assistant.skill_api.packs.forms import fill
from assistant.skill_api.packs.model import BINDING, PHRASE
from assistant.skill_api.packs.phrases import (
    MAIL_ADDRESS,
    WEB_ADDRESS,
    Lists,
    Pattern,
    Slot,
    first_words,
    is_free_text,
)
from assistant.text.transcript import Transcript

_LIBRARY = "library__"
_ADDRESSES = {WEB_ADDRESS: names.web_address, MAIL_ADDRESS: names.mail_addresses}


class PackGrammar(Grammar):
    def __init__(
        self,
        source: str,
        sentences: Sequence[tuple[str, Pattern]],
        lists: Lists,
        cached: Path | None,
        examples: Sequence[str] = (),
    ) -> None:
        """Each sentence is an intent with one of its phrases. `cached` may hold it compiled."""
        self.source, self._text, self._folder, self._answer = source, "", None, None
        self._sentences, self._lists, self._cached = sentences, lists, cached
        self.lists, self.intents, self._examples = {}, {}, examples
        for intent, pattern in sentences:
            slots = self.intents.setdefault(intent, {PHRASE: False} if intent == BINDING else {})
            slots |= {slot.name: slot.repeats for slot in pattern.slots}

    @cached_property
    def rules(self) -> Rules:
        patterns = [pattern for _, pattern in self._sentences]
        bodies: dict[str, Node] = {START: _numbered(patterns)}
        for pattern in patterns:  # It grows by the entries of each list that is met.
            for slot in (slot for slot in pattern.slots if slot.rule not in bodies):
                if slot.source in self._lists:
                    entries = [entry.pattern for entry in self._lists[slot.source]]
                    bodies[slot.rule] = _numbered(entries)
                    patterns += entries
                elif is_free_text(slot, self._lists):
                    bodies[slot.rule] = ListUse(TEXT_LIST)
                else:
                    bodies |= _library_rule(slot.source)
                    bodies[slot.rule] = RuleUse(_LIBRARY + slot.source)
        return Rules(bodies, self.source, {})

    @cached_property
    def _compiled(self) -> Compiled:
        if self._cached and (compiled := read_compiled(self._cached, self._live_list)):
            return compiled
        compiled = self._compile()
        if self._cached:
            write_compiled(self._cached, compiled)
        return compiled

    @cached_property
    def graph(self) -> WordGraph:  # type: ignore[override]
        return self._compiled.graph

    @property
    def _transducer(self) -> Transducer:  # type: ignore[override]
        return self._compiled.transducer

    def readings(self, words: Sequence[str], breadth: int = 6) -> Iterator[list[Command]]:
        for (first, _), *marks in parses(self._transducer, words, breadth):
            intent, pattern = self._sentences[int(first.name)]
            slots, transcripts = self._read_slots(pattern, marks, words)
            addresses = {
                slot.name: _ADDRESSES[slot.source](transcripts[slot.name])
                for slot in pattern.slots
                if slot.source in _ADDRESSES and slot.name in transcripts
            }
            if not all(addresses.values()):
                continue
            slots |= addresses
            transcripts |= {name: Transcript(address) for name, address in addresses.items()}
            slots = {PHRASE: pattern.text, **slots} if intent == BINDING else slots
            yield [Command(intent, slots, " ".join(words), self.source, transcripts)]

    def first_words(self, intents: Collection[str]) -> set[str]:
        patterns = (pattern for intent, pattern in self._sentences if intent in intents)
        return {word for pattern in patterns for word in first_words(pattern.node)}

    def quoted_examples(self) -> list[tuple[str, ...]]:
        return list(map(split_words, self._examples))

    def library_name(self, rule: str) -> str:
        return rule.removeprefix(_LIBRARY) if rule.startswith(_LIBRARY) else ""

    def _read_slots(
        self, pattern: Pattern, marks: Marks, words: Sequence[str]
    ) -> tuple[dict[str, Value], dict[str, Transcript]]:
        slots: dict[str, Value] = {}
        transcripts: dict[str, Transcript] = {}
        by_rule: Mapping[str, Slot] = {slot.rule: slot for slot in pattern.slots}
        for span in _outermost_spans(marks):
            slot, value = by_rule[span[0][0].name], None
            if slot.source in self._lists:
                value = self._entry_value(slot, span, words)
            else:
                (read,) = read_commands([(Mark(MarkKind.INTENT), 0), *span], words, {"": {}}, "")
                value = read.slots[slot.rule]
                transcripts |= dict(zip([slot.name], read.transcripts.values(), strict=False))
            earlier = slots.get(slot.name)
            repeated: list[Scalar] = earlier if isinstance(earlier, list) else []
            slots[slot.name] = [*repeated, value] if slot.repeats else value  # type: ignore[list-item]
        return slots, transcripts

    def _entry_value(self, slot: Slot, span: Marks, words: Sequence[str]) -> Value:
        _, (alias, _), *inner, _ = span
        entry = self._lists[slot.source][int(alias.name)]
        unsaid = {each.name: "" for each in entry.pattern.slots}
        return fill(entry.value, unsaid | self._read_slots(entry.pattern, inner, words)[0])


def _numbered(patterns: Sequence[Pattern]) -> Node:
    return Choice(tuple(Alias(pattern.node, str(n)) for n, pattern in enumerate(patterns)))


def _outermost_spans(marks: Marks) -> Iterator[Marks]:
    """The marks from each OPEN to its CLOSE."""
    depth, start = 0, 0
    for at, (mark, _) in enumerate(marks):
        depth += (mark.kind is MarkKind.OPEN) - (mark.kind is MarkKind.CLOSE)
        if not depth:
            yield marks[start : at + 1]
            start = at + 1


@cache
def _library_rule(name: str) -> dict[str, Node]:
    """A rule of the `spoken` library, with all the rules that it uses."""
    from assistant.language.grammar.lark_adapter import parse_rules  # Lark is slow to import.

    text = f"%import spoken.{name} -> {_LIBRARY}{name}\nstart: {_LIBRARY}{name}"
    bodies = parse_rules(text, "<spoken>", None, None).bodies
    return {rule: body for rule, body in bodies.items() if rule != START}
