"""How well each word of a sentence fits the sound, however Whisper would have written it.

Whisper's probabilities are for one way of writing. It may prefer "Stop" to "stop", "12" to
"twelve", or a comma before the next word, and none of that says that another word was spoken.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from assistant.pretrained.whisper.tokenizer import WhisperTokenizer
from assistant.support.units import Floats

_FULL_STOPS = (".", "!", "?", "...", '."')
_OTHER_MARKS = (",", "-", ":", ";", "--", '"', " -", ' "', " (", " [", " ...", ".,", "/")
_TINY = 1e-12


class WordFitter:
    def __init__(self, tokenizer: WhisperTokenizer) -> None:
        self._tokenizer = tokenizer

    def word_fits(
        self,
        probabilities: Sequence[Floats],
        words: Sequence[str],
        tokens: Sequence[Sequence[int]],
        spellings: Mapping[str, Sequence[str]],
    ) -> tuple[float, ...]:
        """The log probability of each word, given that no punctuation comes in its place.

        `probabilities` has Whisper's distribution before each token of the sentence. A word may
        begin in any letter case, or as any of its other `spellings`.
        """
        fits, place = [], 0
        for word, own in zip(words, tokens, strict=True):
            first = probabilities[place]
            written = (word, word.lower(), word.title(), word.upper(), *spellings.get(word, ()))
            beginnings = list({self._tokenizer.encode(f" {form}")[0] for form in written})
            share = first[beginnings].sum() / max(1 - first[self._marks].sum(), 1e-5)
            rest = (probabilities[place + n][token] for n, token in enumerate(own) if n)
            fits.append(float(np.log(np.clip([share, *rest], _TINY, 1)).sum()))
            place += len(own)
        return tuple(fits)

    def end_fit(self, probabilities: Floats) -> float:
        """The log probability that the sentence ends here, with a full stop or without."""
        ends = [*self._full_stops, self._tokenizer.end_of_text]
        return float(np.log(probabilities[ends].sum() + _TINY))

    @cached_property
    def _full_stops(self) -> list[int]:
        return self._single_tokens(_FULL_STOPS)

    @cached_property
    def _marks(self) -> list[int]:
        return self._single_tokens((*_FULL_STOPS, *_OTHER_MARKS))

    def _single_tokens(self, texts: Sequence[str]) -> list[int]:
        return [tokens[0] for tokens in map(self._tokenizer.encode, texts) if len(tokens) == 1]
