"""What can be told from a grammar's rules alone: its loops, its intents and which slots repeat."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from assistant.language.grammar.syntax import (
    START,
    Alias,
    Choice,
    ListUse,
    Node,
    Repeat,
    Rules,
    Sequence,
    Tag,
    Use,
    groups_only,
    plain_name,
    walk,
)
from assistant.language.grammar.values import is_typed
from assistant.support.errors import GrammarError


@dataclass(frozen=True)
class Loop:
    """Rules that use each other, only as the first or only as the last part of a phrase."""

    rules: frozenset[str]
    at_head: bool  # true for left recursion


def find_loops(rules: Rules) -> dict[str, Loop]:
    """The loop of each recursive rule. Raises GrammarError for recursion in the middle."""
    uses = {rule: used_rules(body) for rule, body in rules.bodies.items()}
    reach = {rule: reachable_rules(rule, uses) for rule in uses}
    loops: dict[str, Loop] = {}
    for rule in uses:
        if rule in loops or rule not in reach[rule]:
            continue
        members = frozenset(other for other in reach[rule] if rule in reach[other])
        ends = [
            end
            for other in members
            for end in _ends(rules.bodies[other], members, head=True, tail=True)
        ]
        at_head, at_tail = all(head for head, _ in ends), all(tail for _, tail in ends)
        at_either = len(members) == 1 and all(head or tail for head, tail in ends)
        if not (at_head or at_tail or at_either):
            raise GrammarError(
                f"the rule '{plain_name(rule)}' nests inside itself, so it is not finite-state. "
                "Let it recur only at its start or its end, or use + or *.",
                *rules.place(rule),
            )
        loops.update(dict.fromkeys(members, Loop(members, at_head)))
    return loops


def used_rules(node: Node) -> set[str]:
    return {part.rule for part in walk(node) if isinstance(part, Use)}


def reachable_rules(rule: str, uses: Mapping[str, set[str]]) -> set[str]:
    """The rules that this one uses, directly or through others."""
    found: set[str] = set()
    frontier = uses[rule]
    while frontier:
        found |= frontier
        frontier = {used for other in frontier for used in uses[other]} - found
    return found


def _ends(node: Node, loop: frozenset[str], head: bool, tail: bool) -> Iterator[tuple[bool, bool]]:
    """For each use of the loop's rules: whether nothing can come before it, and nothing after."""
    match node:
        case Use(rule) if rule in loop:
            yield head, tail
        case Sequence(items):
            for i, item in enumerate(items):
                yield from _ends(item, loop, head and i == 0, tail and i == len(items) - 1)
        case Choice(items):
            for item in items:
                yield from _ends(item, loop, head, tail)
        case Repeat(item, _, most):
            yield from _ends(item, loop, head and most == 1, tail and most == 1)
        case Alias(item):
            yield from _ends(item, loop, head, tail)


def intent_body(rules: Rules, rule: str) -> Node:
    """The body of a rule's intent. A typed rule, such as a number, is also its slot."""
    body = rules.bodies[rule]
    return Use(rule) if isinstance(body, Alias) and is_typed(body.name) else body


def find_intents(rules: Rules, loops: Mapping[str, Loop]) -> dict[str, dict[str, bool]]:
    """For each intent, its slots and whether each can repeat."""
    intents: dict[str, dict[str, bool]] = {}
    opened = {START}

    def note(intent: str, body: Node, own_rule: str) -> None:
        slots = intents.setdefault(plain_name(intent), {})
        own_rules = loops[own_rule].rules if own_rule != START and own_rule in loops else {own_rule}
        for slot, count in _SlotCounter(rules, own_rules).count(body).items():
            slots[slot] = slots.get(slot, False) or count > 1

    def visit(node: Node) -> None:
        match node:
            case Alias(item, name):
                note(name, item, START)
            case Use(rule) if rule == START or groups_only(rule):
                if rule not in opened:
                    opened.add(rule)
                    visit(rules.bodies[rule])
            case Use(rule):
                body = intent_body(rules, rule)
                note(rule, body, START if body == Use(rule) else rule)
            case Sequence(items) | Choice(items):
                named = set(filter(None, map(_intent_rules, items)))
                if isinstance(node, Sequence) and len(named) > 1:
                    raise unnamed_intent(rules)
                for item in items:
                    visit(item)
            case Repeat(item):
                visit(item)

    visit(rules.bodies[START])
    return intents


def unnamed_intent(rules: Rules) -> GrammarError:
    return GrammarError(
        "an alternative of 'start' has no name. End it with '-> name', or make it one rule.",
        *rules.place(START),
    )


def _intent_rules(node: Node) -> frozenset[str]:
    """The rules in the node that would be intents."""
    return frozenset(rule for rule in used_rules(node) if rule != START and not groups_only(rule))


class _SlotCounter:
    """Counts how often one sentence can fill each slot. A count of 2 means two or more."""

    def __init__(self, rules: Rules, own_rules: Collection[str]) -> None:
        """`own_rules` are the intent's rule and those in a loop with it, which are not slots."""
        self._rules, self._own_rules = rules, own_rules
        self._groups: dict[str, Counter[str]] = {}

    def count(self, body: Node) -> Counter[str]:
        while True:  # groups may be recursive, so repeat until no count changes
            before = dict(self._groups)
            counts = self._count(body)
            for rule in list(self._groups):
                self._groups[rule] = self._count(self._rules.bodies[rule])
            if self._groups == before:
                return counts

    def _count(self, node: Node) -> Counter[str]:
        counts: Counter[str] = Counter()
        match node:
            case Use(rule) if rule == START:
                pass
            case Use(rule) if groups_only(rule) or rule in self._own_rules:
                return self._groups.setdefault(rule, Counter())
            case Use(name) | ListUse(name):
                counts[plain_name(name).lower()] = 1
            case Tag(slot):
                counts[slot] = 1
            case Sequence(items):
                counts = sum(map(self._count, items), counts)
            case Choice(items):
                for item in items:
                    counts |= self._count(item)
            case Repeat(item, _, most):
                counts = self._count(item)
                counts = counts if most == 1 else counts + counts
            case Alias(item):
                return self._count(item)
        return Counter({slot: min(2, count) for slot, count in counts.items()})
