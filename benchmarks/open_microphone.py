"""Commands, near misses and noise through `harken listen --awake`, with Whisper or `--light`."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from assistant.support.units import SAMPLE_RATE
from benchmarks import scenes
from benchmarks.data import Data, Take
from benchmarks.listening import listen
from benchmarks.scenes import CONDITIONS, Stage
from benchmarks.scoring import header, percent, print_misses, row


def _outcomes(
    data: Data, stage: Stage, takes: Sequence[Take], condition: str, grammar: str
) -> tuple[list[bool], list[bool]]:
    """For each take, whether it was acted on rightly, and whether anything else was done."""
    scene = stage.scene(takes, condition)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "task.lark").write_text(grammar)
        return scene.outcomes(listen(scene.blocks(), True, path, data.light)[0])


def commands(data: Data) -> None:
    stage, words, spoken = Stage(data), data.grammar("words"), data.corpus("words-dev")
    words_text = (data.shared / "corpora/words.lark").read_text()
    orders_text = (data.shared / "speech/orders/grammar.lark").read_text()
    header("Condition", "Words right", "Words wrong", "Other words let in", "Orders right", "Wrong")
    for at, condition in enumerate(CONDITIONS):
        takes = spoken if condition == "quiet" else spoken[at::4]
        is_command = np.array([bool(words.interpret(take.words)) for take in takes])
        right, wrong = map(np.array, _outcomes(data, stage, takes, condition, words_text))
        cells = right[is_command], wrong[is_command], wrong[~is_command]
        cells_of_orders = _outcomes(data, stage, data.orders, condition, orders_text)
        row(condition, *(f"{percent(c)} of {len(c)}" for c in (*cells, *cells_of_orders)))


def near_misses(data: Data) -> None:
    stage, words = Stage(data), data.grammar("words")
    read = scenes.short_sentences(data)
    said = [take for take in data.corpus("words-dev") if words.interpret(take.words)]
    trials = {
        "An order with one word outside the grammar": list(
            scenes.orders_lacking_a_word(data, data.orders)
        ),
        "A read sentence with one word outside the grammar": [
            (scenes.sentences_with_a_choice(read, lambda _: False), read)
        ],
        "A one-word command, against words one sound away": [(scenes.NEAR_MISSES, said[::6])],
        "A telephone-band digit, against the ten commands": [
            ((data.shared / "corpora/words.lark").read_text(), data.speech("digits")[1::3])
        ],
    }
    header("Through `listen --awake`", "Acted on")
    for name, parts in trials.items():
        outcomes = (_outcomes(data, stage, takes, "quiet", grammar) for grammar, takes in parts)
        acted = [any(pair) for each in outcomes for pair in zip(*each, strict=True)]
        row(name, f"{percent(acted)} of {len(acted)}")


def household(data: Data) -> None:
    stage = Stage(data)
    sounds = stage.scene(data.corpus("household-dev"), "quiet")
    music = np.array_split(stage.music, len(stage.music) // SAMPLE_RATE)
    header("Awake, with the built-in grammars", "Minutes", "False commands")
    misses = []
    for name, blocks in (
        (f"{len(sounds.takes)} household sounds", sounds.blocks()),
        ("Music", music),
    ):
        results, hours = listen(blocks, True, light=data.light)
        false = [result.text for result in results if result.accepted]
        row(name, f"{60 * hours:.0f}", len(false))
        misses += [f"{name}: heard as {text}" for text in false]
    print_misses(data, misses)
