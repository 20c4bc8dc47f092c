"""Spectrograms in colour, with four pixels in each character cell."""

from functools import cache

import numpy as np
from rich.color import Color
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

from assistant.speech.frontend.spectrum import N_BANDS
from assistant.support.units import FRAME_SECONDS, SAMPLE_RATE, Floats

AXIS_COLUMNS = 6
_QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"  # Bits 0 to 3 are the four quarters, from the top left.
_LEVELS = 20
# The lightness rises all the way, so that the picture also reads without colour.
_RAMP = np.array([(12, 10, 28), (70, 20, 110), (170, 45, 105), (245, 125, 45), (252, 245, 170)])
_FRAMES_PER_PIXEL, _KEPT_PIXELS = 4, 400
_QUIET_DB, _RANGE_DB = 7.0, 52.0


@cache
def _style(bright: int, dark: int) -> Style:
    stops = np.linspace(0, _LEVELS - 1, len(_RAMP))
    fore, back = ([np.interp(n, stops, channel) for channel in _RAMP.T] for n in (bright, dark))
    return Style(color=Color.from_rgb(*fore), bgcolor=Color.from_rgb(*back))


def _resampled(values: Floats, count: int) -> Floats:
    """Stretch or average the rows to `count` of them."""
    starts = np.arange(count) * len(values) // count
    sizes = np.diff(starts, append=len(values)).clip(1)
    return np.asarray(np.add.reduceat(values, starts) / sizes[:, None])


def picture(strengths: Floats, width: int, height: int) -> list[list[Segment]]:
    """The lines for [frames, bands] of strengths from 0 to 1, the lowest band at the bottom."""
    pixels = _resampled(_resampled(strengths, 2 * width).T, 2 * height)[::-1].clip(0, 1)
    cells = (pixels * (_LEVELS - 1)).round().reshape(height, 2, width, 2).swapaxes(1, 2)
    cells = cells.reshape(height, width, 4)
    # A cell has two colours, which go to its brighter and its darker quarters.
    is_bright = cells > cells.mean(axis=2, keepdims=True)
    bright, dark = (
        ((cells * part).sum(axis=2) // part.sum(axis=2).clip(1)).astype(int).tolist()
        for part in (is_bright, ~is_bright)
    )
    shapes = (is_bright @ (1, 2, 4, 8)).tolist()
    return [
        [Segment(_QUADRANTS[shape], _style(*pair)) for shape, *pair in zip(*row, strict=True)]
        for row in zip(shapes, bright, dark, strict=True)
    ]


def frequency_axis(height: int) -> list[str]:
    """A label for each line: the frequency at its middle, on the mel scale of the bands."""
    shares = 1 - (np.arange(height) + 0.5) / height
    kilohertz = 0.7 * ((1 + SAMPLE_RATE / 2 / 700) ** shares - 1)
    return [f"{each:4.1f} ┤" for each in kilohertz]


class LiveSpectrogram(Widget):
    """Each band's rise above the room's own noise. Time runs to the right."""

    BORDER_TITLE = "Sound, in kHz"

    def __init__(self) -> None:
        super().__init__()
        self._columns = np.zeros((_KEPT_PIXELS, N_BANDS), np.float32)
        self._pending = self._columns[:0]
        self._floor_db = np.full(N_BANDS, np.inf)
        self._peak_db, self._blank_for = -np.inf, _KEPT_PIXELS
        self._lines: list[Strip] = []

    @property
    def _width(self) -> int:
        return min(_KEPT_PIXELS // 2, max(1, self.size.width - AXIS_COLUMNS))

    def on_resize(self) -> None:
        seconds = 2 * self._width * _FRAMES_PER_PIXEL * FRAME_SECONDS
        self.border_subtitle, self._lines = f"the last {seconds:.1f} s", []

    def add(self, powers: Floats) -> None:
        """It draws only while there is sound in view, so that a quiet room costs nothing."""
        frames = np.concatenate([self._pending, powers])
        count = len(frames) // _FRAMES_PER_PIXEL
        whole, self._pending = np.split(frames, [count * _FRAMES_PER_PIXEL])
        if not count:
            return
        db = 10 * np.log10(whole.reshape(count, -1, N_BANDS).mean(axis=1))
        floor = np.minimum(self._floor_db + 0.1 * count, db.mean(axis=0))
        self._peak_db = max(self._peak_db - 0.05 * count, db.max())
        self._floor_db = np.maximum(floor, self._peak_db - _RANGE_DB)
        rise = db - self._floor_db - _QUIET_DB
        audible = rise.reshape(count, -1, 4).mean(axis=2).max() >= 3
        self._columns = np.concatenate([self._columns, rise * audible])[-_KEPT_PIXELS:]
        self._blank_for = 0 if audible else self._blank_for + count
        if self._blank_for <= 2 * self._width + count:
            self._lines = []
            self.refresh()

    def render_line(self, y: int) -> Strip:
        if len(self._lines) != (height := self.size.height):
            strengths = self._columns[-2 * self._width :] / (_RANGE_DB - _QUIET_DB)
            rows = zip(frequency_axis(height), picture(strengths, self._width, height), strict=True)
            self._lines = [Strip([Segment(label, self.rich_style), *row]) for label, row in rows]
        return self._lines[y].simplify()
