"""The sequence criterion: lattice-free maximum mutual information over phone strings.

It raises the probability of the spoken phones against that of all phone strings under a trigram.
The same sum, at run time, is the free phone loop that commands are judged against.
"""

import numpy as np

from assistant.language.lexicon.phones import HOLD, N_PHONES, SILENCE
from assistant.speech.backends.cpu.phone_loop import free_occupancy
from assistant.support.jit import kernel
from assistant.support.units import STRIDE, Floats, Ints

TOLERANCE_STEPS = 2  # how far a phone may stray from where the alignment put it
_TRIGRAM_PRIOR, _BIGRAM_PRIOR = 30.0, 20.0


def count_trigram(strings: list[Ints]) -> Floats:
    """P(phone | the two before), smoothed toward the bigram and the unigram."""
    counts = np.zeros((N_PHONES,) * 3)
    for string in strings:
        spoken = string[1:] if string[0] == SILENCE else string
        phones = np.concatenate([[SILENCE, SILENCE], spoken])
        np.add.at(counts, (phones[:-2], phones[1:-1], phones[2:]), 1)
    unigram = counts.sum(axis=(0, 1)) + 1
    bigram = counts.sum(axis=0) + _BIGRAM_PRIOR * unigram / unigram.sum()
    bigram[SILENCE, SILENCE] = 0
    trigram = counts + _TRIGRAM_PRIOR * bigram / bigram.sum(axis=1, keepdims=True)
    return np.asarray(trigram / trigram.sum(axis=2, keepdims=True), np.float32)


@kernel
def spoken_occupancy(likelihoods: Floats, phones: Ints, starts: Ints, out: Floats) -> float:
    """Subtract each state's posterior given the spoken phones. Return the log sum, or -inf.

    phones[0] is the silence that the path is in before the first step. `starts` are in steps, and
    end with the number of steps.
    """
    steps, n = len(likelihoods), len(phones)
    alpha = np.zeros((steps + 1, n))
    scales = np.empty(steps)
    alpha[0, 0] = 1
    for t in range(steps):
        for i in range(n):
            if starts[i] - TOLERANCE_STEPS <= t < starts[i + 1] + TOLERANCE_STEPS:
                mass = alpha[t, i] * likelihoods[t, HOLD + phones[i]]
                if i:
                    mass += alpha[t, i - 1] * likelihoods[t, phones[i - 1] * N_PHONES + phones[i]]
                alpha[t + 1, i] = mass
        scales[t] = alpha[t + 1].sum()
        if scales[t] <= 0:
            return -np.inf
        alpha[t + 1] /= scales[t]
    if alpha[steps, n - 1] < 1e-200:
        return -np.inf
    beta = np.zeros(n)
    beta[n - 1] = 1 / alpha[steps, n - 1]
    for t in range(steps - 1, -1, -1):
        for i in range(n):
            onward = beta[i] / scales[t] if alpha[t + 1, i] > 0 else 0.0
            beta[i] = onward * likelihoods[t, HOLD + phones[i]]
            out[t, HOLD + phones[i]] -= alpha[t, i] * beta[i]
            if i and onward:
                entry = phones[i - 1] * N_PHONES + phones[i]
                beta[i - 1] += onward * likelihoods[t, entry]
                out[t, entry] -= alpha[t, i - 1] * onward * likelihoods[t, entry]
    return float(np.log(scales).sum() + np.log(alpha[steps, n - 1]))


def sequence_loss(
    likelihoods: Floats, phones: Ints, first_frames: Ints, trigram: Floats, gradient: Floats
) -> float:
    """-log P(phones | audio). Writes the scores' gradient, or zeros if the phones cannot fit."""
    starts = (first_frames + 1) // STRIDE
    if phones[0] != SILENCE:
        phones, starts = np.insert(phones, 0, SILENCE), np.insert(starts, 0, 0)
    starts = np.append(starts, len(likelihoods)).astype(np.int32)
    loss = free_occupancy(likelihoods, trigram, gradient)
    loss -= spoken_occupancy(likelihoods, phones, starts, gradient)
    if not np.isfinite(loss) or not np.isfinite(gradient[:, HOLD:].sum()):
        gradient[:] = 0
        return 0.0
    history = np.insert(phones, 0, SILENCE)
    return loss - float(np.log(trigram[history[:-2], history[1:-1], history[2:]]).sum())
