"""Whisper as a scorer: how well each word of a sentence fits the sound."""

from collections.abc import Sequence

from assistant.language.grammar.active import ActiveGrammars
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.recognition.policy.measures import ScorerMeasures
from assistant.recognition.policy.numbers import PolicyNumbers
from assistant.recognition.policy.verdict import Opinion
from assistant.recognition.protocols import JudgeRequest
from assistant.recognition.whisper import prompts
from assistant.speech.search.graph import Words
from assistant.support.units import Floats

_WINDOW_SECONDS = 4.0  # The policy's weights were fitted with this window.
_UNUSUAL_WORD_SHARE = 0.5  # Whisper's doubt of a word that is in no dictionary counts for less.
_DISAGREEMENT_NATS = -1.5  # Below this for a word, Whisper would have written something else.


class WhisperScorer:
    def __init__(self, worker: WhisperWorker, numbers: PolicyNumbers) -> None:
        self._worker, self._numbers = worker, numbers

    def score(self, request: JudgeRequest, sentences: Sequence[Words]) -> Opinion:
        prompt = prompts.prompt_for(request.active_grammars, request.sentences)
        measured = self.measure(request.samples, sentences, prompt).items()
        rank_weight, weights = self._numbers.scorer_rank_weight, self._numbers.with_scorer
        return Opinion(
            {words: rank_weight * measures.total for words, measures in measured},
            {words: measures.terms(weights) for words, measures in measured},
            weights,
            frozenset(words for words, measures in measured if not _agrees(measures)),
        )

    def agrees(self, samples: Floats, words: Words, active_grammars: ActiveGrammars) -> bool:
        prompt = prompts.prompt_for(active_grammars, [words])
        return _agrees(self.measure(samples, [words], prompt)[words])

    def close(self) -> None:
        self._worker.close()

    def measure(
        self, samples: Floats, sentences: Sequence[Words], prompt: str
    ) -> dict[Words, ScorerMeasures]:
        texts = list(map(prompts.written, sentences))
        scores = self._worker.score(
            samples,
            prompt,
            texts,
            window_seconds=_WINDOW_SECONDS,
            spellings=prompts.other_spellings(texts),
        ).result()
        return {
            words: ScorerMeasures(_discounted(words, score.word_fits), score.end_fit)
            for words, score in zip(sentences, scores, strict=True)
        }


def _agrees(measures: ScorerMeasures) -> bool:
    return measures.worst > _DISAGREEMENT_NATS


def _discounted(words: Words, fits: Sequence[float]) -> tuple[float, ...]:
    shares = (_UNUSUAL_WORD_SHARE if prompts.is_unusual(word) else 1.0 for word in words)
    return tuple(fit * share for fit, share in zip(fits, shares, strict=True))
