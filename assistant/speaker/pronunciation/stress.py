"""Which syllable of a word stood out, by its length, loudness and pitch.

The weights are fitted to the dictionary's stresses in native speech, by the recipe `phonetics`.
"""

from collections.abc import Sequence

import numpy as np

from assistant.language.lexicon.phones import Pronunciation
from assistant.speaker.pronunciation.inventory import VOWELS
from assistant.speaker.pronunciation.signal import FINE_PER_FRAME, Signal
from assistant.support.units import Floats, Ints

N_STRESS_FEATURES = 4
_DOUBTED_BELOW = 0.15  # the probability that the right syllable was the stressed one


def syllable_features(phones: Pronunciation, spans: Ints, signal: Signal) -> Floats:
    """A row for each syllable. The last is drawn out whether it is stressed or not."""
    vowels = [span for phone, span in zip(phones, spans, strict=True) if phone in VOWELS]
    loudness, pitch = signal.band_db(250, 4000) / 10, signal.voice[1]
    heights = np.array(
        [np.median(own[own > 0]) if (own := pitch[a:b]).any() else 0 for a, b in vowels]
    )
    usual = heights.sum() / max(1, np.count_nonzero(heights))
    columns = [
        [np.log(b - a) for a, b in vowels],
        [loudness[a * FINE_PER_FRAME : b * FINE_PER_FRAME].max(initial=-8) for a, b in vowels],
        (np.log((heights + 1) / (usual + 1)) * (heights > 0)).clip(-0.2, 0.2),
        np.arange(len(vowels)) == len(vowels) - 1,
    ]
    return np.column_stack(columns).astype(np.float32)


def stress_chance(weights: Floats, syllables: Floats, stressed: Sequence[int]) -> float:
    """The probability that one of the `stressed` syllables carried the stress."""
    prominence = syllables @ weights
    chances = np.exp(prominence - prominence.max())
    return float(chances[list(stressed)].sum() / chances.sum())


def stress_is_right(weights: Floats, syllables: Floats, stressed: Sequence[int]) -> bool | None:
    """None for a word of one syllable, or one whose stress is not known."""
    if len(syllables) < 2 or not stressed:
        return None
    return stress_chance(weights, syllables, stressed) >= _DOUBTED_BELOW
