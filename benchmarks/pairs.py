"""Practice on minimal pairs: is the wrong word of a pair caught, and the right one let be?"""

import random
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from assistant.audio.files import read_file
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import split_words
from assistant.speaker.pronunciation.assessment import Examiner
from assistant.speaker.pronunciation.lessons import MINIMAL_PAIRS
from assistant.speaker.pronunciation.minimal_pairs import MinimalPairs
from assistant.support.units import SAMPLE_RATE, Floats
from benchmarks.data import Data
from benchmarks.scoring import header, percent, row

_VOICES = ("slt", "rms", "awb", "kal16")  # Flite's, which no training has used.
_OTHER_PAIRS = 24


@dataclass(frozen=True)
class Trial:
    samples: Floats
    said: tuple[str, ...]
    asked: tuple[str, ...]


@cache
def _spoken(text: str, voice: str) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "speech.wav"
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file], check=True)
        sound = np.pad(read_file(file), SAMPLE_RATE // 4)
    return (sound + np.random.default_rng(0).normal(0, 3e-4, len(sound))).astype(np.float32)


def _readings_of(pairs: Sequence[tuple[str, ...]]) -> Iterator[Trial]:
    for voice in _VOICES:
        for a, b in pairs:
            for said in ((a, b), (a, a), (b, b)):
                yield Trial(_spoken(", ".join(said), voice), said, (a, b))


def trial_sets(data: Data) -> dict[str, list[Trial]]:
    rng, read = random.Random(0), data.clips("read-dev")
    vocabulary = sorted({word for clip in read for word in split_words(clip.text)})
    partners, others = MinimalPairs(vocabulary), list[tuple[str, ...]]()
    while len(others) < _OTHER_PAIRS:
        if swap := partners.swap([word := rng.choice(vocabulary)], rng):
            others.append((word, swap[1]))
    real = []
    for clip in data.clips("words-dev")[::7]:
        if swap := partners.swap([clip.text], rng):
            samples = read_file(clip.path)
            real += [Trial(samples, (clip.text,), (asked,)) for asked in (clip.text, swap[1])]
    lessons = list(map(split_words, MINIMAL_PAIRS))
    alone = (
        Trial(_spoken(said, _VOICES[n % len(_VOICES)]), (said,), (asked,))
        for n, pair in enumerate([*lessons, *others])
        for said in pair
        for asked in pair
    )
    return {
        "The lessons' pairs, in Flite's voices": list(_readings_of(lessons)),
        "Other pairs, in Flite's voices": list(_readings_of(others)),
        "One word of a pair, in Flite's voices": list(alone),
        "One word of `words-dev`, in real voices": real,
    }


def pairs(data: Data) -> None:
    examiner = Examiner(lexicon := Lexicon(), models=data.models)
    header("Asked for", "Swaps", "Caught", "Caught and named", "Right words flagged")
    for name, trials in trial_sets(data).items():
        caught, named, flagged = [], [], []
        for trial in trials:
            marks = examiner.assess(trial.samples, " ".join(trial.asked)).words
            for mark, said in zip(marks, trial.said, strict=True):
                if mark.text == said:
                    flagged.append(mark.flagged)
                    continue
                heard = tuple(p.fault.heard if p.fault else p.phone for p in mark.phones)
                caught.append(mark.flagged)
                named.append(mark.flagged and heard in lexicon.pronounce(said))
        row(name, len(caught), percent(caught), percent(named), percent(flagged))
