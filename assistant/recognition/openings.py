"""Spots how an utterance begins, whatever follows: with the name, or with words before free text.

The first pass takes only whole sentences of the grammar. So a second, tiny search runs over the
same state scores, and finds the step at which an opening leads the free phone loop by most.
"""

from dataclasses import dataclass, replace

import numpy as np

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.lists import FREE_TEXT, Symbol
from assistant.language.grammar.word_graph import WordGraph
from assistant.speech.search.decoder import Decoder
from assistant.speech.search.graph import GraphCompiler, SearchGraph, Words
from assistant.speech.search.phone_loop import PhoneLoop
from assistant.support.units import Floats

_STRIDE_STEPS = 2
_LONGEST_STEPS = 200
_MOST_SHORT_PHONES = 4
_HOPELESS_NATS = 14.0  # The search stops when its best path is this far behind the phone loop.


@dataclass(frozen=True)
class Opening:
    words: Words
    lead: float  # their log likelihood less the free phone loop's, in nats
    # An opening of few phones is easily heard in other talk: "quick" sounds like "click".
    is_short: bool = False


@dataclass(frozen=True)
class Openings:
    name: Opening | None = None
    text: Opening | None = None  # the words that lead up to a slot of free text


class OpeningSpotter:
    def __init__(self, active_grammars: ActiveGrammars, compiler: GraphCompiler) -> None:
        graphs = _name_graph(active_grammars), _text_graph(active_grammars)
        self._name, self._text = (SearchGraph(g, compiler) if g else None for g in graphs)

    def spot(self, scores: Floats, loop: PhoneLoop, least_lead: float) -> Openings:
        """`scores` is [steps, N_STATES], and `loop` has heard them."""
        onset = int(np.argmax(loop.is_speech)) if loop.speech_end else len(scores)
        graphs = self._name, self._text
        name, text = (_spot(each, scores, loop.trigram, onset) if each else None for each in graphs)
        if name and text and text.words[: len(name.words)] == name.words:
            text = replace(text, lead=text.lead - max(0, name.lead))  # The name is no evidence.
        return Openings(*(o if o and o.lead > least_lead else None for o in (name, text)))


def _spot(graph: SearchGraph, scores: Floats, trigram: Floats, onset: int) -> Opening | None:
    decoder, loop = Decoder(graph), PhoneLoop.start(trigram).after(scores[:onset])
    decoder.push(scores[:onset])
    best: Opening | None = None
    for step in range(onset, min(len(scores), onset + _LONGEST_STEPS), _STRIDE_STEPS):
        decoder.push(part := scores[step : step + _STRIDE_STEPS])
        loop = loop.after(part)
        if loop.log_total - decoder.best_path().score > _HOPELESS_NATS:
            break
        for sentence in decoder.best_sentences(1):
            if not best or sentence.score - loop.log_total > best.lead:
                best = Opening(sentence.words, sentence.score - loop.log_total)
    if not best:
        return None
    phones = max(map(len, graph.compiler.lexicon.phrase(best.words)), default=0)
    return replace(best, is_short=phones <= _MOST_SHORT_PHONES)


def _name_graph(active_grammars: ActiveGrammars) -> WordGraph | None:
    return (
        _up_to(active_grammars.graph, {len(active_grammars.name)}) if active_grammars.name else None
    )


def _text_graph(active_grammars: ActiveGrammars) -> WordGraph | None:
    if not active_grammars.has_free_text:
        return None
    graph = active_grammars.graph
    ends = {state for state, arcs in enumerate(graph.arcs) if FREE_TEXT in arcs}
    ends -= {0, *(state for state, _ in graph.links.get(0, ()))}  # Dictation itself has no opening.
    return _up_to(graph, ends) if ends else None


def _up_to(graph: WordGraph, finals: set[int]) -> WordGraph:
    """The part of the graph that leads to these states, without a whole command before them."""
    wake = {state for state, links in graph.links.items() if any(not cost for _, cost in links)}
    links = {s: to for s, to in graph.links.items() if s in wake or s not in graph.finals}
    sources: dict[int, list[int]] = {}
    for state, row in enumerate(graph.arcs):
        words = (target for symbol, target in row.items() if symbol is not FREE_TEXT)
        for target in (*words, *(target for target, _ in links.get(state, ()))):
            sources.setdefault(target, []).append(state)
    alive = list(finals)
    seen = set(alive)
    for state in alive:
        alive += (new := set(sources.get(state, ())) - seen)
        seen |= new
    number = {state: n for n, state in enumerate(sorted(seen | {0}))}
    arcs: list[dict[Symbol, int]] = [
        {symbol: number[to] for symbol, to in graph.arcs[state].items() if to in seen}
        for state in number
    ]
    kept = {
        number[state]: [(number[to], cost) for to, cost in links.get(state, ()) if to in seen]
        for state in number
    }
    return WordGraph(arcs, frozenset(map(number.__getitem__, finals)), kept)
