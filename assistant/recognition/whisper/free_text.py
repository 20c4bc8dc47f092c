"""Writes free text down with Whisper, and holds it to what the first pass has heard."""

from collections.abc import Sequence
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from assistant.language.lexicon.words import split_words
from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.biasing import Favoured
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.inference_windows import long_window
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition import keywords
from assistant.recognition.counting import with_counted_repeats
from assistant.recognition.keywords import Hit, Keyword
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.timed_text import TimedText
from assistant.recognition.whisper import inventions, prompts
from assistant.recognition.whisper.mark_readings import read_marks
from assistant.support.units import HOP
from assistant.text.transcript import MarkReading, Transcript

BEAM_SIZE = 5  # Greedy decoding made a quarter more errors on accented speech.
# What a keyword gains in Whisper's search, if the first pass heard it as clearly as can be. People
# say "comma" far more often in dictation than in the speech that Whisper learned from.
_MARK_NATS, _NAME_NATS = 8.0, 4.0
_MOST_COMMAND_WORDS = 8
_SURE_FIT = -0.5
_WITHDRAWAL_SECONDS = 0.03  # Work that began in a pause is given up this soon after speech goes on.


class FreeText(NamedTuple):
    text: TimedText
    heard: WhisperTranscript  # as Whisper wrote it


class _Attempt(NamedTuple):
    text: TimedText | None
    heard: WhisperTranscript


class FreeTextWriter:
    """The `scorer` may be a quicker model than the `worker`."""

    def __init__(self, worker: WhisperWorker, scorer: WhisperWorker) -> None:
        self._worker, self._scorer = worker, scorer

    def write(self, request: JudgeRequest, prompt: str, draft: str = "") -> FreeText | None:
        """A text that fits the sound poorly is written again, in a long window with no prompt."""
        sought = keywords.names_to_spot(request.lexicon, request.nearby_names)
        hits = keywords.spot([*sought, *keywords.marks_to_spot(request.lexicon)], request.frames)
        tries = [self._attempt(request, hits, prompt, draft)]
        if inventions.may_be_misled(tries[0].text, request) and not request.withdrawn.is_set():
            window = long_window(request.samples)
            tries.append(self._attempt(request, hits, "", tries[0].heard.text, window))
        text, heard = max(tries, key=lambda tried: inventions.fit(tried.text, request))
        text = text or _lone_mark(hits, request)
        return FreeText(text, heard) if text and not request.withdrawn.is_set() else None

    def or_command(self, found: FreeText | None, request: JudgeRequest) -> FreeText | None:
        """Amid dictation, Whisper may take a short command for prose: "presenter".

        If the first pass's sentence fits the sound better, Whisper is asked again in its favour.
        """
        words = split_words(request.own_result.text)
        if not found or not 1 < len(words) <= _MOST_COMMAND_WORDS or request.own_result.accepted:
            return found
        command = found.text.with_words(words)
        if command.score <= found.text.score or inventions.fit(command, request) < _SURE_FIT:
            return found
        hit = Hit(Keyword(command.text, (), 0.0, is_name=False), (0, len(request.frames)), 1.0)
        heard = self._transcribe(request, [hit], "", command.text)
        is_confirmed = split_words(heard.text) == words
        return FreeText(command.with_words(heard.text.split()), heard) if is_confirmed else found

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
    ) -> _Attempt:
        """Whisper may stop early, as at a spoken mark. The rest is then written by itself."""
        heard = self._transcribe(request, hits, prompt, draft, window_seconds)
        if not (text := inventions.believed(heard, request)):
            return _Attempt(None, heard)
        if (frame := text.start_of_rest()) and not request.withdrawn.is_set():
            rest = replace(request, samples=request.samples[frame * HOP :])
            more = inventions.spoken_text(self._transcribe(rest, hits, text.text, ""))
            whole = text.with_words([*text.words, *more.split()])
            text = max(text, with_counted_repeats(whole), key=lambda each: each.score)
        return _Attempt(keywords.with_keywords(text, hits, heard.doubts), heard)

    def _transcribe(
        self,
        request: JudgeRequest,
        hits: Sequence[Hit],
        prompt: str,
        draft: str,
        window_seconds: float | None = None,
    ) -> WhisperTranscript:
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
                return WhisperTranscript("", 0.0, 1.0, runaway=False)
        return answer.result()


def _lone_mark(hits: Sequence[Hit], request: JudgeRequest) -> TimedText | None:
    """Whisper may make nothing of a mark that is said alone, while the first pass is sure of it."""
    names = (hit.keyword.written for hit in hits if not hit.keyword.is_name)
    texts = (TimedText(name, request.frames, request.lexicon) for name in names)
    return next((text for text in texts if inventions.fit(text, request) > _SURE_FIT), None)


def _favoured(hits: Sequence[Hit]) -> Favoured:
    favoured: dict[str, list[float]] = {}
    for hit in hits:
        most_nats = _NAME_NATS if hit.keyword.is_name else _MARK_NATS
        favoured.setdefault(hit.keyword.written, []).append(hit.clearness * most_nats)
    return favoured
