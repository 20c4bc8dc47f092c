"""Minimal deterministic graphs of words."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from assistant.language.grammar.lists import LiveList, Symbol
from assistant.language.grammar.transducer import FIRST, LAST, Arcs, Mark

MAX_WORK = 3_000_000  # states of the transducer visited while making it deterministic

State = TypeVar("State", bound=Hashable)


class TooLargeError(Exception):
    """Making the graph deterministic would take more than MAX_WORK."""


@dataclass(frozen=True)
class WordGraph:
    """State 0 is the start. A link lets a path go on from another state, at a cost in nats."""

    arcs: list[dict[Symbol, int]]
    finals: frozenset[int]
    links: Mapping[int, list[tuple[int, float]]] = field(default_factory=dict)

    def ends(self, words: Sequence[str], start: int = 0) -> list[int]:
        """Each `end` for which words[start:end] is a sentence, in falling order. Ignores links."""
        found = {end for state, end in self.walk(words, start) if state in self.finals}
        return sorted(found - {start}, reverse=True)

    def walk(self, words: Sequence[str], start: int = 0) -> Iterator[tuple[int, int]]:
        """Each state that the words lead to, with the place reached in them."""
        frontier, seen = [(0, start)], set()
        while frontier:
            state, place = here = frontier.pop()
            if here in seen:
                continue
            seen.add(here)
            yield here
            for symbol, target in self.arcs[state].items():
                if isinstance(symbol, LiveList):
                    frontier += [(target, end) for end, _ in symbol.matches(words, place)]
                elif place < len(words) and symbol == words[place]:
                    frontier.append((target, place + 1))

    def live_arcs(self, state: int) -> dict[Symbol, int]:
        """The state's arcs, except those of lists that are empty."""
        return {s: t for s, t in self.arcs[state].items() if isinstance(s, str) or s.entries}

    def words(self) -> set[str]:
        return {symbol for arcs in self.arcs for symbol in arcs if isinstance(symbol, str)}


def determinise(transducer: list[Arcs]) -> WordGraph:
    """The minimal graph of the transducer's sentences, by the subset construction."""
    spoken = [[(s, t) for s, t in arcs if isinstance(s, str | LiveList)] for arcs in transducer]
    empty = [[t for s, t in arcs if s is None or isinstance(s, Mark)] for arcs in transducer]
    closures: dict[tuple[int, ...], frozenset[int]] = {}
    work = 0

    def closure(states: tuple[int, ...]) -> frozenset[int]:
        nonlocal work
        if len(states) == 1 and len(empty[states[0]]) == 1 and not spoken[states[0]]:
            states = (empty[states[0]][0],)  # so that a long choice of words shares one closure
        if states not in closures:
            seen, frontier = set(states), list(states)
            for state in frontier:
                for target in empty[state]:
                    if target not in seen:
                        seen.add(target)
                        frontier.append(target)
            work += len(seen) + 20
            if work > MAX_WORK:
                raise TooLargeError
            closures[states] = frozenset(s for s in seen if spoken[s] or s == LAST)
        return closures[states]

    def step(states: frozenset[int]) -> Iterable[tuple[Symbol, frozenset[int]]]:
        moves = _grouped(arc for state in sorted(states) for arc in spoken[state])
        return ((symbol, closure(targets)) for symbol, targets in moves)

    return _minimal(*_explore(closure((FIRST,)), step, lambda states: LAST in states))


def union(graphs: Sequence[WordGraph]) -> WordGraph:
    """The minimal graph of the sentences that any of the graphs allows."""
    if len(graphs) == 1:
        return graphs[0]
    Pairs = tuple[tuple[int, int], ...]

    def step(pairs: Pairs) -> Iterable[tuple[Symbol, Pairs]]:
        return _grouped((s, (g, t)) for g, state in pairs for s, t in graphs[g].arcs[state].items())

    first = tuple((g, 0) for g in range(len(graphs)))
    return _minimal(*_explore(first, step, lambda ps: any(s in graphs[g].finals for g, s in ps)))


def without(graph: WordGraph, symbol: Symbol) -> WordGraph:
    """The minimal graph of the sentences that do not need the symbol."""
    arcs = [{s: target for s, target in row.items() if s is not symbol} for row in graph.arcs]

    def step(state: int) -> Iterable[tuple[Symbol, int]]:
        return arcs[state].items()

    return _minimal(*_explore(0, step, graph.finals.__contains__)) if arcs != graph.arcs else graph


def _grouped(arcs: Iterable[tuple[Symbol, State]]) -> list[tuple[Symbol, tuple[State, ...]]]:
    targets: dict[Symbol, list[State]] = defaultdict(list)
    for symbol, target in arcs:
        targets[symbol].append(target)
    return [(symbol, tuple(found)) for symbol, found in targets.items()]


def _explore(
    first: State,
    step: Callable[[State], Iterable[tuple[Symbol, State]]],
    is_final: Callable[[State], bool],
) -> tuple[list[dict[Symbol, int]], set[int]]:
    """Number the states that `step` reaches. Return their arcs, and which of them are final."""
    numbers, queue, arcs = {first: 0}, [first], []
    for state in queue:
        row = {}
        for symbol, target in step(state):
            if target not in numbers:
                numbers[target] = len(queue)
                queue.append(target)
            row[symbol] = numbers[target]
        arcs.append(row)
    return arcs, {number for number, state in enumerate(queue) if is_final(state)}


def _minimal(arcs: list[dict[Symbol, int]], finals: set[int]) -> WordGraph:
    """Drop the states that lead to no end, and merge those that allow the same continuations."""
    sources = defaultdict(list)
    for state, row in enumerate(arcs):
        for target in row.values():
            sources[target].append(state)
    alive, frontier = set(finals), list(finals)
    while frontier:
        new = set(sources[frontier.pop()]) - alive
        alive |= new
        frontier += new
    rows = {
        state: {symbol: target for symbol, target in arcs[state].items() if target in alive}
        for state in sorted(alive | {0})
    }
    group = _numbered({s: (s in finals, frozenset(row)) for s, row in rows.items()})
    ordered = {s: [row[symbol] for symbol in sorted(row, key=hash)] for s, row in rows.items()}
    while True:
        finer = _numbered({s: (group[s], *map(group.get, to)) for s, to in ordered.items()})
        if finer == group:
            break
        group = finer
    merged: dict[int, dict[Symbol, int]] = {}
    for state, row in rows.items():
        if group[state] not in merged:
            merged[group[state]] = {symbol: group[target] for symbol, target in row.items()}
    return WordGraph(list(merged.values()), frozenset(group[state] for state in finals))


def _numbered(signatures: Mapping[int, Hashable]) -> dict[int, int]:
    """Give one number to all states that have the same signature."""
    numbers: dict[Hashable, int] = {}
    return {state: numbers.setdefault(key, len(numbers)) for state, key in signatures.items()}
