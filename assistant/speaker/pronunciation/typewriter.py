"""The phone typewriter: phones with no lexicon and no model of words.

The network proposes a string. For each of its phones, the network's rivals are weighed against the
segment classifier, the signature tables and the rules, each as far as it suits that kind of sound.
"""

from dataclasses import dataclass

import numpy as np

from assistant.language.lexicon.phones import N_PHONES, PHONES, SILENCE
from assistant.speaker.learning.hearing import Hearing, hear
from assistant.speaker.learning.voice import Voice
from assistant.speaker.pronunciation.inventory import SOUNDS, VOWELS
from assistant.speaker.pronunciation.measurements import Stretch
from assistant.speaker.pronunciation.rules import Finding, Reader, combine
from assistant.speaker.pronunciation.segments import Segmentation, log_softmax
from assistant.speaker.pronunciation.signal import Signal
from assistant.speaker.pronunciation.tables import Features
from assistant.speech.rescoring.evidence import Aligned
from assistant.speech.rescoring.networks import neighbours
from assistant.speech.rescoring.rivals import DROPPED, rival_scores
from assistant.speech.search.phone_strings import begun_phones
from assistant.support.units import FRAME_SECONDS, STRIDE, Floats, Seconds

SOURCES = ("network", "segments", "tables", "rules")
MANNERS = list(dict.fromkeys(sound.manner for sound in SOUNDS))
MANNER_OF = np.array([MANNERS.index(sound.manner) for sound in SOUNDS])
HYPOTHESES = 4  # the rules examine only the network's best few
_SPOTTED_VOWEL = 0.8


@dataclass(frozen=True)
class Phone:
    phone: int
    start: Seconds
    end: Seconds
    confidence: float
    rivals: tuple[int, ...]
    features: tuple[str, ...]
    findings: tuple[Finding, ...]

    def to_json(self) -> dict[str, object]:
        return {
            "phone": PHONES[self.phone],
            "ipa": SOUNDS[self.phone].ipa,
            "start": round(self.start, 2),
            "end": round(self.end, 2),
            "confidence": round(self.confidence, 3),
            "rivals": [PHONES[rival] for rival in self.rivals],
            "features": list(self.features),
            "evidence": [
                {"finding": str(f), "certainty": round(f.certainty, 2)} for f in self.findings
            ],
        }


@dataclass(frozen=True)
class Opinions:
    """[phones, N_PHONES, SOURCES] of scores. Those of DROPPED are for deleting the phone."""

    aligned: Aligned
    scores: Floats
    findings: list[dict[int, list[Finding]]]
    features: Features


class Typewriter:
    def __init__(
        self, voice: Voice, joined: bool, weights: dict[str, Floats] | None = None
    ) -> None:
        """Unless `joined`, the network decides alone and the others only describe each phone."""
        self._voice, self._joined, self._reader = voice, joined, Reader()
        self.weights = weights or voice.models.phonetics

    def type(self, samples: Floats) -> list[Phone]:
        hearing = hear(self._voice.model, samples, self._voice.warp)
        opinions = self.opinions(hearing)
        return self.decide(opinions, hearing.lead) if opinions else []

    def opinions(self, hearing: Hearing) -> Opinions | None:
        aligned = self._propose(hearing)
        if not aligned:
            return None
        segments = Segmentation(self.weights, hearing.frames, hearing.samples)
        features, signal = Features(self.weights, hearing.frames), Signal(hearing.samples)
        starts, ends = aligned.edges[:, 0], aligned.edges[:, -1]
        scores = np.zeros((len(starts), N_PHONES, len(SOURCES)), np.float32)
        scores[..., 0] = rival_scores(hearing.scores, self._voice.model.log_trigram, aligned, 1.0)
        scores[..., 1] = segments.classify(starts, ends).clip(-10)
        findings: list[dict[int, list[Finding]]] = [{} for _ in starts]
        for n, (after, own, before) in enumerate(neighbours(aligned.phones)):
            if own == SILENCE:
                continue
            probability, in_dendrogram = segments.probability(starts[n], ends[n])
            scores[n, :, 2] = features.phone_scores(starts[n], ends[n])
            scores[n, DROPPED, 1:] = scores[n, own, 1] + max(probability, -10), in_dendrogram, 1
            stretch = Stretch(signal, starts[n], ends[n])
            for phone in 1 + np.argsort(-scores[n, 1:, 0])[:HYPOTHESES]:
                findings[n][phone] = found = self._reader.findings(stretch, phone, after, before)
                scores[n, phone, 3] = combine(finding.certainty for finding in found)
        return Opinions(aligned, scores, findings, features)

    def decide(self, opinions: Opinions, lead: Seconds) -> list[Phone]:
        trust = self.weights["suitability"][MANNER_OF]
        joint = log_softmax((opinions.scores * trust).sum(axis=2))
        if not self._joined:
            odds = opinions.scores[..., 0] * trust[:, 0].mean()
            proposed = np.eye(N_PHONES, dtype=bool)[opinions.aligned.phones]
            joint = log_softmax(np.where(proposed, 0, odds.clip(max=-0.01)))
        phones = []
        for n in np.flatnonzero(opinions.aligned.spoken & (joint.argmax(axis=1) != DROPPED)):
            best, *rivals = (1 + np.argsort(-joint[n, 1:])[:3]).tolist()
            first, last = opinions.aligned.edges[n, [0, -1]].tolist()
            start, end = (max(0.0, frame * FRAME_SECONDS - lead) for frame in (first, last))
            labels, found = (
                opinions.features.labels(first, last),
                opinions.findings[n].get(best, ()),
            )
            sureness = float(np.exp(joint[n, best]))
            phones.append(
                Phone(best, start, end, sureness, tuple(rivals), tuple(labels), tuple(found))
            )
        return phones

    def _propose(self, hearing: Hearing) -> Aligned | None:
        begun = begun_phones(hearing.scores, self._voice.model.log_trigram)
        if self._joined:
            _spot_vowels(begun, hearing)
        runs = [run[run > SILENCE] for run in np.split(begun, np.flatnonzero(begun == SILENCE))]
        words = [[tuple(run.tolist())] for run in runs if len(run)]
        return hearing.evidence.align(words) if words else None


def _spot_vowels(begun: np.ndarray, hearing: Hearing) -> None:
    """Add a vowel where the frames are sure of one and the string has none nearby."""
    frames = hearing.evidence.frame_phones[:, VOWELS]
    steps = frames.reshape(-1, STRIDE, len(VOWELS)).mean(axis=1)
    sounding = begun[np.maximum.accumulate(np.where(begun >= 0, np.arange(len(begun)), 0))]
    covered = np.isin(sounding, VOWELS)
    for step in np.flatnonzero((steps.sum(axis=1) > _SPOTTED_VOWEL) & (begun < 0)):
        if not covered[max(0, step - 2) : step + 3].any():
            begun[step], covered[step] = VOWELS[steps[step].argmax()], True
