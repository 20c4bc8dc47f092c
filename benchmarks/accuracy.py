"""One utterance at a time, as `harken recognize` takes them."""

import json
import random
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from assistant import Grammar, Recognizer, Result
from assistant.language.lexicon.words import split_words
from assistant.runtime.judge_loader import LoadedJudges, load_judges
from assistant.speaker.profiles.settings import Settings
from assistant.speech.rescoring.scores import RANKING_TERMS
from assistant.speech.search.phone_strings import edits
from assistant.support.units import SAMPLE_RATE
from benchmarks.data import NOISE_LEVELS_DB, Data, Take
from benchmarks.peer import PocketSphinx
from benchmarks.scenes import NEAR_MISSES
from benchmarks.scoring import header, percent, row, save_picture

E_SET = frozenset("bcdegptvz")
PUBLISHED = {"Rhino": 98.1, "LUIS": 90.6, "Watson": 89.1, "Lex": 85.4, "Dialogflow": 78.9}

Engine = Callable[[Take], Result]


def harken(grammar: Grammar, rescore: bool = True) -> Engine:
    recognizer = Recognizer(grammar, rescore=rescore)
    recognizer.warm_up()
    return lambda take: recognizer.recognize(take.samples)


def pocketsphinx(grammar: Grammar) -> Engine:
    peer = PocketSphinx(grammar)

    def hear(take: Take) -> Result:
        text = peer.hear(take.samples)
        commands = grammar.interpret(text.split())
        return Result(bool(commands), text, tuple(commands or ()))

    return hear


def _right(takes: Sequence[Take], results: Sequence[Result]) -> list[bool]:
    return [take.is_right(r.text, r.commands) for take, r in zip(takes, results, strict=True)]


def _word_errors(takes: Sequence[Take], results: Sequence[Result]) -> list[str | None]:
    pairs = zip(takes, results, strict=True)
    return [error for take, r in pairs for error in edits(take.words, split_words(r.text))]


def compare(data: Data, with_peer: bool = True) -> None:
    """Accuracy and CPU time with default settings, beside PocketSphinx."""
    header("Set", "Harken", "CPU s per s", *(("PocketSphinx", "CPU s per s") * with_peer))
    sure: list[bool] = []

    def measure(name: str, grammar: Grammar, takes: list[Take], spelled: bool = False) -> None:
        cells = []
        for engine in (harken(grammar), *([pocketsphinx(grammar)] if with_peer else [])):
            began = time.process_time()
            results = [engine(take) for take in takes]
            cost = (time.process_time() - began) * SAMPLE_RATE / sum(len(t.samples) for t in takes)
            score = _spelling(takes, results) if spelled else _commands(grammar, takes, results)
            cells += [score, f"{cost:.4f}"]
            sure.extend(
                ok
                for ok, r in zip(_right(takes, results), results, strict=True)
                if r.confidence > 0.9
            )
        row(name, *cells)

    measure("Orders, clean", data.grammar("orders"), data.orders)
    measure("Orders, in noise", data.grammar("orders"), data.noisy_orders())
    measure("Digits", data.grammar("digits"), data.speech("digits"))
    try:
        measure("Words", data.grammar("words"), data.corpus("words-dev"))
        spelled = data.corpus("spelled-dev")
        measure("Spelled", data.word_loop("spelled-dev"), spelled, spelled=True)
    finally:
        print(f"\nResults with confidence above 0.9: {percent(sure)} of {len(sure)} are right.")


def _commands(grammar: Grammar, takes: list[Take], results: list[Result]) -> str:
    other = [bool(take.words) and not grammar.interpret(take.words) for take in takes]
    score = percent(ok for ok, out in zip(_right(takes, results), other, strict=True) if not out)
    accepted = percent(r.accepted for r, out in zip(results, other, strict=True) if out)
    return f"{score}; {accepted} of others accepted" if any(other) else score


def _spelling(takes: list[Take], results: list[Result]) -> str:
    errors, words = _word_errors(takes, results), [word for take in takes for word in take.words]
    e_set = sum(error in E_SET for error in errors) / sum(word in E_SET for word in words)
    return f"{len(errors) / len(words):.1%} word error; E-set {e_set:.1%}"


def letters(data: Data) -> None:
    """Eight-letter words, with a grammar of any letters."""
    grammar = Grammar("%import spoken.letter\nstart: letter+ -> spell")
    loaded = LoadedJudges() if data.light else load_judges(Settings(), data.models, print)
    recognizer, takes = Recognizer(grammar, judges=loaded.judges), data.corpus("letters-dev")
    results = [recognizer.recognize(take.samples) for take in takes]
    loaded.close()
    header("Spelled words", "Wholly right", "Accepted and wrong", "Letter error")
    right = _right(takes, results)
    wrong = (result.accepted and not ok for result, ok in zip(results, right, strict=True))
    error = len(_word_errors(takes, results)) / sum(len(take.words) for take in takes)
    row(len(takes), percent(right), percent(wrong), f"{error:.1%}")


def methods(data: Data) -> None:
    """Errors with no rejection, as each part of the second pass is switched off."""
    spelled = data.corpus("spelled-dev")
    sets = [
        (data.grammar("orders"), data.noisy_orders()),
        (data.word_loop("spelled-dev"), spelled),
        (data.grammar("digits"), data.speech("digits")),
    ]
    header("Ranking", "Noisy orders", "Spelled words", "Digits", "All", "Removed")
    first_pass = 0
    loaded = LoadedJudges() if data.light else load_judges(Settings(), data.models, print)
    for name in (
        "First pass",
        "Both passes",
        *["With Whisper"] * bool(loaded.judges),
        *RANKING_TERMS[1:],
    ):
        counts = []
        for grammar, takes in sets:
            asked = loaded.judges if name == "With Whisper" else None
            recognizer = Recognizer(grammar, rescore=name != "First pass", caution=0, judges=asked)
            if name in RANKING_TERMS:
                weights = dict(recognizer.rescorer.weights)
                weights["ranking"] = weights["ranking"] * (np.array(RANKING_TERMS) != name)
                recognizer.rescorer.weights = weights
            results = [recognizer.recognize(take.samples) for take in takes]
            wrong = _right(takes, results).count(False)
            counts.append(len(_word_errors(takes, results)) if takes is spelled else wrong)
        first_pass = first_pass or sum(counts)
        label = f"Without `{name}`" if name in RANKING_TERMS else name
        row(label, *counts, sum(counts), f"{1 - sum(counts) / first_pass:.0%}")
    loaded.close()


def _swapped(takes: Sequence[Take]) -> list[tuple[Grammar, list[Take]]]:
    """Each short sentence with a grammar of itself, in which eight other words replace one."""
    rng, trials = random.Random(0), []
    vocabulary = sorted({word for take in takes for word in take.words if len(word) > 3})
    for take in takes:
        places = [at for at, word in enumerate(take.words) if len(word) > 3]
        if places and len(take.words) < 18:
            parts, at = list(map(json.dumps, take.words)), rng.choice(places)
            others = rng.sample([w for w in vocabulary if w[:3] != take.words[at][:3]], 8)
            parts[at] = f"({' | '.join(map(json.dumps, others))})"
            trials.append((Grammar(f"start: {' '.join(parts)} -> read"), [take]))
    return trials


def refusals(data: Data) -> None:
    """What is let in that should not be, without the second pass and with it."""
    text, words = (data.shared / "speech/orders/grammar.lark").read_text(), data.grammar("words")
    spoken = data.corpus("words-dev")
    commands = [take for take in spoken if words.interpret(take.words)]
    missing: dict[str, list[Take]] = {}
    for take in data.orders:  # the grammar loses the word for this order's drink
        drink = json.loads(take.clip.columns["slots"])["coffee_drink"].split()[-1]
        missing.setdefault(text.replace(f'"{drink}"', '"banana"'), []).append(take)
    trials = {
        "Other words of `words-dev`": [
            (words, [t for t in spoken if not words.interpret(t.words)])
        ],
        "Orders with one wrong word": [(Grammar(source), own) for source, own in missing.items()],
        "Read sentences with one wrong word": _swapped(data.corpus("read-dev")),
        "Commands one sound away from the grammar's": [(Grammar(NEAR_MISSES), commands)],
        "Telephone-band digits, against the ten commands": [(words, data.speech("digits"))],
    }
    header("Wrongly accepted", "Phone loop alone", "Both passes")
    for name, parts in trials.items():
        engines = (((harken(g, rescore), own) for g, own in parts) for rescore in (False, True))
        row(
            name,
            *(percent(hear(t).accepted for hear, own in each for t in own) for each in engines),
        )


def noise(data: Data) -> None:
    """Every order at every noise level, as a table and a picture."""
    from matplotlib import pyplot

    grammar = data.grammar("orders")
    header("Engine", *(f"{level} dB" for level in NOISE_LEVELS_DB), "Mean")
    figure, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    for name, engine, mark in (
        ("Harken", harken(grammar), "o"),
        ("PocketSphinx", pocketsphinx(grammar), "s"),
    ):
        curve = []
        for level in NOISE_LEVELS_DB:
            takes = data.noisy_orders([level])
            curve.append(100 * np.mean(_right(takes, [engine(take) for take in takes])))
        row(name, *(f"{value:.1f}%" for value in (*curve, np.mean(curve))))
        axes.plot(NOISE_LEVELS_DB, curve, marker=mark, label=f"{name}, mean {np.mean(curve):.1f}%")
    for name, mean in PUBLISHED.items():
        axes.axhline(mean, color="grey", linestyle=":", linewidth=1)
        axes.text(1.01, mean, f"{name} {mean}", va="center", transform=axes.get_yaxis_transform())
    axes.plot([], [], ":", color="grey", label="Picovoice's published means, on all 619 orders")
    axes.set(
        xlabel="Speech over kitchen noise (dB)", ylabel="Orders right (%)", xticks=NOISE_LEVELS_DB
    )
    axes.legend(loc="lower right")
    save_picture(data, figure, Path("docs/noise.svg"))
