"""Whisper as a transcriber. What it invents is kept out."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition import keywords
from assistant.recognition.judges.faults import Faults
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.whisper import inventions, prompts
from assistant.recognition.whisper.boundaries import Boundaries, Phrase
from assistant.recognition.whisper.drafts import Drafts, without_quiet_ends
from assistant.recognition.whisper.free_text import BEAM_SIZE, FreeTextWriter
from assistant.support.units import SAMPLE_RATE, Floats, Seconds
from assistant.text.formatting import written
from assistant.text.transcript import Transcript

_CONTEXT_SECONDS = 30.0  # The phrase before is given as the prompt if it is this recent.
_CONTEXT_WORDS = 20
# A command's first words, such as "select", join the prompt if the first pass hears them this well.
_HINTED_LEAD_NATS = 3.0
_LEAST_SENTENCE_WORDS = 4

# Free text has no result without Whisper, so it is tried again when the worker has been replaced.
# Dictation waits out a longer back-off, or a short outage would lose a whole backlog.
_TEXT_ATTEMPTS, _RESTART_WAIT_SECONDS, _DICTATION_RESTART_WAIT_SECONDS = 3, 2.0, 40.0


class WhisperTranscriber:
    """The last phrases of a dictation are kept, in memory only.

    Quicker models may help the `worker`. The `drafter` writes the live words and scores short
    texts, and the `checker` writes down what is no free text.
    """

    def __init__(
        self,
        worker: WhisperWorker,
        faults: Faults,
        drafter: WhisperWorker | None = None,
        checker: WhisperWorker | None = None,
    ) -> None:
        self._worker, self._faults = worker, faults
        self._drafter, self._checker = drafter or worker, checker or worker
        self._drafts = Drafts(self._drafter, faults)
        self._writer = FreeTextWriter(worker, self._drafter)
        self._boundaries = Boundaries(self._drafter)
        self._phrases: list[Phrase] = []
        self._times_forgotten, self._is_writing = 0, False
        self._loading: Future[WhisperTranscript] | None = None
        self._lock, self._closed = threading.Lock(), threading.Event()

    def transcribe_command(self, request: JudgeRequest) -> Transcript | None:
        work = partial(self._command, request)
        return self._with_retries(work, _RESTART_WAIT_SECONDS) if request.wants_text else work()

    def transcribe_dictation(self, request: JudgeRequest) -> Transcript | None:
        work, self._is_writing = partial(self._phrase, request), True
        try:
            return self._with_retries(work, _DICTATION_RESTART_WAIT_SECONDS)
        finally:
            self._is_writing = False

    def words_so_far(self, samples: Floats, start: Seconds) -> str:
        if not self._worker.ready:  # It is released after a rest.
            self.preload()
        is_taken = self._is_writing and self._drafter is self._worker  # The final text goes first.
        draft = self._drafts.words_so_far(samples, start, may_ask=not is_taken)
        for before in self._phrases[-1:]:
            self._boundaries.begin(before, draft, without_quiet_ends(samples), start)
        return draft

    def preload(self) -> None:
        if not self._loading or self._loading.done():
            for worker in dict.fromkeys((self._drafter, self._worker)):
                self._loading = worker.transcribe(np.zeros(SAMPLE_RATE // 10, "f"), is_rough=True)

    def forget_dictated(self) -> None:
        """Drop the phrases that are kept. One that is being transcribed will not be kept either."""
        self._drafts.forget()
        self._boundaries.forget()
        with self._lock:
            self._phrases = []
            self._times_forgotten += 1

    def forget_command(self, start: Seconds, takes_back: bool) -> None:
        with self._lock:
            before = [phrase for phrase in self._phrases if phrase.end <= start]
            self._phrases = before[: len(before) - takes_back]

    def close(self) -> None:
        self._closed.set()
        self._drafter.close()
        self._worker.close()

    def _with_retries(
        self, work: Callable[[], Transcript | None], most_wait: Seconds
    ) -> Transcript | None:
        attempts_left = _TEXT_ATTEMPTS
        while True:
            if self._will_restart_within(most_wait):
                self._closed.wait(self._worker.seconds_until_restart)
            attempts_left -= 1
            try:
                return work()
            except WorkerError as error:
                if not (attempts_left and self._will_restart_within(most_wait)):
                    raise
                self._faults.note(error, will_try_again=True)

    def _will_restart_within(self, seconds: Seconds) -> bool:
        """A request that was merely refused leaves no problem, and would be refused again."""
        worker = self._worker
        is_down = bool(worker.problem) and not self._closed.is_set()
        return is_down and worker.seconds_until_restart <= seconds

    def _command(self, request: JudgeRequest) -> Transcript | None:
        self.forget_dictated()
        prompt = prompts.prompt_for(request.active_grammars, request.sentences)
        if request.openings.text:
            found = self._writer.write(request, prompt)
            return found and self._writer.with_marks_read(found)
        beam_size = BEAM_SIZE if request.openings.name or request.invited else 1
        heard = self._checker.transcribe(request.samples, prompt, beam_size=beam_size).result()
        if not (text := inventions.believed(heard, request)):
            return None
        hits = keywords.spot(keywords.names_to_spot(request.lexicon, ()), request.frames)
        return Transcript(keywords.with_keywords(text, hits, heard.doubts).text, is_spoken=True)

    def _phrase(self, request: JudgeRequest) -> Transcript | None:
        """The phrases before it are its context."""
        start = request.own_result.start
        # A phrase that was transcribed during a pause, and then went on, comes a second time.
        with self._lock:
            times_forgotten = self._times_forgotten
            earlier = [p for p in self._phrases if 0 <= start - p.end < _CONTEXT_SECONDS]
            self._phrases = earlier
        prompt = " ".join(" ".join(phrase.text for phrase in earlier).split()[-_CONTEXT_WORDS:])
        if (opening := request.openings.text) and opening.lead > _HINTED_LEAD_NATS:
            prompt = f"{prompt} {prompts.written(opening.words)} this."
        found = self._writer.write(request, prompt, self._drafts.guess_for(start))
        found = self._writer.or_command(found, request)
        if not (found and inventions.is_speech(found.text, found.heard, request)):
            return None
        boundary, before = None, ""
        if earlier and times_forgotten == self._times_forgotten:
            with suppress(WorkerError):  # The words must not be lost for want of a comma.
                boundary = self._boundaries.find(earlier[-1], found.text.text, request)
            goes_on = boundary.mark != "." if boundary else earlier[-1].text[-1:].isalnum()
            before = earlier[-1].text.rstrip(".") * goes_on
        transcript = replace(self._writer.with_marks_read(found, before), boundary=boundary)
        if _lacks_stop(transcript.text):
            transcript = replace(transcript, text=f"{transcript.text}.")
        phrase = Phrase.of(found.text, written(transcript), request)
        with self._lock:
            if times_forgotten == self._times_forgotten:
                self._phrases = [*earlier[-2:], phrase]
        return transcript


def _lacks_stop(text: str) -> bool:
    """Whisper now and then leaves it out. The next phrase takes it back where none belongs."""
    return text[-1].isalnum() and len(text.split()) >= _LEAST_SENTENCE_WORDS
