"""Fits the acceptance policy's weights, with Whisper and without, and prints them as TOML.

Commands and other sound go through the listener. Each of the N best is measured and labelled right
or wrong, and a logistic regression is fitted to the winners. It hears only the tuning half of each
development set. The measurements are kept in `--work`, under a digest of what was heard.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from assistant import Grammar, HarkenError, Recognizer, Result
from assistant.language.grammar.active import ActiveGrammars
from assistant.pretrained.choice import choose_whisper
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.judges.pending import PendingJudgement
from assistant.recognition.listener import Listener
from assistant.recognition.policy.stretches import StretchChecks
from assistant.recognition.policy.verdict import Verdict
from assistant.recognition.results import TalkTerm
from assistant.recognition.whisper import prompts
from assistant.recognition.whisper.scorer import WhisperScorer
from assistant.runtime.offline import all_grammars
from assistant.support.units import Floats
from assistant.training.cache import content_key
from assistant.training.corpora.halves import Half
from benchmarks import scenes
from benchmarks.data import Data, Take, load
from benchmarks.listening import synthetic_commands
from benchmarks.regression import Observation, print_fit
from benchmarks.scenes import CONDITIONS, Scene, Stage

_MAX_SENTENCES = 5


@dataclass(frozen=True)
class FitSet:
    kind: str
    condition: str
    active_grammars: Callable[[], ActiveGrammars]
    takes: Sequence[Take]


def _of(grammar: Grammar | str) -> Callable[[], ActiveGrammars]:
    return lambda: ActiveGrammars((Grammar(grammar) if isinstance(grammar, str) else grammar,))


def _sets(data: Data) -> Iterator[FitSet]:
    def built_in() -> ActiveGrammars:
        return all_grammars(print)

    words, spoken = data.grammar("words"), data.corpus("words-dev")
    synthetic = synthetic_commands(built_in(), 160, seed=1)
    for at, condition in enumerate(CONDITIONS):
        yield FitSet("words", condition, _of(words), spoken[at::4])
        yield FitSet("orders", condition, _of(data.grammar("orders")), data.orders[at % 2 :: 2])
        yield FitSet("synthetic", condition, built_in, synthetic[at::4])
    for number, (text, takes) in enumerate(scenes.orders_lacking_a_word(data, data.orders)):
        yield FitSet("wrong word", CONDITIONS[number % 2], _of(text), takes)
    read = scenes.short_sentences(data)
    choices = _of(scenes.sentences_with_a_choice(read, lambda number: number % 2 == 0))
    yield FitSet("sentences", "quiet", choices, read)
    commands = [take for take in spoken if words.interpret(take.words)]
    yield FitSet("near misses", "quiet", _of(scenes.NEAR_MISSES), commands[::8])
    digits = data.speech("digits")
    yield FitSet("digits", "quiet", _of(data.grammar("digits")), digits[::4])
    yield FitSet("near misses", "quiet", _of(words), digits[3::7])
    yield FitSet("spelled", "quiet", _of(data.word_loop("spelled-dev")), data.corpus("spelled-dev"))
    yield FitSet("talk", "quiet", built_in, load(data.clips("talk-train")[::20]))
    yield FitSet("talk", "quiet", built_in, spoken[::8])
    yield FitSet("household", "quiet", built_in, load(data.clips("household-train")[::3]))


class _Observer(Recognizer):
    """It notes each verdict with both sets of measures, and lets Harken's own verdict stand."""

    def __init__(
        self, active_grammars: ActiveGrammars, scorer: WhisperScorer, models: ModelBundle
    ) -> None:
        super().__init__(active_grammars, models=models)
        self._scorer, self._samples = scorer, np.zeros(0, np.float32)
        self.scene: Scene
        self.rows: list[dict[str, object]] = []

    def start_judges(self, verdict: Verdict, samples: Floats) -> None:
        self._samples = samples

    def merge_judgement(self, verdict: Verdict, pending: PendingJudgement | None) -> Result:
        result, numbers = verdict.result, self.policy.numbers
        if not self.policy.is_worth_judging(result):
            return result
        place, evidence = self.scene.place_of(result), verdict.n_best.evidence
        candidates = verdict.n_best.candidates[:_MAX_SENTENCES]
        best_score = candidates[0].score
        candidates = [c for c in candidates if best_score - c.score < numbers.scorer_beam_nats]
        sentences = list(dict.fromkeys(c.sentence.words for c in candidates))
        prompt = prompts.prompt_for(self.active_grammars, sentences)
        whisper = self._scorer.measure(self._samples, sentences, prompt)
        observations = []
        for candidate in candidates:
            words, checks = candidate.sentence.words, StretchChecks(evidence, candidate, numbers)
            commands = self.active_grammars.interpret(words) or []
            observation = Observation(
                " ".join(words),
                str(list(map(str, commands))),
                self.scene.takes[place].is_right(" ".join(words), commands),
                best_score - candidate.score,
                self.policy.measure(evidence, candidate, checks),
                whisper[words],
            )
            observations.append(asdict(observation))
        context = sum(term.log_odds for term in result.terms if isinstance(term.name, TalkTerm))
        self.rows.append({"take": place, "context_nats": context, "n_best": observations})
        return result


def fit_policy(data: Data) -> None:
    if data.half is not Half.TUNING:
        raise HarkenError("The reporting half is kept for the figures. Fit with --half tuning.")
    if not (choice := choose_whisper("base")):
        raise HarkenError("The fit needs whisper-base. Run 'harken models install'.")
    models, stage = ModelBundle.load(), Stage(data)
    folder = data.work / f"policy-{models.checksum('acoustic')}-{models.checksum('rescoring')}"
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    with WhisperWorker(choice) as worker:
        scorer = WhisperScorer(worker, models.policy_numbers)
        for each in _sets(data):
            active_grammars, scene = each.active_grammars(), stage.scene(each.takes, each.condition)
            paths.append(path := folder / f"{_digest(each, scene, active_grammars)}.json")
            if path.exists():
                continue
            observer = _Observer(active_grammars, scorer, models)
            observer.scene = scene
            listener = Listener(observer)
            for block in scene.blocks():
                list(listener.push(block))
            meant = [_is_command(take, observer.active_grammars) for take in each.takes]
            document = {"kind": each.kind, "condition": each.condition, "is_command": meant}
            path.write_text(json.dumps(document | {"utterances": observer.rows}))
    print_fit([json.loads(path.read_text()) for path in paths])


def _digest(each: FitSet, scene: Scene, active_grammars: ActiveGrammars) -> str:
    """It changes with the sound, its labels and the grammars' words."""
    labels = (f"{take.clip.text}\t{take.clip.columns.get('slots')}" for take in each.takes)
    words = sorted(active_grammars.graph.words())
    return content_key([each.kind, each.condition, scene.sound.tobytes(), *labels, *words])


def _is_command(take: Take, active_grammars: ActiveGrammars) -> bool:
    if "slots" not in take.clip.columns:
        return bool(take.words and active_grammars.interpret(take.words))
    known = active_grammars.graph.words()
    values = json.loads(take.clip.columns["slots"]).values()
    return all(word in known for value in values for word in value.split())
