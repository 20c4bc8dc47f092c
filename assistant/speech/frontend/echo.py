"""Keeps the assistant from hearing its own voice, while a person can still speak over it.

During a reply, frames are held back and compared with the reply's own spectrum, delayed and scaled
to fit what the microphone gives. They are dropped unless something much louder than that echo
lasts for a syllable. In doubt they are dropped.

A reading is a row of short replies. Each may begin with the fit of the one before, or no one could
be heard in its first second.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from assistant.speech.frontend.spectrum import N_BANDS, MelAnalyser
from assistant.support.units import Floats

_MAX_DELAY_FRAMES = 50
_LEARNING_FRAMES = 100  # all is dropped for this long, while the echo's delay and gain are found
_LEARNED_FRAMES = 45  # of the reply's speech must have come back before the fit is trusted
_TAIL_FRAMES = 20  # frames are dropped for this long after the echo should have ended
_SMEAR_FRAMES = 3  # how far the delay may be wrong
_REUSED_SMEAR_FRAMES = 12  # the same for an earlier reply's, since each has a stream of its own
_DECAY_PER_FRAME = 10 ** (-0.06)  # a room that takes a second to fall by 60 dB
_LEAKAGE = 0.003  # the share of its power that a small loudspeaker spreads over all bands
# Someone is speaking over the reply when enough bands exceed the expected echo by this ratio, in
# enough of the recent frames. From then on, a band is let through when it exceeds the lower ratio.
_EXCESS_RATIO, _KEPT_RATIO = 8.0, 2.0
_EXCESS_BANDS, _EXCESS_FRAMES, _RECENT_FRAMES = 4, 12, 30
_CLEAR_RATIO, _CLEAR_BANDS = 4.0, 3  # A frame with this many bands so far above it holds the voice.
_SPEECH_RANGE = 3e-3  # sound this far below the echo's peak is not someone talking over it
_RELEASED_FRAMES = 50  # held back, so that the start of an interruption is not lost


class EchoGuard:
    def __init__(self) -> None:
        self.interrupted = False  # someone spoke over the latest reply
        self._recent = np.zeros((0, N_BANDS), np.float32)
        self._reply: Floats | None = None
        self._last_fit: tuple[int, Floats] | None = None  # the latest trusted delay and gain
        # Both count from the start of the stream and are never reset, so no frame goes unreported.
        self._frames_in = 0
        self._frames_out = 0  # given out, or reported as skipped

    @property
    def active(self) -> bool:
        return self._reply is not None

    def begin(self, reply: Floats, reuse_fit: bool = False) -> None:
        """A reply, as 16 kHz samples, starts to play now."""
        self._reply = MelAnalyser().push(reply, last=True)
        self._heard = self._recent[:0]
        self._noise = (
            np.quantile(self._recent, 0.2, axis=0) if len(self._recent) else np.zeros(N_BANDS)
        )
        self._played: int | None = None
        self._delay, self._gain = _MAX_DELAY_FRAMES, np.zeros(N_BANDS, np.float32)
        self._reused_fit = self._last_fit if reuse_fit else None
        self.interrupted = False

    def end(self) -> None:
        """The reply has stopped playing."""
        if self._reply is not None and self._played is None:
            self._played = len(self._heard)

    def reopened(self) -> None:
        """The microphone was closed. A reply that ended meanwhile has no echo left to wait for."""
        if self._reply is not None and self._played is not None:
            self._reply, self.interrupted = None, False

    def push(self, powers: Floats) -> tuple[int, Floats]:
        """Return how many frames to skip, and the frames to listen to after them."""
        self._frames_in += len(powers)
        first, kept = self._filter(powers)
        skipped, self._frames_out = first - self._frames_out, first + len(kept)
        return skipped, kept

    def _filter(self, powers: Floats) -> tuple[int, Floats]:
        """Return the frames to listen to, and the place in the stream of the first of them."""
        if self._reply is None:
            self._recent = np.concatenate([self._recent, powers])[-_LEARNING_FRAMES:]
            return self._frames_in - len(powers), powers
        self._heard = np.concatenate([self._heard, powers])
        count = len(self._heard)
        if not self.interrupted and self._played is None and count >= _LEARNING_FRAMES:
            self._fit(self._reply, count - _RECENT_FRAMES)
            if self._learned(self._reply, count - _RECENT_FRAMES):
                self._last_fit, self._reused_fit = (self._delay, self._gain), None
                self.interrupted = self._spoken_over(
                    self._expected(self._reply, count - _RECENT_FRAMES)
                )
        if self._reused_fit and not self.interrupted and count:
            recent = self._expected(self._reply, max(0, count - _RECENT_FRAMES))
            self.interrupted = self._spoken_over(recent)
        began = self._frames_in - count
        first = max(0, self._frames_out - began, count - _RELEASED_FRAMES)
        kept = powers[:0]
        if self.interrupted and first < count:
            kept = self._without_echo(self._heard[first:], self._expected(self._reply, first))
        if self._played is not None:
            lag = min(self._delay, max(0, len(self._reply) + self._delay - self._played))
            if count >= self._played + lag + _TAIL_FRAMES:
                first = first if self.interrupted else count
                self._reply, self.interrupted = None, False
        return began + first, kept.astype(np.float32)

    def _without_echo(self, heard: Floats, expected: Floats) -> Floats:
        """A frame with the person's voice stays whole, or it would not sound like speech."""
        clear_bands = (heard > _CLEAR_RATIO * (expected + self._noise)).sum(axis=1, keepdims=True)
        is_kept = (clear_bands >= _CLEAR_BANDS) | (heard > _KEPT_RATIO * expected)
        return np.where(is_kept, heard, np.minimum(heard, self._noise))

    def _learned(self, reply: Floats, count: int) -> bool:
        """Whether enough of the reply has come back for its echo to be known."""
        power = reply.sum(axis=1)
        return bool((power[: count - self._delay] > 0.01 * power.mean()).sum() >= _LEARNED_FRAMES)

    def _fit(self, reply: Floats, count: int) -> None:
        heard = self._heard[:count]
        padded = np.pad(reply, ((_MAX_DELAY_FRAMES, max(0, count - len(reply))), (0, 0)))
        if self._delay == _MAX_DELAY_FRAMES or count < 2 * _LEARNING_FRAMES:
            said, got = padded.sum(axis=1) ** 0.3, heard.sum(axis=1) ** 0.3
            match = np.correlate(said[: count + _MAX_DELAY_FRAMES], got - got.mean())
            self._delay = _MAX_DELAY_FRAMES - int(match.argmax())
        said = padded[_MAX_DELAY_FRAMES - self._delay :][:count]
        gain = heard.sum(axis=0) / (said.sum(axis=0) + _LEAKAGE * said.sum() / N_BANDS + 1e-20)
        self._gain = np.maximum(gain, np.median(gain))

    def _expected(self, reply: Floats, first: int) -> Floats:
        """The most that the echo can be, from frame `first` of what was heard."""
        delay, gain = self._reused_fit or (self._delay, self._gain)
        smear = _REUSED_SMEAR_FRAMES if self._reused_fit else _SMEAR_FRAMES
        start, stop = first - _LEARNING_FRAMES, len(self._heard) + smear
        frames = np.arange(start, stop) - delay
        end = len(reply) if self._played is None else min(len(reply), self._played + _SMEAR_FRAMES)
        said = reply[frames.clip(0, len(reply) - 1)] * ((frames >= 0) & (frames < end))[:, None]
        fading = _DECAY_PER_FRAME ** np.arange(len(said))[:, None]
        echo = (np.maximum.accumulate(said / fading) * fading)[_LEARNING_FRAMES - smear :]
        if self._reused_fit:  # Allowing for so long a decay would raise all of it by 7 dB.
            echo = sliding_window_view(echo, 2 * smear + 1, axis=0).max(axis=2) * gain
        else:
            echo = echo[2 * smear :] * gain / _DECAY_PER_FRAME**smear
        return np.asarray(echo + _LEAKAGE * echo.max(axis=1, keepdims=True))

    def _spoken_over(self, expected: Floats) -> bool:
        floor = self._noise + _SPEECH_RANGE * self._heard.max() / _EXCESS_RATIO
        excess = self._heard[-len(expected) :] > _EXCESS_RATIO * (expected + floor)
        return bool((excess.sum(axis=1) >= _EXCESS_BANDS).sum() >= _EXCESS_FRAMES)
