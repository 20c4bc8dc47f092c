"""Writes free text down with Whisper, and holds it to what the first pass has heard."""

from collections.abc import Sequence
from concurrent.futures import wait
from contextlib import suppress
from typing import NamedTuple

from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.inference_windows import long_window
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition import keywords
from assistant.recognition.keywords import Hit
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.timed_text import TimedText
from assistant.recognition.whisper import inventions, prompts
from assistant.recognition.whisper.mark_readings import read_marks
from assistant.text.transcript import MarkReading, Transcript

BEAM_SIZE = 5  # Greedy decoding made a quarter more errors on accented speech.
# What a keyword gains in Whisper's search, if the first pass heard it as clearly as can be. People
# say "comma" far more often in dictation than in the speech that Whisper learned from.
_MARK_NATS, _NAME_NATS = 8.0, 4.0
_WITHDRAWAL_SECONDS = 0.03  # Work that began in a pause is given up this soon after speech goes on.


class FreeText(NamedTuple):
    text: TimedText
    heard: WhisperTranscript  # as Whisper wrote it


class FreeTextWriter:
    """The `scorer` may be a quicker model than the `worker`."""

    def __init__(self, worker: WhisperWorker, scorer: WhisperWorker) -> None:
        self._worker, self._scorer = worker, scorer

    def write(self, request: JudgeRequest, prompt: str, draft: str = "") -> FreeText | None:
        """A text that fits the sound poorly is written again, in a long window with no prompt."""
        sought = keywords.names_to_spot(request.lexicon, request.nearby_names)
        hits = keywords.spot([*sought, *keywords.marks_to_spot(request.lexicon)], request.frames)
        tries = [first := self._attempt(request, hits, prompt, draft)]
        is_misled = inventions.may_be_misled(first and first.text, request)
        if is_misled and not request.withdrawn.is_set():
            guess = first.heard.text if first else draft
            tries.append(self._attempt(request, hits, "", guess, long_window(request.samples)))
        return max(tries, key=lambda tried: inventions.fit(tried and tried.text, request))

    def with_marks_read(self, found: FreeText, before: str = "") -> Transcript:
        """If they cannot be scored, grammar alone decides."""
        marks: tuple[MarkReading, ...] = ()
        with suppress(WorkerError):
            marks = read_marks(found.text, before, self._scorer)
        return Transcript(found.text.text, is_spoken=True, marks=marks)

    def _attempt(
        self,
        request: JudgeRequest,
        hits: Sequence[Hit],
        prompt: str,
        draft: str,
        window_seconds: float | None = None,
    ) -> FreeText | None:
        names = (hit.keyword.written for hit in hits if hit.keyword.is_name)
        answer = self._worker.transcribe(
            request.samples,
            f"{prompts.vocabulary_prompt(names)} {prompt}",
            window_seconds=window_seconds,
            beam_size=BEAM_SIZE,
            draft=draft,
            favoured=_favoured(hits),
        )
        while not wait([answer], _WITHDRAWAL_SECONDS).done:
            if request.withdrawn.is_set():
                self._worker.abort(answer)
                return None
        heard = answer.result()
        text = inventions.believed(heard, request)
        return text and FreeText(keywords.with_keywords(text, hits, heard.doubts), heard)


def _favoured(hits: Sequence[Hit]) -> dict[str, float]:
    """Of two hits of one keyword, the clearer counts."""
    favoured: dict[str, float] = {}
    for hit in reversed(hits):
        written, is_name = hit.keyword.written, hit.keyword.is_name
        forms = [written] if is_name else [written, written.capitalize()]
        favoured |= dict.fromkeys(forms, hit.clearness * (_NAME_NATS if is_name else _MARK_NATS))
    return favoured
