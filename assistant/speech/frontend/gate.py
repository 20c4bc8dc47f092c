"""The always-on gate, which wakes the network when a sound may be speech.

It errs toward opening, because the network behind it can still tell that nobody spoke.
"""

import numpy as np

from assistant.speech.backends.cpu.gate import count_with_hysteresis, filter_speech
from assistant.speech.frontend.normaliser import Frames
from assistant.speech.frontend.signature import Layout, Meter, SignatureTables
from assistant.support.units import Ints

# Each signature table with its three inputs. "name@2" is that value two frames ago.
LAYOUT: Layout = {
    "voice": ("low_snr", "steady_ripple", "ripple"),
    "vowel": ("mid_snr", "high_snr", "tilt"),
    "friction": ("hiss_snr", "sibilance", "change"),
    "strength": ("loudness", "low_snr", "mid_snr"),
    "sound": ("voice", "vowel", "friction"),
    "frame": ("sound", "strength", "steady_ripple@1"),
    "lasting": ("frame", "frame@2", "frame@4"),
    "speech": ("lasting", "frame", "lasting@6"),
}
_EVIDENCE_WEIGHT = 0.4  # neighbouring frames are not independent evidence
_ONSET_CHANCE, _OFFSET_CHANCE = 0.02, 0.05  # the two-state model's chances of switching, per frame
# The gate opens, and closes, when the probability of speech has passed a threshold for some frames.
_ON_THRESHOLD, _OFF_THRESHOLD = 0.6, 0.4
_ON_FRAMES, OFF_FRAMES = 3, 8


class Gate:
    def __init__(self, tables: SignatureTables) -> None:
        self.tables = tables
        self._meter = Meter()
        self._history = tables.start()
        self._belief = 0.0
        self._counter = np.zeros(2, np.int32)

    def push(self, frames: Frames) -> tuple[Ints, Ints]:
        """For each frame: 1 where the gate is open, and the lines that the tables read."""
        entries = self.tables.read(self._meter.push(frames), self._history)
        belief, model = (
            np.empty(len(entries), np.float32),
            (_EVIDENCE_WEIGHT, _ONSET_CHANCE, _OFFSET_CHANCE),
        )
        self._belief = filter_speech(self.tables.log_odds, entries, model, self._belief, belief)
        is_open = np.empty(len(frames), np.int32)
        count_with_hysteresis(
            belief, _ON_THRESHOLD, _OFF_THRESHOLD, _ON_FRAMES, OFF_FRAMES, self._counter, is_open
        )
        return is_open, entries
