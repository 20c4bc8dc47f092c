"""Adapts to the room, the microphone and the voice while listening, and stores only numbers."""

from contextlib import suppress

import numpy as np

from assistant.recognition.listener import Listener
from assistant.recognition.recognizer import Recognizer
from assistant.speaker.learning.hearing import hear, log_posterior
from assistant.speaker.profiles.profile import Profile
from assistant.speech.frontend.gate import LAYOUT
from assistant.speech.frontend.signature import SignatureTables
from assistant.speech.frontend.spectrum import N_BANDS
from assistant.support.errors import HarkenError
from assistant.support.units import Floats

_MAX_GROWTH = 3.0  # times a line's trained count, so that the gate can shift but not go deaf
_FRAME_WEIGHT = 5.0  # a frame of this room counts as much as this many frames of training
_MEMORY = 0.999  # the share of the learned counts that is kept at each utterance
_WARP_STEP, _WARP_RANGE = 0.04, (0.88, 1.12)
_WARP_EVIDENCE = 12.0  # the summed gain, in nats, at which the warp moves
_EAGER_UTTERANCES, _THEN_ONE_IN = 30, 10  # the warp is tried on every command at first


class OnlineAdaptation:
    def __init__(self, profile: Profile, recognizer: Recognizer) -> None:
        self._profile, self._recognizer = profile, recognizer
        self._trained, self._gate_checksum = (
            recognizer.models.gate,
            recognizer.models.checksum("gate"),
        )
        self._counts = np.zeros_like(self._trained.counts)
        self._channel = np.zeros(N_BANDS, np.float32)
        self._warp, self._gains, self._heard = 1.0, np.zeros(2), 0
        with suppress(HarkenError, KeyError, TypeError, ValueError):  # it is soon learned again
            stored = profile.habits.read()
            self._channel[:], self._warp = (
                stored["channel"],
                float(np.clip(stored["warp"], *_WARP_RANGE)),
            )
            if stored["tables"] == self._gate_checksum:
                self._counts[-1].flat[:] = stored["counts"]
        self.tables = SignatureTables(LAYOUT, self._trained.edges, self._trained.counts)
        self._update_tables()

    def attach(self, listener: Listener) -> None:
        """Give the listener what was learned before, and learn from it from now on."""
        listener.front_end.use_tables(self.tables)
        listener.front_end.channel[:] = self._channel
        self._channel = listener.front_end.channel
        listener.on_frames = self._count
        self.apply_warp(listener)

    def apply_warp(self, listener: Listener) -> None:
        """Use an adaptation's warp if there is one, since that was checked on held-back takes."""
        adapted = bool(self._profile.read().adaptations)
        listener.front_end.analyser.use_warp(self._recognizer.warp if adapted else self._warp)

    def note_command(self, samples: Floats, words: list[str], listener: Listener) -> None:
        """Try the neighbouring warps on a command that was surely heard right."""
        self._heard += 1
        if self._heard > _EAGER_UTTERANCES and self._heard % _THEN_ONE_IN:
            return
        warps = self._warp + _WARP_STEP * np.array([0, -1, 1])
        scores = np.array([self._score(samples, words, round(warp, 2)) for warp in warps])
        if np.isfinite(scores).all():
            self._gains = np.maximum(0, self._gains + (scores[1:] - scores[0]).clip(-3, 3))
        if self._gains.max() > _WARP_EVIDENCE:
            self._warp = round(float(np.clip(warps[1 + self._gains.argmax()], *_WARP_RANGE)), 2)
            self._gains[:] = 0
            self.apply_warp(listener)

    def save(self) -> None:
        if self._counts.any():
            with suppress(HarkenError), self._profile.habits.edit() as data:
                counts = self._counts[-1].round().astype(int).ravel().tolist()
                channel = self._channel.tolist()
                data.update(
                    channel=channel, warp=self._warp, tables=self._gate_checksum, counts=counts
                )

    def _score(self, samples: Floats, words: list[str], warp: float) -> float:
        hearing = hear(self._recognizer.model, samples, warp)
        aligned = hearing.align(" ".join(words), self._recognizer.compiler.lexicon)
        return log_posterior(hearing, aligned, self._recognizer.model) if aligned else -np.inf

    def _count(self, entries: np.ndarray, is_speech: np.ndarray) -> None:
        """Teach the gate, with the network's verdict on each frame as the label.

        Only the last table learns: a change lower down would alter what the lines above it mean.
        """
        self._counts *= _MEMORY
        np.add.at(self._counts[-1], (entries[:, -1], is_speech * 1), _FRAME_WEIGHT)
        self._update_tables()

    def _update_tables(self) -> None:
        self.tables.update(np.minimum(self._counts, _MAX_GROWTH * (self.tables.counts + 10)))
