"""What listening costs. Times are the processor's, so that other work disturbs them less."""

import random
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from assistant import Grammar, Recognizer, Result
from assistant.audio.capture import BLOCK_SECONDS
from assistant.language.lexicon import dictionary
from assistant.recognition.listener import Listener
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.support.units import SAMPLE_RATE, Floats
from benchmarks.data import Data, Take
from benchmarks.peer import PocketSphinx
from benchmarks.scoring import header, row

_BLOCK = int(BLOCK_SECONDS * SAMPLE_RATE)
HARKEN = [sys.executable, "-m", "assistant"]
_LIST_SIZE = 10_000


def cpu_of(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def _cpu_of_children() -> float:
    return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]))


def _cpu_of_process(*command: object) -> float:
    before = _cpu_of_children()
    subprocess.run(list(map(str, command)), input=b"", capture_output=True, check=True)
    return _cpu_of_children() - before


def _blocks(samples: Floats) -> list[Floats]:
    return [samples[start : start + _BLOCK] for start in range(0, len(samples), _BLOCK)]


def _samples_in(takes: list[Take]) -> int:
    return sum(len(take.samples) for take in takes)


def _cpu_of_listening(options: Options, takes: list[Take]) -> float:
    """It counts Whisper's worker too, which has ended by the time that the engine is closed."""
    children = _cpu_of_children()
    with closing(Engine(options, lambda _: None, False)) as engine:
        engine.load_recognizer()
        began = time.process_time()
        for block in (block for take in takes for block in _blocks(take.samples)):
            engine.feed(block)
            engine.pump(0)
        own = time.process_time() - began
    return own + _cpu_of_children() - children


def speed(data: Data) -> None:
    """Beside PocketSphinx in the same run."""
    grammar, files = data.shared / "speech/orders/grammar.lark", [t.clip.path for t in data.orders]
    header("CPU time for the orders", "Harken", "PocketSphinx", "Times less")
    recognize = *HARKEN, "recognize", "--light", "--grammar", grammar
    _cpu_of_process(*recognize, files[0])  # fills the caches
    ours = _cpu_of_process(*recognize, *files)
    theirs = _cpu_of_process(sys.executable, "-m", "benchmarks.peer", grammar, *files)
    row("As files, the whole process", f"{ours:.1f} s", f"{theirs:.1f} s", f"{theirs / ours:.1f}")
    peer = PocketSphinx(data.grammar("orders"))
    theirs = cpu_of(lambda: [peer.hear(*_blocks(take.samples)) for take in data.orders])
    ours = _cpu_of_listening(Options(grammar, True, dry_run=True, light=True), data.orders)
    row(
        "Through `listen`, in 30 ms blocks",
        f"{ours:.1f} s",
        f"{theirs:.1f} s",
        f"{theirs / ours:.1f}",
    )
    header("CPU time for a second of talk", "Times less than PocketSphinx's on the orders")
    talk = data.speech("talk")
    for name, awake in (("Asleep", False), ("Awake", True)):
        ours = _cpu_of_listening(Options(awake=awake, dry_run=True, light=data.light), talk)
        row(name, f"{theirs / _samples_in(data.orders) / (ours / _samples_in(talk)):.1f}")
    header("Measure", "Figure")
    starts = [_cpu_of_process(*HARKEN, "listen", "--input", "-", "--dry-run") for _ in range(9)]
    spread = "{1:.2f} s ({0:.2f} to {2:.2f})".format(*np.quantile(starts, [0, 0.5, 1]))
    row("Start to listening and exit, kernels cached: median of 9", spread)
    row("Compute after the end-point, 95th percentile", f"{1000 * _after_end_point(data):.0f} ms")
    _lists(data)


def _after_end_point(data: Data) -> float:
    listener, times = Listener(Recognizer(data.grammar("orders"))), []
    for block in (block for take in data.noisy_orders()[::3] for block in _blocks(take.samples)):
        began = time.process_time()
        if any(isinstance(event, Result) for event in list(listener.push(block))):
            times.append(time.process_time() - began)
    return float(np.quantile(times, 0.95))


def plain_words() -> list[str]:
    return sorted({word for word, _ in dictionary.entries() if word.isalpha()})


def _time_to_fill(recognizer: Recognizer, names: list[str]) -> float:
    filling = cpu_of(partial(recognizer.active_grammars.grammars[0].fill, "NAME", names))
    return filling + cpu_of(recognizer.graph)


def _lists(data: Data) -> None:
    words = random.Random(0).sample(plain_words(), 2 * _LIST_SIZE)
    names = [f"{a} {b}" for a, b in zip(words[:_LIST_SIZE], words[_LIST_SIZE:], strict=True)]
    recognizer = Recognizer(Grammar('%declare NAME\nstart: ("call" NAME)+ -> call'))
    recognizer.warm_up()
    replaced = _time_to_fill(recognizer, names)
    added = _time_to_fill(recognizer, [*names, "ada lovelace"])
    row(
        "A list of 10,000 two-word names: replace it; add one",
        f"{replaced:.2f} s; {1000 * added:.0f} ms",
    )
    sound = data.orders[0].samples
    pace = len(sound) / SAMPLE_RATE / cpu_of(partial(recognizer.recognize, sound))
    row("Decoding against it, times faster than real time", f"{pace:.0f}")


def resident_mb(pid: int | str = "self") -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def endurance(data: Data, hours: int = 8) -> None:
    """Memory and time by the hour, with ten minutes of talk and names in each. Run it alone."""
    hiss = np.random.default_rng(0).normal(0, 1e-3, 60 * SAMPLE_RATE).astype(np.float32)
    clips = [*data.speech("talk")[:8], *data.speech("names")[::20]]
    header("Hour", "Resident memory", "CPU time")
    with closing(Engine(Options(awake=True, dry_run=True), lambda _: None, False)) as engine:
        engine.load_recognizer()
        for hour in range(1, hours + 1):
            began = time.process_time()
            for minute in range(60):
                sound = (
                    hiss
                    if minute % 6
                    else np.resize(np.concatenate([c.samples for c in clips]), len(hiss))
                )
                for second in np.split(sound, 60):
                    engine.feed(second.copy())
                    engine.settle()
            row(hour, f"{resident_mb():.0f} MB", f"{time.process_time() - began:.1f} s")
