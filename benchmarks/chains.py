"""Chains of commands, and stray words that could pass for one more command."""

import random

import numpy as np

from assistant import Recognizer
from assistant.language.grammar.active import ActiveGrammars
from assistant.support.units import SAMPLE_RATE, Floats
from benchmarks.data import Data, Take
from benchmarks.scoring import header, percent, row

_PAIRS = 150
_LOUD_SHARE_OF_PEAK = 0.06
_MARGIN_SAMPLES = SAMPLE_RATE // 12


def _in_one_breath(first: Take, second: Take) -> Floats:
    """The two takes at one level, with the silence between them cut out, over a faint hiss."""
    parts = []
    for take in first, second:
        samples = take.samples / np.abs(take.samples).max()
        loud = np.flatnonzero(np.abs(samples) > _LOUD_SHARE_OF_PEAK)
        parts.append(samples[max(0, loud[0] - _MARGIN_SAMPLES) : loud[-1] + _MARGIN_SAMPLES])
    joined = np.pad(np.concatenate(parts), SAMPLE_RATE // 2)
    hiss = np.random.default_rng(0).normal(0, 2e-3, len(joined))
    return np.asarray(joined + hiss, np.float32)


def chains(data: Data) -> None:
    """A command with another word before or after it, by the same speaker where there is one."""
    words, rng = data.grammar("words"), random.Random(0)
    active_grammars = ActiveGrammars((data.grammar("orders"), words), chained=True)
    recognizer = Recognizer(active_grammars, models=data.models)
    spoken = [take for take in data.corpus("words-dev") if take.words]
    commands = [take for take in spoken if words.interpret(take.words)]
    strays = [take for take in spoken if not words.interpret(take.words)]

    def heard_as_two(mains: list[Take], extras: list[Take], number: int) -> bool:
        main = rng.choice(mains)
        same = [t for t in extras if t.clip.speaker == main.clip.speaker and t is not main]
        extra = rng.choice(same or extras)
        sound = _in_one_breath(main, extra) if number % 2 else _in_one_breath(extra, main)
        return len(recognizer.recognize(sound).commands) > 1

    header("Acted on as a chain", "With a one-word command", "With a stray word")
    for name, mains in (("A one-word command", commands), ("An order", data.orders)):
        shares = (
            percent(heard_as_two(mains, extras, number) for number in range(_PAIRS))
            for extras in (commands, strays)
        )
        row(name, *shares)
