"""Compares the labels of controls with what is said or written for them."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import islice, product

from assistant.language.lexicon.numbers import digit_readings
from assistant.language.lexicon.words import without_accents

Words = tuple[str, ...]

_APOSTROPHES = str.maketrans("\u2019\u2018\u02bc`", "''''")
_WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)?")
_EXTENSION = re.compile(r"(?<=\S)\.([a-z][a-z0-9]{0,4}|7z)$", re.IGNORECASE)
_ASIDE = re.compile(r"(?<=\S)\s*\([^()]*\)$")  # a shortcut or a count, as in "Inbox (3)"
_DOTTED = re.compile(r"(?<=\w)\.(?=[^\W\d_])")
_SIGNS = {"+": "plus", "-": "minus", "\u2212": "minus", "=": "equals", "%": "percent"}
_SAID_EXTENSIONS = {"txt": "text", "jpg": "jpeg", "docx": "doc x", "py": "pie", "png": "ping"}
_SILENT = ("dot", "at")  # They stand for marks, which no label keeps.
_MAX_LETTERS, _MAX_WORD_LETTERS, _MAX_READINGS = 200, 24, 32
_MAX_WORDS, _START_WORDS = 6, 3
_SHORTEST_PART_LETTERS = 4
_SMALL_WORDS = frozenset(
    """
    a an the and then or of to for in on at by with from as is are was be it its this that these
    my your our you we i me has have will can here there
    """.split()
)


class Fit(IntEnum):
    """How well some words name a label. The higher wins."""

    NONE = 0
    PART = 1  # words from inside it
    START = 2
    STEM = 3  # all of it but a file's extension, or a shortcut in brackets
    WHOLE = 4


@lru_cache(maxsize=8192)
def label_words(label: str) -> Words:
    """Its words in lower case, without marks: "Don't Save..." gives "don't" and "save"."""
    text = unicodedata.normalize("NFKC", label[:_MAX_LETTERS].translate(_APOSTROPHES)).lower()
    return tuple(_WORD.findall(_SIGNS.get(text.strip(), text).replace("&", " and ")))


def is_same_label(label: str, other: str) -> bool:
    """Case and marks do not count, unless a label is nothing but marks."""
    words = label_words(label)
    return words == label_words(other) if words else label.strip() == other.strip() != ""


@lru_cache(maxsize=8192)
def phrases(label: str) -> tuple[str, ...]:
    """The ways to say a label: whole, without its extension or aside, or by its first words."""
    whole, stem = label_words(label), label_words(_stem(label))
    ways = [whole, stem, label_words(_DOTTED.sub(" dot ", label[:_MAX_LETTERS]))]
    if (found := _EXTENSION.search(label)) and (said := _SAID_EXTENSIONS.get(found[1].lower())):
        ways.append((*stem, "dot", said))
    ways = [tuple(word for word in way if len(word) <= _MAX_WORD_LETTERS) for way in ways]
    ways += [ways[0][:_MAX_WORDS], ways[0][:_START_WORDS]]
    return tuple(dict.fromkeys(" ".join(way[: 2 * _MAX_WORDS]) for way in ways if way))


@lru_cache(maxsize=8192)
def parts(label: str) -> tuple[str, ...]:
    """The runs of up to three of its words that could tell it from others, the shortest first."""
    words = label_words(_stem(label))[: 3 * _MAX_WORDS]
    runs = (words[at : at + size] for size in (1, 2, 3) for at in range(len(words) - size + 1))
    return tuple(
        " ".join(run)
        for run in runs
        if _SMALL_WORDS.isdisjoint((run[0], run[-1]))
        and not {"and", "then"} & {*run}
        and _SHORTEST_PART_LETTERS <= len("".join(run)) <= _MAX_WORD_LETTERS
    )


def fit(label: str, said: str) -> tuple[Fit, range]:
    """How well the words name the label, and which of `label_words` they stand for.

    Spaces do not count, and numbers may be in digits or in words on either side.
    """
    words, sounds, readings = label_words(label), _label_sounds(label), _readings(said)
    stem = len(label_words(_stem(label)))
    best = Fit.NONE, range(0)
    for start in range(len(words)):
        for end in (end for text in readings for end in _ends(text, sounds, start)):
            if not start and end in (len(words), stem):
                kind = Fit.WHOLE if end == len(words) else Fit.STEM
            elif _SMALL_WORDS.issuperset(words[start:end]) and end - start < _START_WORDS:
                continue
            else:
                kind = Fit.PART if start else Fit.START
            best = (kind, range(start, end)) if kind > best[0] else best
    return best


def _stem(label: str) -> str:
    label = label[:_MAX_LETTERS].strip()
    return _EXTENSION.sub("", _ASIDE.sub("", label))


def _ends(text: str, sounds: Sequence[Words], at: int) -> Iterator[int]:
    """Each place up to which the label's words, from this one on, spell the text."""
    for sound in sounds[at] if at < len(sounds) else ():
        if text == sound:
            yield at + 1
        elif text.startswith(sound):
            yield from _ends(text[len(sound) :], sounds, at + 1)


@lru_cache(maxsize=8192)
def _label_sounds(label: str) -> tuple[Words, ...]:
    return tuple(
        (*_sounds(word), *filter(None, [_SAID_EXTENSIONS.get(word, "").replace(" ", "")]))
        for word in label_words(label)
    )


@lru_cache(maxsize=64)
def _readings(said: str) -> frozenset[str]:
    words = label_words(said)
    choices = [
        (*_sounds(word), *[""] * (word in _SILENT and 0 < at < len(words) - 1))
        if at or word != "the"
        else ("", word)
        for at, word in enumerate(words)
    ]
    return frozenset(map("".join, islice(product(*choices), _MAX_READINGS))) - {""}


def _sounds(word: str) -> Words:
    """The word in plain letters, with each way to say its digits."""
    pieces = re.findall(r"[0-9]+|[^0-9']+", without_accents(word))
    choices = [
        ["".join(way) for way in digit_readings(piece)] if piece[0] in "0123456789" else [piece]
        for piece in pieces
    ]
    return tuple(dict.fromkeys(map("".join, islice(product(*choices), _MAX_READINGS))))
