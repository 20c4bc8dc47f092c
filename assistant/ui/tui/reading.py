"""A practice reading: its spectrogram, with its sounds, words and pitch beneath."""

from collections.abc import Iterable

import numpy as np
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

from assistant.speaker.pronunciation.assessment import FLAGGED_BELOW, Assessment
from assistant.speaker.pronunciation.events import Practised, ReadingPicture
from assistant.speaker.pronunciation.inventory import SOUNDS
from assistant.support.textfiles import printable
from assistant.support.units import FRAME_SECONDS, Doubles
from assistant.ui.tui.spectrogram import AXIS_COLUMNS, frequency_axis, picture

BARS = " ▁▂▃▄▅▆▇█"
_ROWS_BENEATH = 4
_MARGIN_SECONDS, _TICK_COLUMNS = 0.08, 12
_POOR_BELOW = 60


def score_style(widget: Widget, score: int) -> Style:
    """The theme's colour for a score."""
    kind = "success" if score >= FLAGGED_BELOW else "warning" if score >= _POOR_BELOW else "error"
    return Style(color=widget.app.get_css_variables()[f"text-{kind}"][:7])


class ReadingView(Widget):
    def __init__(self) -> None:
        super().__init__()
        self._shown = Practised(None)
        self._lines: list[Strip] = []

    def show(self, event: Practised) -> None:
        self._shown, self._lines, self.display = event, [], event.picture is not None
        self.refresh()

    def on_resize(self) -> None:
        self._lines = []

    def render_line(self, y: int) -> Strip:
        assessment, sound = self._shown.assessment, self._shown.picture
        if assessment and sound and not self._lines and self.size.height > _ROWS_BENEATH:
            self._lines = [
                Strip([Segment(label.ljust(AXIS_COLUMNS)), *row]).apply_style(self.rich_style)
                for label, row in self._rows(assessment, sound)
            ]
        line = self._lines[y] if y < len(self._lines) else Strip([])
        return line.adjust_cell_length(self.size.width, self.rich_style)

    def _rows(
        self, assessment: Assessment, sound: ReadingPicture
    ) -> list[tuple[str, list[Segment]]]:
        width, height = max(2, self.size.width - AXIS_COLUMNS), self.size.height - _ROWS_BENEATH
        words = [word for word in assessment.words if word.phones]
        marks = [phone for word in words for phone in word.phones]
        span = marks[0].start - _MARGIN_SECONDS, marks[-1].end + _MARGIN_SECONDS
        times = np.linspace(*span, width, endpoint=False)
        frames = ((times + sound.lead) / FRAME_SECONDS).astype(int).clip(0, len(sound.features) - 1)
        features = sound.features[frames[0] : frames[-1] + 1]
        quiet, loud = np.quantile(features, [0.15, 0.995])
        rows = picture((features - quiet) / max(0.1, loud - quiet), width, height)
        ticks = (f"└{time - times[0]:.1f} s" for time in times[:-6:_TICK_COLUMNS])
        sounds = ((mark.start, SOUNDS[mark.phone].ipa, mark.score) for mark in marks)
        texts = ((word.phones[0].start, printable(word.text), word.score) for word in words)
        return [
            *zip(frequency_axis(height), rows, strict=True),
            (" kHz", [Segment("".join(tick.ljust(_TICK_COLUMNS) for tick in ticks))]),
            ("sound", self._placed(sounds, times, gap=0)),
            ("word", self._placed(texts, times, gap=1)),
            ("pitch", [Segment(_melody(sound.pitch_hz, frames))]),
        ]

    def _placed(
        self, labels: Iterable[tuple[float, str, int]], times: Doubles, gap: int
    ) -> list[Segment]:
        """Each label at its time. One that would be pushed far from there is left out."""
        segments, column = [], -gap
        for time, text, score in labels:
            wanted = int(times.searchsorted(time))
            start = max(column + gap, wanted)
            if start - wanted <= len(text) + 1 and start + len(text) <= len(times):
                segments.append(Segment(" " * (start - max(0, column))))
                segments.append(Segment(text, score_style(self, score)))
                column = start + len(text)
        return segments


def _melody(pitch_hz: np.ndarray, frames: np.ndarray) -> str:
    """The pitch at these frames as bars, on a scale of one octave around the median."""
    pitch = pitch_hz[frames.clip(0, len(pitch_hz) - 1)]
    middle = np.median(pitch[pitch > 0]) if pitch.any() else 1.0
    height = (4.5 + 8 * np.log2(np.maximum(pitch, 1) / middle)).clip(1, 8) * (pitch > 0)
    return "".join(BARS[n] for n in height.astype(int))
