"""Checks that a take, which is one recording of a word or phrase, is fit to learn from."""

from collections.abc import Sequence

import numpy as np

from assistant.speaker.learning.hearing import Hearing, hear
from assistant.speaker.profiles.exchange import MAX_TAKE_SECONDS
from assistant.speech.acoustic.network import Model
from assistant.speech.rescoring.word_models import distance, unit_vectors
from assistant.speech.search.phone_strings import edits, free_phones
from assistant.support.errors import HarkenError
from assistant.support.units import SAMPLE_RATE, STEP_SECONDS, Floats, Seconds

UNLIKE_THE_OTHERS = "That take is unlike the others. Say the same word each time."
_CLIPPED_SHARE = 0.1  # of the loud samples that lie near the peak; clean speech has under 3%
_MIN_SPEECH_SECONDS, _MAX_WORD_SECONDS = 0.06, 3.5
_OTHER_PHONES = 0.65  # another word differs in more than this share of its phones
_UNLIKE_DISTANCE = 0.37  # takes of one word lie nearer, and those of two words mostly farther


class BadTake(HarkenError):
    pass


def speech_steps(hearing: Hearing) -> slice:
    start, end = hearing.evidence.speech_times()
    return slice(round(start / STEP_SECONDS), round(end / STEP_SECONDS))


def template(hearing: Hearing) -> Floats:
    """The network's activity during the speech, as unit vectors: [steps, width]."""
    return unit_vectors(hearing.evidence.hidden[speech_steps(hearing)])


def check_take(model: Model, samples: Floats, longest: Seconds = _MAX_WORD_SECONDS) -> Hearing:
    """Raises BadTake, with the reason and the remedy."""
    if len(samples) > max(longest, MAX_TAKE_SECONDS) * SAMPLE_RATE:
        raise BadTake("That take is too long. Keep only what is asked for.")
    hearing = hear(model, samples)
    start, end = hearing.evidence.speech_times()
    if end - start < _MIN_SPEECH_SECONDS:
        raise BadTake("That take is silent. Check the microphone, and speak up.")
    size = np.abs(samples - np.median(samples))
    if (size > 0.85 * size.max()).sum() > _CLIPPED_SHARE * (size > 0.1 * size.max()).sum():
        raise BadTake("That take is clipped. Turn the microphone down, or move back.")
    if end - start > longest:
        raise BadTake("That take is too long. Say only what is asked for.")
    return hearing


def odd_one_out(hearings: Sequence[Hearing]) -> int | None:
    """The index of a take that is like none of the others, if there is one."""
    templates = list(map(template, hearings))
    nearest = [
        min(
            (
                min(distance(own, other, 3), distance(other, own, 3))
                for other in templates
                if other is not own
            ),
            default=0.0,
        )
        for own in templates
    ]
    worst = len(nearest) - 1 - int(np.argmax(nearest[::-1]))
    if nearest[worst] <= _UNLIKE_DISTANCE:
        return None
    # Another voice or microphone lies as far off as another word, but keeps most of the phones.
    strings = [free_phones(hearing.scores, hearing.evidence.log_trigram) for hearing in hearings]
    own = strings.pop(worst)
    changed = min(len(edits(own, other)) / max(1, len(own), len(other)) for other in strings)
    return worst if changed > _OTHER_PHONES else None
