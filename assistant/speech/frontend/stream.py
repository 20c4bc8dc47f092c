"""The one path that all sound takes: samples in, and frames with the gate's verdict out."""

from collections import deque

import numpy as np

from assistant.speech.backends.selection import BackendFallback
from assistant.speech.frontend.echo import EchoGuard
from assistant.speech.frontend.gate import LAYOUT, Gate
from assistant.speech.frontend.normaliser import Frames, Normaliser
from assistant.speech.frontend.signature import SignatureTables
from assistant.speech.frontend.spectrum import N_BANDS, MelAnalyser, sound_level_db
from assistant.speech.frontend.surroundings import Surroundings
from assistant.support.units import FRAME_SECONDS, HOP, SAMPLE_RATE, Floats, Ints, Seconds

_PADDING_SAMPLES = SAMPLE_RATE // 5
_KEPT_SAMPLES = 40 * SAMPLE_RATE  # the longest utterance, and time for its result to come


class FrontEnd:
    """Mel analysis, gain control and the gate. Without `tables` the gate is always open.

    `reference` is the mean spectrum that the network was trained on. `warp` stretches the spectrum,
    and a `tempo` above 1 makes the speech faster.
    """

    def __init__(
        self,
        reference: Floats,
        tables: SignatureTables | None = None,
        warp: float = 1.0,
        fallback: BackendFallback | None = None,
        tempo: float = 1.0,
    ) -> None:
        self.analyser = MelAnalyser(warp, HOP * tempo, fallback)
        self._normaliser = Normaliser(reference)
        self._gate = Gate(tables) if tables else None
        self.channel = self._normaliser.offset  # what is taken off each band; changed in place
        # The line that each of the gate's tables read for the latest frames: [frames, tables].
        self.entries: Ints = np.zeros((0, len(LAYOUT)), np.int32)

    def use_tables(self, tables: SignatureTables) -> None:
        if self._gate:
            self._gate.tables = tables

    def push(self, samples: Floats, last: bool = False) -> tuple[Frames, Ints]:
        """Return the new frames, and for each of them 1 if the gate is open."""
        return self.push_powers(self.analyser.push(samples, last), last)

    def push_powers(self, powers: Floats, last: bool = False) -> tuple[Frames, Ints]:
        frames = self._normaliser.push(powers, last)
        if not self._gate:
            return frames, np.ones(len(frames), np.int32)
        is_open, self.entries = self._gate.push(frames)
        return frames, is_open


class AudioStream:
    """Holds the frames that are still needed, and the recent samples, on one clock.

    Time is counted in samples from the first that was pushed, and frame n covers the n-th hop of
    them. Frames that the echo guard leaves out are counted too. Samples are held in memory only.
    """

    def __init__(self, front_end: FrontEnd) -> None:
        self.front_end = front_end
        self.echo = EchoGuard()
        self.surroundings = Surroundings()
        self.latest: Frames | None = None  # the frames of the last push
        self.padding: Seconds = 0.0  # silence that was put before a recording, and is not timed
        self.features: Floats = np.zeros((0, N_BANDS), np.float32)
        self.is_open: Ints = np.zeros(0, np.int32)
        self.entries: Ints = front_end.entries
        self._first_frame = 0  # the place in the stream of the first frame that is held
        self._blocks: deque[Floats] = deque()
        self._first_sample = self._end_sample = 0

    def time_of(self, frame: int) -> Seconds:
        """The time of a frame that is counted from the first one held."""
        return (self._first_frame + frame) * FRAME_SECONDS - self.padding

    def push(self, samples: Floats, last: bool = False) -> bool:
        """Return whether frames were left out as echo. Those held before the gap are dropped."""
        self._keep(samples)
        skipped, powers = self.echo.push(self.front_end.analyser.push(samples, last))
        if skipped:
            self.drop(len(self.features))
            self._first_frame += skipped
        self.latest, is_open = self.front_end.push_powers(powers, last)
        self.features = np.concatenate([self.features, self.latest.features])
        self.is_open = np.concatenate([self.is_open, is_open])
        self.entries = np.concatenate([self.entries, self.front_end.entries])
        self.surroundings.push(sound_level_db(self.latest.powers))
        return bool(skipped)

    def push_recording(self, samples: Floats) -> Frames:
        """Take a whole recording as the stream, and return its frames.

        A very short one gets silence around it, or the gain control would take the first sound of
        a trimmed word for the room's noise.
        """
        count = _PADDING_SAMPLES * (len(samples) < SAMPLE_RATE)
        self.padding = count / SAMPLE_RATE
        self.push(np.pad(samples, count, constant_values=samples.mean()), last=True)
        assert self.latest is not None
        return self.latest

    def drop(self, count: int) -> None:
        """Let go of the first frames that are held."""
        self.features, self.is_open = self.features[count:], self.is_open[count:]
        self.entries = self.entries[count:]
        self.surroundings.drop(count)
        self._first_frame += count

    def samples(self, start: Seconds | None = None, end: Seconds | None = None) -> Floats:
        """A copy of the samples between two times, as far as they are still held."""
        first = 0 if start is None else round((start + self.padding) * SAMPLE_RATE)
        last = self._end_sample if end is None else round((end + self.padding) * SAMPLE_RATE)
        parts, place = [np.zeros(0, np.float32)], self._first_sample
        for block in self._blocks:
            if place < last and place + len(block) > first:
                parts.append(block[max(0, first - place) : last - place])
            place += len(block)
        return np.concatenate(parts)

    def _keep(self, samples: Floats) -> None:
        """The newest block is kept whole, since an utterance may end at its very start."""
        while self._blocks and (
            self._end_sample - self._first_sample - len(self._blocks[0]) > _KEPT_SAMPLES
        ):
            self._first_sample += len(self._blocks.popleft())
        if len(samples):
            self._blocks.append(samples)
            self._end_sample += len(samples)
