"""Kernels that sum over every phone string, weighted by a phone trigram.

A state is the pair (previous phone, phone). `likelihoods` are the exponentials of the network's
scores for one step: the entries, then the holds.
"""

import numpy as np

from assistant.support.jit import kernel
from assistant.support.units import Floats
from assistant.support.vectors import add_product, store, zeros

_N = 40  # phones
_HEAD, _TAIL = 32, 8  # a row of phones, as two vectors
_HOLD = _N * _N
_SILENCE = 0
_NEGLIGIBLE = np.float32(1e-12)


@kernel
def loop_step(
    alpha: Floats, likelihoods: Floats, trigram: Floats, entering: Floats, out: Floats
) -> float:
    """Advance alpha[phones, phones] one step into `out`, scaled to sum to 1. Return the scale."""
    n = _N
    for b in range(n):
        head, tail = zeros(_HEAD, trigram), zeros(_TAIL, trigram)
        for pair in range(b, n * n, n):
            head = add_product(head, alpha, pair, trigram, pair * n)
            tail = add_product(tail, alpha, pair, trigram, pair * n + _HEAD)
        store(entering, b * n, head)
        store(entering, b * n + _HEAD, tail)
    total = np.float32(0)
    for a in range(n):
        for b in range(n):
            mass = entering[a, b] * likelihoods[a * n + b] + alpha[a, b] * likelihoods[n * n + b]
            out[a, b] = mass
            total += mass
    scale = np.float32(1) / total
    for a in range(n):
        for b in range(n):
            mass = out[a, b] * scale
            out[a, b] = mass if mass > _NEGLIGIBLE else np.float32(0)
    return float(total)


@kernel
def follow_silence(
    alpha: Floats, likelihoods: Floats, trigram: Floats, entering: Floats, out: Floats
) -> float:
    """Advance `alpha` in place, and write the probability of silence. Return the log likelihood."""
    log_total = 0.0
    for t in range(len(likelihoods)):
        log_total += np.log(loop_step(alpha, likelihoods[t], trigram, entering, alpha))
        out[t] = alpha[:, _SILENCE].sum()
    return log_total


@kernel
def free_occupancy(likelihoods: Floats, trigram: Floats, out: Floats) -> float:
    """Write each state's posterior under the phone loop. Return the log of the sum over paths."""
    steps, n = len(likelihoods), _N
    alpha = np.zeros((steps + 1, n, n), dtype=np.float32)
    entering = np.empty((steps, n, n), dtype=np.float32)
    scales = np.empty(steps, dtype=np.float32)
    alpha[0, _SILENCE, _SILENCE] = 1
    for t in range(steps):
        scales[t] = loop_step(alpha[t], likelihoods[t], trigram, entering[t], alpha[t + 1])
    beta = np.ones((n, n), dtype=np.float32)
    entered, onward = np.empty_like(beta), np.empty_like(beta)
    backward = trigram.transpose(1, 2, 0).copy()
    for t in range(steps - 1, -1, -1):
        scale = np.float32(1) / scales[t]
        for a in range(n):
            for b in range(n):
                entered[a, b] = likelihoods[t, a * n + b] * beta[a, b] * scale
                out[t, a * n + b] = entering[t, a, b] * entered[a, b]
        for b in range(n):
            head, tail = zeros(_HEAD, backward), zeros(_TAIL, backward)
            for pair in range(b * n, (b + 1) * n):
                head = add_product(head, entered, pair, backward, pair * n)
                tail = add_product(tail, entered, pair, backward, pair * n + _HEAD)
            store(onward, b * n, head)
            store(onward, b * n + _HEAD, tail)
        for b in range(n):
            hold, held = likelihoods[t, _HOLD + b] * scale, np.float32(0)
            for a in range(n):
                mass = alpha[t, a, b]
                held += mass * hold * beta[a, b]
                beta[a, b] = hold * beta[a, b] + onward[b, a] if mass > 0 else np.float32(0)
            out[t, _HOLD + b] = held
    return float(np.log(scales).sum())
