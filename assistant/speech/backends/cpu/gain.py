"""Kernels of the gain control and the running normalisation. Durations are in 10 ms frames."""

from typing import NamedTuple

import numpy as np

from assistant.support.jit import kernel
from assistant.support.units import Doubles, Floats

LOOK_AHEAD = 4
NOISE_FRAMES = 150
_PEAK_FRAMES = 35
_TELEPHONE_BANDS = 2, 29  # loudness is judged where every microphone has signal
_MIN_SNR_DB = 15.0  # caps the gain, so that a silent room is not raised to the level of speech
_SPEECH_SNR_DB = 12.0
_ATTACK, _RELEASE = 0.5, 0.012
_IDLE_RELEASE_DB = 0.03  # forgets a slammed door within seconds
FLOOR = 1e-6  # relative to the level of speech

LOUD_DB = -22.0  # only frames this near the level of speech teach the channel's shape
_PRIOR_FRAMES, _MEMORY_FRAMES = 300.0, 1500.0
_MAX_OFFSET = 1.8  # in nepers of power; a band that the channel lacks stays visibly empty
_CENTRE, _SPREAD = -8.0, 3.0

LEVEL_DB, SPEECH_FRAMES, TAKEN, GIVEN = range(4)  # the slots of the state


class Memory(NamedTuple):
    state: Doubles
    energy_db: (
        Floats  # of NOISE_FRAMES before the next frame to give, that one, and LOOK_AHEAD more
    )
    waiting: Floats  # a ring of the powers of LOOK_AHEAD + 1 frames
    reference: Floats
    offset: Floats


@kernel
def control_gain(energy_db: Floats, state: Doubles) -> tuple[float, float]:
    """Move the level of speech on by a frame. Return the noise in dB, and the chance of speech."""
    noise = peak = energy_db[NOISE_FRAMES]
    for i in range(len(energy_db)):
        noise = min(noise, energy_db[i])
    for i in range(NOISE_FRAMES - min(_PEAK_FRAMES, int(state[GIVEN])), len(energy_db)):
        peak = max(peak, energy_db[i])
    speech = 1.0 / (1.0 + np.exp((_SPEECH_SNR_DB + noise - energy_db[NOISE_FRAMES]) / 2.0))
    level = state[LEVEL_DB]
    if peak > level:
        level += (peak - level) * (_ATTACK if state[GIVEN] else 1.0)
    else:
        level += speech * _RELEASE * (peak - level) - (1.0 - speech) * _IDLE_RELEASE_DB
    state[LEVEL_DB] = max(level, noise + _MIN_SNR_DB)
    return noise, speech


@kernel
def subtract_channel(log_mel: Floats, weight: float, memory: Memory) -> None:
    """Track how the shape of speech departs from the reference, and remove that in place."""
    state, _, _, reference, offset = memory
    state[SPEECH_FRAMES] = min(state[SPEECH_FRAMES] + weight, _MEMORY_FRAMES)
    rate = np.float32(weight / (_PRIOR_FRAMES + state[SPEECH_FRAMES]))
    mean = log_mel.mean()
    for band in range(len(log_mel)):
        offset[band] += rate * (log_mel[band] - mean - reference[band] - offset[band])
        removed = min(max(offset[band], -_MAX_OFFSET), _MAX_OFFSET)
        log_mel[band] = (log_mel[band] - removed - _CENTRE) / _SPREAD


@kernel
def normalise(powers: Floats, last: bool, memory: Memory, bands: Floats, track: Floats) -> int:
    """Give each frame once LOOK_AHEAD more have come, or all if `last`. Return how many.

    `bands` gets their features and their powers; `track` their energy, level and noise in dB.
    """
    state, energy_db, waiting, _, _ = memory
    count = 0
    for t in range(len(powers) + LOOK_AHEAD * last):
        for i in range(len(energy_db) - 1):
            energy_db[i] = energy_db[i + 1]
        taken = int(state[TAKEN])
        state[TAKEN] += 1
        if t < len(powers):
            for band in range(powers.shape[1]):
                waiting[taken % len(waiting), band] = powers[t, band]
            energy = powers[t, _TELEPHONE_BANDS[0] : _TELEPHONE_BANDS[1]].sum()
            energy_db[-1] = 10 * np.log10(energy)
        if taken < LOOK_AHEAD:
            continue
        noise, speech = control_gain(energy_db, state)
        now, level = energy_db[NOISE_FRAMES], state[LEVEL_DB]
        gain = np.float32(10 ** (level / -10))
        for band in range(powers.shape[1]):
            power = waiting[(taken - LOOK_AHEAD) % len(waiting), band]
            bands[0, count, band] = np.log(power * gain + np.float32(FLOOR))
            bands[1, count, band] = power
        subtract_channel(bands[0, count], speech * (now > level + LOUD_DB), memory)
        track[0, count], track[1, count], track[2, count] = now, level, noise
        state[GIVEN] += 1
        count += 1
    return count
