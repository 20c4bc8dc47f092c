"""Tells a spoken mark, such as "period", from the same word in a sentence.

Whisper's decoder, given no speech, is a language model. It scores the sentence with the word and
with the mark. A pause speaks for the mark, and grammar may say that a noun is needed.
"""

import re

import numpy as np

from assistant.pretrained.whisper.client import WhisperWorker
from assistant.recognition.timed_text import TimedText
from assistant.support.units import SAMPLE_RATE
from assistant.text.marks import CLOSING, FORMATTERS, JOINING, SpokenName, find_names
from assistant.text.transcript import MarkReading

_NO_SPEECH = np.random.default_rng(0).normal(0, 0.05, SAMPLE_RATE).astype(np.float32)
_WINDOW_SECONDS = 2.0
_WORDS_BEFORE, _WORDS_AFTER, _MOST_SCORED = 8, 3, 12
# A name costs the reading that holds it some nats, wherever it stands. A mark must lead by more.
# They were chosen with the suite `dictation-marks`. The two commonest marks need less.
_COMMON_NATS, _ONE_WORD_NATS, _TWO_WORDS_NATS = 5.5, 11.0, 13.5
_COMMON = ("comma", "period")
_NOUN_NATS = 5.0
_PAUSE_SECONDS, _PAUSE_NATS = 0.15, 2.5  # on either side of the name
_OWN_MARKS = " .,;:!?"


def read_marks(text: TimedText, before: str, worker: WhisperWorker) -> tuple[MarkReading, ...]:
    """`before` is the unfinished sentence that the text goes on from, if there is one."""
    names, readings = find_names(text.text), []
    written, at = before, 0  # the text so far, with the marks that have been decided
    for number, spoken in enumerate(names):
        stop = names[number + 1].start if number + 1 < len(names) else None
        written = f"{written} {text.text[at : spoken.start].lstrip(_OWN_MARKS)}".strip()
        said, after = text.text[spoken.start : spoken.end], text.text[spoken.end : stop]
        is_mark = not spoken.is_noun
        is_alone = not (text.text[: spoken.start] + after).strip(_OWN_MARKS)
        if number < _MOST_SCORED and not (is_alone or spoken.is_surely_word):
            nats = _lead_of_mark(spoken.name, written, after, is_last=stop is None, worker=worker)
            is_mark = nats + _pause_nats(text, spoken) > _needed_nats(spoken)
        readings.append(MarkReading(spoken.name, is_mark))
        written = (
            written.rstrip(_OWN_MARKS) + _like(spoken.name)[0] if is_mark else f"{written} {said}"
        )
        at = spoken.end
    return tuple(readings)


def _needed_nats(spoken: SpokenName) -> float:
    usual = _TWO_WORDS_NATS if " " in spoken.name else _ONE_WORD_NATS
    return (_COMMON_NATS if spoken.name in _COMMON else usual) + _NOUN_NATS * spoken.is_noun


def _pause_nats(text: TimedText, spoken: SpokenName) -> float:
    places = len(text.text[: spoken.start].split()), len(text.text[: spoken.end].split())
    return _PAUSE_NATS * sum(text.pause_before(place) >= _PAUSE_SECONDS for place in places)


def _lead_of_mark(
    name: str, before: str, after: str, *, is_last: bool, worker: WhisperWorker
) -> float:
    """How much likelier the sentence is with the mark than with its name, in nats."""
    head = _capitalised(" ".join(before.split()[-_WORDS_BEFORE:]).rstrip(" ,"))
    tail = " ".join(after.lstrip(_OWN_MARKS).split()[:_WORDS_AFTER]).rstrip(_OWN_MARKS)
    begins_sentence = not head or head[-1] in ".?!"
    word = _capitalised(name) if begins_sentence else name
    as_word = f"{head} {word} {_lowered(tail)}".strip() + "." * (is_last and not tail)
    if name in FORMATTERS:  # Its words need not fit the sentence.
        as_marks = [head, _capitalised(tail)]
    else:
        head = head.rstrip(_OWN_MARKS)
        tails = {mark: _capitalised(tail) if mark in (".", "?") else tail for mark in _like(name)}
        as_marks = [f"{head}{mark * bool(head)} {own}" for mark, own in tails.items()]
    answer = worker.score(_NO_SPEECH, "", [as_word, *as_marks], window_seconds=_WINDOW_SECONDS)
    word_nats, *nats = (sum(score.token_log_probs) for score in answer.result())
    return float(sum(nats) if name in FORMATTERS else np.logaddexp.reduce(nats)) - word_nats


def _like(name: str) -> tuple[str, ...]:
    """The marks that stand for this one, of those that Whisper writes. The usual one is first."""
    symbol = CLOSING.get(name) or JOINING.get(name, "")
    if symbol in (".", ",", "?"):
        return (symbol,)
    return (".", ",") if symbol in ("!", "\n", "\n\n") else ("", ",", ".")


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _lowered(text: str) -> str:
    return text if re.match(r"I\b", text) else text[:1].lower() + text[1:]
