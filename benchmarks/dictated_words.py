"""Names and spoken marks within dictation, through `harken listen --dictate`."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import numpy as np

from assistant.audio.files import read_file
from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.timed_text import TimedText
from assistant.speaker.learning import teacher
from assistant.speaker.learning.hearing import hear
from assistant.speaker.profiles.profile import Profile
from assistant.support.manifest import Clip
from assistant.support.paths import DEFAULT_PROFILE
from assistant.support.units import HOP, SAMPLE_RATE, Floats
from benchmarks.data import Data, Take, levelled
from benchmarks.dictation import typed_for
from benchmarks.scoring import header, percent, print_misses, row

_VOICES = ("rms", "slt", "awb")  # flite's
_MARKED = Path(__file__).with_name("spoken_marks.tsv")
# Whisper knows these names, so each is learned under a spelling that it would never write.
_REAL_NAMES = {"jarvis": "Djárvys", "snowboy": "SnoBoi", "smart mirror": "Smaart Mirra"}
_WORDS_AROUND, _MOST_TAKES = 4, 12
# Each is written as its key, and is said as flite reads its value.
_NAMES = {
    **{"QuenTrix": "kwen tricks", "Zoë O'Neill": "zoey oh neal", "Siobhán": "shivawn"},
    **{"Nguyễn Minh": "win min", "kubeCTL": "cube cuttle", "Przemek": "pshemmek"},
    **{"Oluwaseun": "oh loo wah shown", "Xiaoling": "shao ling", "Vantérix": "van terricks"},
    **{"Caoimhe": "keeva", "Björkgren": "byork grain", "ZyloPay": "zylo pay"},
}
_SENTENCES = (
    "Please ask {} about the meeting on Friday.",
    "{} will be ready by the end of the week.",
    "I have already sent the report to {}.",
)


def _spoken(text: str, voice: str, stretch: float = 1.0) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        file, pace = Path(folder) / "speech.wav", f"duration_stretch={stretch}"
        subprocess.run(
            ["flite", "-voice", voice, "--setf", pace, "-t", text, "-o", file], check=True
        )
        return read_file(file)


def _take(text: str, samples: Floats) -> Take:
    return Take(Clip(Path(), text, "", {}), samples)


@contextmanager
def _learned(data: Data, takes: Mapping[str, Sequence[Floats]]) -> Iterator[None]:
    profile = Profile(DEFAULT_PROFILE, print)
    for written, own in takes.items():
        teacher.enrol(
            profile, profile.read().word_or_new(written), own, Lexicon(), models=data.models
        )
    try:
        yield
    finally:
        shutil.rmtree(profile.folder)


def _words_of(data: Data, take: Take) -> list[tuple[int, int]]:
    """The samples of each word."""
    hearing = hear(data.models.acoustic, take.samples)
    spans = TimedText(take.clip.text, hearing.evidence.likelihoods, Lexicon()).spans
    lead = round(hearing.lead * SAMPLE_RATE)
    return [(max(0, first * HOP - lead), stop * HOP - lead) for first, stop in spans]


def _amid(data: Data, name: Take, sentence: Take) -> Floats:
    """The name in place of a word of someone else's sentence."""
    own, words = _words_of(data, name), _words_of(data, sentence)[: 2 * _WORDS_AROUND + 1]
    around, (first, stop) = levelled(sentence.samples), words[len(words) // 2]
    said = levelled(name.samples)[own[0][0] : own[-1][1]]
    return np.concatenate([around[:first], said, around[stop : words[-1][1]]])


def names(data: Data) -> None:
    """Each name is learned from three takes. A sentence without it must not gain it."""
    talk, recorded = [t for t in data.speech("talk") if len(t.words) > 8], data.speech("names")
    real = {w: [t for t in recorded if t.clip.text == said] for said, w in _REAL_NAMES.items()}
    later = ((written, take) for written, own in real.items() for take in own[3:][:_MOST_TAKES])
    takes = [_take(w, _amid(data, t, other)) for (w, t), other in zip(later, cycle(talk))]
    header("Learned names", "Uses", "Right", "Words of other sentences", "Names among them")
    with _learned(data, {written: [t.samples for t in own[:3]] for written, own in real.items()}):
        _report(data, "Real voices, each name from other speakers' takes", takes, talk[::2], real)
    own = {written: said for written, said in _NAMES.items() if data.has_sentence(written)}
    for voice in _VOICES:
        lessons = {
            w: [_spoken(said, voice, n) for n in (0.9, 1.0, 1.15)] for w, said in own.items()
        }
        takes = [_take(w, _spoken(s.format(own[w]), voice)) for w in own for s in _SENTENCES]
        with _learned(data, lessons):
            _report(data, f"Synthetic, {voice}", takes, talk[_VOICES.index(voice) :: 4], own)


def _report(
    data: Data, label: str, uses: list[Take], others: list[Take], known: Mapping[str, object]
) -> None:
    texts = typed_for(data, [*uses, *others])
    pairs, rest = list(zip(uses, texts, strict=False)), "".join(texts[len(uses) :])
    right = percent(take.clip.text in text for take, text in pairs)
    row(label, len(uses), right, len(rest.split()), sum(map(rest.count, known)))
    misses = [f"{take.clip.text}:{text}" for take, text in pairs if take.clip.text not in text]
    print_misses(data, misses + [t for t in texts[len(uses) :] if any(n in t for n in known)])


def marks(data: Data) -> None:
    """Model-written sentences in synthetic voices, in which "period" and the like stand."""
    rows = [line.split("\t") for line in _MARKED.read_text("utf-8").splitlines()[1:]]
    rows = [cells for cells in rows if data.has_sentence(cells[1])]
    cases = [(kind, said, wanted, voice) for kind, said, wanted in rows for voice in _VOICES[:2]]
    texts = typed_for(data, [_take(said, _spoken(said, voice)) for _, said, _, voice in cases])
    is_right = [bool(re.search(c[2], text, re.I)) for c, text in zip(cases, texts, strict=True)]
    header("The name of a mark", "Takes", "Right")
    for kind in ("word", "mark"):
        own = [right for case, right in zip(cases, is_right, strict=True) if case[0] == kind]
        row(f"Meant as a {kind}", len(own), percent(own))
    outcomes = zip(cases, texts, is_right, strict=True)
    print_misses(data, [f"{case[1]}:{text!r}" for case, text, right in outcomes if not right])
