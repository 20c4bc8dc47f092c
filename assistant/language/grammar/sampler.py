"""Sentences from a grammar: at random, or the shortest for each command."""

import random
from collections.abc import Iterator, Sequence

from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.lists import Symbol
from assistant.language.grammar.word_graph import WordGraph
from assistant.support.errors import GrammarError

Words = tuple[str, ...]

_RANDOM_WORDS = 12  # after this many, a random sentence takes the shortest way to its end


def _words(symbol: Symbol, rng: random.Random | None = None) -> Words:
    if isinstance(symbol, str):
        return (symbol,)
    return rng.choice(list(symbol.entries)) if rng else next(iter(symbol.entries))


def shortest_endings(graph: WordGraph) -> dict[int, Words]:
    """For each state that can reach an end with the lists as they are, the fewest words that do."""
    into: dict[int, list[tuple[int, Symbol]]] = {}
    for state in range(len(graph.arcs)):
        for symbol, target in graph.live_arcs(state).items():
            into.setdefault(target, []).append((state, symbol))
    endings: dict[int, Words] = dict.fromkeys(sorted(graph.finals), ())
    queue = list(endings)
    for target in queue:
        for state, symbol in into.get(target, ()):
            if state not in endings:
                endings[state] = _words(symbol) + endings[target]
                queue.append(state)
    return endings


def sample(grammar: Grammar, rng: random.Random) -> Iterator[Words]:
    """Endless random sentences. A state's choices are equally likely, as they are in the search."""
    graph = grammar.graph
    endings = shortest_endings(graph)
    if not any(target in endings for target in graph.live_arcs(0).values()):
        raise GrammarError("every sentence needs a live list, and they are empty.", grammar.source)
    while True:
        state, words = 0, Words()
        while len(words) < _RANDOM_WORDS:
            arcs = [arc for arc in graph.live_arcs(state).items() if arc[1] in endings]
            pick = rng.randrange(len(arcs) + bool(words and state in graph.finals))
            if pick == len(arcs):
                break
            words, state = words + _words(arcs[pick][0], rng), arcs[pick][1]
        yield words + endings[state]


def sample_all(grammars: Sequence[Grammar], rng: random.Random) -> Iterator[tuple[Grammar, Words]]:
    """Sentences from grammars that are picked in proportion to their number of intents."""
    usable = [grammar for grammar in grammars if covering(grammar.graph)] or grammars
    streams = {grammar: sample(grammar, rng) for grammar in usable}
    while True:
        (grammar,) = rng.choices(usable, [len(grammar.intents) for grammar in usable])
        yield grammar, next(streams[grammar])


def covering(graph: WordGraph) -> list[Words]:
    """For each arc, the shortest sentence through it. Short sentences come first."""
    endings = shortest_endings(graph)
    beginnings: dict[int, Words] = {0: ()}
    queue, sentences = [0], []
    for state in queue:
        for symbol, target in graph.live_arcs(state).items():
            if target in endings:
                sentences.append(beginnings[state] + _words(symbol) + endings[target])
                if target not in beginnings:
                    beginnings[target] = beginnings[state] + _words(symbol)
                    queue.append(target)
    return sorted(dict.fromkeys(sentences), key=len)
