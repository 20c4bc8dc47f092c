"""A transcript that is aligned to the first pass's frames, by which its words are checked."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from assistant.language.grammar.notation import spoken_forms
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import SILENCE, THIRDS, Pronunciation
from assistant.language.lexicon.words import split_words
from assistant.speech.search.alignment import NO_WORD, Alignment, AlignmentGraph
from assistant.support.units import FRAME_SECONDS, Floats, Seconds

Sounds = Sequence[Pronunciation]  # the ways to say one word
_MOST_FORMS, _MOST_VARIANTS = 3, 2
_ANY_SOUND_NATS, _REST_FRAMES = 2.5, 35


class TimedText:
    """`frames` is [frames, N_THIRDS] of log likelihoods, of which the best in each frame is zero.

    Its words are those of `text.split()`, with their punctuation.
    """

    def __init__(self, text: str, frames: Floats, lexicon: Lexicon) -> None:
        self.text, self.words, self.frames, self.lexicon = text, text.split(), frames, lexicon

    def with_words(self, words: Sequence[str]) -> "TimedText":
        return TimedText(" ".join(words), self.frames, self.lexicon)

    @cached_property
    def sounds(self) -> list[Sounds]:
        return [sounds_of(word, self.lexicon) for word in self.words]

    @property
    def score(self) -> float:
        """The log likelihood of all the frames. It is minus infinity if the words cannot fit."""
        return self._alignment.score if self._alignment else -math.inf

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """The frames of each word, or nothing if the words cannot fit. A sign has no length."""
        if not self._alignment:
            return []
        spans, places = [(0, 0)], iter(range(len(self.words)))
        for sounds in self.sounds:
            own = np.flatnonzero(self._alignment.words == next(places)).tolist() if sounds else []
            spans.append((own[0], own[-1] + 1) if own else (spans[-1][1],) * 2)
        return spans[1:]

    def pause_before(self, place: int) -> Seconds:
        """The silence between this word and the last. It is zero at either end of the text."""
        is_inside = 0 < place < len(self.spans)
        return (
            (self.spans[place][0] - self.spans[place - 1][1]) * FRAME_SECONDS if is_inside else 0.0
        )

    def start_of_rest(self) -> int | None:
        """The frame at which the words end, if a word or more of speech comes after them."""
        lenient = self.frames.copy()
        silence = lenient[:, SILENCE * THIRDS : (SILENCE + 1) * THIRDS]
        is_speech = silence.max(axis=1) < -_ANY_SOUND_NATS
        np.maximum(silence, -_ANY_SOUND_NATS, out=silence)  # A pause may now hold other speech.
        alignment = _align(self.sounds, lenient)
        if not alignment or not len(spoken := np.flatnonzero(alignment.words != NO_WORD)):
            return None
        return int(spoken[-1]) + 1 if is_speech[spoken[-1] :].sum() >= _REST_FRAMES else None

    def gain(self, places: range, sounds: Sounds) -> float:
        """How much better the frames fit with one word of these sounds for those at `places`."""
        first, stop = max(0, places.start - 1), min(len(self.words), places.stop + 1)
        start = self.spans[first][0] if first else 0
        frames = self.frames[start : self.spans[stop - 1][1] if stop < len(self.words) else None]
        changed = [*self.sounds[first : places.start], sounds, *self.sounds[places.stop : stop]]
        old, new = _align(self.sounds[first:stop], frames), _align(changed, frames)
        return new.score - old.score if old and new else -math.inf

    @cached_property
    def _alignment(self) -> Alignment | None:
        return _align(self.sounds, self.frames)


def sounds_of(written: str, lexicon: Lexicon) -> Sounds:
    """A number has several readings. There are none for a sign."""
    readings = [[]] if not split_words(written) else spoken_forms(" ".join(split_words(written)))
    found = [lexicon.phrase(words) for words in readings[:_MOST_FORMS] if words]
    most = _MOST_VARIANTS if len(found) > 1 else None
    return list(dict.fromkeys(phones for each in found for phones in each[:most] if phones))


def _align(words: Sequence[Sounds], frames: Floats) -> Alignment | None:
    return AlignmentGraph([sounds for sounds in words if sounds]).align(frames)
