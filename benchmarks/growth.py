"""How time and memory grow with the grammar and with the audio."""

import random
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from assistant import Grammar, Recognizer
from assistant.language.grammar.active import ActiveGrammars
from assistant.recognition.listener import Listener
from assistant.support.units import SAMPLE_RATE, Doubles, Floats
from benchmarks.data import Data
from benchmarks.scoring import header, row
from benchmarks.speed import cpu_of, plain_words

_INTENTS, _NAMES = 50, 1_000


def _cost(work: Callable[[], object]) -> Doubles:
    """The least CPU time of three runs, and the most memory that a fourth adds."""
    seconds = min(cpu_of(work) for _ in range(3))
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


def _compare(name: str, small: Callable[[], object], large: Callable[[], object]) -> None:
    (seconds, size), (more_seconds, more_size) = _cost(small), _cost(large)
    row(
        name,
        f"{seconds:.3f} s to {more_seconds:.3f} s: {more_seconds / seconds:.1f} times",
        f"{size:.1f} MB to {more_size:.1f} MB: {more_size / size:.1f} times",
    )


def growth(data: Data) -> None:
    words = plain_words()
    random.Random(0).shuffle(words)
    orders = Recognizer(ActiveGrammars((data.grammar("orders"),), chained=True))
    heard = orders.recognize(take := data.orders[0].samples)
    # The quiet at a file's ends is skipped, so it would count in the long recording alone.
    speech = take[int((heard.start - 0.3) * SAMPLE_RATE) : int((heard.end + 0.3) * SAMPLE_RATE)]

    def intents(count: int) -> object:
        rules = (
            '"{}" ["{}"] ("{}" | "{}") -> intent{n}'.format(*words[4 * n : 4 * n + 4], n=n)
            for n in range(count)
        )
        return Recognizer(Grammar("start: " + "\n| ".join(rules))).recognize(take)

    def names(count: int) -> object:
        grammar = Grammar('%declare NAME\nstart: "call" NAME -> call')
        grammar.fill("NAME", [f"{words[n]} {words[-n - 1]}" for n in range(count)])
        return Recognizer(grammar).recognize(take)

    def listen(samples: Floats) -> None:
        listener = Listener(orders)
        for second in np.array_split(samples, len(samples) // SAMPLE_RATE):
            list(listener.push(second))

    header("10 times", "CPU time", "Memory added, at its peak")
    for name, work, count in (("intents", intents, _INTENTS), ("names in a list", names, _NAMES)):
        label = f"{count:,} {name}: load, and decode an order"
        _compare(label, partial(work, count), partial(work, 10 * count))
    for label, hear, sound in (
        ("An order, repeated in one breath", orders.recognize, speech),
        ("An order with its pauses, through the listener", listen, take),
    ):
        _compare(label, partial(hear, sound), partial(hear, np.tile(sound, 10)))
