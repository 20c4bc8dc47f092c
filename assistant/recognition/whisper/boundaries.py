"""Whisper ends every phrase with a full stop. Hearing the next with it tells if one belongs."""

from dataclasses import dataclass

import numpy as np

from assistant.pretrained.whisper.client import WhisperWorker
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.timed_text import TimedText
from assistant.support.units import HOP, SAMPLE_RATE, Floats, Seconds
from assistant.text.transcript import PhraseBoundary

_LONGEST_PAUSE_SECONDS = 5.0  # After a longer one, a full stop stands.
_LAST_FRAMES, _NEXT_SECONDS, _NEXT_WORDS = 300, 1.5, 2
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


def find_boundary(
    before: Phrase, text: str, request: JudgeRequest, worker: WhisperWorker
) -> PhraseBoundary | None:
    """`text` is the transcript of the request, which follows `before`."""
    head, tail = before.last_words.rstrip("."), " ".join(text.split()[:_NEXT_WORDS]).rstrip(".")
    is_near = request.own_result.start - before.end <= _LONGEST_PAUSE_SECONDS
    if not (before.text.endswith(".") and is_near and head and tail):
        return None
    samples = request.samples
    joined = np.concatenate([before.last_samples, samples[: int(_NEXT_SECONDS * SAMPLE_RATE)]])
    if len(joined) > _LONGEST_SAMPLES:
        return None
    texts = [
        f"{head}{mark} {tail[0].upper() if capital else tail[0].lower()}{tail[1:]}"
        for mark, capital in _CHOICES
    ]
    prompt = " ".join(before.text.split()[: -len(head.split())][-_PROMPT_WORDS:])
    scores = worker.score(joined, prompt, texts, window_seconds=1.0).result()
    totals = np.array([sum(score.token_log_probs) for score in scores])
    goes_on = np.logaddexp.reduce(totals[1:]) > totals[0]
    return _CHOICES[1 + int(totals[1:].argmax())] if goes_on else _CHOICES[0]
