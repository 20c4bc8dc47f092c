"""Finds the sentences of a grammar that a request's words come nearest to, in any order.

The measure is an edit distance that ignores word order, found by a beam search over the word graph.
Each word of a sentence either matches an unused word of the request, perhaps as a synonym, or is an
insertion. The request's words that stay unmatched are deletions.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from assistant.language.grammar.lists import FREE_TEXT, LiveList
from assistant.language.grammar.word_graph import WordGraph
from assistant.language.wording.word_classes import (
    DECISIVE,
    FILLERS,
    INFORMING,
    LIGHT_WORDS,
    PREPOSITIONS,
    QUESTION_WORDS,
    Words,
    inflections,
    is_number,
    related,
    synonyms,
)

GUESS = 1.0  # The cost of inserting or deleting a content word.
# The costs of inserting a filler or a light word, of two kinds of substitution, and of going back.
_FILLER, _LIGHT, _INFLECTED, _SYNONYM, _REORDERING = 0.04, 0.2, 0.05, 0.15, 0.1
_BEAM, _MAX_INSERTIONS, _MAX_LENGTH = 48, 3, 24
_DETERMINERS = frozenset("the this that my your a an".split())
_CLOCK_WORDS = frozenset(("a.m", "p.m", "o'clock"))
_BEFORE_A_PRONOUN = frozenset("next this that previous last new another".split())  # "the next one"
_DEMONSTRATIVES = frozenset(("it", "that", "this", "as"))  # Each adds a little meaning of its own.
_QUESTION_VERBS = frozenset("is are does has".split())


@dataclass(frozen=True)
class Alignment:
    words: Words  # a sentence of the grammar
    cost: float
    guesses: int  # how many content words were inserted or deleted
    matched: int  # how many content words were found in both


class _Path(NamedTuple):
    cost: float
    state: int
    used: int  # a bit for each word of the request
    last: int  # the place of the request's word that was used last
    words: Words
    insertions: int
    guesses: int


def align(graph: WordGraph, request: Words) -> list[Alignment]:
    """The cheapest come first. None drops a negation, an opposite, a number, a day or a place."""
    return _Search(graph, request).run()


class _Search:
    def __init__(self, graph: WordGraph, request: Words) -> None:
        self._graph, self._request = graph, request
        self._is_number = [self._is_quantity(at) for at in range(len(request))]
        self._weights = [
            _FILLER if word in FILLERS else _LIGHT if word in LIGHT_WORDS else GUESS
            for word in request
        ]
        self._substitution_costs = [
            {**dict.fromkeys(synonyms(w), _SYNONYM), **dict.fromkeys(inflections(w), _INFLECTED)}
            | {w: 0.0}
            for w in request
        ]
        self._entries: dict[LiveList, list[tuple[int, int]]] = {}

    def run(self) -> list[Alignment]:
        found: dict[Words, Alignment] = {}
        paths = [_Path(0.0, 0, 0, -1, (), 0, 0)]
        for _ in range(_MAX_LENGTH):
            longer = sorted(
                (new for path in paths for new in self._extend(path)), key=self._beam_priority
            )
            paths = list({path.words: path for path in reversed(longer[: 2 * _BEAM])}.values())
            paths = sorted(paths, key=self._beam_priority)[:_BEAM]
            for path in paths:
                if path.state in self._graph.finals and (alignment := self._finish(path)):
                    found[path.words] = alignment
        return sorted(found.values(), key=lambda alignment: alignment.cost)

    def _is_quantity(self, at: int) -> bool:
        """Whether the word is a number, and not the pronoun of "the next one"."""
        word, before = self._request[at], self._request[at - 1] if at else ""
        return is_number(word) and not (word == "one" and before in _BEFORE_A_PRONOUN)

    def _beam_priority(self, path: _Path) -> float:
        """Lower is better. Matched words count in a path's favour, since they avoid a deletion."""
        matched = (weight for at, weight in enumerate(self._weights) if path.used >> at & 1)
        return path.cost - sum(matched)

    def _extend(self, path: _Path) -> Iterator[_Path]:
        arcs = self._graph.arcs[path.state]
        for at, substitutions in enumerate(self._substitution_costs):
            if not path.used >> at & 1 and self._may_match_next(path, at):
                for word in substitutions.keys() & arcs.keys():
                    cost = substitutions[word]
                    yield self._after_match(path, at, at + 1, (word,), arcs[word], cost)
        for symbol, target in arcs.items():
            if isinstance(symbol, str):
                if (
                    path.insertions < _MAX_INSERTIONS
                    and (cost := _insertion_cost(symbol)) < math.inf
                ):
                    guesses = path.guesses + (cost >= GUESS)
                    if guesses <= 1:
                        words, count = (*path.words, symbol), path.insertions + 1
                        yield _Path(
                            path.cost + cost, target, path.used, path.last, words, count, guesses
                        )
            elif symbol is not FREE_TEXT:
                for start, end in self._list_matches(symbol):
                    if not path.used & _bits(start, end) and self._may_match_next(path, start):
                        entry = self._request[start:end]
                        yield self._after_match(path, start, end, entry, target, 0.0)

    def _may_match_next(self, path: _Path, at: int) -> bool:
        """Numbers keep their order and stay whole, and a preposition keeps its object."""
        if self._is_number[at] and any(
            is_number and not path.used >> place & 1
            for place, is_number in enumerate(self._is_number[:at])
        ):
            return False
        if path.last >= 0 and self._is_number[path.last] and self._is_number[at]:
            return at == path.last + 1 and is_number(path.words[-1])
        if path.last < 0 or at == path.last + 1:
            return True
        if self._is_number[at] and at and self._is_number[at - 1]:
            return False
        takes_object = self._request[path.last] in PREPOSITIONS - {"on", "in"}
        is_passed_over = all(w in FILLERS | LIGHT_WORDS for w in self._request[path.last + 1 : at])
        return not takes_object or (at > path.last and is_passed_over)

    def _after_match(
        self, path: _Path, at: int, end: int, words: Words, state: int, cost: float
    ) -> _Path:
        cost += path.cost + _REORDERING * (at < path.last)
        used = path.used | _bits(at, end)
        return _Path(cost, state, used, end - 1, path.words + words, path.insertions, path.guesses)

    def _list_matches(self, live: LiveList) -> list[tuple[int, int]]:
        if live not in self._entries:
            starts = range(len(self._request))
            self._entries[live] = [
                (s, e) for s in starts for e, _ in live.matches(self._request, s)
            ]
        return self._entries[live]

    def _finish(self, path: _Path) -> Alignment | None:
        unused = [at for at in range(len(self._request)) if not path.used >> at & 1]
        costs = [self._deletion_cost(at, path) for at in unused]
        if math.inf in costs:
            return None
        matched = sum(w >= GUESS for at, w in enumerate(self._weights) if path.used >> at & 1)
        matches_only_numbers = not any(
            path.used >> at & 1 and not (self._is_number[at] or word in FILLERS | _CLOCK_WORDS)
            for at, word in enumerate(self._request)
        )
        # A number alone does not say what to do with it.
        if matches_only_numbers and path.insertions:
            return None
        guesses = path.guesses + sum(cost >= GUESS for cost in costs)
        return Alignment(path.words, path.cost + sum(costs), guesses, matched)

    def _deletion_cost(self, at: int, path: _Path) -> float:
        """What it costs to leave a word of the request out."""
        request, word = self._request, self._request[at]
        if self._is_number[at]:
            return math.inf
        asks = word in _QUESTION_VERBS or (
            word in ("do", "should") and request[1:2] in (("i",), ("we",))
        )
        if word in QUESTION_WORDS or (asks and not at):
            return _FILLER if INFORMING.intersection(path.words) else math.inf
        if word == "on" and not _DETERMINERS.intersection(request[at + 1 : at + 2]):
            return _FILLER if at + 1 < len(request) and path.used >> (at + 1) & 1 else math.inf
        if word == "on" and at and request[at - 1] in synonyms("turn") | {"turn"}:
            return math.inf
        if word in FILLERS:
            return 0.0
        if word == "set" and path.words[0] in INFORMING | {"show"}:  # as in "what alarms are set"
            return _FILLER if QUESTION_WORDS.intersection(request) else math.inf
        if related(word).intersection(path.words):  # The sentence says it already.
            return _FILLER
        if word in DECISIVE or DECISIVE.intersection(inflections(word)):
            return math.inf
        if word == "half" and not {"left", "right"}.intersection(request[at - 1 : at]):
            return math.inf
        if word in LIGHT_WORDS:
            return _LIGHT / 2
        before = [other for other in request[:at] if other not in _DETERMINERS][-1:]
        names_a_place = before and before[0] in PREPOSITIONS - {"to"}
        is_opposed = DECISIVE.intersection(synonyms(word))
        return math.inf if names_a_place or is_opposed else GUESS


def _bits(start: int, end: int) -> int:
    return (1 << end) - (1 << start)


def _insertion_cost(word: str) -> float:
    if word in DECISIVE or word == "on" or is_number(word) or (len(word) == 1 and word not in "ai"):
        return math.inf
    if word in FILLERS:
        return _LIGHT if word in _DEMONSTRATIVES else _FILLER
    return _LIGHT if word in LIGHT_WORDS or word in QUESTION_WORDS else GUESS
