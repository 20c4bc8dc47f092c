"""Recordings for an open microphone: takes one after another, in a room or over other sound."""

import json
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import fftconvolve

from assistant import Result
from assistant.audio.files import read_file
from assistant.support.units import SAMPLE_RATE, Floats
from assistant.training.rooms import read_room
from benchmarks.data import Data, Take, levelled, load

CONDITIONS = ("quiet", "room", "talker", "music")
_BEHIND_DB = 12
_HISS = 2e-5  # It is about 60 dB below a levelled take.
_BEFORE_SECONDS, _AFTER_SECONDS = 1, 2
_MUSIC_SECONDS = 30  # of each track

NEAR_MISSES = """
start: word -> say
word: "less" | "yet" | "knee" | "app" | "town" | "lift" | "light" | "rate" | "step" | "shop" | "guy"
"""


@dataclass(frozen=True)
class Scene:
    """Takes with a pause around each. Any command that is not its take's own is wrong."""

    takes: Sequence[Take]
    sound: Floats
    ends: np.ndarray  # Where each take's stretch ends, in seconds.

    def blocks(self) -> list[Floats]:
        return np.array_split(self.sound, max(1, len(self.sound) // (SAMPLE_RATE // 2)))

    def place_of(self, result: Result) -> int:
        middle = (result.start + result.end) / 2
        return min(int(np.searchsorted(self.ends, middle)), len(self.takes) - 1)

    def outcomes(self, results: Sequence[Result]) -> tuple[list[bool], list[bool]]:
        """For each take, whether it was acted on rightly, and whether anything else was done."""
        right, wrong = [False] * len(self.takes), [False] * len(self.takes)
        for result in (result for result in results if result.accepted):
            place = self.place_of(result)
            text = " ".join(command.text for command in result.commands)
            is_right = self.takes[place].is_right(text, result.commands) and not right[place]
            (right if is_right else wrong)[place] = True
        return right, wrong


class Stage:
    """Makes scenes. Levels are those of the loudest 2,048 samples, as in the noise suite."""

    def __init__(self, data: Data) -> None:
        self._data = data

    def scene(self, takes: Sequence[Take], condition: str) -> Scene:
        rng = np.random.default_rng(0)
        margins = _BEFORE_SECONDS * SAMPLE_RATE, _AFTER_SECONDS * SAMPLE_RATE
        clips = [np.pad(levelled(_at_least_a_frame(take.samples)), margins) for take in takes]
        if condition == "room":
            rooms = (self._rooms[rng.integers(len(self._rooms))] for _ in clips)
            pairs = zip(clips, rooms, strict=True)
            clips = [levelled(fftconvolve(clip, room)[: len(clip)]) for clip, room in pairs]
        sound = np.concatenate(clips).astype(np.float32)
        sound += rng.standard_normal(len(sound), np.float32) * np.float32(_HISS)
        if condition in ("talker", "music"):
            behind = self._talk if condition == "talker" else self.music
            sound += np.resize(behind, len(sound)) * np.float32(10 ** (-_BEHIND_DB / 20))
        return Scene(takes, sound, np.cumsum([len(clip) for clip in clips]) / SAMPLE_RATE)

    @cached_property
    def music(self) -> Floats:
        tracks = (read_file(clip.path) for clip in self._data.clips("music-dev"))
        middles = (track[len(track) // 3 :][: _MUSIC_SECONDS * SAMPLE_RATE] for track in tracks)
        return np.concatenate(list(map(levelled, middles)))

    @cached_property
    def _talk(self) -> Floats:
        return np.concatenate([levelled(take.samples) for take in self._data.speech("talk")])

    @cached_property
    def _rooms(self) -> list[Floats]:
        return [read_room(clip.path) for clip in self._data.clips("rooms-dev")]


def _at_least_a_frame(samples: Floats) -> Floats:
    return np.pad(samples, (0, max(0, 2048 - len(samples))))


def orders_lacking_a_word(data: Data, takes: Sequence[Take]) -> Iterator[tuple[str, list[Take]]]:
    """Grammars that lack one word, each with orders that say it: the drink's, or the size's."""
    text = (data.shared / "speech/orders/grammar.lark").read_text()
    groups: dict[str, list[Take]] = {}
    for number, take in enumerate(takes):
        slots = json.loads(take.clip.columns["slots"])
        size = slots.get("size", "") if number % 2 else ""
        word = size if size in ("small", "large") else slots["coffee_drink"].split()[-1]
        groups.setdefault(text.replace(f'"{word}"', '"banana"'), []).append(take)
    yield from groups.items()


def sentences_with_a_choice(takes: Sequence[Take], holds: Callable[[int], bool]) -> str:
    """One grammar of all the sentences, in each of which one word is a choice among eight.

    The word that was said is among them only in the sentences whose number `holds`.
    """
    rng, sentences = random.Random(0), []
    vocabulary = sorted({word for take in takes for word in take.words if len(word) > 3})
    for number, take in enumerate(takes):
        parts = list(map(json.dumps, take.words))
        at = rng.choice([at for at, word in enumerate(take.words) if len(word) > 3])
        others = rng.sample([word for word in vocabulary if word[:3] != take.words[at][:3]], 8)
        choices = [take.words[at], *others[1:]] if holds(number) else others
        parts[at] = f"({' | '.join(map(json.dumps, choices))})"
        sentences.append(" ".join(parts))
    return "start: sentence -> read\nsentence: " + "\n  | ".join(sentences)


def short_sentences(data: Data) -> list[Take]:
    takes = load(clip for clip in data.clips("read-dev") if 3 <= len(clip.text.split()) <= 12)
    return [take for take in takes if max(map(len, take.words)) > 3]
