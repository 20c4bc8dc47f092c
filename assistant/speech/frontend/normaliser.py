"""Gain control and running normalisation: mel powers to the frames that the network reads."""

from dataclasses import dataclass

import numpy as np

from assistant.speech.backends.cpu.gain import (
    FLOOR,
    LEVEL_DB,
    LOOK_AHEAD,
    LOUD_DB,
    NOISE_FRAMES,
    Memory,
    normalise,
)
from assistant.speech.frontend.spectrum import N_BANDS
from assistant.support.units import Floats


@dataclass(frozen=True)
class Frames:
    """A run of 10 ms frames."""

    features: Floats  # [frames, N_BANDS], near zero mean and unit spread
    powers: Floats  # [frames, N_BANDS], before gain control
    energy_db: Floats
    level_db: Floats  # the gain control's running estimate of the level of speech
    noise_db: Floats  # and of the noise

    def __len__(self) -> int:
        return len(self.features)


class Normaliser:
    """Its output lags its input by LOOK_AHEAD frames, and does not depend on the input's scale."""

    def __init__(self, reference: Floats) -> None:
        """`reference` is the mean shape of the speech that the network was trained on."""
        self.offset = np.zeros(N_BANDS, np.float32)
        self._memory = Memory(
            state=np.zeros(4),
            energy_db=np.full(NOISE_FRAMES + 1 + LOOK_AHEAD, np.inf, np.float32),
            waiting=np.empty((LOOK_AHEAD + 1, N_BANDS), np.float32),
            reference=reference,
            offset=self.offset,
        )
        self._memory.state[LEVEL_DB] = -300.0

    def push(self, powers: Floats, last: bool = False) -> Frames:
        """`last` ends the stream."""
        most = len(powers) + LOOK_AHEAD * last
        bands, track = np.empty((2, most, N_BANDS), np.float32), np.empty((3, most), np.float32)
        count = normalise(powers, last, self._memory, bands, track)
        bands, track = bands[:, :count], track[:, :count]
        return Frames(bands[0], bands[1], track[0], track[1], track[2])


def mean_shape(frames: Frames) -> Floats:
    """The mean log spectrum of the loud frames, less its own mean."""
    loud = frames.energy_db > min(frames.level_db.max(), frames.energy_db.max()) + LOUD_DB
    log_mel = np.log(frames.powers[loud] + FLOOR * 10 ** (frames.energy_db.max() / 10)).mean(axis=0)
    return np.asarray(log_mel - log_mel.mean(), np.float32)
