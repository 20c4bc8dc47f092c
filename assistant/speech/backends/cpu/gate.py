"""Kernels of the always-on gate: cheap measurements, signature tables, and the speech counter."""

import numpy as np

from assistant.support.jit import kernel
from assistant.support.units import Floats, Ints

LEVELS = 8  # every signal is three bits
MAX_DELAY = 12
_BAND_EDGES = (1, 7, 16, 28, 40)
_RIPPLE_BANDS = 16  # where the mel bands are narrow enough to show a voice's harmonics
MEASUREMENTS = (
    *("low_snr", "mid_snr", "high_snr", "hiss_snr", "loudness"),
    *("tilt", "sibilance", "ripple", "steady_ripple", "change"),
)
MEMORY = 4 + 4 + 40  # the noise floor of each broad band, its level, and the previous frame


@kernel
def measure(
    powers: Floats,
    features: Floats,
    energy_db: Floats,
    level_db: Floats,
    memory: Floats,
    out: Floats,
) -> None:
    """Write MEASUREMENTS for each frame. `memory` starts as +inf."""
    broad = memory[4:8]
    for t in range(len(out)):
        for band in range(4):
            broad[band] = 10 * np.log10(powers[t, _BAND_EDGES[band] : _BAND_EDGES[band + 1]].sum())
            floor = min(max(memory[band], broad[band] - 60), broad[band] + 8)
            memory[band] = floor + (broad[band] - floor) * (0.1 if broad[band] < floor else 0.005)
            out[t, band] = broad[band] - memory[band]
        now, before = features[t], memory[8:]
        if np.isinf(before[0]):
            for band in range(len(now)):
                before[band] = now[band]
        ripple = steady = 0.0
        for band in range(1, _RIPPLE_BANDS):
            bend = 2 * now[band] - now[band - 1] - now[band + 1]
            ripple += bend * bend
            steady += bend * (2 * before[band] - before[band - 1] - before[band + 1])
        change = 0.0
        for band in range(len(now)):
            change += abs(now[band] - before[band])
            before[band] = now[band]
        out[t, 4] = energy_db[t] - level_db[t]
        out[t, 5], out[t, 6] = broad[0] - broad[2], broad[3] - broad[1]
        out[t, 7], out[t, 8], out[t, 9] = ripple, steady / (ripple + 0.1), change


@kernel
def run_tables(
    measured: Floats, edges: Floats, wiring: Ints, levels: Ints, signals: Ints, entries: Ints
) -> None:
    """Quantise the measurements, then look each table up in turn, frame by frame.

    `signals` is [MAX_DELAY + 1, measurements + tables], the latest frame last. `wiring` is
    [tables, inputs, (signal, delay)]. `entries` gets the line that each table read.
    """
    first_table, now = len(edges), MAX_DELAY
    for t in range(len(measured)):
        for past in range(now):
            for signal in range(signals.shape[1]):
                signals[past, signal] = signals[past + 1, signal]
        for signal in range(first_table):
            level = 0
            for edge in range(LEVELS - 1):
                level += measured[t, signal] > edges[signal, edge]
            signals[now, signal] = level
        for table in range(len(wiring)):
            entry = 0
            for i in range(wiring.shape[1]):
                entry = entry * LEVELS + signals[now - wiring[table, i, 1], wiring[table, i, 0]]
            entries[t, table] = entry
            signals[now, first_table + table] = levels[table, entry]


@kernel
def filter_speech(
    log_odds: Floats, entries: Ints, model: tuple[float, float, float], belief: float, out: Floats
) -> float:
    """The forward pass of a two-state HMM, over the lines that the last table read.

    `model` is the weight of a frame's log odds, and the chances of switching on and off.
    """
    weight, onset, offset = model
    for t in range(len(out)):
        evidence = np.exp(weight * log_odds[-1, entries[t, -1]])
        prior = belief * (1 - offset) + (1 - belief) * onset
        belief = prior * evidence / (prior * evidence + 1 - prior)
        out[t] = belief
    return belief


@kernel
def count_with_hysteresis(
    values: Floats, on: float, off: float, on_frames: int, off_frames: int, state: Ints, out: Ints
) -> None:
    """Switch on after `on_frames` above `on`, and off after `off_frames` below `off`."""
    active, run = state[0], state[1]
    for t in range(len(values)):
        run = run + 1 if (values[t] < off if active else values[t] > on) else 0
        if run >= (off_frames if active else on_frames):
            active, run = 1 - active, 0
        out[t] = active
    state[0], state[1] = active, run
