"""Continuous audio through the whole assistant, as `harken listen --dry-run` takes it."""

import random
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import closing
from itertools import islice
from pathlib import Path

import numpy as np

from assistant import Recognizer, Result
from assistant.audio.files import read_file
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.sampler import sample_all
from assistant.runtime.engine import Engine
from assistant.runtime.offline import all_grammars
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished
from assistant.support.manifest import Clip
from assistant.support.messages.events import Event
from assistant.support.units import SAMPLE_RATE, Floats
from assistant.text.transcript import TextSpan
from benchmarks.data import Data, Take, levelled
from benchmarks.scoring import header, percent, print_misses, row

_UNHEARD_VOICES = ("slt", "rms", "awb", "kal16")  # flite's; training uses only espeak-ng


def listen(
    recordings: Iterable[Floats], awake: bool, grammar: Path | None = None, light: bool = True
) -> tuple[list[Result], float]:
    """The results for recordings joined end to end, and the hours that they last."""
    results: list[Result] = []

    def note(event: Event) -> None:
        if isinstance(event, Finished):
            results.append(event.result)

    with closing(
        Engine(Options(grammar, awake, dry_run=True, light=light), note, real_time=False)
    ) as engine:
        engine.load_recognizer()
        for samples in recordings:
            engine.feed(samples)
            engine.settle()
        engine.feed(np.zeros(0, np.float32), last=True)
        return results, engine.now / 3600


def _padded(samples: Floats, seconds: float) -> Floats:
    """With a faint hiss after it, as a room has."""
    hiss = np.random.default_rng(0).standard_normal(int(seconds * SAMPLE_RATE), np.float32)
    return np.concatenate([samples, hiss * np.float32(1e-3) * np.abs(samples).max()])


def _acted_on(clips: list[Floats], results: list[Result]) -> list[list[Result]]:
    """The accepted results that belong to each of the joined clips."""
    ends = np.cumsum([len(clip) for clip in clips]) / SAMPLE_RATE
    acted: list[list[Result]] = [[] for _ in clips]
    for result in (result for result in results if result.accepted):
        acted[np.searchsorted(ends, (result.start + result.end) / 2)].append(result)
    return acted


def streams(data: Data) -> None:
    """Joined orders, and the name."""
    header("Through `listen`", "Figure")
    orders = data.orders
    grammar = data.shared / "speech/orders/grammar.lark"
    results, _ = listen((take.samples for take in orders), True, grammar, data.light)
    acted = _acted_on([take.samples for take in orders], results)
    once = (
        len(a) == 1 and t.is_right("", a[0].commands) for t, a in zip(orders, acted, strict=True)
    )
    row("Joined orders acted on once and rightly", percent(once))
    names = data.speech("names")
    clips = [_padded(take.samples, 8) for take in names]  # Its attention lapses in each pause.
    woke = list(map(bool, _acted_on(clips, listen(clips, False, light=data.light)[0])))
    for label, wanted in (("The name wakes it", True), ("Another name wakes it", False)):
        pairs = zip(woke, names, strict=True)
        row(label, percent(w for w, take in pairs if (take.clip.text == "computer") == wanted))


def background(data: Data) -> None:
    """Commands while others read aloud without a pause, so many decibels more quietly."""
    words = data.grammar("words")
    tasks = {
        "Orders": (data.orders, data.shared / "speech/orders/grammar.lark"),
        "One-word commands": (
            [take for take in data.corpus("words-dev") if words.interpret(take.words)][::5],
            data.shared / "corpora/words.lark",
        ),
        "The name": ([t for t in data.speech("names") if t.clip.text == "computer"], None),
    }
    reading = np.concatenate([levelled(take.samples) for take in data.speech("talk")])
    header("Behind the speaker", *(f"{name}: right; wrong" for name in tasks))
    for talkers, quieter_db in ((1, 30), (1, 18), (1, 12), (6, 18), (6, 12)):
        starts = np.random.default_rng(0).integers(len(reading), size=talkers)
        behind = np.sum([np.roll(reading, start) for start in starts], axis=0)
        behind *= 10 ** (-quieter_db / 20) / np.sqrt(talkers)
        row(
            f"{talkers} talking, at -{quieter_db} dB",
            *(_amid(behind, takes, grammar) for takes, grammar in tasks.values()),
        )


def _amid(behind: Floats, takes: list[Take], grammar: Path | None) -> str:
    """Without a grammar the assistant is asleep."""
    clips = [np.pad(levelled(take.samples), (SAMPLE_RATE, 2 * SAMPLE_RATE)) for take in takes]
    sound = np.concatenate(clips)
    sound += np.resize(behind, len(sound))
    results, _ = listen(np.array_split(sound, len(sound) // 8000), grammar is not None, grammar)
    acted = list(zip(takes, _acted_on(clips, results), strict=True))
    right = [
        any(take.is_right(" ".join(c.text for c in r.commands), r.commands) for r in own)
        for take, own in acted
    ]
    return f"{percent(right)}; {sum(len(own) for _, own in acted) - sum(right)}"


def talk(data: Data) -> None:
    """False commands in hours of plain talk, with the built-in grammars."""
    header("Plain talk", "Hours", "False commands", "An hour", "Questions")
    clips, misses = data.clips("talk-dev"), []
    for name, awake in (("Awake", True), ("Asleep", False)):
        results, hours = listen((read_file(clip.path) for clip in clips), awake, light=data.light)
        false = [result.text for result in results if result.accepted]
        asked = sum(
            (r.reason or "").startswith(("it could be", "it was too unclear")) for r in results
        )
        row(name, f"{hours:.1f}", len(false), f"{len(false) / hours:.2f}", asked * awake)
        misses += [f"{name}: heard as {text}" for text in false]
    print_misses(data, misses)


def synthetic_commands(active_grammars: ActiveGrammars, count: int, seed: int) -> list[Take]:
    """Sentences sampled from the grammars, in voices that training did not use."""
    takes = []
    sampled = sample_all(active_grammars.grammars, random.Random(seed))
    plain = (each for each in sampled if not any(isinstance(w, TextSpan) for w in each[1]))
    sentences = islice(plain, count)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "speech.wav"
        for number, (_, words) in enumerate(sentences):
            voice, text = _UNHEARD_VOICES[number // 4 % len(_UNHEARD_VOICES)], " ".join(words)
            subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file], check=True)
            meaning = "; ".join(map(str, active_grammars.interpret(words) or ()))
            takes.append(Take(Clip(file, text, voice, {"meaning": meaning}), read_file(file)))
    return takes


def built_in(_data: Data, count: int = 500) -> None:
    """Sentences sampled from every built-in grammar, in synthetic voices."""
    active_grammars = all_grammars(print)
    recognizer, outcomes = Recognizer(active_grammars), []
    for take in synthetic_commands(active_grammars, count, seed=0):
        result = recognizer.recognize(take.samples)
        outcomes.append((take.is_right(result.text, result.commands), result.accepted))
    header("Built-in grammars, synthetic voices", "Right", "Refused", "Wrong")
    refused, wrong = (not acted for _, acted in outcomes), (acted > ok for ok, acted in outcomes)
    row(f"{count} sentences", percent(ok for ok, _ in outcomes), percent(refused), percent(wrong))
