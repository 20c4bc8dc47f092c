"""Adds proposed sentences to the N best, scored as the others were."""

from collections.abc import Sequence
from dataclasses import replace

from assistant.language.grammar.lists import Symbol
from assistant.language.grammar.word_graph import WordGraph
from assistant.recognition.policy import NBest
from assistant.speech.rescoring.rescorer import Rescorer
from assistant.speech.search.decoder import Decoder, Sentence
from assistant.speech.search.graph import GraphCompiler, SearchGraph, Words
from assistant.support.units import Floats


def with_proposals(
    n_best: NBest, proposals: Sequence[Words], compiler: GraphCompiler, rescorer: Rescorer
) -> NBest:
    known = {candidate.sentence.words for candidate in n_best.candidates}
    if not (known and (new := [words for words in proposals if words not in known])):
        return n_best
    scores, best = n_best.evidence.scores, n_best.candidates[0].sentence
    if not (alone := _forced(best.words, scores, compiler)):
        return n_best
    # A sentence that is searched alone pays nothing for the grammar's choices. Each of its words is
    # charged what a word of the best sentence paid.
    nats_per_word = (alone.score - best.score) / len(best.words)
    sentences = [
        replace(sentence, score=sentence.score - nats_per_word * len(words))
        for words in new
        if (sentence := _forced(words, scores, compiler))
    ]
    candidates = rescorer.rank(n_best.evidence, sentences, compiler.sounds)
    return replace(
        n_best,
        first_pass=[*n_best.first_pass, *sentences],
        candidates=[*n_best.candidates, *candidates],
    )


def _forced(words: Words, scores: Floats, compiler: GraphCompiler) -> Sentence | None:
    """The best path through exactly these words, if the sound allows one."""
    arcs: list[dict[Symbol, int]] = [{word: at + 1} for at, word in enumerate(words)]
    graph = WordGraph([*arcs, {}], frozenset({len(words)}))
    decoder = Decoder(SearchGraph(graph, compiler))
    decoder.push(scores)
    return next(iter(decoder.best_sentences(1)), None)
