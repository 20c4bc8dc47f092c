"""Keyword spotting: finds the user's names, and marks such as "comma", in the first pass's frames.

A transcriber spells such a word as others of a like sound, such as "karma". So it is told what was
spotted. If it still writes other words, one that fits the frames as well may take their place.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import Pronunciation, parse_phones
from assistant.language.lexicon.words import split_words
from assistant.recognition.timed_text import TimedText, sounds_of
from assistant.speech.search.alignment import NO_WORD, StateGraph
from assistant.support.units import Floats
from assistant.text.marks import MARK_NAMES

_MOST_KEYWORDS, _MOST_HITS = 150, 8
_OTHER_SPEECH_NATS = 2.0  # A keyword is sought where it is less than this behind, for each frame.
_FRAME_WEIGHT = 0.2  # Frames are far from independent, so their nats count for this much.
_MOST_DOUBT_NATS = 6.0
# A keyword needs this much evidence to replace other words. A short one sounds like more of them.
_TAUGHT_NATS, _LISTED_NATS, _NEARBY_NATS, _MARK_NATS = 1.0, 1.0, 3.0, 3.0
_SHORT_PHONES, _SHORTNESS_NATS = 6, 1.0
_NAME_LIKE_NATS = 3.0  # The transcriber took the words for a name too.
_POSSESSIVE = parse_phones("Z")
_EDGES = re.compile(r"(\W*)(.*?)(\W*)", re.DOTALL)

Span = tuple[int, int]  # frames


@dataclass(frozen=True)
class Keyword:
    written: str
    sounds: tuple[Pronunciation, ...]
    needed_nats: float
    is_name: bool = True


@dataclass(frozen=True)
class Hit:
    keyword: Keyword
    span: Span
    clearness: float  # from 0 to 1, where no other sound fits any of its frames better


def names_to_spot(lexicon: Lexicon, nearby_names: Sequence[str]) -> list[Keyword]:
    """The user's words that a transcriber would not write so, and then the document's names."""
    forms = lexicon.written_forms
    own = (w for w in lexicon.added_words if w in forms or not all(map(_is_ordinary, w.split())))
    keywords: dict[str, Keyword] = {}
    for spelling in islice(own, _MOST_KEYWORDS):
        needed = _TAUGHT_NATS if spelling in lexicon.taught_words else _LISTED_NATS
        sounds = tuple(lexicon.pronounce(spelling))
        keywords.setdefault(spelling, Keyword(forms.get(spelling, spelling), sounds, needed))
    for name in nearby_names:
        sounds = tuple(sounds_of(name, lexicon))
        keywords.setdefault(" ".join(split_words(name)), Keyword(name, sounds, _NEARBY_NATS))
    return [keyword for keyword in keywords.values() if keyword.sounds]


def marks_to_spot(lexicon: Lexicon) -> list[Keyword]:
    sounds = {name: tuple(lexicon.phrase(name.split())) for name in MARK_NAMES}
    return [Keyword(name, own, _MARK_NATS, is_name=False) for name, own in sounds.items()]


def spot(keywords: Sequence[Keyword], frames: Floats) -> list[Hit]:
    """The places where each may have been said, the clearest first."""
    scores = np.pad(frames + np.float32(_OTHER_SPEECH_NATS), ((0, 0), (0, 1)))
    found = (hit for keyword in keywords for hit in _hits(keyword, scores))
    return sorted(found, key=lambda hit: -hit.clearness)


def with_keywords(text: TimedText, hits: Sequence[Hit], doubts: Mapping[str, float]) -> TimedText:
    """`doubts` has the transcriber's own surprise at each word that it wrote, in nats."""
    while text.spans:
        changes = [change for hit in hits for change in _changes(text, hit, doubts)]
        if not changes or (best := max(changes, key=lambda change: change.nats)).nats <= 0:
            break
        hits = [hit for hit in hits if not _overlap(hit.span, best.hit.span)]
        words = text.words[: best.places.start], text.words[best.places.stop :]
        text = text.with_words([*words[0], best.written, *words[1]])
    return text


@dataclass(frozen=True)
class _Change:
    hit: Hit
    places: range
    written: str
    nats: float  # of evidence, beyond what is needed


def _changes(text: TimedText, hit: Hit, doubts: Mapping[str, float]) -> Iterator[_Change]:
    """Each run of words that the keyword may stand for. A word at its edge may be a neighbour."""
    keyword = hit.keyword
    touched = [at for at, span in enumerate(text.spans) if _overlap(span, hit.span)]
    runs = (range(first, last + 1) for first in touched[:2] for last in touched[-2:])
    for places in filter(None, runs):
        if not keyword.is_name and len(places) < len(text.words):
            continue  # Within a sentence, the transcriber knows better where a mark can stand.
        words = text.words[places.start : places.stop]
        edges = _EDGES.fullmatch(" ".join(words))
        assert edges
        lead, old, trail = edges.groups()
        written, sounds = keyword.written, keyword.sounds
        if old.lower().endswith("'s") and not written.lower().endswith("s"):
            written, sounds = f"{written}'s", tuple(each + _POSSESSIVE for each in sounds)
        if old.lower() == written.lower() and (old == written or not keyword.is_name):
            yield _Change(hit, places, " ".join(words), _MOST_DOUBT_NATS)  # It is there already.
            continue
        nats = _FRAME_WEIGHT * text.gain(places, sounds) - keyword.needed_nats
        nats += min(_MOST_DOUBT_NATS, sum(doubts.get(word, 0.0) for word in words))
        if keyword.is_name:
            nats -= _SHORTNESS_NATS * max(0, _SHORT_PHONES - len(sounds[0]))
            nats += _NAME_LIKE_NATS * _looks_like_name(text.words, places)
        yield _Change(hit, places, lead + written + trail, nats)


def _looks_like_name(words: Sequence[str], places: range) -> bool:
    def is_name(at: int) -> bool:
        is_inside = at > 0 and words[at - 1][-1] not in ".?!"
        has_capital = is_inside and words[at][0].isupper() and not re.match(r"I\b", words[at])
        return has_capital or not all(map(_is_ordinary, split_words(words[at])))

    return any(map(is_name, places))


def _is_ordinary(word: str) -> bool:
    return bool(dictionary.look_up(word)) or not any(map(str.isalpha, word))


def _overlap(first: Span, second: Span) -> bool:
    return first[0] < second[1] and second[0] < first[1]


def _hits(keyword: Keyword, scores: Floats) -> Iterator[Hit]:
    """The last column of `scores` is that of other speech."""
    for _ in range(_MOST_HITS):
        path = _amid_other_speech(keyword.sounds, scores.shape[1] - 1).align(scores)
        if not path or path.score <= 0:
            return
        first, last = np.flatnonzero(path.words != NO_WORD)[[0, -1]].tolist()
        yield Hit(keyword, (first, last + 1), path.score / (last + 1 - first) / _OTHER_SPEECH_NATS)
        scores = scores.copy()
        scores[first : last + 1, :-1] = -np.inf


@lru_cache(maxsize=2 * _MOST_KEYWORDS)
def _amid_other_speech(sounds: tuple[Pronunciation, ...], other_speech: int) -> StateGraph:
    """`other_speech` is the column of the state that takes any sound."""
    graph = StateGraph()
    starts = [(0, 0.0), (graph.add([other_speech], NO_WORD, [(0, 0.0)]), 0.0)]
    ends = [(graph.add_phones(phones, 0, starts), 0.0) for phones in sounds]
    graph.finish([*ends, (graph.add([other_speech], NO_WORD, ends), 0.0)])
    return graph
