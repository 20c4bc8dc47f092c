"""Counts what a transcript repeats, by the first pass's frames. Whisper cannot count."""

import re
from collections.abc import Iterator

from assistant.recognition.timed_text import TimedText

_LEAST_GAIN_NATS = 10.0
_MOST_ROUNDS, _MOST_RUNS = 16, 3
# Words that come again at once, with any marks between; or one digit, at least three times.
_WORDS_RUN = re.compile(
    r"(?<![\w'])(\w[\w' ,.?!-]{0,200}?)(?:([ ,.?!-]+)\1(?![\w']))+", re.IGNORECASE
)
_DIGITS_RUN = re.compile(r"(\d)(?:([ ,-]{0,2})\1){2,}")


def with_counted_repeats(text: TimedText) -> TimedText:
    """Each repeated word, digit or phrase stands as often as the sound has it."""
    for pattern in (_DIGITS_RUN, _WORDS_RUN):
        for run in reversed(list(pattern.finditer(text.text))[:_MOST_RUNS]):
            others = (text.with_words(other.split()) for other in _recounted(text.text, run))
            if (best := max(others, key=lambda other: other.score)).score > (
                text.score + _LEAST_GAIN_NATS
            ):
                text = best
    return text


def _recounted(text: str, run: re.Match[str]) -> Iterator[str]:
    unit, gap = run[1], run[2]
    rounds, is_one_word = run[0].lower().count(unit.lower()), " " not in unit
    most = min(_MOST_ROUNDS, rounds + 4) if is_one_word and rounds > 2 else rounds - 1
    again = gap + run[0][-len(unit) :]
    for count in range(1, most + 1):
        yield text[: run.start()] + unit + again * (count - 1) + text[run.end() :]
