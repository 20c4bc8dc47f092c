"""Whisper as a further judge: it ranks the N best again, checks the winner, and transcribes."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from assistant.language.grammar.repertoire import Repertoire
from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.pretrained.whisper.results import LONGEST_SECONDS
from assistant.recognition import whisper_text
from assistant.recognition.judges import JudgeRequest
from assistant.recognition.measures import WhisperMeasures
from assistant.recognition.policy import Opinion
from assistant.recognition.policy_numbers import PolicyNumbers
from assistant.recognition.transcriber import Transcriber
from assistant.speech.search.graph import Words
from assistant.support.units import SAMPLE_RATE, Floats, Seconds

_DEADLINE_SECONDS = 2.5
_WINDOW_SECONDS = 4.0  # The policy's weights were fitted with this window.
_MAX_SENTENCES = 6
_UNUSUAL_WORD_SHARE = 0.5  # Whisper's doubt of a word that is in no dictionary counts for less.
_DISAGREEMENT_NATS = -1.5  # Below this for a word, Whisper would have written something else.

# Free text has no result without Whisper, so it is tried again when the worker has been replaced.
# Dictation waits out a longer back-off, or a short outage would lose a whole backlog.
_TEXT_ATTEMPTS, _RESTART_WAIT_SECONDS, _DICTATION_RESTART_WAIT_SECONDS = 3, 2.0, 40.0

# A transcript of a refused utterance tells the user what was heard. Talk would need one every few
# seconds, so uninvited speech gets a few in a row, and then one now and again.
_TRANSCRIPT_BURST, _TRANSCRIPT_EVERY_SECONDS, _LONGEST_UNINVITED_SECONDS = 3.0, 40.0, 6.0


class WhisperJudge:
    """`report` is told of the worker's faults, once each, from another thread."""

    deadline_seconds: Seconds = _DEADLINE_SECONDS

    def __init__(
        self, worker: WhisperWorker, numbers: PolicyNumbers, report: Callable[[str], None]
    ) -> None:
        self._worker, self._numbers, self._report = worker, numbers, report
        self._transcriber = Transcriber(worker)
        self._thread = ThreadPoolExecutor(1, "whisper")
        self._transcripts_left, self._counted_until = _TRANSCRIPT_BURST, 0.0
        self._last_problem = ""
        self._closed = threading.Event()

    def ask(self, request: JudgeRequest) -> Future[Opinion] | None:
        if request.repertoire.needs_name and not request.openings.name:
            return None  # Talk that is overheard while asleep never reaches Whisper.
        if len(request.samples) > LONGEST_SECONDS * SAMPLE_RATE or self._is_settled(request):
            return None
        sentences = self._worth_scoring(request)
        is_refused = not request.own_result.accepted
        if not (sentences or request.wants_text or (is_refused and self._may_transcribe(request))):
            return None
        return self._thread.submit(self._judge, request, sentences)

    def agrees(self, samples: Floats, words: Words, repertoire: Repertoire) -> Future[bool]:
        def check() -> bool:
            fits = self.measure(samples, [words], whisper_text.prompt_for(repertoire, [words]))
            return fits[words].worst > _DISAGREEMENT_NATS

        return self._thread.submit(check)

    def forget_dictated(self) -> None:
        self._transcriber.forget()

    def close(self) -> None:
        self._closed.set()
        self._report = lambda _: None  # The requests that are open will fail.
        self._thread.shutdown(wait=False, cancel_futures=True)
        self._worker.close()

    def measure(
        self, samples: Floats, sentences: Sequence[Words], prompt: str
    ) -> dict[Words, WhisperMeasures]:
        """Score the sentences, and wait for the answer."""
        texts = list(map(whisper_text.written, sentences))
        scores = self._worker.score(
            samples,
            prompt,
            texts,
            window_seconds=_WINDOW_SECONDS,
            spellings=whisper_text.other_spellings(texts),
        ).result()
        return {
            words: WhisperMeasures(_discounted(words, score.word_fits), score.end_fit)
            for words, score in zip(sentences, scores, strict=True)
        }

    def _is_settled(self, request: JudgeRequest) -> bool:
        """Whether Harken is so sure that Whisper would not change the outcome."""
        confidence = min(request.own_result.confidence, 1 - 1e-9)
        is_sure = confidence > 0 and _logit(confidence) > self._numbers.whisper_skip_above_nats
        return is_sure and request.own_result.accepted and not request.wants_text

    def _worth_scoring(self, request: JudgeRequest) -> list[Words]:
        """The sentences that could still win and be accepted.

        A taught word's spelling may say nothing of its sound, so Whisper cannot judge it. It is
        not asked when such a word is in the running.
        """
        numbers, own = self._numbers, request.own_result
        odds = sum(term.log_odds for term in own.terms)
        if odds < numbers.whisper_skip_below_nats and not own.accepted:
            return []
        pairs = zip(request.sentences, request.nats_behind, strict=True)
        close = [words for words, behind in pairs if words and behind < numbers.whisper_beam_nats]
        close = list(dict.fromkeys(close))[:_MAX_SENTENCES]
        return [] if any(request.taught_words.intersection(words) for words in close) else close

    def _may_transcribe(self, request: JudgeRequest) -> bool:
        if request.invited or request.openings.name:
            return True
        result = request.own_result
        earned = max(0.0, result.end - self._counted_until) / _TRANSCRIPT_EVERY_SECONDS
        self._transcripts_left = min(_TRANSCRIPT_BURST, self._transcripts_left + earned)
        self._counted_until = result.end
        if self._transcripts_left < 1 or result.end - result.start > _LONGEST_UNINVITED_SECONDS:
            return False
        self._transcripts_left -= 1
        return True

    def _judge(self, request: JudgeRequest, sentences: list[Words]) -> Opinion:
        """This runs on the judge's own thread."""
        for attempts_left in reversed(range(_TEXT_ATTEMPTS if request.wants_text else 1)):
            if request.wants_text and self._will_restart_soon(request):
                self._closed.wait(self._worker.seconds_until_restart)
            try:
                opinion = self._opinion(request, sentences)
            except WorkerError as error:
                tries_again = attempts_left > 0 and self._will_restart_soon(request)
                if str(error) != self._last_problem:
                    sequel = "" if tries_again else " Harken goes on with its own models."
                    self._report(f"{error}{sequel}")
                self._last_problem = str(error)
                if not tries_again:
                    break
            else:
                self._last_problem = ""
                return opinion
        return Opinion(failed=True)

    def _will_restart_soon(self, request: JudgeRequest) -> bool:
        """A request that was merely refused leaves no problem, and would be refused again."""
        is_dictated = request.repertoire.takes_any_text
        most = _DICTATION_RESTART_WAIT_SECONDS if is_dictated else _RESTART_WAIT_SECONDS
        is_soon = self._worker.seconds_until_restart <= most
        return bool(self._worker.problem) and is_soon and not self._closed.is_set()

    def _opinion(self, request: JudgeRequest, sentences: list[Words]) -> Opinion:
        prompt = whisper_text.prompt_for(request.repertoire, sentences)
        if not sentences:
            return Opinion(heard=self._transcribe(request, prompt))
        measured = self.measure(request.samples, sentences, prompt)
        behind = dict(zip(request.sentences[::-1], request.nats_behind[::-1], strict=True))
        weight = self._numbers.whisper_rank_weight
        best = max(measured, key=lambda words: weight * measured[words].total - behind[words])
        heard, proposals = "", []
        agrees = measured[best].worst > _DISAGREEMENT_NATS
        if request.wants_text or not agrees:
            heard = self._transcribe(request, prompt)
            proposals = [w for w in _proposals(request, best, heard) if w not in measured]
        if proposals:
            measured |= self.measure(request.samples, proposals, prompt)
        weights = self._numbers.with_whisper
        return Opinion(
            {words: weight * measures.total for words, measures in measured.items()},
            {words: measures.terms(weights) for words, measures in measured.items()},
            weights,
            tuple(proposals),
            heard,
        )

    def _transcribe(self, request: JudgeRequest, prompt: str) -> str:
        if request.repertoire.takes_any_text:
            return self._transcriber.phrase(request)
        return self._transcriber.command(request, prompt)


def _proposals(request: JudgeRequest, best: Words, heard: str) -> list[Words]:
    """Sentences of the grammar that the transcript suggests, and the first pass may have missed."""
    if not (words := whisper_text.sentence_in(heard, request.repertoire)):
        return []
    blends = filter(request.repertoire.interpret, whisper_text.blends(best, words))
    return list(dict.fromkeys([words, *blends]))


def _discounted(words: Words, fits: Sequence[float]) -> tuple[float, ...]:
    shares = (_UNUSUAL_WORD_SHARE if whisper_text.is_unusual(word) else 1.0 for word in words)
    return tuple(fit * share for fit, share in zip(fits, shares, strict=True))


def _logit(probability: float) -> float:
    return math.log(probability / (1 - probability))
