"""Live words: drafts of the phrase that is being dictated. They are shown, and never typed."""

import math
import threading
import time
from collections import deque
from concurrent.futures import Future
from dataclasses import dataclass, field

import numpy as np

from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition.judges.faults import Faults
from assistant.recognition.whisper.inventions import drafted_text
from assistant.support.units import SAMPLE_RATE, Floats, Seconds

# Drafts are paced by the real clock, so a recording that is read at full speed gets none.
_LEAST_GAP_SECONDS, _LONGEST_GAP_SECONDS = 0.3, 3.0
_GAP_PER_WORK = 1.5  # A slow computer makes fewer drafts, and keeps time for the final text.
_LEAST_NEW_SAMPLES = SAMPLE_RATE // 5
# Only the end of a long phrase is drafted again. Its start is settled, up to a quiet moment.
_LONGEST_OPEN_SAMPLES, _CUT_MARGIN_SAMPLES = 6 * SAMPLE_RATE, SAMPLE_RATE
_QUIET_SAMPLES = SAMPLE_RATE // 10
_QUIET_SHARE, _MARGIN_BLOCKS = 0.005, 2  # of the loudest block's power
_PROMPT_WORDS, _KEPT_PHRASES = 8, 4


@dataclass
class _Draft:
    start: Seconds
    due: float  # when the next request may be made, on the monotonic clock
    settled: list[str] = field(default_factory=list)
    open: list[str] = field(default_factory=list)
    settled_samples: int = 0
    drafted_samples: int = 0

    @property
    def text(self) -> str:
        return " ".join([*self.settled, *self.open])


class Drafts:
    def __init__(self, worker: WhisperWorker, faults: Faults) -> None:
        self._worker, self._faults = worker, faults
        self._drafts: deque[_Draft] = deque(maxlen=_KEPT_PHRASES)
        self._request: Future[WhisperTranscript] | None = None
        self._lock = threading.RLock()

    def words_so_far(self, samples: Floats, start: Seconds, may_ask: bool = True) -> str:
        """Return the latest draft at once, and ask for the next if it is due."""
        with self._lock:
            if not self._drafts or self._drafts[-1].start != start:
                self._drafts.append(_Draft(start, time.monotonic() + _LEAST_GAP_SECONDS / 2))
            draft = self._drafts[-1]
            is_free = may_ask and (not self._request or self._request.done())
            samples = without_quiet_ends(samples, keeps_start=True)
            has_grown = len(samples) >= draft.drafted_samples + _LEAST_NEW_SAMPLES
            if is_free and has_grown and time.monotonic() >= draft.due:
                self._ask(draft, samples)
            return draft.text

    def guess_for(self, speech_start: Seconds) -> str:
        """The last draft of the phrase whose speech began then, as its final text may be."""
        with self._lock:
            begun = (each.text for each in reversed(self._drafts) if each.start <= speech_start)
            text = next(begun, "")
        return f"{text}." if text[-1:].isalnum() else text

    def forget(self) -> None:
        with self._lock:
            self._drafts.clear()

    def _ask(self, draft: _Draft, samples: Floats) -> None:
        sound, began = samples[draft.settled_samples :], time.monotonic()
        if settles := len(sound) > _LONGEST_OPEN_SAMPLES:
            sound = sound[: _quietest(sound[:_LONGEST_OPEN_SAMPLES])]

        def take(answer: Future[WhisperTranscript]) -> None:
            gap = max(
                _LEAST_GAP_SECONDS * (not settles), _GAP_PER_WORK * (time.monotonic() - began)
            )
            with self._lock:
                draft.due = began + min(gap, _LONGEST_GAP_SECONDS)
                if error := answer.exception():
                    if isinstance(error, WorkerError):
                        self._faults.note(error, will_try_again=True)
                    return
                words = drafted_text(answer.result()).rstrip("" if settles else ".").split()
                if settles:
                    draft.settled, draft.open = draft.settled + words, draft.open[len(words) :]
                    draft.settled_samples += len(sound)
                else:
                    draft.open, draft.drafted_samples = words or draft.open, len(samples)

        prompt, guess = " ".join(draft.settled[-_PROMPT_WORDS:]), " ".join(draft.open)
        draft.due = math.inf
        self._request = self._worker.transcribe(sound, prompt, draft=guess, is_rough=True)
        self._request.add_done_callback(take)


def _quietest(samples: Floats) -> int:
    """The middle of the quietest moment in the second half of the sound, short of its end."""
    first = len(samples) // 2
    powers = (samples[first:-_CUT_MARGIN_SAMPLES].reshape(-1, _QUIET_SAMPLES) ** 2).sum(axis=1)
    return first + int(np.argmin(powers)) * _QUIET_SAMPLES + _QUIET_SAMPLES // 2


def without_quiet_ends(samples: Floats, *, keeps_start: bool = False) -> Floats:
    """A pause needs no new draft."""
    blocks = samples[: len(samples) // _QUIET_SAMPLES * _QUIET_SAMPLES].reshape(-1, _QUIET_SAMPLES)
    if not len(blocks):
        return samples
    powers = blocks.var(axis=1)
    first, last = np.flatnonzero(powers >= _QUIET_SHARE * powers.max())[[0, -1]].tolist()
    start = 0 if keeps_start else max(0, first - _MARGIN_BLOCKS) * _QUIET_SAMPLES
    return samples[start : (last + _MARGIN_BLOCKS) * _QUIET_SAMPLES]
