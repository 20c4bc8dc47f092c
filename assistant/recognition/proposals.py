"""Finds the sentences that a transcript proposes, and adds proposals to the N best."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.lists import Symbol
from assistant.language.grammar.typed import sentence_in
from assistant.language.grammar.word_graph import WordGraph
from assistant.recognition.policy.verdict import NBest
from assistant.speech.rescoring.rescorer import Rescorer
from assistant.speech.search.decoder import Decoder, Sentence
from assistant.speech.search.graph import GraphCompiler, SearchGraph, Words
from assistant.support.units import Floats
from assistant.text.transcript import Transcript

_MAX_BLENDS = 6


def proposals_from(
    transcript: Transcript | None, best: Words, active_grammars: ActiveGrammars
) -> list[Words]:
    """Sentences of the grammar that the transcript suggests, and the first pass may have missed."""
    if not (transcript and (words := sentence_in(transcript.text, active_grammars))):
        return []
    return list(dict.fromkeys([words, *filter(active_grammars.interpret, _blends(best, words))]))


def with_proposals(
    n_best: NBest, proposals: Sequence[Words], compiler: GraphCompiler, rescorer: Rescorer
) -> NBest:
    """The new sentences are scored as the others were."""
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


def _blends(own: Words, heard: Words) -> Iterator[Words]:
    """Harken's sentence with one stretch at a time from the other, as each may be partly right."""
    changes = [
        change
        for change in SequenceMatcher(None, own, heard, autojunk=False).get_opcodes()
        if change[0] != "equal"
    ]
    if 1 < len(changes) <= _MAX_BLENDS // 2:
        for _, start, stop, other_start, other_stop in changes:
            yield own[:start] + heard[other_start:other_stop] + own[stop:]
            yield heard[:other_start] + own[start:stop] + heard[other_stop:]
