"""Reads the words in a picture of the screen with Tesseract, which is optional.

The picture goes to it through a pipe, and neither the picture nor its words are stored.
"""

import os
import shutil
import subprocess
from collections.abc import Sequence

import numpy as np

from assistant.desktop.controls import Word
from assistant.desktop.drivers import Box, tool
from assistant.desktop.picture import Picture
from assistant.support.errors import DesktopError

REMEDY = "To read the screen I need Tesseract. Install tesseract-ocr, or say 'show the grid'."
MAX_SECONDS = 8.0
_SPARSE_TEXT = "11"  # Tesseract's mode for words that lie anywhere, in no columns.
_ENLARGEMENT = 2  # It reads best at about twice the size of a screen's text.
_MOST_PIXELS = 4_000_000  # A larger picture is of a dense monitor, and has large letters already.
_COARSE, _BACKGROUND_SAMPLES = 3, 7  # The background is the median of a square of 21 pixels.
_LEAST_COLOUR, _SMALLEST_HIGHLIGHT_PIXELS, _LEAST_FILLED = 50, 14, 0.65
_LEAST_CONFIDENCE = 45.0  # in percent
_WIDEST_SPACE = 1.0  # in heights of the line


def check() -> str:
    if not shutil.which("tesseract"):
        raise DesktopError(REMEDY)
    if "eng" not in tool("tesseract", "--list-langs").split():
        raise DesktopError("Tesseract lacks English. Install tesseract-ocr-eng.")
    return "Tesseract"


def read_phrases(picture: Picture) -> list[list[Word]]:
    """The runs of words that stand together on a line, with their places on the screen."""
    pixels = _dark_on_light(picture)
    height, width = pixels.shape
    scale = picture.box[2] / width
    phrases: list[list[Word]] = []
    for row in _run(b"P5 %d %d 255\n" % (width, height) + pixels.tobytes()).splitlines()[1:]:
        *numbers, text = row.split("\t")
        if float(numbers[-1]) < _LEAST_CONFIDENCE or not any(map(str.isalnum, text)):
            continue
        x, y, across, down = (round(int(number) * scale) for number in numbers[6:10])
        word = Word(text.strip(), (picture.box[0] + x, picture.box[1] + y, across, down))
        if phrases and _follows(word, phrases[-1]):
            phrases[-1].append(word)
        else:
            phrases.append([word])
    return phrases


def box_around(words: Sequence[Word]) -> Box:
    left, top = min(w.box[0] for w in words), min(w.box[1] for w in words)
    right, bottom = (max(w.box[at] + w.box[at + 2] for w in words) for at in (0, 1))
    return left, top, right - left, bottom - top


def _follows(word: Word, phrase: Sequence[Word]) -> bool:
    left, _, width, height = box_around([phrase[-1], word])
    gap = width - phrase[-1].box[2] - word.box[2]
    is_level = height < phrase[-1].box[3] + word.box[3]
    return is_level and word.box[0] > left and gap < _WIDEST_SPACE * height


def _dark_on_light(picture: Picture) -> np.ndarray:
    """Each pixel's distance from its background, so that a selected row reads like any other."""
    from scipy import ndimage  # It is slow to import, and seldom needed.

    width, height = picture.size
    colours = np.frombuffer(picture.rgb, np.uint8).reshape(height, width, 3)
    grey = colours @ np.array([0.3, 0.59, 0.11], np.float32)
    _paint_out_highlights(grey, colours)
    coarse = ndimage.median_filter(grey[::_COARSE, ::_COARSE], _BACKGROUND_SAMPLES)
    background = coarse.repeat(_COARSE, 0).repeat(_COARSE, 1)[:height, :width]
    ink = np.minimum(255, 1.5 * np.abs(grey - background))
    if width * height <= _MOST_PIXELS:
        ink = ndimage.zoom(ink, _ENLARGEMENT, order=1, grid_mode=True, mode="nearest")
    return np.asarray(255 - ink, np.uint8)


def _paint_out_highlights(grey: np.ndarray, colours: np.ndarray) -> None:
    """A highlight may fit its words so tightly that its edge would be read as letters."""
    from scipy import ndimage

    red, green, blue = (colours[..., channel].astype(np.int16) for channel in range(3))
    is_coloured = np.maximum(abs(red - blue), abs(green - blue)) > _LEAST_COLOUR
    paper = float(np.median(grey[::_COARSE, ::_COARSE]))
    areas, _ = ndimage.label(is_coloured)
    for number, place in enumerate(ndimage.find_objects(areas), 1):
        is_area = areas[place] == number
        if min(is_area.shape) >= _SMALLEST_HIGHLIGHT_PIXELS and is_area.mean() > _LEAST_FILLED:
            ink = np.abs(grey[place] - np.median(grey[place][is_area]))
            ink[~ndimage.binary_fill_holes(is_area)] = 0
            grey[place] = paper - ink if paper > 127 else paper + ink


def _run(image: bytes) -> str:
    options = "--psm", _SPARSE_TEXT, "--dpi", "192", "-c", "tessedit_do_invert=0"
    try:
        done = subprocess.run(
            ["tesseract", "stdin", "stdout", *options, "-c", "tessedit_create_tsv=1"],
            input=image,
            capture_output=True,
            timeout=MAX_SECONDS,
            env={**os.environ, "OMP_THREAD_LIMIT": "1"},  # Its threads only slow it down.
        )
    except FileNotFoundError as error:
        raise DesktopError(REMEDY) from error
    except (OSError, subprocess.TimeoutExpired) as error:
        raise DesktopError("Reading the screen took too long. Say 'show the grid'.") from error
    if done.returncode:
        raise DesktopError("Tesseract could not read the screen. Run 'harken doctor'.")
    return done.stdout.decode(errors="replace")
