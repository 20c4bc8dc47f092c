"""Kernels of the Viterbi beam search over trees of phones.

A token sits on a node, in that phone's entry or hold. When a word ends, a *record* notes it; the
records that reach one grammar state at one step are rivals, which gives the N best.
"""

import numpy as np

from assistant.speech.backends.interface import (
    NONE,
    PREVIOUS,
    RECORDS,
    STATE,
    STEP,
    STEPS,
    TOKENS,
    WORD,
    Beam,
    Graph,
)
from assistant.support.jit import kernel
from assistant.support.units import Floats, Ints

_N = 40  # phones
_HOLD = _N * _N
_SILENCE = 0


@kernel
def cut_off(scores: Floats, width: float, max_tokens: int, histogram: Ints) -> float:
    """The beam's floor, raised to keep about `max_tokens` tokens."""
    best = scores.max()
    if len(scores) <= max_tokens:
        return float(best - width)
    histogram[:] = 0
    top = len(histogram) - 1
    for score in scores:
        histogram[min(top, int((best - score) * top / width))] += 1
    bins, kept = 1, histogram[0]
    while bins < top and kept + histogram[bins] <= max_tokens:
        kept += histogram[bins]
        bins += 1
    return float(best - bins * width / top)


@kernel
def search_steps(scores: Floats, graph: Graph, beam: Beam, width: float, max_tokens: int) -> int:
    """Advance over rows of `scores`. Return how many were done: fewer when records need room."""
    phone, children, ends, end_word, end_state, first_entry_arc, word_entry_arcs, entry_cost = graph
    counts, node, score, origin, slot, records, record_score, histogram = beam
    capacity = node.shape[1]
    for t in range(len(scores)):
        live = counts[TOKENS]
        if not live:
            counts[STEPS] += 1
            continue
        floor = cut_off(score[0, :live], width, max_tokens, histogram)
        needed = 0
        for i in range(live):
            needed += ends[node[0, i], 1] - ends[node[0, i], 0]
        if counts[RECORDS] + needed > len(records):
            return t
        best = -np.inf
        for i in range(live):
            best = max(best, score[0, i] + scores[t, _HOLD + phone[node[0, i]]])
        n_new = 0
        for i in range(live):
            if score[0, i] < floor:
                continue
            here = node[0, i]
            last = phone[here]
            # Transition 0 is the self-loop, 1 enters the word's next phone, and the rest end words.
            for transition in range(2 + ends[here, 1] - ends[here, 0]):
                source, low, high = origin[0, i], 0, 1
                if transition >= 2:
                    end, source = ends[here, 0] + transition - 2, counts[RECORDS]
                    state = end_state[end]
                    records[source, WORD], records[source, PREVIOUS] = end_word[end], origin[0, i]
                    records[source, STATE], records[source, STEP] = state, counts[STEPS]
                    record_score[source] = score[0, i]
                    counts[RECORDS] += 1
                    low, high = first_entry_arc[state], first_entry_arc[state + 1]
                for arc in range(low, high):
                    base, row = score[0, i], last * _N
                    if transition == 0:
                        first, stop, row = here, here + 1, _HOLD
                    elif transition == 1:
                        first, stop = children[here, 0], children[here, 1]
                    else:
                        first, stop, base = (
                            word_entry_arcs[arc, 0],
                            word_entry_arcs[arc, 1],
                            base - entry_cost[arc],
                        )
                    if base < best - width:
                        continue
                    for target in range(first, stop):
                        total = base + scores[t, row + phone[target]]
                        if total < best - width or row + phone[target] == _SILENCE:
                            continue  # too poor, or silence entered from silence
                        j = slot[target]
                        if j == NONE:
                            if n_new == capacity:
                                continue
                            j = slot[target] = n_new
                            n_new += 1
                        elif total <= score[1, j]:
                            continue
                        node[1, j], score[1, j], origin[1, j] = target, total, source
                        best = max(best, total)
        for j in range(n_new):
            slot[node[1, j]] = NONE
            node[0, j], score[0, j], origin[0, j] = node[1, j], score[1, j], origin[1, j]
        counts[TOKENS] = n_new
        counts[STEPS] += 1
    return len(scores)
