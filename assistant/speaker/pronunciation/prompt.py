"""Lays a known text on a reading of it that may skip, repeat or add words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.phones import N_THIRDS, SILENCE, THIRDS, Pronunciation
from assistant.speech.rescoring.evidence import Aligned, Evidence
from assistant.speech.search.alignment import NO_WORD, PAUSE_COST, Alignment, StateGraph

_OTHER_SPEECH = N_THIRDS  # one more state, which fits any sound moderately
_OTHER_SCORE, _OTHER_FRAMES, _OTHER_COST = -2.2, 15, 12.0
_SKIP_COST = 90.0


@dataclass(frozen=True)
class PromptAlignment:
    aligned: Aligned  # a word that was skipped has no phones; other speech counts as a pause
    added: list[tuple[int, int]]  # the frames of each stretch of other speech


def align_prompt(
    evidence: Evidence, words: Sequence[Sequence[Pronunciation]]
) -> PromptAlignment | None:
    """A word is skipped only where nothing stands in its place; else it was said, however badly."""
    graph = StateGraph()
    ends, earlier = [0], list[tuple[int, list[int]]]()
    for place in range(len(words) + 1):
        ends.append(graph.add_phones((SILENCE,), NO_WORD, [(end, PAUSE_COST) for end in ends]))
        other = graph.add(
            [_OTHER_SPEECH] * _OTHER_FRAMES, NO_WORD, [(end, _OTHER_COST) for end in ends]
        )
        after_other = graph.add_phones((SILENCE,), NO_WORD, [(other, 0.0)])
        sources = [(end, 0.0) for end in (*ends, other, after_other)]
        sources += [(end, _SKIP_COST * (place - at) ** 0.5) for at, own in earlier for end in own]
        earlier.append((place, ends))
        if place < len(words):
            ends = [graph.add_phones(phones, place, sources) for phones in words[place]]
    graph.finish(sources)
    likelihoods = evidence.likelihoods
    other_score = np.full(len(likelihoods), _OTHER_SCORE, np.float32)
    if not (found := graph.align(np.column_stack([likelihoods, other_score]))):
        return None
    is_other = found.thirds == _OTHER_SPEECH
    edges = np.flatnonzero(np.diff(is_other, prepend=False, append=False)).tolist()
    thirds = found.thirds.copy()
    quiet = np.flatnonzero(np.diff(found.words == NO_WORD, prepend=False, append=False))
    for start, end in quiet.reshape(-1, 2):  # make each pause one pass through its three states
        thirds[start:end] = np.arange(end - start) * THIRDS // (end - start)
    aligned = Aligned.of(Alignment(thirds, found.words, found.score))
    return PromptAlignment(aligned, list(zip(edges[::2], edges[1::2], strict=True)))
