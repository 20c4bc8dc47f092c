"""Decides what the scorers and the transcriber are asked, and asks them on their own thread."""

import logging
import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TypeVar

from assistant.language.grammar.active import ActiveGrammars
from assistant.recognition.judges.faults import Faults
from assistant.recognition.paths import path_for
from assistant.recognition.policy.numbers import PolicyNumbers
from assistant.recognition.policy.verdict import Judgement, Opinion
from assistant.recognition.proposals import proposals_from
from assistant.recognition.protocols import (
    LONGEST_SECONDS,
    ContextKeeper,
    JudgeRequest,
    Preloader,
    Scorer,
    StreamingTranscriber,
    Transcriber,
    Witness,
)
from assistant.speech.search.graph import Words
from assistant.support.errors import HarkenError
from assistant.support.units import SAMPLE_RATE, Floats, Seconds

T = TypeVar("T")
log = logging.getLogger(__name__)
log.addHandler(logging.NullHandler())  # The user is told through `Faults`.

_MAX_SENTENCES = 6
# A transcript of a refused utterance tells the user what was heard. Talk would need one every few
# seconds, so uninvited speech gets a few in a row, and then one now and again.
_TRANSCRIPT_BURST, _TRANSCRIPT_EVERY_SECONDS, _LONGEST_UNINVITED_SECONDS = 3.0, 40.0, 6.0


class Judges:
    """If they decline, fail or are late, Harken's own verdict stands."""

    deadline_seconds: Seconds = 2.5  # for a live command, from the end of the utterance

    def __init__(
        self,
        scorers: Sequence[Scorer],
        transcriber: Transcriber | None,
        numbers: PolicyNumbers,
        faults: Faults,
    ) -> None:
        self.scorers, self.transcriber = scorers, transcriber
        self.nearby_names: tuple[str, ...] = ()  # in the focused document, as hints for free text
        self._numbers, self._faults, self._fault_count = numbers, faults, 0
        self._thread = ThreadPoolExecutor(1, "judges")
        self._transcripts_left, self._counted_until = _TRANSCRIPT_BURST, 0.0

    def ask(self, request: JudgeRequest) -> Future[Judgement] | None:
        """Return at once, with None if the utterance is not worth their time."""
        if request.active_grammars.needs_name and not request.openings.name:
            return None  # Talk that is overheard while asleep never reaches them.
        if len(request.samples) > LONGEST_SECONDS * SAMPLE_RATE or self._is_settled(request):
            return None
        request = self._with_contenders(request)
        has_work = request.sentences or request.wants_text
        if not (has_work or (not request.own_result.accepted and self._may_transcribe(request))):
            return None
        return self._thread.submit(self._judge, request)

    def agree(
        self, samples: Floats, words: Words, active_grammars: ActiveGrammars
    ) -> Future[bool] | None:
        """Whether a scorer heard these very words, if there is one that can tell."""
        witness = next((each for each in self.scorers if isinstance(each, Witness)), None)
        return (
            self._thread.submit(witness.agrees, samples, words, active_grammars)
            if witness
            else None
        )

    def words_so_far(self, samples: Callable[[], Floats], start: Seconds) -> str:
        """The draft of a transcriber that streams, or else nothing."""
        if not isinstance(transcriber := self.transcriber, StreamingTranscriber):
            return ""
        return self._attempt(partial(transcriber.words_so_far, samples(), start)) or ""

    def preload(self) -> None:
        if isinstance(self.transcriber, Preloader):
            self._attempt(self.transcriber.preload)

    def forget_dictated(self) -> None:
        if isinstance(self.transcriber, ContextKeeper):
            self.transcriber.forget_dictated()

    def forget_command(self, start: Seconds, takes_back: bool) -> None:
        if isinstance(self.transcriber, ContextKeeper):
            self.transcriber.forget_command(start, takes_back)

    def close(self) -> None:
        self._faults.silence()  # The requests that are open will fail.
        self._thread.shutdown(wait=False, cancel_futures=True)
        for judge in (self.transcriber, *self.scorers):
            if judge:
                judge.close()

    # What is worth asking

    def _is_settled(self, request: JudgeRequest) -> bool:
        """Whether Harken is so sure that no scorer would change the outcome."""
        confidence = min(request.own_result.confidence, 1 - 1e-9)
        is_sure = confidence > 0 and _logit(confidence) > self._numbers.scorer_skip_above_nats
        return is_sure and request.own_result.accepted and not request.wants_text

    def _with_contenders(self, request: JudgeRequest) -> JudgeRequest:
        """The request with only the sentences that could still win and be accepted.

        A taught word's spelling may say nothing of its sound, so no scorer can judge it. None is
        asked when such a word is in the running.
        """
        numbers, own = self._numbers, request.own_result
        odds = sum(term.log_odds for term in own.terms)
        close: dict[Words, float] = {}
        if self.scorers and (own.accepted or odds >= numbers.scorer_skip_below_nats):
            for words, behind in zip(request.sentences, request.nats_behind, strict=True):
                if words and behind < numbers.scorer_beam_nats and len(close) < _MAX_SENTENCES:
                    close.setdefault(words, behind)
        if any(map(request.taught_words.intersection, close)):
            close = {}
        return replace(request, sentences=tuple(close), nats_behind=tuple(close.values()))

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

    # The work, on the judges' thread

    def _judge(self, request: JudgeRequest) -> Judgement:
        """Free text is written down first, so that no scorer's fault can lose it."""
        faults_before = self._fault_count
        needs_transcript = request.wants_text or not request.sentences
        judgement = self._transcribe(request) if needs_transcript else Judgement()
        scorers = self.scorers if request.sentences and not request.withdrawn.is_set() else ()
        answers = [(each, self._score(each, request, request.sentences)) for each in scorers]
        if scored := [(scorer, opinion) for scorer, opinion in answers if opinion]:
            opinions = [opinion for _, opinion in scored]
            best = _best_sentence(request, opinions)
            if not needs_transcript and any(best in opinion.disputed for opinion in opinions):
                judgement = self._transcribe(request)
            found = proposals_from(judgement.transcript, best, request.active_grammars)
            if proposals := tuple(words for words in found if words not in request.sentences):
                further = [self._score(scorer, request, proposals) for scorer, _ in scored]
                opinions = [a.joined(b) if b else a for a, b in zip(opinions, further, strict=True)]
            judgement = replace(judgement, opinions=tuple(opinions), proposals=proposals)
        if self._fault_count == faults_before:
            self._faults.clear()
        return judgement

    def _score(
        self, scorer: Scorer, request: JudgeRequest, sentences: Sequence[Words]
    ) -> Opinion | None:
        opinion = self._attempt(partial(scorer.score, request, sentences))
        return opinion if opinion and opinion.has_finite_scores else None

    def _transcribe(self, request: JudgeRequest) -> Judgement:
        if not (transcriber := self.transcriber):
            return Judgement()
        transcribe = partial(path_for(request.active_grammars).transcribe, transcriber, request)
        done = self._attempt(lambda: Judgement(transcript=transcribe()))
        return done or Judgement(has_failed=True)

    def _attempt(self, work: Callable[[], T]) -> T | None:
        """Listening must go on, whatever is wrong with a judge."""
        try:
            return work()
        except HarkenError as error:
            self._faults.note(error)
        except Exception as error:
            log.exception("A judge failed")
            self._faults.note(HarkenError(f"A speech model failed with {type(error).__name__}."))
        self._fault_count += 1
        return None


def _best_sentence(request: JudgeRequest, opinions: Sequence[Opinion]) -> Words:
    behind = dict(zip(request.sentences, request.nats_behind, strict=True))
    return max(behind, key=lambda words: sum(o.score(words) for o in opinions) - behind[words])


def _logit(probability: float) -> float:
    return math.log(probability / (1 - probability))
