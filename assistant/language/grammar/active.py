"""All that may be said at one moment: the active grammars, the name, and commands in a row."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache

from assistant.language.grammar.courtesy import CLOSERS, COST_NATS, GREETINGS, OPENERS, add_phrases
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.lists import FREE_TEXT, Symbol
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.word_graph import WordGraph, union

WAKE = "wake"
CONNECTORS = (("and", "then"), ("then",), ("and",))
# Each further command costs this much, since plain talk easily passes for a row of short ones.
_CHAIN_COST = 3.0  # in nats
_union = lru_cache(maxsize=16)(lambda grammars: union([grammar.graph for grammar in grammars]))


@dataclass(frozen=True)
class ActiveGrammars:
    """The active grammars. Where two of them allow a sentence, the earlier one interprets it.

    With `chained`, several commands may be said in a row. `name` is the assistant's name, which may
    come first, and with `needs_name` it must. With `courteous`, polite words may stand around them.
    """

    grammars: tuple[Grammar, ...]
    _: KW_ONLY
    chained: bool = False
    name: tuple[str, ...] = ()
    needs_name: bool = False
    courteous: bool = True

    @cached_property
    def graph(self) -> WordGraph:
        """The graph of a whole utterance: the name, then commands with words that join them."""
        commands: WordGraph = _union(self.grammars)
        first = len(self.name) + 1
        arcs: list[dict[Symbol, int]] = [{word: i + 1} for i, word in enumerate(self.name)]
        arcs.append({})
        arcs += [{symbol: first + to for symbol, to in row.items()} for row in commands.arcs]
        ends = {first + state for state in commands.finals} - {first}
        finals, starts = set(ends), [] if self.needs_name else [0]
        links: dict[int, list[tuple[int, float]]] = defaultdict(list)
        if self.name:
            finals.add(len(self.name))
            starts.append(len(self.name))
        for state in starts:
            links[state].append((first, 0.0))
        if self.chained:
            joint = len(arcs)
            arcs += [{"then": first, "and": joint + 1}, {"then": first}]
            for state in ends:
                links[state].append((joint, _CHAIN_COST))
            links |= {joint: [(first, 0.0)], joint + 1: [(first, 0.0)]}
            if not self.needs_name:  # "... and then" may come after a pause
                links[0].append((len(arcs), _CHAIN_COST))
                arcs.append(arcs[joint])
        if self.courteous:
            openers, opened = add_phrases(arcs, OPENERS)
            closers, closed = add_phrases(arcs, CLOSERS)
            for states, target in ((starts, openers), (ends, closers)):
                for state in states:
                    links[state].append((target, COST_NATS))
            links |= {state: [(first, 0.0)] for state in opened}
            finals |= closed
        if self.courteous and self.name:
            links[0].append((len(arcs), COST_NATS))
            arcs += [{word: len(arcs) + 1 for (word,) in GREETINGS}, arcs[0]]
        return WordGraph(arcs, frozenset(finals), dict(links))

    @cached_property
    def has_free_text(self) -> bool:
        return any(FREE_TEXT in arcs for arcs in self.commands_graph.arcs)

    @cached_property
    def may_begin_with_text(self) -> bool:
        """Whether free text may stand first, so that any speech is a sentence, as in dictation."""
        return FREE_TEXT in self.commands_graph.arcs[0] and not self.needs_name

    @cached_property
    def commands_graph(self) -> WordGraph:
        """The graph of a single command of any active grammar."""
        graph: WordGraph = _union(self.grammars)
        return graph

    @property
    def list_versions(self) -> tuple[int, ...]:
        return tuple(live.version for grammar in self.grammars for live in grammar.lists.values())

    def interpret(self, words: Sequence[str]) -> list[Command] | None:
        words = tuple(words)
        if (rest := self.after_name(words)) is not None:
            if not rest and (self.needs_name or not self._commands(words)):
                return [Command(WAKE, text=" ".join(words))]
            if commands := self._commands_amid_courtesy(rest):
                return commands
        return None if self.needs_name else self._commands_amid_courtesy(words)

    def after_name(self, words: tuple[str, ...]) -> tuple[str, ...] | None:
        """The words that follow the name, or None if they do not begin with it."""
        for greeting in ((), *GREETINGS) if self.courteous else ((),):
            if self.name and words[: len(called := greeting + self.name)] == called:
                return words[len(called) :]
        return None

    def _commands_amid_courtesy(self, words: tuple[str, ...]) -> list[Command] | None:
        if not self.courteous:
            return self._commands(words)
        starts = [len(opener) for opener in ((), *OPENERS) if words[: len(opener)] == opener]
        ends = [len(words) - len(c) for c in ((), *CLOSERS) if words[len(words) - len(c) :] == c]
        readings = (self._commands(words[start:end]) for start in starts for end in ends)
        first = next(found := filter(None, readings), None)
        # "Help me" is a command too, and must not be taken for one before another.
        return min([first, *found], key=len) if first and len(first) > 1 else first

    def _commands(self, words: tuple[str, ...]) -> list[Command] | None:
        """Split the words into the fewest commands, by a breadth-first search."""
        queue = self._next_starts(words, 0) if self.chained else [0]
        routes: dict[int, list[tuple[int, int]]] = {place: [] for place in queue}
        for start in queue:
            for end in self.commands_graph.ends(words, start):
                route = [*routes[start], (start, end)]
                if end == len(words):
                    return [
                        command for a, b in route for command in self._interpret_one(words[a:b])
                    ]
                for place in self._next_starts(words, end) if self.chained else []:
                    if place not in routes:
                        routes[place] = route
                        queue.append(place)
        return None

    @staticmethod
    def _next_starts(words: tuple[str, ...], end: int) -> list[int]:
        """Where the next command may begin: at `end`, or after a connector such as "and"."""
        return [end, *(end + len(c) for c in CONNECTORS if words[end : end + len(c)] == c)]

    def _interpret_one(self, words: tuple[str, ...]) -> list[Command]:
        readings = (g.interpret(words) for g in self.grammars if len(words) in g.graph.ends(words))
        return next(filter(None, readings), [])
