"""Kernels that match sound against templates and against bare strings of phones."""

import numpy as np

from assistant.support.jit import kernel
from assistant.support.units import Floats, Ints

_N = 40  # phones
_HOLD = _N * _N
_SILENCE = 0
_PHONE_BEAM = 16.0


@kernel
def warp_cost(distances: Floats, slack: int, scratch: Floats) -> float:
    """One-stage DTW: the mean distance of a template (rows) from a stretch of sound (columns).

    The match may begin in the first `slack` + 1 columns and end in the last. Each row moves on by
    0, 1 or 2 columns, never by 0 twice in a row, so the two may differ in speed by a factor of 2.
    `scratch` holds two rows.
    """
    rows, columns = distances.shape
    moved, stayed = scratch[:columns], scratch[columns : 2 * columns]
    for j in range(columns):
        moved[j], stayed[j] = distances[0, j] if j <= slack else np.inf, np.inf
    for row in range(1, rows):
        for j in range(columns - 1, -1, -1):
            onward = np.float32(np.inf)
            for source in range(max(0, j - 2), j):
                onward = min(onward, moved[source], stayed[source])
            stayed[j], moved[j] = moved[j] + distances[row, j], onward + distances[row, j]
    first = max(0, columns - slack - 1)
    return float(min(moved[first:].min(), stayed[first:].min()) / rows)


@kernel
def string_score(scores: Floats, phones: Ints) -> float:
    """The best path through the phones. The first and the last are silences, and may be skipped."""
    best = np.full(len(phones), -np.inf, dtype=np.float32)
    best[0] = 0
    for t in range(len(scores)):
        for i in range(len(phones) - 1, -1, -1):
            best[i] += scores[t, _HOLD + phones[i]]
            if i:
                best[i] = max(best[i], best[i - 1] + scores[t, phones[i - 1] * _N + phones[i]])
    return float(best[-2:].max())


@kernel
def string_path(scores: Floats, phones: Ints, places: Ints) -> None:
    """Writes the place in `phones` of each step, along the path that `string_score` finds."""
    best = np.full(len(phones), -np.inf, dtype=np.float32)
    entered = np.zeros((len(scores), len(phones)), dtype=np.bool_)
    best[0] = 0
    for t in range(len(scores)):
        for i in range(len(phones) - 1, -1, -1):
            best[i] += scores[t, _HOLD + phones[i]]
            if i:
                entry = best[i - 1] + scores[t, phones[i - 1] * _N + phones[i]]
                entered[t, i], best[i] = entry > best[i], max(best[i], entry)
    place = len(phones) - 2 + (best[-1] > best[-2])
    for t in range(len(scores) - 1, -1, -1):
        places[t] = place
        place -= entered[t, place]


@kernel
def best_phones(scores: Floats, log_trigram: Floats, begun: Ints) -> None:
    """Viterbi over the phone loop. Writes the phone that begins at each step, or -1."""
    best = np.full((_N, _N), -np.inf, dtype=np.float32)
    came_from = np.full((len(scores), _N, _N), -1, dtype=np.int8)
    best[_SILENCE, _SILENCE] = 0
    for t in range(len(scores)):
        old, floor = best.copy(), best.max() - _PHONE_BEAM
        for a in range(_N):
            for b in range(_N):
                best[a, b] = old[a, b] + scores[t, _HOLD + b]
        for a in range(_N):
            for b in range(_N):
                if old[a, b] > floor:
                    for c in range(_N):
                        score = old[a, b] + log_trigram[a, b, c] + scores[t, b * _N + c]
                        if score > best[b, c]:
                            best[b, c], came_from[t, b, c] = score, a
    last, phone = divmod(int(best.argmax()), _N)
    for t in range(len(scores) - 1, -1, -1):
        before = int(came_from[t, last, phone])
        begun[t] = phone if before >= 0 else -1
        if before >= 0:
            last, phone = before, last
