"""How soon an action follows the speech, with sound fed at its own pace. Run it alone."""

import time
from collections.abc import Callable
from contextlib import closing

import numpy as np

from assistant import Result
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Heard
from assistant.support.messages.events import Event
from assistant.support.units import SAMPLE_RATE, Floats
from benchmarks.data import Data, levelled
from benchmarks.scoring import header, row

_BLOCK_SAMPLES = 480
_COMMANDS = 41


def delay(engine: Engine, samples: Floats, after_seconds: int, count: Callable[[], int]) -> float:
    """The seconds from the end of the speech until `count` last grew, or NaN if it never did."""
    hiss = np.random.default_rng(0).standard_normal(after_seconds * SAMPLE_RATE, np.float32)
    sound, began = np.concatenate([samples, hiss / 20_000]), time.perf_counter()
    seen, grew = count(), np.nan
    for start in range(0, len(sound), _BLOCK_SAMPLES):
        due = began + (start + _BLOCK_SAMPLES) / SAMPLE_RATE
        while (wait := due - time.perf_counter()) > 0:
            engine.pump(wait)
        engine.feed(sound[start : start + _BLOCK_SAMPLES])
        if count() > seen:
            seen, grew = count(), time.perf_counter()
    return grew - began - _speech_seconds(samples)


def _speech_seconds(samples: Floats) -> float:
    """Until the last 10 ms that are within 30 dB of the loudest."""
    powers = (samples[: len(samples) // 160 * 160].reshape(-1, 160) ** 2).mean(axis=1)
    return float(np.flatnonzero(powers > powers.max() / 1000)[-1] + 1) / 100


def latency(data: Data) -> None:
    """Spoken digits, which are trimmed, so that the end of the speech is known."""
    accepted: list[Result] = []

    def note(event: Event) -> None:
        if isinstance(event, Heard) and event.result.accepted:
            accepted.append(event.result)

    takes = data.speech("digits")[::7][:_COMMANDS]
    grammar = data.shared / "speech/digits/grammar.lark"
    delays: dict[bool, list[float]] = {False: [], True: []}
    options = Options(grammar, True, dry_run=True, light=data.light)
    with closing(Engine(options, note, real_time=True)) as engine:
        engine.load_recognizer()
        for number, take in enumerate(takes):
            seconds = delay(engine, levelled(take.samples), 2, accepted.__len__)
            if number and not np.isnan(seconds):  # The first loads the models.
                delays[any("Whisper" in term.name for term in accepted[-1].terms)].append(seconds)
    header("From the end of a digit to its action", "Commands", "Median")
    for was_checked, own in delays.items():
        if own:
            name = "Whisper checked it" if was_checked else "Harken alone"
            row(name, len(own), f"{1000 * np.median(own):.0f} ms")
