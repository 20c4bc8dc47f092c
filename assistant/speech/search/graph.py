"""The HMM graph: a word graph whose arcs are spelled out in phones."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from assistant.language.grammar.lists import FREE_TEXT, LiveList
from assistant.language.grammar.word_graph import WordGraph
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import SILENCE, Pronunciation, parse_phones
from assistant.speech.backends.interface import Graph
from assistant.speech.search.tree import Tree, build_tree

Words = tuple[str, ...]

PAUSE: Words = ()
HESITATION: Words = ("<hesitation>",)
FILLER_SOUNDS: dict[Words, list[Pronunciation]] = {
    PAUSE: [(SILENCE,)],
    HESITATION: [parse_phones(s) for s in ("AH", "AH M", "ER")],
}
FILLER_COSTS = {PAUSE: 0.0, HESITATION: 7.0}  # nats
_PHRASE_VARIANTS = 4
_MAX_ADDED = 200
_MAX_CACHED_TREES = 20_000


class GraphCompiler:
    """Builds prefix trees and caches them, so that a changed grammar costs only what is new."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self._word_trees: dict[tuple[Words, ...], Tree] = {}
        self._list_trees: dict[str, tuple[dict[Words, str], Tree | None]] = {}

    def sounds(self, words: Words) -> list[Pronunciation]:
        """A word's variants, or a list entry's, with and without pauses between its words."""
        if words in FILLER_SOUNDS:
            return FILLER_SOUNDS[words]
        choices = list(islice(product(*map(self.lexicon.pronounce, words)), _PHRASE_VARIANTS))
        variants: list[Pronunciation] = [sum(choice, ()) for choice in choices]
        if len(words) > 1 and choices:
            variants.append(sum(((SILENCE, *phones) for phones in choices[0]), ())[1:])
        return variants

    def tree(self, items: tuple[Words, ...]) -> Tree:
        if items not in self._word_trees:
            if len(self._word_trees) > _MAX_CACHED_TREES:
                self._word_trees.clear()
            self._word_trees[items] = build_tree([self.sounds(words) for words in items])
        return self._word_trees[items]

    def list_trees(self, live: LiveList) -> list[tuple[Sequence[Words], Tree]]:
        """A list that has only grown a little keeps its large tree, and gets a small one beside."""
        known, tree = self._list_trees.get(live.name, ({}, None))
        added = tuple(entry for entry in live.entries if entry not in known)
        if not tree or len(known) + len(added) > len(live.entries) or len(added) > _MAX_ADDED:
            known, added = live.entries, ()
            tree = build_tree([self.sounds(words) for words in known])
            self._list_trees[live.name] = known, tree
        return [(list(known), tree), *([(added, self.tree(added))] if added else [])]


def _reachable(words: WordGraph) -> set[int]:
    """The states that words lead to. Those behind free text or an empty list need no trees."""
    queue, seen = [0], {0}
    for state in queue:
        arcs = (to for symbol, to in words.live_arcs(state).items() if symbol is not FREE_TEXT)
        new = {*arcs, *(to for to, _ in words.links.get(state, ()))} - seen
        queue += new
        seen |= new
    return seen


class SearchGraph:
    """A word graph as the flat arrays that the search kernel reads.

    Each state's choices are equally likely. A list is one choice, which its entries share.
    """

    def __init__(self, words: WordGraph, compiler: GraphCompiler) -> None:
        self.words, self.compiler = words, compiler
        self.labels: list[Words] = []  # what each record's word number stands for
        self._parts: list[tuple[Tree, int, Sequence[int]]] = []
        self._size = 0
        reached = _reachable(words)
        own = {state: list(self._own_entry_arcs(state)) for state in sorted(reached)}
        word_entry_arcs: list[tuple[int, int, float]] = []
        first_entry_arc = [0]
        for state in range(len(words.arcs)):
            if state not in reached:
                first_entry_arc.append(len(word_entry_arcs))
                continue
            for filler, cost in FILLER_COSTS.items():
                arc = self._add(compiler.tree((filler,)), [filler], [state])
                word_entry_arcs.append((*arc, cost))
            for source, link_cost in self._linked(state, 0.0):
                word_entry_arcs += [
                    (low, high, cost + link_cost) for low, high, cost in own[source]
                ]
            first_entry_arc.append(len(word_entry_arcs))
        self.first_node = word_entry_arcs[0][0]  # the pause before the first word
        self.arrays = self._flatten(first_entry_arc, word_entry_arcs)

    def _own_entry_arcs(self, state: int) -> Iterator[tuple[int, int, float]]:
        """For each tree of words that leaves a state: the range of its roots, and their cost."""
        arcs = self.words.live_arcs(state)
        arcs.pop(FREE_TEXT, None)  # The first pass cannot decode free text.
        cost = math.log(max(1, len(arcs) + (state in self.words.finals)))
        plain = {(symbol,): target for symbol, target in arcs.items() if isinstance(symbol, str)}
        if plain:
            tree = self.compiler.tree(tuple(plain))
            yield *self._add(tree, list(plain), list(plain.values())), cost
        for symbol, target in arcs.items():
            if isinstance(symbol, LiveList):
                for entries, tree in self.compiler.list_trees(symbol):
                    arc = self._add(tree, entries, [target] * len(entries))
                    yield *arc, cost + math.log(max(1, len(symbol.entries)))

    def _linked(self, state: int, cost: float) -> Iterator[tuple[int, float]]:
        """The states that can be reached with no word, each with the cost of getting there."""
        yield state, cost
        for target, more in self.words.links.get(state, ()):
            yield from self._linked(target, cost + more)

    def _add(self, tree: Tree, labels: Sequence[Words], targets: Sequence[int]) -> tuple[int, int]:
        first = self._size
        self._parts.append((tree, len(self.labels), targets))
        self.labels += labels
        self._size += len(tree.nodes)
        return first, first + tree.roots

    def _flatten(
        self, first_entry_arc: list[int], word_entry_arcs: list[tuple[int, int, float]]
    ) -> Graph:
        trees = [tree for tree, _, _ in self._parts]
        sizes = np.array([(len(tree.nodes), len(tree.end_item)) for tree in trees], np.int32)
        shifts = np.repeat(np.cumsum(sizes, axis=0, dtype=np.int32) - sizes, sizes[:, 0], axis=0)
        nodes = np.concatenate([tree.nodes for tree in trees])
        first_labels = np.array([first for _, first, _ in self._parts], np.int32)
        words = np.concatenate([t.end_item for t in trees]) + np.repeat(first_labels, sizes[:, 1])
        targets = np.array([target for *_, targets in self._parts for target in targets], np.int32)
        return Graph(
            nodes[:, 0].copy(),
            nodes[:, 1:3] + shifts[:, :1],
            nodes[:, 3:5] + shifts[:, 1:],
            words,
            targets[words],
            np.array(first_entry_arc, np.int32),
            np.array([arc[:2] for arc in word_entry_arcs], np.int32),
            np.array([arc[2] for arc in word_entry_arcs], np.float32),
        )
