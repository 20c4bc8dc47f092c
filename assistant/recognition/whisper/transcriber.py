"""Whisper as a transcriber. What it invents is kept out."""

import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.inference_windows import transcription_window
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition.judges.faults import Faults
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.sound_alikes import with_taught_words
from assistant.recognition.whisper import prompts
from assistant.support.units import SAMPLE_RATE, Floats, Seconds
from assistant.text.transcript import PhraseBoundary, Transcript

# Whisper writes words for any noise. Chosen with the suite `dictation`.
_LEAST_MEAN_LOG_PROB, _MOST_NO_SPEECH_PROB = -1.2, 0.6
_MOST_WORDS_PER_SECOND, _SPARE_WORDS = 8, 1  # of what the first pass heard as speech
_SOUND_EFFECT = re.compile(r"\[.*?\]|\*.*?\*|^\s*\(.*\)\W*$|[\u266a\u266b]|>>")

# Dictation has no grammar to check a transcript against, so its limit is stricter. Whisper also
# writes a lone interjection for many household sounds. Both were chosen with `household-train`.
_MOST_DICTATED_NO_SPEECH_PROB = 0.4
_INTERJECTIONS = re.compile(r"\W*((oh|ah|uh|um|hm+|mm+|huh)\b\W*)+", re.IGNORECASE)

_CONTEXT_SECONDS = 30.0  # The phrase before is given as the prompt if it is this recent.
_CONTEXT_WORDS = 30
# A command's first words, such as "select", join the prompt if the first pass hears them this well.
_HINTED_LEAD_NATS = 3.0
_BOUNDARY_SECONDS = 5.0  # After a longer pause, a full stop stands.
_LONGEST_JOINED_SECONDS, _NEXT_SECONDS, _NEXT_WORDS = 20.0, 2.5, 2
_FREE_BEAM_SIZE = 5  # Greedy decoding made a quarter more errors on accented speech.

# Free text has no result without Whisper, so it is tried again when the worker has been replaced.
# Dictation waits out a longer back-off, or a short outage would lose a whole backlog.
_TEXT_ATTEMPTS, _RESTART_WAIT_SECONDS, _DICTATION_RESTART_WAIT_SECONDS = 3, 2.0, 40.0


@dataclass(frozen=True)
class _Phrase:
    text: str
    samples: Floats
    start: Seconds
    end: Seconds


class WhisperTranscriber:
    """The last phrases of a dictation are kept, in memory only."""

    def __init__(self, worker: WhisperWorker, faults: Faults) -> None:
        self._worker, self._faults = worker, faults
        self._phrases: list[_Phrase] = []
        self._times_forgotten = 0
        self._lock, self._closed = threading.Lock(), threading.Event()

    def transcribe_command(self, request: JudgeRequest) -> Transcript | None:
        work = partial(self._command, request)
        return self._with_retries(work, _RESTART_WAIT_SECONDS) if request.wants_text else work()

    def transcribe_dictation(self, request: JudgeRequest) -> Transcript | None:
        return self._with_retries(partial(self._phrase, request), _DICTATION_RESTART_WAIT_SECONDS)

    def forget_dictated(self) -> None:
        """Drop the phrases that are kept. One that is being transcribed will not be kept either."""
        with self._lock:
            self._phrases = []
            self._times_forgotten += 1

    def forget_command(self, start: Seconds, takes_back: bool) -> None:
        with self._lock:
            before = [phrase for phrase in self._phrases if phrase.end <= start]
            self._phrases = before[: len(before) - takes_back]

    def close(self) -> None:
        self._closed.set()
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
        openings, prompt = (
            request.openings,
            prompts.prompt_for(request.active_grammars, request.sentences),
        )
        if openings.text:
            prompt = f"{prompts.vocabulary_prompt(request.lexicon)} {prompt}"
        is_free = bool(openings.text or openings.name or request.invited)
        text = self._transcribe(request, prompt, is_free)
        return Transcript(text, is_spoken=True) if text else None

    def _phrase(self, request: JudgeRequest) -> Transcript | None:
        """The phrases before it are its context."""
        start, end = request.own_result.start, request.own_result.end
        # A phrase that was transcribed during a pause, and then went on, comes a second time.
        with self._lock:
            times_forgotten = self._times_forgotten
            earlier = [p for p in self._phrases if 0 <= start - p.end < _CONTEXT_SECONDS]
            self._phrases = earlier
        context = " ".join(phrase.text for phrase in earlier).split()[-_CONTEXT_WORDS:]
        prompt = " ".join([prompts.vocabulary_prompt(request.lexicon), *context])
        if (opening := request.openings.text) and opening.lead > _HINTED_LEAD_NATS:
            prompt = f"{prompt} {prompts.written(opening.words)} this."
        text = self._transcribe(
            request, prompt, is_free=True, most_no_speech_prob=_MOST_DICTATED_NO_SPEECH_PROB
        )
        if not text or _INTERJECTIONS.fullmatch(text):
            return None
        phrase = _Phrase(text, request.samples, start, end)
        boundary = None
        if earlier and times_forgotten == self._times_forgotten:
            boundary = self._boundary(earlier[-1], phrase)
        with self._lock:
            if times_forgotten == self._times_forgotten:
                self._phrases = [*earlier[-2:], phrase]
        return Transcript(text, is_spoken=True, boundary=boundary)

    def _transcribe(
        self,
        request: JudgeRequest,
        prompt: str,
        is_free: bool,
        most_no_speech_prob: float = _MOST_NO_SPEECH_PROB,
    ) -> str:
        """A transcript that is only shown may use the short window that was just scored."""
        window = transcription_window(request.samples) if is_free else None
        transcript = self._worker.transcribe(
            request.samples,
            prompt,
            window_seconds=window,
            beam_size=_FREE_BEAM_SIZE if is_free else 1,
        ).result()
        text = " ".join(_SOUND_EFFECT.sub(" ", transcript.text).split())
        is_noise = transcript.no_speech_prob > most_no_speech_prob
        if is_noise or _is_invented(transcript, text, request.speech_seconds):
            return ""
        return with_taught_words(text, request.lexicon)

    def _boundary(self, before: _Phrase, after: _Phrase) -> PhraseBoundary | None:
        """Whisper ends every phrase with a full stop. Hearing both tells whether one belongs."""
        if not before.text.endswith(".") or after.start - before.end > _BOUNDARY_SECONDS:
            return None
        samples = np.concatenate(
            [before.samples, after.samples[: int(_NEXT_SECONDS * SAMPLE_RATE)]]
        )
        if len(samples) > _LONGEST_JOINED_SECONDS * SAMPLE_RATE:
            return None
        head, tail = before.text.rstrip("."), " ".join(after.text.split()[:_NEXT_WORDS]).rstrip(".")
        if not tail:
            return None
        choices = [
            PhraseBoundary(".", True),
            *(PhraseBoundary(m, c) for m in (",", "") for c in (False, True)),
        ]
        texts = [
            f"{head}{mark} {tail[0].upper() if capital else tail[0].lower()}{tail[1:]}"
            for mark, capital in choices
        ]
        totals = np.array(
            [sum(s.token_log_probs) for s in self._worker.score(samples, "", texts).result()]
        )
        goes_on = np.logaddexp.reduce(totals[1:]) > totals[0]
        return choices[1 + int(totals[1:].argmax())] if goes_on else choices[0]


def _is_invented(transcript: WhisperTranscript, text: str, speech_seconds: Seconds) -> bool:
    return (
        not any(character.isalnum() for character in text)
        or transcript.mean_log_prob < _LEAST_MEAN_LOG_PROB
        or len(text.split()) > _SPARE_WORDS + _MOST_WORDS_PER_SECOND * speech_seconds
    )
