"""Builds the benchmarks' sets under `speech/`, each with its manifest and any grammar."""

import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import permutations
from pathlib import Path

import soundfile

from assistant.audio.files import read_file
from assistant.language.lexicon.numbers import SMALL
from assistant.support.errors import HarkenError
from assistant.support.manifest import Clip
from assistant.support.textfiles import read_text, write_atomically
from assistant.support.units import SAMPLE_RATE
from assistant.training.corpora.manifests import choose, find_folder, new_clip, write_manifest

_COMMAND_WORDS = "yes no up down left right on off stop go".split()
_NAMES = ("computer", "jarvis", "snowboy", "smart mirror")
_TAKES_OF_A_NAME, _TAKES_OF_A_DIGIT = 40, 10
_TALK_SENTENCES, _TALK_MAX_WORDS = 60, 20
_KITCHEN_SECONDS = 120
_REQUESTS = "brew, get me, give me, make me, i want, i'd like, can i get, can i have, may i have"
_BEFORE_THE_DRINK = ("size", "roast", "number_of_shots")
_AFTER_THE_DRINK = ("milk_amount", "sugar_amount")


def write_orders(download: Path, speech: Path, every: int) -> None:
    """One in `every` of the coffee orders, their grammar, and the kitchen noise."""
    data = find_folder(download, "data/label/label.json", "speech-to-intent benchmark") / "data"
    audio = data / "speech/clean" if (data / "speech/clean").is_dir() else data / "speech"
    clips = []
    values: dict[str, set[str]] = defaultdict(set)
    for name, label in sorted(json.loads(read_text(data / "label/label.json")).items()):
        slots = {_snake_case(k): " ".join(v.lower().split()) for k, v in label["slots"].items()}
        for slot, value in slots.items():
            values[slot].add(value)
        intent = _snake_case(label["intent"])
        clips.append(new_clip(audio / name, intent=intent, slots=json.dumps(slots)))
    kitchen = io.BytesIO()
    samples = read_file(data / "noise/kitchen.wav")[: _KITCHEN_SECONDS * SAMPLE_RATE]
    soundfile.write(kitchen, samples.clip(-1, 1), SAMPLE_RATE, format="FLAC")
    write_manifest(speech / "orders/manifest.tsv", clips[::every])
    write_atomically(speech / "orders/grammar.lark", orders_grammar(values).encode())
    write_atomically(speech / "kitchen.flac", kitchen.getvalue())


def orders_grammar(values: Mapping[str, Iterable[str]]) -> str:
    """An order is a request, details in any order, the drink, and what goes in it."""

    def any_order(slots: Iterable[str], joint: str) -> str:
        known = [slot for slot in slots if slot in values]
        rows = (row for n in range(len(known)) for row in permutations(known, n + 1))
        return " | ".join(joint.join(row) for row in rows)

    rules = {
        "start": "order_drink",
        "order_drink": '_request ("a" | "an") [_before] coffee_drink ["with" _after]',
        "_request": _choice(_REQUESTS.split(", ")),
        "_before": any_order(_BEFORE_THE_DRINK, " "),
        "_after": any_order(_AFTER_THE_DRINK, ' "and" '),
        **{slot: _choice(sorted(phrases)) for slot, phrases in sorted(values.items())},
    }
    return "".join(f"{name}: {body}\n" for name, body in rules.items())


def write_names(download: Path, speech: Path) -> None:
    """audio/NAME/ holds the takes of each wake word."""
    audio = find_folder(download, "audio/computer", "wake-word benchmark") / "audio"
    clips = []
    for name in _NAMES:
        takes = sorted(p for p in (audio / name).glob("[!.]*") if p.suffix in (".wav", ".flac"))
        if not takes:
            raise HarkenError(f"{audio / name} holds no recording. Clone the whole repository.")
        clips += [new_clip(path, name) for path in takes[:_TAKES_OF_A_NAME]]
    write_manifest(speech / "names/manifest.tsv", clips)


def write_digits(download: Path, speech: Path) -> None:
    """recordings/ holds DIGIT_SPEAKER_TAKE.wav."""
    root = find_folder(download, "recordings/0_*_0.wav", "Free Spoken Digit Dataset")
    clips = []
    for path in sorted(root.glob("recordings/[0-9]_*_*.wav")):
        digit, speaker, take = path.stem.split("_")
        if int(take) < _TAKES_OF_A_DIGIT:
            clips.append(new_clip(path, SMALL[int(digit)], speaker, take=take))
    write_manifest(speech / "digits/manifest.tsv", clips)
    _write_word_grammar(speech / "digits/grammar.lark", "digit", SMALL[:10])


def write_talk(read_dev: Iterable[Clip], speech: Path) -> None:
    """Short read sentences, which stand for talk that holds no command."""
    short = [clip for clip in read_dev if len(clip.text.split()) <= _TALK_MAX_WORDS]
    if short:
        write_manifest(speech / "talk/manifest.tsv", choose(short, _TALK_SENTENCES))


def write_words_grammar(corpora: Path) -> None:
    """The ten commands of Speech Commands. Its other words are there to be rejected."""
    _write_word_grammar(corpora / "words.lark", "word", _COMMAND_WORDS)


def _write_word_grammar(path: Path, slot: str, words: Iterable[str]) -> None:
    text = f"start: say_{slot}\nsay_{slot}: {slot}\n{slot}: {_choice(words)}\n"
    write_atomically(path, text.encode())


def _choice(phrases: Iterable[str]) -> str:
    """Each word is quoted by itself, so that a benchmark can swap it for another."""
    return " | ".join(" ".join(map(json.dumps, phrase.split())) for phrase in phrases)


def _snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()
