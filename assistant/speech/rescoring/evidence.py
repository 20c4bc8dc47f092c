"""The network's outputs for one utterance, and the alignment of sentences to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assistant.language.lexicon.phones import N_PHONES, SILENCE, THIRDS, Pronunciation
from assistant.speech.acoustic.network import Model, run_whole
from assistant.speech.search.alignment import NO_WORD, Alignment, AlignmentGraph, phone_starts
from assistant.speech.search.phone_loop import phone_posteriors
from assistant.support.units import STEP_SECONDS, STRIDE, Doubles, Floats, Ints, Seconds

_PRIOR_WEIGHT = 0.6
_NEAR_STEPS = np.arange(-2, 4)  # where a phone may begin, around where the alignment begins it
_MIN_PAUSE_FRAMES = 8
_ABOVE_TELEPHONE = slice(32, None)  # mel bands
_EMPTY_AND_FILLED = -1.7, -1.5  # the feature levels of an empty band and of a used one
_LOG_FLOOR = 1e-4
N_MEASURES = 12
BEGINS, SAID, FIT, BEGUN = 0, 2, 7, 9  # the columns of `measures` that are read by name


@dataclass(frozen=True)
class Aligned:
    """A sentence's phones and pauses, in order."""

    phones: Ints
    edges: Ints  # [phones, THIRDS + 1]: the frames that bound each state
    words: Ints  # each phone's word, or NO_WORD for a pause
    score: float

    @classmethod
    def of(cls, alignment: Alignment) -> "Aligned":
        thirds = alignment.thirds
        starts = phone_starts(thirds)
        inner = (starts + np.add.reduceat(thirds % THIRDS <= n, starts, dtype=int) for n in (0, 1))
        edges = np.column_stack([starts, *inner, np.append(starts[1:], len(thirds))])
        phones, words = thirds[starts] // THIRDS, alignment.words[starts]
        return cls(phones, edges.astype(np.int32), words, alignment.score)

    @property
    def spoken(self) -> np.ndarray:
        return np.asarray(self.words != NO_WORD)

    @property
    def frames(self) -> Ints:
        return np.asarray(self.edges[:, -1] - self.edges[:, 0])

    @property
    def without_short_pauses(self) -> np.ndarray:
        """A mask of the phones, without the pauses that are too brief to count as one."""
        inside = np.arange(len(self.phones)) % max(1, len(self.phones) - 1) > 0
        return np.asarray(self.spoken | ~inside | (self.frames >= _MIN_PAUSE_FRAMES))

    @property
    def first_phones(self) -> Ints:
        """Where each word or pause begins."""
        return np.flatnonzero(np.diff(self.words, prepend=NO_WORD - 1)).astype(np.int32)


def _running_sum(rows: Floats) -> Doubles:
    total = np.zeros((len(rows) + 1, *rows.shape[1:]))
    np.cumsum(rows, axis=0, out=total[1:])
    return total


class Evidence:
    """All that is known of an utterance's sound before any sentence is tried on it.

    `features` is [frames, N_BANDS], `hidden` is the network's last layer as [steps, width], and
    `scores` is [steps, N_STATES] of log likelihoods.
    """

    def __init__(self, model: Model, features: Floats, hidden: Floats, scores: Floats) -> None:
        self.hidden, self.features = hidden, features[: len(hidden) * STRIDE]
        self.scores, self.log_trigram = scores, model.log_trigram
        self.free = phone_posteriors(scores, model.trigram)
        self.thirds = model.third_posteriors(hidden)
        likelihoods = self.thirds - np.float32(_PRIOR_WEIGHT) * model.thirds_prior
        self.likelihoods: Floats = likelihoods - likelihoods.max(axis=1, keepdims=True)
        self.frame_phones = np.exp(self.thirds).reshape(-1, N_PHONES, THIRDS) @ np.ones(3, "f")
        self._begun = _running_sum(self.free.begins[:, 1:].sum(axis=1))

    @classmethod
    def of(cls, model: Model, features: Floats) -> "Evidence":
        """Run the network over a whole utterance, with no search."""
        hidden = run_whole(model, features)
        return cls(model, features, hidden, model.state_scores(hidden))

    @property
    def speech_seconds(self) -> Seconds:
        return float((self.free.sounds[:, SILENCE] < 0.5).sum()) * STEP_SECONDS

    def speech_times(self) -> tuple[Seconds, Seconds]:
        """When speech starts and ends: both zero if there is none."""
        steps = np.flatnonzero(self.free.sounds[:, SILENCE] < 0.5).tolist() or [0, -1]
        return steps[0] * STEP_SECONDS, (steps[-1] + 1) * STEP_SECONDS

    @cached_property
    def telephone(self) -> float:
        """1 where nothing at all lies above 4 kHz, and 0 where something does."""
        speech = np.repeat(self.free.sounds[:, SILENCE] < 0.5, STRIDE)
        upper = self.features[speech, _ABOVE_TELEPHONE].mean(axis=1)
        top = np.quantile(upper, 0.75) if len(upper) else 0.0
        return float(np.interp(top, _EMPTY_AND_FILLED, (1, 0)))

    @property
    def clarity(self) -> float:
        """The mean probability of the phone loop's best phone, over the speech."""
        speech = 1 - self.free.sounds[:, SILENCE] + 1e-4
        return float(np.average(self.free.sounds.max(axis=1), weights=speech))

    def conditions(self) -> Floats:
        """How sure the phone loop is, how wide the band and how far speech is above the noise.

        A poor match means less where all sounds are hard to tell.
        """
        loud, quiet = np.quantile(self.features, [0.95, 0.1], axis=0)
        band = np.clip(loud[_ABOVE_TELEPHONE].mean() - loud.mean(), -2, 0)
        return np.array(
            [(self.clarity - 0.75) * 8, band, (loud - quiet).mean().clip(0, 3) - 2], "f"
        )

    def align(self, words: Sequence[Sequence[Pronunciation]]) -> Aligned | None:
        """Align words, each with its variants. None if the sound is too short to hold them."""
        alignment = AlignmentGraph(words).align(self.likelihoods)
        return Aligned.of(alignment) if alignment else None

    def measures(self, aligned: Aligned) -> Floats:
        """[phones, N_MEASURES]: how far each phone agrees with the free phone loop."""
        phones, starts, frames = aligned.phones, aligned.edges[:, 0], aligned.frames
        time = np.arange(len(self.thirds))
        by_frame = np.repeat(phones, frames)
        states = (phones[:, None] * THIRDS + np.arange(THIRDS)).ravel()
        fit = self.likelihoods[time, np.repeat(states, np.diff(aligned.edges).ravel())]
        said = self.free.sounds[time // STRIDE, by_frame]
        framed = self.frame_phones[time, by_frame]

        def mean(values: Floats) -> Doubles:
            return np.asarray(np.add.reduceat(values, starts) / frames)

        near = starts[:, None] // STRIDE + _NEAR_STEPS
        inside = (near >= 0) & (near < len(self.hidden))
        near = near.clip(0, len(self.hidden) - 1)
        last_counted = np.maximum.accumulate(np.arange(len(phones)) * aligned.without_short_pauses)
        before = np.concatenate([[SILENCE], phones[last_counted][:-1]])
        pause = phones == SILENCE
        begins = (self.free.begins[near, phones[:, None]] * inside).sum(axis=1)
        follows = (self.free.entries[near, before[:, None], phones[:, None]] * inside).sum(axis=1)
        begun = np.diff(self._begun[(aligned.edges[:, ::THIRDS] + 1) // STRIDE])[:, 0]
        columns = [
            _soft_log(np.where(pause, 1, begins)),
            _soft_log(np.where(pause, 1, follows)),
            _soft_log(np.maximum.reduceat(said, starts)),
            _soft_log(mean(said)),
            mean(_soft_log(said)),
            _soft_log(mean(framed)),
            mean(_soft_log(framed)),
            mean(fit) / 3,
            -np.log1p(-np.add.reduceat(fit, starts)) / 2,
            np.log1p(begun),
            np.log1p(np.add.reduceat(1 - said.clip(0, 1), starts)) / 2,
            np.log(frames.clip(0, 60) / 8),
        ]
        return np.column_stack(columns).astype(np.float32)


def _soft_log(probability: np.ndarray) -> np.ndarray:
    return np.asarray(np.log(probability.clip(_LOG_FLOOR, 1)) / 3)
