"""Whisper ends every phrase with a full stop. Hearing the next with it tells if one belongs."""

from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.words import split_words
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.results import SentenceScore
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.timed_text import TimedText
from assistant.support.units import HOP, SAMPLE_RATE, Floats, Seconds
from assistant.text.transcript import PhraseBoundary

_LONGEST_PAUSE_SECONDS = 5.0  # After a longer one, a full stop stands.
_OVERLAP_SECONDS = 0.1  # A draft's sound may begin in the last moment of the phrase before.
_LAST_FRAMES, _NEXT_SAMPLES, _NEXT_WORDS = 220, 5 * SAMPLE_RATE // 4, 2
# So short a stretch makes Whisper slow to end a sentence, so going on must lead by this much. It
# was chosen on the tuning halves of `notes-dev` and `accents-dev`.
_GOING_ON_NATS = 2.0
_PROMPT_WORDS = 10
_LONGEST_SAMPLES = 20 * SAMPLE_RATE  # A phrase whose words could not be aligned is kept whole.
_CHOICES = (
    PhraseBoundary(".", True),
    *(PhraseBoundary(mark, capital) for mark in (",", "") for capital in (False, True)),
)


@dataclass(frozen=True)
class Phrase:
    """A dictated phrase, with the sound of its last words."""

    text: str  # with its spoken marks written
    start: Seconds
    end: Seconds
    last_words: str
    last_samples: Floats

    @classmethod
    def of(cls, text: TimedText, marked: str, request: JudgeRequest) -> "Phrase":
        samples, start, end = request.samples, request.own_result.start, request.own_result.end
        earliest = len(text.frames) - _LAST_FRAMES
        first = next((at for at, span in enumerate(text.spans) if span[0] >= earliest), 0)
        cut = text.spans[first][0] * HOP if first else 0
        return cls(marked, start, end, " ".join(text.words[first:]), samples[cut:].copy())


class Boundaries:
    """The work on a boundary may begin from a draft, so that the final text need not wait."""

    def __init__(self, worker: WhisperWorker) -> None:
        self._worker = worker
        self._early: tuple[Phrase, str, Future[list[SentenceScore]] | None] | None = None

    def begin(self, before: Phrase, draft: str, samples: Floats, start: Seconds) -> None:
        """Return at once. The draft's last word is still unsure, so it must have one to spare."""
        is_long = len(draft.split()) > _NEXT_WORDS and len(samples) >= _NEXT_SAMPLES
        if is_long and not (self._early and self._early[0] is before):
            self._early = before, _opening(draft), self._ask(before, draft, samples, start)

    def find(self, before: Phrase, text: str, request: JudgeRequest) -> PhraseBoundary | None:
        """`text` is the transcript of the request, which follows `before`."""
        start, early = request.own_result.start, self._early
        if not _may_join(before, start):
            return None
        is_begun = early and early[2] and early[0] is before and early[1] == _opening(text)
        answer = early[2] if early and is_begun else self._ask(before, text, request.samples, start)
        self._early = before, _opening(text), answer
        if not answer:
            return None
        totals = np.array([sum(score.token_log_probs) for score in answer.result()])
        goes_on = np.logaddexp.reduce(totals[1:]) > totals[0] + _GOING_ON_NATS
        return _CHOICES[1 + int(totals[1:].argmax())] if goes_on else _CHOICES[0]

    def forget(self) -> None:
        self._early = None

    def _ask(
        self, before: Phrase, text: str, samples: Floats, start: Seconds
    ) -> Future[list[SentenceScore]] | None:
        head, tail = before.last_words.rstrip("."), " ".join(text.split()[:_NEXT_WORDS]).rstrip(".")
        joined = np.concatenate([before.last_samples, samples[:_NEXT_SAMPLES]])
        if not (_may_join(before, start) and head and tail) or len(joined) > _LONGEST_SAMPLES:
            return None
        texts = [
            f"{head}{mark} {tail[0].upper() if capital else tail[0].lower()}{tail[1:]}"
            for mark, capital in _CHOICES
        ]
        prompt = " ".join(before.text.split()[: -len(head.split())][-_PROMPT_WORDS:])
        return self._worker.score(joined, prompt, texts, window_seconds=1.0)


def _may_join(before: Phrase, start: Seconds) -> bool:
    pause = start - before.end
    return before.text.endswith(".") and -_OVERLAP_SECONDS <= pause <= _LONGEST_PAUSE_SECONDS


def _opening(text: str) -> str:
    return " ".join(split_words(text)[:1])
