"""Cuts aligned recordings into examples that are shaped like commands.

Commands are short, start from silence, and join words in orders that no book does. So examples
are phrases, lone words, and runs of words spliced out of order.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from assistant.language.lexicon.phones import SILENCE, THIRDS
from assistant.language.lexicon.words import split_words
from assistant.speech.frontend.normaliser import Frames
from assistant.speech.search.alignment import NO_WORD, phone_starts
from assistant.support.units import HOP, Doubles, Floats, Ints
from assistant.training.augment import Augmenter, Background
from assistant.training.labels import Labelled

_PAUSE_FRAMES = 8  # a shorter gap may be a stop's closure, and is not labelled as a phone
_PHRASE_FRAMES = 450
_FADE = np.linspace(0, 1, 80, dtype=np.float32)
_QUIET = SILENCE * THIRDS + 1  # the label of added silence
_NO_SPEECH_CHANCE = 0.07
_SPELLING_WEIGHT = 3.0  # spelled letters are rare in the corpora, and hard to tell apart


@dataclass(frozen=True)
class Example:
    frames: Frames
    thirds: Ints  # per frame
    phones: Ints  # in order, with silences
    starts: Ints  # each phone's first frame
    words: Ints  # each phone's word, counted within the example, or NO_WORD
    context: Floats  # [frames, N_BANDS], unlabelled features that come before `frames`


@dataclass(frozen=True)
class _Piece:
    """A stretch of sound, with the third and the word of each of its frames."""

    samples: Floats
    thirds: Ints
    words: Ints


class Examples:
    """Draws fresh examples. Each has up to `max_lead_frames` of silence before its speech."""

    def __init__(
        self, corpus: list[Labelled], augmenter: Augmenter, rng: Generator, max_lead_frames: int
    ) -> None:
        self._max_lead_frames = max_lead_frames
        self._corpus, self._augmenter, self._rng = corpus, augmenter, rng
        self._odds = np.cumsum(_weights(corpus))

    def draw(self) -> Example:
        pieces, tempo = self._draw_pieces()
        thirds, words, starts = _labels(pieces)
        samples = np.concatenate([piece.samples for piece in pieces]) / np.float32(32768)
        speech, background = slice(0, 0), Background.NONE
        if len(spoken := np.flatnonzero(words != NO_WORD)):
            speech = slice(int(spoken[0] / tempo), int((spoken[-1] + 1) / tempo))
            background = self._augmenter.draw_background()
        heard = self._augmenter.apply(samples, speech, tempo, background)
        if background is not Background.NONE:  # it may run on after the example, as silence
            thirds, words, starts = _labels([*pieces, _silent(np.zeros(HOP, np.float32))])
        frames = heard.skipped_frames + np.arange(len(heard.frames))
        source = (frames * tempo + 0.5).astype(int).clip(0, len(thirds) - 1)
        first_frames = (np.round(starts / tempo).astype(np.int32) - heard.skipped_frames).clip(0)
        # A closing silence is dropped if the frames end before it.
        kept = (first_frames < len(frames)) | (words[starts] != NO_WORD)
        starts, first_frames = starts[kept], first_frames[kept]
        phones = thirds[starts] // THIRDS
        return Example(
            heard.frames, thirds[source], phones, first_frames, words[starts], heard.context
        )

    def draw_labels(self) -> tuple[Ints, Ints]:
        """An example's thirds and phones, without the cost of its sound."""
        thirds, _, starts = _labels(self._draw_pieces()[0])
        return thirds, thirds[starts] // THIRDS

    def _draw_pieces(self) -> tuple[list[_Piece], float]:
        """The parts of an example in order, and the tempo to play them at."""
        rng, noises = self._rng, self._augmenter.noises
        if rng.random() < _NO_SPEECH_CHANCE:
            source = noises.music if rng.random() < 0.3 else noises.recorded
            return [_silent(source(int(rng.integers(40, 200)) * HOP))], 1.0
        item = self._corpus[np.searchsorted(self._odds, rng.random() * self._odds[-1])]
        spans = _word_spans(item.words)
        tempo = float(np.exp(rng.uniform(-0.2, 0.18)))
        kind = rng.random() if len(spans) > 4 else 1.0
        if kind < 0.22:
            runs = [self._run(spans, int(rng.integers(1, 3)))]
            tempo *= 0.87  # a word said alone is slower than one in a sentence
        elif kind < 0.45:
            runs = [self._run(spans, int(rng.integers(1, 5))) for _ in range(rng.integers(2, 5))]
        else:
            runs = [self._phrase(spans)]
        lead, trail = (
            int(rng.integers(self._max_lead_frames)) if rng.random() < 0.9 else 0 for _ in range(2)
        )
        if rng.random() < 0.07:  # a file that was trimmed to its speech
            lead, trail = int(rng.integers(4)), int(rng.integers(6))
        pieces = []
        for number, (first, last) in enumerate(runs):
            gap = int(rng.integers(10, 50)) if rng.random() < 0.25 else 0
            before = gap if number else lead
            after = trail * 2 // 3 if number == len(runs) - 1 else 0
            pieces += self._cut(item, spans, first, last, before, after)
        return pieces, tempo

    def _run(self, spans: Ints, count: int) -> tuple[int, int]:
        """The first and last of `count` words. Those beside a real pause are favoured."""
        gaps = np.concatenate([[True], spans[1:, 0] - spans[:-1, 1] >= _PAUSE_FRAMES, [True]])
        frames = spans[count - 1 :, 1] - spans[: len(spans) - count + 1, 0]
        odds = np.cumsum((1 + 2 * gaps[:-count]) * (1 + 4 * gaps[count:]) * frames.clip(0, 45) ** 2)
        first = int(np.searchsorted(odds, self._rng.random() * odds[-1]))
        return first, first + count - 1

    def _phrase(self, spans: Ints) -> tuple[int, int]:
        """The first and last of the words around a random one, out to pauses if there are any."""
        if spans[-1, 1] - spans[0, 0] <= _PHRASE_FRAMES:
            return 0, len(spans) - 1
        pauses = np.flatnonzero(spans[1:, 0] - spans[:-1, 1] >= _PAUSE_FRAMES) + 1
        edges = np.concatenate([[0], pauses, [len(spans)]])
        word = int(self._rng.integers(len(spans)))
        place = int(np.searchsorted(edges, word, side="right"))
        first, end = (
            edges[place - 1],
            edges[min(place + int(self._rng.integers(2)), len(edges) - 1)],
        )
        near = np.flatnonzero(abs(spans[:, 0] - spans[word, 0]) <= _PHRASE_FRAMES)
        return int(max(first, near[0])), int(min(end - 1, near[-1]))

    def _cut(
        self, item: Labelled, spans: Ints, first: int, last: int, before: int, after: int
    ) -> list[_Piece]:
        """The words, with their own silence on each side and room tone where that runs out."""
        start, end = spans[first, 0], spans[last, 1]
        low = max(start - before, spans[first - 1, 1] if first else 0)
        high = min(end + after, spans[last + 1, 0] if last + 1 < len(spans) else len(item.words))
        samples = item.recording.pcm[low * HOP : high * HOP].astype(np.float32)
        samples[: len(_FADE)] *= _FADE
        samples[-len(_FADE) :] *= _FADE[::-1]
        tone = item.recording.pcm[: max(0, spans[0, 0] - 5) * HOP][-30 * HOP :].astype(np.float32)
        if len(tone) < 5 * HOP or self._rng.random() < 0.2:
            tone = np.zeros(HOP, np.float32)
        tone = np.concatenate([tone, tone[::-1]])
        return [
            _silent(np.resize(tone, (before - start + low) * HOP)),
            _Piece(samples, item.thirds[low:high], item.words[low:high]),
            _silent(np.resize(tone, (after - high + end) * HOP)),
        ]


def _weights(corpus: list[Labelled]) -> Doubles:
    """How often each recording is drawn, in proportion to the others."""
    speech = np.array([(item.words != NO_WORD).sum() for item in corpus])
    recordings = [item.recording for item in corpus]
    by_speaker: Counter[str] = Counter()
    for recording, frames in zip(recordings, speech, strict=True):
        by_speaker[recording.speaker] += frames
    by_text = Counter(recording.text for recording in recordings)
    # Many voices teach more than long ones, and a text that recurs must not be favoured.
    damping = [
        (max(1500, by_speaker[r.speaker] if r.speaker else 0) * by_text[r.text] ** 1.75) ** -0.33
        for r in recordings
    ]
    spelling = [_SPELLING_WEIGHT if _is_spelled(r.text) else 1.0 for r in recordings]
    return np.asarray(np.maximum(1, speech / 250) * damping * spelling * (speech > 0))


def _is_spelled(text: str) -> bool:
    """Whether most of the words are single letters."""
    words = split_words(text)
    return 2 * sum(len(word) == 1 for word in words) > len(words)


def _labels(pieces: list[_Piece]) -> tuple[Ints, Ints, Ints]:
    """Each frame's third and word, and each phone's first frame."""
    thirds = np.concatenate([piece.thirds for piece in pieces])
    words = np.concatenate(
        [np.where(p.words < 0, NO_WORD, p.words + 1000 * i) for i, p in enumerate(pieces)]
    )
    starts = phone_starts(thirds)
    lengths = np.diff(starts, append=len(thirds))
    keep = (thirds[starts] // THIRDS != SILENCE) | (lengths >= _PAUSE_FRAMES)
    keep[[0, -1]] = True
    return thirds, words, starts[keep]


def _silent(samples: Floats) -> _Piece:
    count = len(samples) // HOP
    return _Piece(samples, np.full(count, _QUIET, np.int32), np.full(count, NO_WORD, np.int32))


def _word_spans(words: Ints) -> Ints:
    """Each word's first frame and end frame, as [words, 2]."""
    edges = np.flatnonzero(np.diff(words, prepend=-2, append=-2))
    spans = np.column_stack([edges[:-1], edges[1:]])
    return np.asarray(spans[words[edges[:-1]] != NO_WORD], np.int32)
