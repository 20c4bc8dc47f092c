"""Dictation through `harken listen --dictate`, beside faster-whisper with the same model."""

import difflib
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from assistant import HarkenError
from assistant.language.grammar.notation import spoken_forms
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import split_words
from assistant.pretrained.choice import choose_whisper
from assistant.recognition.timed_text import TimedText
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished
from assistant.speaker.learning.hearing import hear
from assistant.speaker.profiles.settings import load_settings
from assistant.speech.search.phone_strings import edits
from assistant.support.messages.events import Event, Mode, PartlyHeard
from assistant.support.messages.requests import SetMode
from assistant.support.units import FRAME_SECONDS, SAMPLE_RATE, Floats
from assistant.ui.cli.dictated_lines import SettledStops
from benchmarks.data import Data, Take
from benchmarks.latency import delay
from benchmarks.scenes import Stage
from benchmarks.scoring import header, percent, print_misses, row
from benchmarks.speed import resident_mb

_EVERY_READ = 6  # To keep a run to minutes.
_TITLES = {"mr": "mister", "mrs": "missus", "dr": "doctor", "st": "saint"}
_FILLERS = ("um", "uh", "er", "erm", "hmm")
_SENTENCE_START = re.compile(r"(?<!\.\w)(?<!\.\.)[.?!] (\w+)")  # not after "a.m." or "..."


def _words(text: str) -> list[str]:
    """Numbers and titles become words, and fillers are left out, for all sides alike."""
    tokens = split_words(re.sub(r"[-\u2014]", " ", text))
    words = (word for token in tokens for word in next(iter(spoken_forms(token)), [token]))
    return [_TITLES.get(word, word) for word in words if word not in _FILLERS]


def _peer(model_name: str = "") -> Callable[[Floats], str]:
    """faster-whisper with its own defaults, on the named model or on Harken's own."""
    from faster_whisper import WhisperModel
    from huggingface_hub import hf_hub_download

    if not (choice := choose_whisper(model_name or load_settings()[0].whisper)):
        raise HarkenError("Dictation needs Whisper. Run 'harken models install'.")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(choice.folder, folder, dirs_exist_ok=True)
        tokens = hf_hub_download(f"openai/{choice.name}", "tokenizer.json", token=False)
        shutil.copyfile(tokens, Path(folder) / "tokenizer.json")
        model = WhisperModel(folder, "cpu", compute_type="int8")
    return lambda sound: "".join(part.text for part in model.transcribe(sound, "en")[0])


class Dictation:
    def __init__(self, real_time: bool = False) -> None:
        self.typed: list[tuple[float, str]] = []  # Each phrase has the middle of its time.
        self.drafts: list[tuple[float, str]] = []  # Each has the real time at which it was shown.
        self._settled = SettledStops(self._note)
        view = self._note if real_time else self._settled
        self.engine = Engine(Options(dry_run=True, dictate=True), view, real_time)
        self.engine.load_recognizer()

    def _note(self, event: Event) -> None:
        if isinstance(event, Finished):
            middle = (event.result.start + event.result.end) / 2
            phrases = (command for command in event.result.commands if command.intent == "dictate")
            self.typed += [(middle, str(phrase.slots.get("text", ""))) for phrase in phrases]
        elif isinstance(event, PartlyHeard):
            self.drafts.append((time.perf_counter(), event.text))

    def play(self, blocks: Iterable[Floats]) -> None:
        for block in blocks:
            self.engine.feed(block)
            self.engine.send(SetMode(Mode.DICTATING))  # It would end after minutes of mere noise.
            self.engine.settle()

    def close(self) -> None:
        self.engine.close()
        self._settled.close()


def typed_for(data: Data, takes: Sequence[Take]) -> list[str]:
    scene, texts = Stage(data).scene(takes, "quiet"), [""] * len(takes)
    with closing(Dictation()) as dictation:
        dictation.play(scene.blocks())
    for middle, text in dictation.typed:
        texts[int(np.searchsorted(scene.ends, middle))] += f" {text}"
    return texts


def _error_rate(takes: Sequence[Take], texts: Iterable[str]) -> str:
    said = [_words(take.clip.text) for take in takes]
    errors = sum(len(edits(own, _words(text))) for own, text in zip(said, texts, strict=True))
    return f"{errors / sum(map(len, said)):.1%}"


def _sentence_end_f1(takes: Sequence[Take], texts: Iterable[str]) -> str:
    """Of the words that both sides have, those that end a sentence."""
    agreed = marked = 0
    for take, text in zip(takes, texts, strict=True):
        sides = take.clip.text.split(), text.split()
        said, heard = ([split_words(token) for token in side] for side in sides)
        matcher = difflib.SequenceMatcher(None, said, heard, autojunk=False)
        for own, other, size in matcher.get_matching_blocks():
            for pair in zip(sides[0][own : own + size], sides[1][other:], strict=False):
                ends = sum(token[-1] in ".?!" for token in pair)
                agreed, marked = agreed + (ends == 2), marked + ends
    return f"{200 * agreed / marked:.0f}"


def notes(data: Data) -> None:
    takes, peer = data.corpus("notes-dev"), _peer()
    sides = {"Harken": typed_for(data, takes), "faster-whisper": [peer(t.samples) for t in takes]}
    header("Voice notes", "Word error", "Sentence ends, F1", "Sentences in lower case")
    for name, texts in sides.items():
        lower = percent(word.islower() for text in texts for word in _SENTENCE_START.findall(text))
        row(name, _error_rate(takes, texts), _sentence_end_f1(takes, texts), lower)
    print_misses(data, sides["Harken"])


def accuracy(data: Data) -> None:
    peer, accents = _peer(), data.corpus("accents-dev")
    sets = {
        "`accents-dev`, others": [t for t in accents if not t.clip.speaker.startswith("english")],
        "`read-dev`": data.corpus("read-dev")[::_EVERY_READ],
    }
    header("Word error", "Words", "Harken", "faster-whisper")
    for name, takes in sets.items():
        rates = (typed_for(data, takes), [peer(take.samples) for take in takes])
        row(name, sum(len(t.words) for t in takes), *(_error_rate(takes, each) for each in rates))


def noise(data: Data) -> None:
    """What is typed for sounds that are no speech, and what it costs in single words."""
    header("Sounds", "Clips", "Those that gave text", "Words typed")
    misses = []
    sets = {name: data.corpus(name) for name in ("body-dev", "household-dev")}
    sets["words-dev"] = data.corpus("words-dev")[::12]
    for name, takes in sets.items():
        texts = typed_for(data, takes)
        row(f"`{name}`", len(takes), sum(map(bool, texts)), len("".join(texts).split()))
        pairs = zip(takes, texts, strict=True)
        misses += [f"{t.clip.path}:{x}" for t, x in pairs if bool(x) != (name == "words-dev")]
    print_misses(data, misses)


def speed(data: Data) -> None:
    """Run it alone. Sound is fed at its own pace, as from a microphone."""
    peer, takes = _peer("base"), [t for t in data.corpus("read-dev") if 9 <= len(t.words) <= 11]
    delays, peer_times, lags = [], [], list[float]()
    with closing(Dictation(real_time=True)) as dictation:
        for take in [takes[0], *takes[:13]]:  # The first is said while the models load.
            began, seen = time.perf_counter(), len(dictation.drafts)
            delays.append(delay(dictation.engine, take.samples, 4, lambda: len(dictation.typed)))
            shown = [(at - began, text) for at, text in dictation.drafts[seen:]]
            lags += _live_lags(data, take, shown) if len(delays) > 1 else []
            began = time.perf_counter()
            peer(take.samples)
            peer_times.append(time.perf_counter() - began)
    ours, theirs = np.median(delays[1:]), np.median(peer_times[1:])
    header("A ten-word phrase", "From its end to its text", "faster-whisper with `base`", "Ratio")
    row("Median", f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}")
    header("Live words", "Median wait from a word's end", "Within a second")
    row(len(lags), f"{np.median(lags):.2f} s", percent(lag <= 1 for lag in lags))


def _live_lags(data: Data, take: Take, shown: Sequence[tuple[float, str]]) -> list[float]:
    """For each word but the last, the wait until a draft has that many words, right or wrong."""
    model = data.models.acoustic
    frames = hear(model, take.samples).evidence.likelihoods
    ends = [stop * FRAME_SECONDS for _, stop in TimedText(take.clip.text, frames, Lexicon()).spans]
    return [
        min((at for at, text in shown if len(_words(text)) >= count), default=np.inf) - end
        for count, end in enumerate(ends[:-1], 1)
    ]


def endurance(data: Data) -> None:
    talk = np.concatenate([take.samples for take in data.corpus("read-dev")[:150]])
    minutes, sizes = np.split(talk[: 600 * SAMPLE_RATE], 10), []
    with closing(Dictation()) as dictation:
        began = time.perf_counter()
        for minute in minutes:
            dictation.play(np.split(minute, 120))
            sizes.append(resident_mb())
        pace = 600 / (time.perf_counter() - began)
    header("Ten minutes of talk", "Times faster than real time", "MB after 2 minutes", "After 10")
    row("Without the worker's memory", f"{pace:.1f}", f"{sizes[1]:.0f}", f"{sizes[-1]:.0f}")
