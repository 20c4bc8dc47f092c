"""Makes a clean example sound as if it were said in another place, by another voice.

The result is the front end's output, since the gain control shapes what the network hears. It
raises whatever goes on for a second to the level of speech. Until the user speaks, a distant
talker therefore looks just like a quiet user, who must be heard. So such talk is given to the
network as context with no label, and is labelled as silence only close to the louder voice.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.random import Generator

from assistant.speech.frontend.normaliser import Frames, Normaliser
from assistant.speech.frontend.spectrum import N_BANDS, MelAnalyser
from assistant.support.units import HOP, STRIDE, Floats
from assistant.training.noises import Noises, SoundLibrary
from assistant.training.rooms import Rooms

_WARPS = np.round(np.arange(0.86, 1.17, 0.02), 2)  # of the vocal tract's length
_BAND_PLACE = np.linspace(0, 1, N_BANDS, dtype=np.float32)
_LOUDNESS_SAMPLES = 2048
_TELEPHONE_TOP_BAND = 30.5  # 4 kHz

_TALKER_CHANCE, _MUSIC_CHANCE, _ROOM_CHANCE, _SOFT_ENDING_CHANCE = 0.27, 0.17, 0.42, 0.2
# How far a background is below the speech: the least, the most likely and the most.
_TALKER_DOWN_DB = 6, 10, 30
_MUSIC_DOWN_DB = 2, 8, 30
_HISTORY_FRAMES = 80, 180  # of a background, before the example begins
_MOST_EXTRA_FRAMES = 50  # of a background, after the example ends
_MOST_CONTEXT_FRAMES = 90
_SILENT_LEAD_FRAMES = 8, 22  # within the network's look-ahead, so that it can hear the user begin
_SILENT_TRAIL_FRAMES = 25  # the gain control holds the user's level for longer than this
_LEVEL_MARGIN_DB = 4.0  # a talker who comes this near the level of speech could be the user


class Background(Enum):
    """A sound that runs before, through and after the speech."""

    NONE = auto()
    TALKER = auto()
    MUSIC = auto()


@dataclass(frozen=True)
class Augmented:
    frames: Frames  # they hold all of the speech, and may go on past the example's end
    skipped_frames: int  # how much of the example's opening silence is left out of them
    context: Floats  # [frames, N_BANDS], whole steps of the unlabelled features before them


def loudest_power(samples: Floats) -> float:
    """The mean square of the loudest 128 ms."""
    size = min(_LOUDNESS_SAMPLES, len(samples))
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    return float(np.einsum("ij,ij->i", blocks, blocks).max()) / size + 1e-12


class Augmenter:
    def __init__(self, library: SoundLibrary, reference: Floats, rng: Generator) -> None:
        """`reference` is the mean spectrum that the front end normalises toward."""
        self._rng, self._reference = rng, reference
        self.noises, self._rooms = Noises(library, rng), Rooms(library.rooms, rng)

    def draw_background(self) -> Background:
        draw = self._rng.random()
        if draw < _TALKER_CHANCE:
            return Background.TALKER
        return Background.MUSIC if draw < _TALKER_CHANCE + _MUSIC_CHANCE else Background.NONE

    def apply(
        self, samples: Floats, speech: slice, tempo: float, background: Background
    ) -> Augmented:
        """Play the samples `tempo` times as fast. `speech` is the spoken frames at that tempo."""
        rng, history = self._rng, 0
        if rng.random() < _SOFT_ENDING_CHANCE:
            samples = self._with_soft_ending(samples, int(speech.stop * tempo * HOP))
        if background is not Background.NONE:
            history, extra = (
                int(rng.integers(*_HISTORY_FRAMES)),
                int(rng.integers(_MOST_EXTRA_FRAMES)),
            )
            samples = np.pad(samples, (round(history * tempo * HOP), extra * HOP))
        powers = self._record(self._mix(samples, background), tempo)
        frames = self._normalise(powers, history)
        start, stop, context_frames = history, len(frames), 0
        if background is Background.TALKER:
            start = history + max(0, speech.start - int(rng.integers(*_SILENT_LEAD_FRAMES)))
            stop = _talker_returns(frames, history + speech.stop + _SILENT_TRAIL_FRAMES)
            if rng.random() < 0.6:  # otherwise the speech is cut out, as a listener does
                context_frames = min(start, int(rng.integers(_MOST_CONTEXT_FRAMES)))
        context = frames.features[start - context_frames // STRIDE * STRIDE : start]
        return Augmented(_cut(frames, slice(start, stop)), start - history, context)

    def mask(self, features: Floats) -> None:
        """Blank a few bands and moments, in place."""
        rng = self._rng
        for _ in range(rng.integers(3)):
            low = rng.integers(N_BANDS)
            bands = features[:, low : low + rng.integers(1, 7)]
            bands[:] = bands.mean()
        for _ in range(rng.poisson(len(features) / 130)):
            start = rng.integers(len(features))
            features[start : start + rng.integers(1, 9)] = 0

    def _with_soft_ending(self, samples: Floats, end: int) -> Floats:
        """Let the voice fall away, so that quietness alone does not mark a second talker."""
        rng = self._rng
        start = int(end * rng.uniform(0.3, 0.8))
        gain = np.float32(10 ** (-rng.uniform(3, 12) / 20))
        ramp = np.linspace(1, gain, (end - start) // 2, dtype=np.float32)[: len(samples) - start]
        softened = samples.copy()
        softened[start : start + len(ramp)] *= ramp
        softened[start + len(ramp) :] *= gain
        return softened

    def _mix(self, samples: Floats, background: Background) -> Floats:
        """The sound that reaches the microphone."""
        rng, noises = self._rng, self.noises
        in_room = rng.random() < _ROOM_CHANCE
        if in_room:
            samples = self._rooms.reverberate(samples)
        added: list[tuple[Floats, float]] = []  # each sound, and how many dB down it is
        if background is not Background.NONE:
            talks = background is Background.TALKER
            sound = (noises.talker if talks else noises.music)(len(samples))
            if rng.random() < (0.8 if in_room else 0.25):
                sound = self._rooms.reverberate(sound)
            added.append((sound, rng.triangular(*(_TALKER_DOWN_DB if talks else _MUSIC_DOWN_DB))))
        loud_share = 1.0 if background is Background.NONE else 0.3  # or little would be audible
        for source, chance, low_db, high_db in (
            (noises.hiss, 0.85, 25, 65),
            (noises.hiss, 0.15 * loud_share, 6, 30),
            (noises.recorded, 0.55 * loud_share, 3, 30),
            (noises.clatter, 0.15 * loud_share, 3, 25),
            (noises.babble, 0.12 * loud_share, 10, 30),
        ):
            if rng.random() < chance:
                added.append((source(len(samples)), rng.uniform(low_db, high_db)))
        power = loudest_power(samples)
        for sound, down_db in added:
            ratio = power / loudest_power(sound) / 10 ** (down_db / 10)
            samples = samples + sound * np.float32(np.sqrt(ratio))
        return samples

    def _record(self, samples: Floats, tempo: float) -> Floats:
        """Mel powers [frames, N_BANDS], through a random microphone and vocal tract."""
        rng = self._rng
        if rng.random() < 0.04:
            limit = np.abs(samples).max() * rng.uniform(0.2, 0.8)
            samples = samples.clip(-limit, limit)
        warp = float(rng.choice(_WARPS)) if rng.random() < 0.8 else 1.0
        powers = MelAnalyser(warp, HOP * tempo).push(samples, last=True)
        return np.asarray(powers * self._microphone_gains())

    def _normalise(self, powers: Floats, history_frames: int) -> Frames:
        """Run the gain control, which in a stream has already adapted to what came before."""
        rng, before = self._rng, []
        if rng.random() < 0.4:  # the user has spoken already, at times much more loudly
            gain_db = rng.normal(0, 5) if rng.random() < 0.85 else rng.uniform(6, 20)
            said = powers[history_frames:]
            earlier = said[rng.integers(len(said) // 2 + 1) :] * np.float32(10 ** (gain_db / 10))
            before += [earlier] * int(rng.choice([1, 1, 2, 5]))
            before += [powers[:4]] * int(rng.integers(3, 30))
        if history_frames:  # the background has gone on for up to a quarter of a minute
            before += [powers[:history_frames]] * int(rng.choice([0, 1, 3, 8]))
        frames = Normaliser(self._reference).push(np.concatenate([*before, powers]), last=True)
        return _cut(frames, slice(-len(powers), None))

    def _microphone_gains(self) -> Floats:
        """[N_BANDS]. Some microphones lack the lowest bands, and some the highest."""
        rng = self._rng
        gain_db = np.interp(_BAND_PLACE, np.linspace(0, 1, 7), rng.normal(0, 3, 7))
        gain_db += rng.normal(0, 6) * _BAND_PLACE
        bands = np.arange(N_BANDS)
        if rng.random() < 0.15:
            gain_db -= (rng.uniform(1, 6) - bands).clip(0) * rng.uniform(2, 8)
        if (draw := rng.random()) < 0.19:
            top = _TELEPHONE_TOP_BAND + rng.uniform(-2.5, 0) if draw < 0.14 else rng.uniform(30, 39)
            gain_db -= ((bands - top).clip(0) * rng.uniform(10, 50)).clip(0, 90)
        return np.asarray(10 ** (gain_db / 10), np.float32)


def _talker_returns(frames: Frames, earliest: int) -> int:
    """The first frame from `earliest` on in which the gain control has raised the talker again."""
    raised = frames.energy_db[earliest:] > frames.level_db[earliest:] - _LEVEL_MARGIN_DB
    return earliest + int(raised.argmax()) if raised.any() else len(frames)


def _cut(frames: Frames, part: slice) -> Frames:
    return Frames(*(array[part] for array in vars(frames).values()))
