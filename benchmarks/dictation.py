"""Dictation through `harken listen --dictate`, beside faster-whisper with the same model."""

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
from assistant.language.lexicon.words import split_words
from assistant.pretrained.choice import choose_whisper
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished
from assistant.speech.search.phone_strings import edits
from assistant.support.messages.events import Event
from assistant.support.units import SAMPLE_RATE, Floats
from benchmarks.data import Data, Take
from benchmarks.latency import delay
from benchmarks.scenes import Stage
from benchmarks.scoring import header, print_misses, row
from benchmarks.speed import resident_mb

_EVERY_READ, _EVERY_ACCENT = 6, 2  # To keep a run to minutes.
_TITLES = {"mr": "mister", "mrs": "missus", "dr": "doctor", "st": "saint"}


def _words(text: str) -> list[str]:
    """Numbers and titles become words, for both systems alike."""
    tokens = split_words(re.sub(r"[-\u2014]", " ", text))
    return [_TITLES.get(w, w) for token in tokens for w in next(iter(spoken_forms(token)), [token])]


def _peer() -> Callable[[Floats], str]:
    """faster-whisper with its own defaults, on the model that Harken has installed."""
    from faster_whisper import WhisperModel
    from huggingface_hub import hf_hub_download

    if not (choice := choose_whisper()):
        raise HarkenError("Dictation needs Whisper. Run 'harken models install'.")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(choice.folder, folder, dirs_exist_ok=True)
        tokens = hf_hub_download(f"openai/{choice.name}", "tokenizer.json", token=False)
        shutil.copyfile(tokens, Path(folder) / "tokenizer.json")
        model = WhisperModel(folder, "cpu", compute_type="int8")
    return lambda sound: "".join(part.text for part in model.transcribe(sound, "en")[0])


class _Dictation:
    def __init__(self, real_time: bool = False) -> None:
        self.typed: list[tuple[float, str]] = []  # Each phrase has the middle of its time.
        self.engine = Engine(Options(dry_run=True, dictate=True), self._note, real_time)
        self.engine.load_recognizer()

    def _note(self, event: Event) -> None:
        if isinstance(event, Finished):
            middle = (event.result.start + event.result.end) / 2
            phrases = (command for command in event.result.commands if command.intent == "dictate")
            self.typed += [(middle, str(phrase.slots.get("text", ""))) for phrase in phrases]

    def play(self, blocks: Iterable[Floats]) -> None:
        for block in blocks:
            self.engine.feed(block)
            self.engine.settle()

    def close(self) -> None:
        self.engine.close()


def _typed_for(data: Data, takes: Sequence[Take]) -> list[str]:
    scene, texts = Stage(data).scene(takes, "quiet"), [""] * len(takes)
    with closing(_Dictation()) as dictation:
        dictation.play(scene.blocks())
    for middle, text in dictation.typed:
        texts[int(np.searchsorted(scene.ends, middle))] += f" {text}"
    return texts


def _error_rate(takes: Sequence[Take], texts: Iterable[str]) -> str:
    said = [_words(take.clip.text) for take in takes]
    errors = sum(len(edits(own, _words(text))) for own, text in zip(said, texts, strict=True))
    return f"{errors / sum(map(len, said)):.1%}"


def accuracy(data: Data) -> None:
    peer, accents = _peer(), data.corpus("accents-dev")
    is_native = [take.clip.speaker.startswith("english") for take in accents]
    sets = {
        "`read-dev`": data.corpus("read-dev")[::_EVERY_READ],
        "`accents-dev`, native": [t for t, n in zip(accents, is_native, strict=True) if n],
        "`accents-dev`, others": [t for t, n in zip(accents, is_native, strict=True) if not n],
    }
    header("Word error", "Words", "Harken", "faster-whisper")
    for name, takes in sets.items():
        takes = takes[::_EVERY_ACCENT] if "accents" in name else takes
        rates = (_typed_for(data, takes), [peer(take.samples) for take in takes])
        row(name, sum(len(t.words) for t in takes), *(_error_rate(takes, each) for each in rates))


def noise(data: Data) -> None:
    takes = data.corpus("household-dev")
    pairs = zip(takes, _typed_for(data, takes), strict=True)
    misses = [f"{take.clip.path.name}:{text}" for take, text in pairs if text]
    header("Household sounds", "Those that gave text")
    row(len(takes), len(misses))
    print_misses(data, misses)


def speed(data: Data) -> None:
    """Run it alone. Sound is fed at its own pace, as from a microphone."""
    peer, takes = _peer(), [t for t in data.corpus("read-dev") if 9 <= len(t.words) <= 11][:13]
    delays, peer_times = [], []
    with closing(_Dictation(real_time=True)) as dictation:
        for take in takes:
            delays.append(delay(dictation.engine, take.samples, 4, lambda: len(dictation.typed)))
            began = time.perf_counter()
            peer(take.samples)
            peer_times.append(time.perf_counter() - began)
    ours, theirs = np.median(delays[1:]), np.median(peer_times[1:])  # The first loads the model.
    header("A ten-word phrase", "From its end to its text", "faster-whisper's time", "Ratio")
    row("Median", f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}")


def endurance(data: Data) -> None:
    talk = np.concatenate([take.samples for take in data.corpus("read-dev")[:150]])
    minutes, sizes = np.split(talk[: 600 * SAMPLE_RATE], 10), []
    with closing(_Dictation()) as dictation:
        began = time.perf_counter()
        for minute in minutes:
            dictation.play(np.split(minute, 120))
            sizes.append(resident_mb())
        pace = 600 / (time.perf_counter() - began)
    header("Ten minutes of talk", "Times faster than real time", "MB after 2 minutes", "After 10")
    row("Without the worker's memory", f"{pace:.1f}", f"{sizes[1]:.0f}", f"{sizes[-1]:.0f}")
