"""An utterance that has ended, and whose result has not been given out yet."""

import time
from dataclasses import dataclass, field

from assistant.recognition.judges.pending import PendingJudgement
from assistant.recognition.paths import DICTATION, path_for
from assistant.recognition.policy.verdict import UtteranceContext, Verdict
from assistant.recognition.results import Result
from assistant.support.units import SAMPLE_RATE, Floats, Seconds


@dataclass(eq=False)
class WaitingUtterance:
    """A verdict is ten times the size of its sound, so one that must wait long is let go.

    It is made again from `features` and `context` when the utterance's turn comes.
    """

    own_result: Result
    samples: Floats
    context: UtteranceContext | None = None  # None for a refusal that is final
    features: Floats | None = None  # [frames, N_BANDS]
    verdict: Verdict | None = None
    wants_text: bool = False
    pending: PendingJudgement | None = None
    was_asked: bool = False  # the judges may have declined, which leaves no pending
    was_asked_out_of_turn: bool = False
    follows_command: bool = False  # that command may yet change what can be said
    came_too_late: bool = False  # a command in it would be too old to carry out
    overtaken: bool = False  # a mode phrase or a key that came after it has been obeyed
    _ended_at: float = field(default_factory=time.time)  # this clock runs during a suspend

    @classmethod
    def of(cls, outcome: Verdict | Result, samples: Floats) -> "WaitingUtterance":
        if isinstance(outcome, Result):
            return cls(outcome, samples)
        utterance = cls(outcome.result, samples, features=outcome.n_best.evidence.features)
        utterance.use(outcome)
        return utterance

    @property
    def is_dictated(self) -> bool:
        return self.context is not None and path_for(self.context.active_grammars) is DICTATION

    @property
    def sound_seconds(self) -> Seconds:
        return len(self.samples) / SAMPLE_RATE

    @property
    def waited_seconds(self) -> Seconds:
        return abs(time.time() - self._ended_at)

    def use(self, verdict: Verdict) -> None:
        self.verdict, self.context, self.own_result = verdict, verdict.context, verdict.result
        self.wants_text = path_for(verdict.context.active_grammars).wants_text(verdict)

    def hear_under(self, context: UtteranceContext) -> None:
        self.let_go()
        self.context = context
        self.wants_text = self.is_dictated  # For a command, the new verdict will tell.

    def let_go(self) -> None:
        """End the judges' work, and keep only what is needed to begin again."""
        if self.pending:
            self.pending.finish()
        self.verdict, self.pending, self.was_asked = None, None, False
