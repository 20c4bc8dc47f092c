"""Makes Whisper's free transcripts, and keeps out what it invents."""

import re
import threading
from dataclasses import dataclass

import numpy as np

from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.inference_windows import transcription_window
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition import whisper_text
from assistant.recognition.judges import JudgeRequest
from assistant.recognition.sound_alikes import with_opening, with_taught_words
from assistant.support.units import SAMPLE_RATE, Floats, Seconds
from assistant.text.transcript import Joint, Passage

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
_JOINT_SECONDS = 5.0  # After a longer pause, a full stop stands.
_LONGEST_JOINED_SECONDS, _NEXT_SECONDS, _NEXT_WORDS = 20.0, 2.5, 2
_FREE_BEAM_SIZE = 5  # Greedy decoding made a quarter more errors on accented speech.


@dataclass(frozen=True)
class _Phrase:
    text: str
    samples: Floats
    start: Seconds
    end: Seconds


class Transcriber:
    """The last phrases of a dictation are kept, in memory only.

    Any thread may call `forget`. The other methods belong to one thread.
    """

    def __init__(self, worker: WhisperWorker) -> None:
        self._worker = worker
        self._phrases: list[_Phrase] = []
        self._times_forgotten = 0
        self._lock = threading.Lock()

    def forget(self) -> None:
        """Drop the phrases that are kept. One that is being transcribed will not be kept either."""
        with self._lock:
            self._phrases = []
            self._times_forgotten += 1

    def command(self, request: JudgeRequest, prompt: str) -> Passage:
        """Transcribe what may be a command. It is empty if Whisper cannot be believed."""
        self.forget()
        opening = request.openings.text or request.openings.name
        if request.openings.text:
            prompt = f"{whisper_text.vocabulary_prompt(request.lexicon)} {prompt}"
        text = self._transcribe(request, prompt, is_free=bool(opening or request.invited))
        if opening and (request.invited or request.openings.name or not opening.is_short):
            text = with_opening(text, opening.words, request.lexicon)
        return Passage(text).spoken()

    def phrase(self, request: JudgeRequest) -> Passage:
        """Transcribe a phrase of dictation, in the context of the one before."""
        start, end = request.own_result.start, request.own_result.end
        # A phrase that was transcribed during a pause, and then went on, comes a second time.
        with self._lock:
            times_forgotten = self._times_forgotten
            earlier = [p for p in self._phrases if 0 <= start - p.end < _CONTEXT_SECONDS]
            self._phrases = earlier
        context = " ".join(phrase.text for phrase in earlier).split()[-_CONTEXT_WORDS:]
        prompt = " ".join([whisper_text.vocabulary_prompt(request.lexicon), *context])
        text = self._transcribe(
            request, prompt, is_free=True, most_no_speech_prob=_MOST_DICTATED_NO_SPEECH_PROB
        )
        if not text or _INTERJECTIONS.fullmatch(text):
            return Passage()
        phrase = _Phrase(text, request.samples, start, end)
        joint = None
        if earlier and times_forgotten == self._times_forgotten:
            joint = self._joint(earlier[-1], phrase)
        with self._lock:
            if times_forgotten == self._times_forgotten:
                self._phrases = [*earlier[-2:], phrase]
        return Passage(text).spoken(joint=joint)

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

    def _joint(self, before: _Phrase, after: _Phrase) -> Joint | None:
        """Whisper ends every phrase with a full stop. Hearing both tells whether one belongs."""
        if not before.text.endswith(".") or after.start - before.end > _JOINT_SECONDS:
            return None
        samples = np.concatenate(
            [before.samples, after.samples[: int(_NEXT_SECONDS * SAMPLE_RATE)]]
        )
        if len(samples) > _LONGEST_JOINED_SECONDS * SAMPLE_RATE:
            return None
        head, tail = before.text.rstrip("."), " ".join(after.text.split()[:_NEXT_WORDS]).rstrip(".")
        if not tail:
            return None
        joints = [Joint(".", True), *(Joint(m, c) for m in (",", "") for c in (False, True))]
        texts = [
            f"{head}{mark} {tail[0].upper() if capital else tail[0].lower()}{tail[1:]}"
            for mark, capital in joints
        ]
        totals = np.array(
            [sum(s.token_log_probs) for s in self._worker.score(samples, "", texts).result()]
        )
        goes_on = np.logaddexp.reduce(totals[1:]) > totals[0]
        return joints[1 + int(totals[1:].argmax())] if goes_on else joints[0]


def _is_invented(transcript: WhisperTranscript, text: str, speech_seconds: Seconds) -> bool:
    return (
        not any(character.isalnum() for character in text)
        or transcript.mean_log_prob < _LEAST_MEAN_LOG_PROB
        or len(text.split()) > _SPARE_WORDS + _MOST_WORDS_PER_SECOND * speech_seconds
    )
