"""Compiles rules to one nondeterministic automaton.

Some of its arcs carry words. Others carry marks, which say where intents and slots begin and end.
"""

from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import accumulate
from typing import NamedTuple, Self, TypeAlias

from assistant.language.grammar.analysis import Loop, intent_body
from assistant.language.grammar.lists import LiveList, Symbol
from assistant.language.grammar.syntax import (
    START,
    Alias,
    Choice,
    ListUse,
    Node,
    Phrase,
    Repeat,
    Rules,
    Sequence,
    Tag,
    Use,
    groups_only,
    plain_name,
)
from assistant.language.grammar.values import is_typed
from assistant.support.errors import GrammarError

MAX_STATES = 400_000
FIRST, LAST = 0, 1  # the start state and the final state


class MarkKind(Enum):
    """What a mark means."""

    INTENT = auto()  # a command with this intent begins
    OPEN = auto()  # a slot, or a rule inside one, begins
    CLOSE = auto()  # the one that was opened last ends
    ALIAS = auto()  # the open rule takes its value from this alias
    ENTRY = auto()  # the open rule has exactly this value
    TAG = auto()  # this text is part of the open rule's value


class Mark(NamedTuple):
    kind: MarkKind
    name: str = ""


Label: TypeAlias = Symbol | Mark | None
Arcs: TypeAlias = list[tuple[Label, int]]  # one state's labels and targets, the preferred first


class Transducer:
    """All arcs in flat arrays, since a list for each state takes ten times the memory."""

    def __init__(self, states: list[Arcs]) -> None:
        self._starts = array("i", accumulate(map(len, states), initial=0))
        self._labels = [label for arcs in states for label, _ in arcs]
        self._targets = array("i", [target for arcs in states for _, target in arcs])

    @classmethod
    def of_arrays(cls, starts: list[int], labels: list[Label], targets: list[int]) -> Self:
        made = cls([])
        made._starts, made._labels, made._targets = array("i", starts), labels, array("i", targets)
        return made

    def arrays(self) -> tuple[list[int], list[Label], list[int]]:
        return self._starts.tolist(), self._labels, self._targets.tolist()

    def __getitem__(self, state: int) -> Arcs:
        start, end = self._starts[state], self._starts[state + 1]
        if end == start + 1:  # most states have one arc, and indexing is faster than slicing
            return [(self._labels[start], self._targets[start])]
        return list(zip(self._labels[start:end], self._targets[start:end], strict=True))


class _Level(Enum):
    """How deep in a command the builder is."""

    START = auto()  # a rule here is an intent
    INTENT = auto()  # a rule here is a slot
    SLOT = auto()  # a rule here may give the slot its value
    TYPED = auto()  # only the words matter


@dataclass(frozen=True)
class _Scope:
    level: _Level
    open_loops: Mapping[str, tuple[int, int]]  # the entry and exit of each rule being expanded

    def at(self, level: _Level) -> "_Scope":
        return _Scope(level, self.open_loops)


def build_states(
    rules: Rules, loops: Mapping[str, Loop], live_list: Callable[[str], LiveList]
) -> list[Arcs]:
    builder = _TransducerBuilder(rules, loops, live_list)
    end = builder.rule(START, FIRST, _Scope(_Level.START, {}))
    builder.arcs[end].append((None, LAST))
    return builder.arcs


class _TransducerBuilder:
    """Each method adds a piece that begins at `state`, and returns the state where it ends."""

    def __init__(
        self, rules: Rules, loops: Mapping[str, Loop], live_list: Callable[[str], LiveList]
    ) -> None:
        self._rules, self._loops, self._live_list = rules, loops, live_list
        self.arcs: list[Arcs] = [[], []]

    def rule(self, rule: str, state: int, scope: _Scope) -> int:
        if rule not in self._loops:
            return self._node(self._rules.bodies[rule], state, scope)
        loop, shared = self._loops[rule], self._state()
        ends = {
            member: (shared, self._state()) if loop.at_head else (self._state(), shared)
            for member in sorted(loop.rules)
        }
        inner = _Scope(scope.level, {**scope.open_loops, **ends})
        for member, (entry, leave) in ends.items():
            end = self._node(self._rules.bodies[member], self._arc(entry, None), inner)
            self.arcs[end].append((None, leave))
        self.arcs[state].append((None, ends[rule][0]))
        return self._arc(ends[rule][1], None)

    def _node(self, node: Node, state: int, scope: _Scope) -> int:
        match node:
            case Phrase(words):
                for word in words:
                    state = self._arc(state, word)
                return state
            case Sequence(items):
                for item in items:
                    state = self._node(item, state, scope)
                return state
            case Choice(items):
                return self._join([self._node(i, self._arc(state, None), scope) for i in items])
            case Repeat():
                return self._repeat(node, state, scope)
            case Alias(item, name):
                if scope.level is _Level.START:
                    state = self._arc(state, Mark(MarkKind.INTENT, plain_name(name)))
                    scope = scope.at(_Level.INTENT)
                elif scope.level is _Level.SLOT:
                    state = self._arc(state, Mark(MarkKind.ALIAS, name))
                    scope = scope.at(_Level.TYPED) if is_typed(name) else scope
                return self._node(item, state, scope)
            case ListUse(name):
                state = self._arc(state, Mark(MarkKind.OPEN, plain_name(name).lower()))
                state = self._arc(state, self._live_list(name))
                return self._arc(state, Mark(MarkKind.CLOSE))
            case Use(rule):
                return self._use(rule, state, scope)
            case Tag(slot, value):
                if scope.level is _Level.SLOT:
                    return self._arc(state, Mark(MarkKind.TAG, value))
                if scope.level is _Level.INTENT:
                    for mark in (
                        Mark(MarkKind.OPEN, slot),
                        Mark(MarkKind.ENTRY, value),
                        Mark(MarkKind.CLOSE),
                    ):
                        state = self._arc(state, mark)
                return state

    def _use(self, rule: str, state: int, scope: _Scope) -> int:
        if rule in scope.open_loops:
            # A use at the tail jumps back to the entry, and one at the head goes on from the exit.
            # Joining both is harmless: the other jump adds only what the rule says already.
            entry, leave = scope.open_loops[rule]
            self.arcs[state].append((None, entry))
            return self._arc(leave, None)
        if groups_only(rule) or scope.level is _Level.TYPED:
            return self.rule(rule, state, scope)
        if scope.level is _Level.START:
            state = self._arc(state, Mark(MarkKind.INTENT, plain_name(rule)))
            inside = scope.at(_Level.INTENT)
            if intent_body(self._rules, rule) == Use(rule):
                return self._use(rule, state, inside)
            return self.rule(rule, state, inside)
        state = self._arc(state, Mark(MarkKind.OPEN, plain_name(rule)))
        return self._arc(self.rule(rule, state, scope.at(_Level.SLOT)), Mark(MarkKind.CLOSE))

    def _repeat(self, node: Repeat, state: int, scope: _Scope) -> int:
        for _ in range(node.least - (node.most is None and node.least > 0)):
            state = self._node(node.item, state, scope)
        if node.most is None:
            entry = self._arc(state, None)
            end = self._node(node.item, self._arc(entry, None), scope)
            self.arcs[end].append((None, entry))
            return self._join([end] if node.least else [end, state])
        stops = [state]
        for _ in range(node.most - node.least):
            stops.append(self._node(node.item, self._arc(stops[-1], None), scope))
        return self._join(stops)

    def _join(self, ends: list[int]) -> int:
        joined = self._state()
        for end in ends:
            self.arcs[end].append((None, joined))
        return joined

    def _arc(self, state: int, label: Label) -> int:
        target = self._state()
        self.arcs[state].append((label, target))
        return target

    def _state(self) -> int:
        if len(self.arcs) >= MAX_STATES:
            raise too_large(self._rules)
        self.arcs.append([])
        return len(self.arcs) - 1


def too_large(rules: Rules) -> GrammarError:
    return GrammarError(
        "the grammar is too large. Lower its repeat counts, or make long lists live lists.",
        *rules.place(START),
    )
