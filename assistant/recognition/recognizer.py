"""The whole pipeline, from samples to a result.

    samples -> front end -> segmenter -+-> first pass -> second pass -> scorers -+-> policy
                                       +-> dictation: the transcriber -----------+

`paths.py` holds what differs between the two.
`Recognizer.recognize` runs it on one recording. `Listener` runs the same steps on a live stream.
"""

from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from assistant.audio.files import from_array, stream_file
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.grammar import Grammar
from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition import near_voice, spelling
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.first_pass import FirstPass
from assistant.recognition.judges.panel import Judges
from assistant.recognition.judges.pending import PendingJudgement
from assistant.recognition.openings import Openings, OpeningSpotter
from assistant.recognition.paths import SpeechPath, path_for
from assistant.recognition.policy.acceptance import AcceptancePolicy
from assistant.recognition.policy.verdict import (
    DEFAULT_CAUTION,
    NO_JUDGEMENT,
    Judgement,
    NBest,
    UtteranceContext,
    Verdict,
)
from assistant.recognition.proposals import with_proposals
from assistant.recognition.results import Reason, Result
from assistant.recognition.segmenter import Segment, Segmenter
from assistant.speech.backends.selection import BackendFallback
from assistant.speech.frontend.stream import AudioStream, FrontEnd
from assistant.speech.rescoring.rescorer import Rescorer
from assistant.speech.rescoring.rivals import rival_scores
from assistant.speech.rescoring.wrong_words import word_deficits
from assistant.speech.search.graph import GraphCompiler, SearchGraph
from assistant.speech.search.phone_loop import PhoneLoop
from assistant.support.paths import vocabulary_files
from assistant.support.units import FRAME_SECONDS, HOP, SAMPLE_RATE, STRIDE, Floats

MAX_FILE_SECONDS = 120


class Recognizer:
    """Turns a recording of one utterance into a result. It runs no skill.

    `caution` is the confidence that acceptance needs: 0 accepts the best sentence, however poor.
    """

    def __init__(
        self,
        grammar: Grammar | ActiveGrammars | Path | str,
        *,
        rescore: bool = True,
        caution: float = DEFAULT_CAUTION,
        models: ModelBundle | None = None,
        fallback: BackendFallback | None = None,
        judges: Judges | None = None,
        lexicon: Lexicon | None = None,
    ) -> None:
        if isinstance(grammar, Path | str):
            grammar = Grammar.load(grammar)
        self.active_grammars = (
            grammar if isinstance(grammar, ActiveGrammars) else ActiveGrammars((grammar,))
        )
        self.caution, self.judges = caution, judges
        self.models = models or ModelBundle.load()
        self.fallback = fallback or BackendFallback()
        self.model, self.warp = self.models.acoustic, 1.0  # a profile's voice replaces these
        self.rescorer = Rescorer(self.models.rescoring, use_networks=rescore)
        self.policy = AcceptancePolicy(self.models.policy_numbers, self.models.rescoring)
        self.use_lexicon(lexicon or Lexicon(vocabulary_files()))
        if isinstance(grammar, Grammar):
            grammar.check_words(self.compiler.lexicon)

    @property
    def path(self) -> SpeechPath:
        return path_for(self.active_grammars)

    # The pipeline

    def recognize(self, audio: Path | str | ArrayLike, rate: int = SAMPLE_RATE) -> Result:
        """`audio` is a file, or samples at `rate`. Raises HarkenError if it cannot be read."""
        samples, file = _read(audio, rate)
        if len(samples) > MAX_FILE_SECONDS * SAMPLE_RATE:
            return Result(False, reason=Reason.FILE_TOO_LONG, file=file)
        if len(samples) < STRIDE * HOP:
            return Result(False, reason=Reason.NO_SPEECH, file=file)
        segmenter = self.new_segmenter()
        segment = segmenter.whole(samples)  # the front end, the gate and the first pass
        verdict = self.best_local_result(segment, invited=True)  # the second pass and the policy
        speech = segmenter.samples(verdict.result.start, verdict.result.end)
        if pending := self.start_judges(verdict, speech):  # the scorers and the transcriber
            pending.wait()
        return replace(self.merge_judgement(verdict, pending), file=file)

    def best_local_result(self, segment: Segment, invited: bool) -> Verdict:
        """Harken's own verdict on a segment, or on a near voice in it if that does better."""
        whole = self.rescore(segment.first_pass, self.context_of(segment, invited))
        confidence = whole.result.confidence if whole.result.accepted else -1.0
        near = self.near_voice_result(segment, invited) if confidence < DEFAULT_CAUTION else None
        return near if near and near.result.confidence > confidence else whole

    def rescore(self, first_pass: FirstPass, context: UtteranceContext) -> Verdict:
        """Take the first pass's N best, rank them again, and put them to the policy."""
        sentences, evidence = first_pass.n_best()
        sounds = first_pass.graph.compiler.sounds
        candidates = self.fallback.attempt(partial(self.rescorer.rank, evidence, sentences, sounds))
        loop = first_pass.if_ended_now().loop
        openings = self.openings(evidence.scores, loop, context.active_grammars)
        verdict = self._decide(NBest(evidence, sentences, candidates, openings), context)
        if self.policy.is_worth_judging(verdict.result) and (
            respelled := spelling.respellings(verdict.ranked, context.active_grammars)
        ):
            n_best = with_proposals(verdict.n_best, respelled, self.compiler, self.rescorer)
            return self._decide(n_best, context)
        return verdict

    def start_judges(self, verdict: Verdict, samples: Floats) -> PendingJudgement | None:
        """Set the scorers and the transcriber to work. Sound with no speech never reaches them."""
        if not self.judges or verdict.result.start == verdict.result.end:
            return None
        return PendingJudgement(self.judges, verdict, samples, self.compiler.lexicon)

    def merge_judgement(self, verdict: Verdict, pending: PendingJudgement | None) -> Result:
        """The final result: the policy decides again if the judges have answered."""
        if pending and (judged := pending.finish()):
            n_best = with_proposals(verdict.n_best, judged.proposals, self.compiler, self.rescorer)
            verdict = self._decide(n_best, verdict.context, judged)
        return verdict.result

    # Its parts

    def _decide(
        self, n_best: NBest, context: UtteranceContext, judged: Judgement = NO_JUDGEMENT
    ) -> Verdict:
        return path_for(context.active_grammars).decide(self.policy, n_best, context, judged)

    def near_voice_result(self, segment: Segment, invited: bool) -> Verdict | None:
        """The command of a near voice, heard without the talk around it, if it may be accepted."""
        if not self.path.cuts_out_near_voice:
            return None
        if not (near := near_voice.next_to_try(segment, self.policy)):
            return None
        alone = self.new_first_pass()
        alone.push(segment.features[near.frames])
        hypothesis = alone.if_ended_now()
        if hypothesis.is_talk and self.openings(alone.scores, alone.loop) == Openings():
            return None
        if not (near := near_voice.whole_sentence(alone, segment, near)):
            return None
        alone = self.new_first_pass()
        alone.push(segment.features[near.frames])
        verdict = self.rescore(alone, self.context_of(segment, invited, near.frames))
        has_opening = verdict.n_best.openings != Openings()
        is_open = bool(self.judges) and (
            has_opening or self.policy.is_worth_judging(verdict.result)
        )
        if not (verdict.result.accepted or is_open):
            return None
        segment.stream.surroundings.note_near(verdict.result.end, near)
        return verdict

    def openings(
        self, scores: Floats, loop: PhoneLoop, active_grammars: ActiveGrammars | None = None
    ) -> Openings:
        active_grammars = active_grammars or self.active_grammars
        spotter = self._spotter(active_grammars, active_grammars.list_versions)
        return spotter.spot(scores, loop, self.policy.numbers.opening_lead_nats)

    def context_of(
        self, segment: Segment, invited: bool, cut_out: slice | None = None
    ) -> UtteranceContext:
        """The context of the whole segment, or of the frames that are `cut_out` of it."""
        return UtteranceContext(
            self.active_grammars,
            self.caution,
            segment.start + (cut_out.start * FRAME_SECONDS if cut_out else 0.0),
            invited,
            adapted=bool(self.model.changes),
            recent_talk=segment.recent_talk(cut_out),
            amid_talk=not cut_out and near_voice.is_amid_talk(segment),
            cut_out=bool(cut_out),
            ends_by=segment.cut_time,
        )

    def new_segmenter(self) -> Segmenter:
        front_end = FrontEnd(self.model.reference, self.models.gate, self.warp, self.fallback)
        return Segmenter(AudioStream(front_end), self.new_first_pass, self.graph)

    def new_first_pass(self, active_grammars: ActiveGrammars | None = None) -> FirstPass:
        return FirstPass(self.model, self.graph(active_grammars), self.fallback)

    def graph(self, active_grammars: ActiveGrammars | None = None) -> SearchGraph:
        active_grammars = active_grammars or self.active_grammars
        return self._compile(active_grammars, active_grammars.list_versions)

    def use_lexicon(self, lexicon: Lexicon) -> None:
        self.compiler = compiler = GraphCompiler(lexicon)

        @lru_cache(maxsize=8)
        def compile_graph(active_grammars: ActiveGrammars, _list_versions: object) -> SearchGraph:
            return SearchGraph(active_grammars.graph, compiler)

        @lru_cache(maxsize=8)
        def spotter(active_grammars: ActiveGrammars, _list_versions: object) -> OpeningSpotter:
            return OpeningSpotter(active_grammars, compiler)

        self._compile, self._spotter = compile_graph, spotter

    def warm_up(self) -> None:
        """Run every kernel once, so that none compiles or loads while someone waits."""
        noise = np.random.default_rng(0).standard_normal(SAMPLE_RATE // 2, np.float32)
        first_pass = self.new_first_pass()
        first_pass.push(self.new_segmenter().stream.front_end.push(noise)[0].features)
        evidence = first_pass.n_best()[1]
        if aligned := evidence.align([[(1,)]]):
            rival_scores(evidence.scores, evidence.log_trigram, aligned)
            word_deficits(evidence, aligned, 0.0)


def _read(audio: Path | str | ArrayLike, rate: int) -> tuple[Floats, str | None]:
    """The samples, and the file's name if there is one. Reading stops once a file is too long."""
    if not isinstance(audio, Path | str):
        return from_array(audio, rate), None
    samples = np.zeros(0, np.float32)
    for block in stream_file(Path(audio), 30.0):
        samples = np.concatenate([samples, block])
        if len(samples) > MAX_FILE_SECONDS * SAMPLE_RATE:
            break
    return samples, str(audio)
