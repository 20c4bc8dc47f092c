"""The second pass's recipe. It must be run again for each new acoustic model."""

import logging
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import nn

from assistant.language.lexicon.phones import N_PHONES, THIRDS
from assistant.language.lexicon.words import split_words
from assistant.recognition.bundle import ModelBundle
from assistant.speech.acoustic.network import Model
from assistant.speech.rescoring.evidence import Aligned, Evidence
from assistant.speech.rescoring.networks import PartScores, ScoringNetworks, state_means
from assistant.speech.rescoring.rescorer import Candidate, Rescorer, confidence_inputs
from assistant.speech.rescoring.scores import RANKING_TERMS, ranking_terms
from assistant.speech.rescoring.word_models import summary
from assistant.speech.search.alignment import NO_WORD, phone_starts
from assistant.speech.search.graph import HESITATION
from assistant.support.units import STRIDE, Floats
from assistant.support.weights import save_weights
from assistant.training.confusions import Trial, TrialKind, TrialMaker
from assistant.training.data import TrainingData
from assistant.training.examples import Examples
from assistant.training.judges import (
    LabelledCandidate,
    TorchScoringNetworks,
    train_scoring_networks,
)
from assistant.training.labels import Labelled
from assistant.training.machine import PROCESSES, in_processes

log = logging.getLogger(__name__)

_CALIBRATION_SHARE = 0.3
# How much each kind of trial counts toward confidence. Near misses are rarer in use than in the
# trials: at full weight, noise would have good commands refused.
PRIORS = {TrialKind.COMMAND: 1.0, TrialKind.TALK: 0.2, TrialKind.NEAR_MISS: 0.3}
_OTHER_WORDS = 800


@dataclass(frozen=True)
class LabelledTrial:
    labelled: list[LabelledCandidate]
    kind: TrialKind
    log_total: float
    conditions: Floats


def train_rescoring(data: TrainingData, model: Model, out: Path, count: int = 14_000) -> None:
    corpus = data.labelled()
    durations = phone_durations(corpus)
    held_back = [item for item in corpus if item.recording.held_back] or corpus
    vocabulary = {word for item in corpus for word in split_words(item.recording.text)}
    trial_maker = TrialMaker(model, vocabulary, seed=0)
    first_pass = Rescorer({"durations": durations}, use_networks=False)

    def cases(source: list[Labelled], count: int, seed: int) -> list[LabelledTrial]:
        shares = in_processes(partial(some_cases, source, -(-count // PROCESSES), seed))
        return [case for share in shares for case in share]

    def some_cases(
        source: list[Labelled], count: int, seed: int, share: int
    ) -> list[LabelledTrial]:
        drawer, _ = data.examples(source, seed, share, max_lead_frames=90)
        found = []
        for trial in (t for _ in range(count) for t in trial_maker.trials(drawer.draw())):
            ranked = first_pass.rank(trial.evidence, trial.sentences, trial_maker.compiler.sounds)
            if ranked:
                found.append(_label_trial(trial, ranked))
        return found

    # The networks see every voice, freshly augmented. Their scores are weighed and calibrated on
    # voices that neither they nor the first pass have heard.
    heard = [item for item in corpus if not item.recording.held_back]
    calibrating = int(count * _CALIBRATION_SHARE)
    network = train_scoring_networks(
        [c.labelled for c in cases(heard, count - calibrating, 2)], epochs=4
    )
    weights = {name: value.numpy() for name, value in network.state_dict().items()}
    weights |= calibrate(
        [with_part_scores(network, case) for case in cases(held_back, calibrating, 3)]
    )
    others = other_words(
        data.examples(corpus, 4)[0], model, ScoringNetworks(weights), min(count, _OTHER_WORDS)
    )
    weights |= {"durations": durations, "other_words": others}
    save_weights(out, "rescoring", weights, ModelBundle(out).trained_on("rescoring"))


def other_words(
    examples: Examples, model: Model, networks: ScoringNetworks, count: int
) -> np.ndarray:
    """Summaries of unrelated words, which each enrolled word's network learns to refuse."""
    summaries: list[Floats] = []
    while len(summaries) < count:
        example = examples.draw()
        heard = networks.encode(Evidence.of(model, example.frames.features))
        first = np.flatnonzero(np.diff(example.words, prepend=NO_WORD - 1))
        words = zip(np.split(heard, example.starts[first[1:]]), example.words[first], strict=True)
        summaries += [summary(rows) for rows, word in words if word != NO_WORD and len(rows) > 20][
            :2
        ]
    return np.array(summaries, np.float16)


def phone_durations(corpus: list[Labelled]) -> Floats:
    """[phones, (mean, deviation)] of the log of the length in frames."""
    thirds = np.concatenate([item.thirds for item in corpus])
    starts = phone_starts(thirds)
    lengths, phones = np.log(np.diff(starts, append=len(thirds))), thirds[starts] // THIRDS
    own = [np.append(lengths[phones == phone], [1.5, 2.5]) for phone in range(N_PHONES)]
    return np.array([(sample.mean(), sample.std()) for sample in own], np.float32)


def _label_trial(trial: Trial, ranked: list[Candidate]) -> LabelledTrial:
    evidence = trial.evidence
    rows = np.hstack([np.repeat(evidence.hidden, STRIDE, axis=0), evidence.features])
    labelled = []
    for candidate in ranked:
        pooled = state_means(rows, candidate.aligned.edges).astype(np.float16)
        phones, words = _truth(trial, candidate.aligned, candidate.sentence.tokens)
        right = candidate.sentence.words == trial.truth
        labelled.append(LabelledCandidate(candidate, pooled, phones, words, right))
    return LabelledTrial(labelled, trial.kind, evidence.free.log_total, evidence.conditions())


def _truth(
    trial: Trial, aligned: Aligned, tokens: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Which phones and which words were said. A pause is right if it hides no speech."""

    def matched(found: list[object], said: list[object]) -> np.ndarray:
        right = np.zeros(len(found), bool)
        for first, _, size in SequenceMatcher(None, found, said, False).get_matching_blocks():
            right[first : first + size] = True
        return right

    example, spoken = trial.example, aligned.spoken
    speech = np.add.reduceat(example.thirds >= THIRDS, aligned.edges[:, 0], dtype=int)
    words_right = matched([t if (t,) != HESITATION else "" for t in tokens], list(trial.truth))
    words = np.where(spoken, words_right[aligned.words], (speech < 8) | words_right.all())
    if len(tokens) < len(trial.truth):
        words[~spoken] = speech[~spoken] < 8
    phones = words.copy()
    said = example.phones[example.words >= 0]
    overlaps = [
        (example.thirds[max(0, start - 2) : end + 2] // THIRDS == phone).any()
        for phone, (start, end) in zip(aligned.phones, aligned.edges[:, ::THIRDS], strict=True)
    ]
    in_order = matched(aligned.phones[spoken].tolist(), said.tolist())
    phones[spoken] |= in_order & np.array(overlaps)[spoken]
    return phones, words[aligned.first_phones]


@torch.no_grad()
def with_part_scores(network: TorchScoringNetworks, case: LabelledTrial) -> LabelledTrial:
    phones, words = (logits.numpy() for logits in network(case.labelled))
    labelled = []
    for item in case.labelled:
        own_phones, phones = np.split(phones, [len(item.phones_right)])
        own_words, words = np.split(words, [len(item.words_right)])
        candidate = replace(item.candidate, part_scores=PartScores(own_phones, own_words))
        labelled.append(replace(item, candidate=candidate, pooled=item.pooled[:0].copy()))
    return replace(case, labelled=labelled)


def _terms(case: LabelledTrial) -> Floats:
    return np.array(
        [
            ranking_terms(c.sentence.score, c.aligned, c.part_scores, c.measures[:, -1])
            for c in (item.candidate for item in case.labelled)
            if c.part_scores
        ]
    )


def calibrate(cases: list[LabelledTrial]) -> dict[str, Floats]:
    ranking = _fit_ranking([c for c in cases if any(item.right for item in c.labelled)])
    firsts = [replace(case.labelled[0].candidate, part_scores=None) for case in cases]
    bests = [case.labelled[int((_terms(case) @ ranking).argmax())].candidate for case in cases]
    weights = {"ranking": ranking}
    for name, chosen in (("loop_confidence", firsts), ("judged_confidence", bests)):
        terms = [
            confidence_inputs(c.log_total, c.conditions, best)
            for c, best in zip(cases, chosen, strict=True)
        ]
        network = _fit_confidence(np.array(terms), [case.kind for case in cases])
        weights |= {f"{name}.{key}": value.numpy() for key, value in network.state_dict().items()}
    return weights


def _fit_ranking(cases: list[LabelledTrial]) -> Floats:
    rows = [torch.from_numpy(terms - terms[0]) for terms in map(_terms, cases)]
    terms = nn.utils.rnn.pad_sequence(rows, batch_first=True)
    absent = torch.arange(terms.shape[1]) >= torch.tensor([len(row) for row in rows])[:, None]
    truth = torch.tensor([[item.right for item in c.labelled].index(True) for c in cases])
    weights = torch.eye(len(RANKING_TERMS))[0].requires_grad_()
    optimiser = torch.optim.Adam([weights], 0.03)
    for _ in range(300):
        scores = (terms @ weights).masked_fill(absent, -1e9)
        optimiser.zero_grad()
        torch.autograd.backward(nn.functional.cross_entropy(scores, truth))
        optimiser.step()
    log.info(
        "Wrong among %d: %d after the first pass, %d after the second; weights %s",
        *(len(cases), (truth != 0).sum(), (scores.argmax(1) != truth).sum(), weights.tolist()),
    )
    # Trials are made of near misses, which flatters the second pass: on real tasks, going half way
    # from the first pass toward the fitted weights makes fewer errors.
    return np.asarray((weights.detach() + torch.eye(len(RANKING_TERMS))[0]).numpy() / 2)


def _fit_confidence(terms: Floats, kinds: list[TrialKind]) -> nn.Module:
    torch.manual_seed(0)
    network = nn.Sequential(nn.Linear(terms.shape[1], 12), nn.Tanh(), nn.Linear(12, 1))
    optimiser = torch.optim.Adam(network.parameters(), 0.02, weight_decay=3e-4)
    x, y = torch.from_numpy(terms), torch.tensor([float(k is TrialKind.COMMAND) for k in kinds])
    weight = torch.tensor([PRIORS[kind] for kind in kinds])
    for _ in range(500):
        loss = nn.functional.binary_cross_entropy_with_logits(network(x)[:, 0], y, weight)
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        optimiser.step()
    log.info("Confidence from %d terms: cross-entropy %.3f", terms.shape[1], loss.item())
    return network
