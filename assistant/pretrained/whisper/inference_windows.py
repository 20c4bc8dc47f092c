"""How much sound, with silence after it, the encoder is given. docs/models.md has the figures."""

import math

from assistant.pretrained.whisper.results import LONGEST_SECONDS
from assistant.support.units import SAMPLE_RATE, Floats, Seconds

# The least windows, and the silence that must follow a longer clip.
_SCORE_SECONDS, _SCORE_PADDING_SECONDS = 6.0, 1.0
_SHORT_SECONDS, _SHORT_PADDING_SECONDS = 3.0, 0.3
_LONG_SECONDS, _LONG_PADDING_SECONDS = 15.0, 5.0
_LEAST_SILENCE_SECONDS = 3.0


def scoring_window(samples: Floats, least_seconds: Seconds | None = None) -> Seconds:
    return _window(samples, least_seconds or _SCORE_SECONDS, _SCORE_PADDING_SECONDS)


def short_window(samples: Floats) -> Seconds:
    """It serves for a transcript only where the decoder is also shown a long window's silence."""
    short = _window(samples, _SHORT_SECONDS, _SHORT_PADDING_SECONDS, step_seconds=0.5)
    return short if short <= _LONG_SECONDS - _LEAST_SILENCE_SECONDS else long_window(samples)


def long_window(samples: Floats) -> Seconds:
    return _window(samples, _LONG_SECONDS, _LONG_PADDING_SECONDS)


def _window(
    samples: Floats, least_seconds: Seconds, padding_seconds: Seconds, step_seconds: Seconds = 1.0
) -> Seconds:
    """In whole steps: CTranslate2 takes an encoding of 80 or 128 rows for a spectrogram."""
    padded_seconds = len(samples) / SAMPLE_RATE + padding_seconds
    seconds = min(LONGEST_SECONDS, max(least_seconds, padded_seconds))
    return math.ceil(seconds / step_seconds) * step_seconds
