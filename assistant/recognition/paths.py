"""The two ways from speech to the policy, and all that differs between them.

    commands:   first pass -> second pass -> scorers -> policy
    dictation:  transcriber, live and then final     -> policy

A command is what the first pass finds, and a transcript only fills a slot after an opening such as
"search for". A dictated phrase is what the transcriber writes, and the first pass only listens for
the commands that may stand in its place.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

from assistant.language.grammar.active import ActiveGrammars
from assistant.recognition.first_pass import PartialHypothesis
from assistant.recognition.openings import Openings
from assistant.recognition.policy.acceptance import AcceptancePolicy
from assistant.recognition.policy.verdict import Judgement, NBest, UtteranceContext, Verdict
from assistant.recognition.protocols import JudgeRequest, Transcriber
from assistant.recognition.segmenter import Pace
from assistant.recognition.sound_alikes import with_opening
from assistant.support.units import Seconds
from assistant.text.transcript import Transcript

SPEAKING = "..."  # It is shown while there is speech whose words are not known.


class SpeechPath(ABC):
    pace: Pace
    cuts_out_near_voice: bool
    # Free text is better late than lost. A hung model is replaced long before this.
    text_deadline_seconds: Seconds

    @abstractmethod
    def words_so_far(self, hypothesis: PartialHypothesis, draft: Callable[[], str]) -> str:
        """What to show of an utterance that is going on. `draft` asks the transcriber."""

    @abstractmethod
    def wants_text(self, verdict: Verdict) -> bool:
        """Whether there is no result without a transcript."""

    @abstractmethod
    def may_be_talk(self, openings: Openings) -> bool:
        """Whether a refusal may mean that someone is talking to someone else."""

    @abstractmethod
    def transcribe(self, transcriber: Transcriber, request: JudgeRequest) -> Transcript | None: ...

    @abstractmethod
    def decide(
        self, policy: AcceptancePolicy, n_best: NBest, context: UtteranceContext, judged: Judgement
    ) -> Verdict: ...


class _CommandPath(SpeechPath):
    pace = Pace.COMMAND
    cuts_out_near_voice = True
    text_deadline_seconds = 60.0

    def words_so_far(self, hypothesis: PartialHypothesis, draft: Callable[[], str]) -> str:
        """The grammar's nearest words would only puzzle someone who is saying something else."""
        if hypothesis.is_talk:
            return SPEAKING if hypothesis.loop.speech_end else ""
        return " ".join(hypothesis.path.words)

    def wants_text(self, verdict: Verdict) -> bool:
        return verdict.n_best.openings.text is not None and not verdict.result.accepted

    def may_be_talk(self, openings: Openings) -> bool:
        return openings == Openings()

    def transcribe(self, transcriber: Transcriber, request: JudgeRequest) -> Transcript | None:
        """The first pass vouches for the opening, unless that is easily heard in other talk."""
        if not (found := _spoken(transcriber.transcribe_command(request))):
            return None
        name = request.openings.name
        opening = request.openings.text or name
        if opening and (request.invited or name or not opening.is_short):
            return replace(found, text=with_opening(found.text, opening.words, request.lexicon))
        return found

    def decide(
        self, policy: AcceptancePolicy, n_best: NBest, context: UtteranceContext, judged: Judgement
    ) -> Verdict:
        return policy.decide_command(n_best, context, judged)


class _DictationPath(SpeechPath):
    pace = Pace.DICTATION
    cuts_out_near_voice = False  # Cutting out the loudest words would lose the rest.
    text_deadline_seconds = 900.0

    def words_so_far(self, hypothesis: PartialHypothesis, draft: Callable[[], str]) -> str:
        return (draft() or SPEAKING) if hypothesis.loop.speech_end else ""

    def wants_text(self, verdict: Verdict) -> bool:
        return True

    def may_be_talk(self, openings: Openings) -> bool:
        return False

    def transcribe(self, transcriber: Transcriber, request: JudgeRequest) -> Transcript | None:
        return _spoken(transcriber.transcribe_dictation(request))

    def decide(
        self, policy: AcceptancePolicy, n_best: NBest, context: UtteranceContext, judged: Judgement
    ) -> Verdict:
        return policy.decide_dictation(n_best, context, judged)


COMMANDS, DICTATION = _CommandPath(), _DictationPath()


def path_for(active_grammars: ActiveGrammars) -> SpeechPath:
    """Where free text may come first, any speech is a sentence, and so it is dictation."""
    return DICTATION if active_grammars.may_begin_with_text else COMMANDS


def _spoken(transcript: Transcript | None) -> Transcript | None:
    return replace(transcript, is_spoken=True) if transcript and transcript.text.strip() else None
