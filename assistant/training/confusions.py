"""Trials for the second pass: real speech decoded against made-up grammars full of near misses.

A word here is only a string of phones, so nothing that is learned is special to a vocabulary.
"""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from assistant.language.grammar.lists import Symbol
from assistant.language.grammar.word_graph import WordGraph
from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import Pronunciation, format_phones, parse_phones
from assistant.speech.acoustic.network import Model
from assistant.speech.rescoring.evidence import Evidence
from assistant.speech.search.alignment import NO_WORD
from assistant.speech.search.decoder import Decoder, Sentence
from assistant.speech.search.graph import GraphCompiler, SearchGraph, Words
from assistant.training.examples import Example

_N_BEST = 5
_MAX_WORDS = 16


class TrialKind(Enum):
    COMMAND = auto()  # the grammar holds what was said
    TALK = auto()  # it holds little or none of it
    NEAR_MISS = auto()  # it holds all but one word


class PhoneLexicon(Lexicon):
    def pronounce(self, word: str) -> list[Pronunciation]:
        return [parse_phones(word)]


@dataclass(frozen=True)
class Trial:
    example: Example
    evidence: Evidence
    truth: Words
    kind: TrialKind
    sentences: list[Sentence]


def _shortened(phones: Pronunciation) -> list[Pronunciation]:
    return [phones, *(phones[:i] + phones[i + 1 :] for i in range(len(phones)))]


def true_words(example: Example) -> list[Pronunciation]:
    first = np.flatnonzero(np.diff(example.words, prepend=NO_WORD - 1))
    words = zip(np.split(example.phones, first[1:]), example.words[first], strict=True)
    return [tuple(phones.tolist()) for phones, word in words if word != NO_WORD]


class TrialMaker:
    def __init__(self, model: Model, vocabulary: set[str], seed: int) -> None:
        self._model, self._rng = model, random.Random(seed)
        self.compiler = GraphCompiler(PhoneLexicon())
        self._variants: dict[Pronunciation, set[Pronunciation]] = defaultdict(set)
        self._near: dict[Pronunciation, list[Pronunciation]] = defaultdict(list)
        for word in sorted(vocabulary):
            variants = dictionary.look_up(word)
            for phones in variants:
                self._variants[phones].update(variants)
        self._words = list(self._variants)
        self._short_words = [phones for phones in self._words if len(phones) <= 4]
        for phones in self._words:
            for key in _shortened(phones):
                self._near[key].append(phones)

    def trials(self, example: Example) -> Iterator[Trial]:
        """One grammar that holds what was said, and one that does not."""
        truth = true_words(example)
        if len(truth) > _MAX_WORDS:
            return
        evidence = Evidence.of(self._model, example.frames.features)
        for in_grammar in (True, False) if truth else (False,):
            kind, graph = (
                (TrialKind.COMMAND, self._grammar_with(truth))
                if in_grammar
                else self._grammar_without(truth)
            )
            decoder = Decoder(SearchGraph(graph, self.compiler))
            decoder.push(evidence.scores)
            sentences = decoder.best_sentences(_N_BEST if in_grammar else 2)
            said = tuple(map(format_phones, truth))
            if sentences and (in_grammar or all(s.words != said for s in sentences)):
                yield Trial(example, evidence, said, kind, sentences)

    def _near_misses(self, phones: Pronunciation, count: int) -> list[Pronunciation]:
        """Other words that differ by a phone or two."""
        near = {other for key in _shortened(phones) for other in self._near.get(key, ())}
        others = sorted(near - self._variants.get(phones, set()) - {phones})
        return self._rng.sample(others, min(count, len(others)))

    def _random_words(self, count: int, but: Pronunciation = ()) -> list[Pronunciation]:
        pool = self._rng.choice([self._words, self._short_words])
        banned = self._variants.get(but, {but})
        return [phones for phones in self._rng.choices(pool, k=count) if phones not in banned]

    def _choices(self, truth: list[Pronunciation]) -> list[list[Pronunciation]]:
        rng = self._rng
        crowd = 40 if len(truth) < 3 else 8
        return [
            [
                phones,
                *self._near_misses(phones, rng.choice([0, 0, 1, 3, 8])),
                *self._random_words(rng.randint(0, crowd), phones),
            ]
            for phones in truth
        ]

    def _grammar_with(self, truth: list[Pronunciation]) -> WordGraph:
        return self._sequence_graph(self._choices(truth), optional=0.2)

    def _grammar_without(self, truth: list[Pronunciation]) -> tuple[TrialKind, WordGraph]:
        rng, kind = self._rng, self._rng.random()
        if kind < 0.3 or not truth:  # plain talk, against a loop of words
            words = self._random_words(rng.choice([10, 40, 120]))
            arcs: dict[Symbol, int] = {format_phones(w): 1 for w in words if w not in truth}
            return TrialKind.TALK, WordGraph(
                [arcs, arcs if rng.random() < 0.5 else {}], frozenset({1})
            )
        choices = self._choices(truth)
        weights = [len(phones) ** 2 for phones in truth]
        wrong = set(rng.choices(range(len(truth)), weights, k=1 if kind < 0.65 else len(truth)))
        if len(truth) > 1 and rng.random() < 0.2:  # more was said than the command
            kept = [words for place, words in enumerate(choices) if place != min(wrong)]
            return TrialKind.NEAR_MISS if len(truth) > 2 else TrialKind.TALK, self._sequence_graph(
                kept, optional=0
            )
        rhymes = rng.choice([0, 0, 1, 2])
        for place in wrong:
            misses = self._near_misses(truth[place], rhymes)
            choices[place] = misses + self._random_words(rng.randint(3, 30), truth[place])
        mostly_right = rhymes or 2 * sum(len(truth[p]) for p in wrong) < sum(map(len, truth))
        return TrialKind.NEAR_MISS if mostly_right else TrialKind.TALK, self._sequence_graph(
            choices, optional=0
        )

    def _sequence_graph(self, choices: list[list[Pronunciation]], optional: float) -> WordGraph:
        arcs: list[dict[Symbol, int]] = [
            {format_phones(phones): place + 1 for phones in words}
            for place, words in enumerate(choices)
        ]
        skips = [p for p in range(1, len(choices)) if self._rng.random() < optional]
        finals = {len(choices)} | ({len(choices) - 1} & set(skips))
        return WordGraph([*arcs, {}], frozenset(finals), {p: [(p + 1, 1.0)] for p in skips})
