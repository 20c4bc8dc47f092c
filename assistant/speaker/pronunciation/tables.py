"""Signature tables and counters for voicing, manner and place."""

from collections.abc import Mapping

import numpy as np

from assistant.speaker.pronunciation.inventory import FEATURES, SOUNDS
from assistant.speech.backends.cpu.gate import count_with_hysteresis
from assistant.speech.frontend.normaliser import Frames
from assistant.speech.frontend.signature import Layout, Meter, SignatureTables
from assistant.support.units import Floats

LABELS = [
    (feature, value)
    for feature in FEATURES
    for value in dict.fromkeys(getattr(sound, feature) for sound in SOUNDS[1:])
]
_FIRST_LAYER = {
    "shape": ("tilt", "sibilance", "loudness"),
    "source": ("steady_ripple", "ripple", "change"),
    "bands": ("low_snr", "high_snr", "hiss_snr"),
}
_ON, _OFF, _RUN_FRAMES = 0.3, -0.3, 2


def _tables_for(value: str) -> Layout:
    first = {f"{value} {name}": inputs for name, inputs in _FIRST_LAYER.items()}
    frame = f"{value} frame"
    return {**first, frame: tuple(first), value: (frame, f"{frame}@1", f"{value} shape@3")}


LAYOUT: Layout = {
    name: inputs for _, value in LABELS for name, inputs in _tables_for(value).items()
}
_PER_LABEL = len(LAYOUT) // len(LABELS)
HAS_LABEL = np.array(
    [[getattr(sound, feature) == value for sound in SOUNDS] for feature, value in LABELS]
)


def hints() -> np.ndarray:
    """The training labels as [tables, phones]. Silence has -1, and is not learned from."""
    wanted = np.repeat(HAS_LABEL, _PER_LABEL, axis=0).astype(np.int8)
    wanted[:, 0] = -1
    return wanted


class Features:
    def __init__(self, weights: Mapping[str, Floats], frames: Frames) -> None:
        tables = SignatureTables(LAYOUT, weights["table_edges"], weights["table_counts"])
        last = np.arange(_PER_LABEL - 1, len(LAYOUT), _PER_LABEL)
        entries = tables.read(Meter().push(frames), tables.start())
        self._odds = np.ascontiguousarray(tables.log_odds[last, entries[:, last]].T)
        self._active = np.empty(self._odds.shape, np.int32)
        for odds, active in zip(self._odds, self._active, strict=True):
            count_with_hysteresis(
                odds, _ON, _OFF, _RUN_FRAMES, _RUN_FRAMES, np.zeros(2, np.int32), active
            )

    def phone_scores(self, start: int, end: int) -> Floats:
        """For each phone, the mean log odds of its three features."""
        return np.asarray(
            self._odds[:, start:end].mean(axis=1) @ HAS_LABEL / len(FEATURES), np.float32
        )

    def labels(self, start: int, end: int) -> list[str]:
        """Up to three features whose counters were on, the strongest first."""
        strength = (self._odds[:, start:end] * self._active[:, start:end]).mean(axis=1)
        return [LABELS[n][1] for n in np.argsort(-strength)[:3] if strength[n] > 0]
