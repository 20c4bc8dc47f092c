"""The test sets, and how their results are scored."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from assistant import Command, Grammar, HarkenError
from assistant.audio.files import read_file
from assistant.language.lexicon.words import split_words
from assistant.recognition.bundle import ModelBundle
from assistant.support.manifest import Clip, read_manifest
from assistant.support.units import Floats
from assistant.training.corpora import halves
from assistant.training.corpora.guard import refuse_reporting_clips
from assistant.training.corpora.halves import Half

NOISE_LEVELS_DB = tuple(range(6, 25, 3))
_LOUDNESS_SAMPLES = 2048


@dataclass(frozen=True)
class Take:
    clip: Clip
    samples: Floats

    @property
    def words(self) -> tuple[str, ...]:
        return split_words(self.clip.text)

    def is_right(self, text: str, commands: Sequence[Command]) -> bool:
        """A take needs its labelled meaning or slots. One with neither needs its words."""
        if "meaning" in self.clip.columns:
            return self.clip.columns["meaning"] == "; ".join(map(str, commands))
        if "slots" not in self.clip.columns:
            return bool(commands) and split_words(text) == self.words
        wanted = json.loads(self.clip.columns["slots"])
        return len(commands) == 1 and all(commands[0].slots.get(k) == v for k, v in wanted.items())


def load(clips: Iterable[Clip]) -> list[Take]:
    return [Take(clip, read_file(clip.path)) for clip in clips]


def _loudest_energy(samples: Floats) -> float:
    whole = samples[: len(samples) // _LOUDNESS_SAMPLES * _LOUDNESS_SAMPLES]
    return float((whole.reshape(-1, _LOUDNESS_SAMPLES) ** 2).sum(axis=1).max())


def levelled(samples: Floats) -> Floats:
    """At one level, by the measure that sets the noise."""
    return samples / np.float32(_loudest_energy(samples) ** 0.5)


@dataclass
class Data:
    """It gives the suites one half of each development set, and never the other."""

    shared: Path
    unpacked: Path | None
    work: Path  # for what a long suite keeps, so that it can be resumed
    light: bool = False  # whether to leave out the pretrained models, as `--light` does
    half: Half = Half.REPORTING

    def speech(self, name: str) -> list[Take]:
        return load(self._clips_of(self.shared / "speech" / name / "manifest.tsv"))

    def grammar(self, name: str) -> Grammar:
        path = "corpora/words.lark" if name == "words" else f"speech/{name}/grammar.lark"
        return Grammar.load(self.shared / path)

    def word_loop(self, name: str) -> Grammar:
        """Any sequence of a corpus's words. Both halves have the same grammar."""
        clips = read_manifest(self._manifest(name))
        words = sorted({word for clip in clips for word in split_words(clip.text)})
        return Grammar(f"start: word+ -> words\nword: {' | '.join(map(json.dumps, words))}")

    def clips(self, name: str) -> list[Clip]:
        return self._clips_of(self._manifest(name))

    def corpus(self, name: str) -> list[Take]:
        return load(self.clips(name))

    def has_sentence(self, text: str) -> bool:
        return halves.half_of_sentence(text) is self.half

    @cached_property
    def models(self) -> ModelBundle:
        return ModelBundle.load()

    @cached_property
    def orders(self) -> list[Take]:
        return self.speech("orders")

    def noisy_orders(self, levels_db: Sequence[int] = NOISE_LEVELS_DB) -> list[Take]:
        """Each order with a random stretch of kitchen noise, at the levels in turn."""
        kitchen = halves.stretch_in(self.half, read_file(self.shared / "speech/kitchen.flac"))
        rng, noisy = np.random.default_rng(0), []
        for number, take in enumerate(self.orders):
            start = rng.integers(len(kitchen) - len(take.samples))
            noise = kitchen[start : start + len(take.samples)]
            ratio = _loudest_energy(take.samples) / _loudest_energy(noise)
            gain = (ratio / 10 ** (levels_db[number % len(levels_db)] / 10)) ** 0.5
            noisy.append(Take(take.clip, take.samples + np.float32(gain) * noise))
        return noisy

    def _manifest(self, name: str) -> Path:
        if not self.unpacked:
            raise HarkenError(f"{name}.tsv is needed: give the unpacked corpora with --corpora.")
        return self.unpacked / f"{name}.tsv"

    def _clips_of(self, manifest: Path) -> list[Clip]:
        if not halves.development_set(manifest):
            refuse_reporting_clips([manifest])
            return read_manifest(manifest)
        if not (clips := halves.clips_in(self.half, read_manifest(manifest))):
            raise HarkenError(f"{manifest} has no clip in the {self.half} half. Add more speakers.")
        return clips
