"""Finds what `grammar check` reports: guessed words, alike phrases, ambiguity and perplexity."""

import math
import random
from dataclasses import dataclass
from itertools import islice

import numpy as np

from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.sampler import Words, covering, sample, shortest_endings
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.similarity import close_pairs

_SAMPLES = 300
_MAX_SENTENCES = 2500


@dataclass(frozen=True)
class GrammarReport:
    guessed: list[str]  # words whose pronunciation is guessed
    alike: list[tuple[Words, Words]]  # sentences that sound alike and differ in meaning
    ambiguous: list[tuple[Words, list[list[Command]]]]  # sentences with their several meanings
    perplexity: float  # the geometric mean of the choices at each word, over sampled sentences


def check(grammar: Grammar, lexicon: Lexicon) -> GrammarReport:
    grammar.check_words(lexicon)
    guessed = sorted(word for word in grammar.graph.words() if lexicon.is_guessed(word))
    if 0 not in shortest_endings(grammar.graph) or not grammar.graph.live_arcs(0):
        return GrammarReport(guessed, [], [], 1.0)
    sampled = list(islice(sample(grammar, random.Random(0)), _SAMPLES))
    sentences = list(dict.fromkeys([*covering(grammar.graph)[:_MAX_SENTENCES], *sampled]))
    meanings = {words: _meanings(grammar, words) for words in sentences}
    # One example is kept of each clash of intents and slots, and of each pair of alike words.
    ambiguous = {
        tuple(tuple((c.intent, *c.slots) for c in reading) for reading in found): (words, found)
        for words, found in reversed(meanings.items())
        if len(found) > 1
    }
    sounds = [sum((next(iter(lexicon.pronounce(w)), ()) for w in words), ()) for words in sentences]
    alike: dict[frozenset[str], tuple[Words, Words]] = {}
    for i, j in close_pairs(sounds):
        first, second = sentences[i], sentences[j]
        if meanings[first][:1] != meanings[second][:1]:
            alike.setdefault(frozenset(set(first) ^ set(second)), (first, second))
    choices = [count for words in sampled for count in _choices(grammar, words)]
    perplexity = math.exp(np.log(choices).mean())
    return GrammarReport(guessed, list(alike.values()), list(ambiguous.values()), perplexity)


def _meanings(grammar: Grammar, words: Words) -> list[list[Command]]:
    found: list[list[Command]] = []
    for reading in grammar.readings(words):
        if reading not in found:
            found.append(reading)
    return found


def _choices(grammar: Grammar, words: Words) -> list[int]:
    """At each point of the sentence, how many words could come next. Ending counts as one."""
    graph = grammar.graph
    return [
        sum(1 if isinstance(symbol, str) else len(symbol.entries) for symbol in graph.arcs[state])
        + (state in graph.finals)
        or 1
        for state, _ in graph.walk(words)
    ]
