"""What the policy decides from, and what it gives back."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from assistant.language.grammar.active import ActiveGrammars
from assistant.recognition.openings import Openings
from assistant.recognition.results import Result, Term
from assistant.speech.frontend.surroundings import RecentTalk
from assistant.speech.rescoring.evidence import Evidence
from assistant.speech.rescoring.rescorer import Candidate
from assistant.speech.search.decoder import Sentence
from assistant.speech.search.graph import Words
from assistant.support.units import Seconds
from assistant.text.transcript import Transcript

DEFAULT_CAUTION = 0.5


@dataclass(frozen=True)
class UtteranceContext:
    """What is known of an utterance apart from its own sound."""

    active_grammars: ActiveGrammars
    caution: float
    start: Seconds  # the time of its first frame
    invited: bool  # it is a file, or follows the name or the key to talk
    adapted: bool  # the acoustic model has been adapted to the speaker
    recent_talk: RecentTalk
    amid_talk: bool = False  # it holds both a near voice and other talk
    cut_out: bool = False  # it is a near voice that was cut out of such talk
    ends_by: Seconds = math.inf  # where long dictation was cut; what follows is the next phrase


@dataclass(frozen=True)
class NBest:
    """What the two passes made of an utterance's sound."""

    evidence: Evidence
    first_pass: Sequence[Sentence]  # in the first pass's order
    candidates: Sequence[Candidate]  # in the second pass's order
    openings: Openings = field(default_factory=Openings)


@dataclass(frozen=True)
class Opinion:
    """A scorer's answer about the N best, by sentence and in nats.

    `scores` are added to the sentences' own to rank them again, and a sentence that is left out
    gets the lowest of them. The `terms` of the sentence that then wins join the verdict's.
    """

    scores: Mapping[Words, float] = field(default_factory=dict)
    terms: Mapping[Words, Sequence[Term]] = field(default_factory=dict)
    own_weights: Mapping[str, float] | None = None  # for Harken's measures, if fitted with `terms`
    disputed: frozenset[Words] = frozenset()  # In these, the scorer heard some other word.

    @property
    def has_finite_scores(self) -> bool:
        """Any other number would make every comparison with the caution meaningless."""
        odds = (term.log_odds for terms in self.terms.values() for term in terms)
        return all(map(math.isfinite, (*self.scores.values(), *odds)))

    def score(self, words: Words) -> float:
        return self.scores.get(words, min(self.scores.values(), default=0.0))

    def joined(self, other: "Opinion") -> "Opinion":
        """With the same scorer's opinion of further sentences."""
        scores, terms = {**self.scores, **other.scores}, {**self.terms, **other.terms}
        return Opinion(scores, terms, self.own_weights, self.disputed | other.disputed)


@dataclass(frozen=True)
class Judgement:
    """All that the scorers and the transcriber have answered about an utterance."""

    opinions: tuple[Opinion, ...] = ()
    transcript: Transcript | None = None
    proposals: tuple[Words, ...] = ()  # sentences of the grammar to weigh beside the N best
    has_failed: bool = (
        False  # The transcriber broke down, so the lack of a transcript says nothing.
    )


NO_JUDGEMENT = Judgement()


@dataclass(frozen=True)
class Verdict:
    """A result with all that it was decided from, so that it can be decided again."""

    result: Result
    n_best: NBest
    context: UtteranceContext
    ranked: tuple[Words, ...] = ()  # the sentences that were weighed, the best first
    nats_behind: tuple[float, ...] = ()  # how far each of those is behind the best
