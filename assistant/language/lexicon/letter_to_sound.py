"""Guessing a pronunciation from a spelling.

Each letter says a *chunk* of no, one or two phones. A small network picks it from the letters
around it and the chunks before it.
"""

from functools import cache

import numpy as np

from assistant.language.lexicon.phones import Pronunciation
from assistant.support.units import Floats
from assistant.support.weights import load_weights

ALPHABET = "#'abcdefghijklmnopqrstuvwxyz"  # "#" pads the word
LETTERS_BEFORE, LETTERS_AFTER, CHUNKS_BEFORE = 5, 7, 4
WINDOW = LETTERS_BEFORE + 1 + LETTERS_AFTER
_BEAM = 4
_VARIANT_MARGIN = 1.2  # a second guess is kept when its log probability is this close


def padded_letters(word: str) -> list[int]:
    letters = [ALPHABET.index(letter) for letter in word if letter in ALPHABET[1:]]
    return [0] * LETTERS_BEFORE + letters + [0] * LETTERS_AFTER


@cache
def _model() -> dict[str, Floats]:
    return load_weights("letter-to-sound")


def guess(word: str, model: dict[str, Floats] | None = None) -> list[Pronunciation]:
    """Return the one or two likeliest pronunciations, or none if no letter can be said."""
    model = model or _model()
    letters = padded_letters(word)
    paths = np.zeros((1, CHUNKS_BEFORE), dtype=np.int64)
    scores = np.zeros(1)
    for start in range(len(letters) - WINDOW + 1):
        window = model["letters.weight"][letters[start : start + WINDOW]].ravel()
        history = model["history.weight"][paths[:, -CHUNKS_BEFORE:]].reshape(len(paths), -1)
        x = np.hstack([np.tile(window, (len(paths), 1)), history])
        for layer in ("first", "second"):
            x = np.maximum(x @ model[f"{layer}.weight"].T + model[f"{layer}.bias"], 0)
        x = x @ model["output.weight"].T + model["output.bias"]
        x -= x.max(axis=1, keepdims=True)
        totals = (scores[:, None] + x - np.log(np.exp(x).sum(axis=1, keepdims=True))).ravel()
        best = np.argsort(-totals)[:_BEAM]
        paths = np.column_stack([paths[best // x.shape[1]], best % x.shape[1]])
        scores = totals[best]
    close = paths[scores > scores[0] - _VARIANT_MARGIN]
    guesses = (tuple(int(p) for p in model["chunks"][path].ravel() if p) for path in close)
    return [phones for phones in dict.fromkeys(guesses) if phones][:2]
