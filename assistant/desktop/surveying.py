"""Lists what a window offers: the controls of its tree, and the words that only its pixels show."""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from assistant.desktop import ocr
from assistant.desktop.controls import CANVAS, FILE_PANE, Control, Word
from assistant.desktop.drivers import Box, Desktop, Window
from assistant.desktop.picture import Picture
from assistant.support.errors import DesktopError, NoAnswer

NO_TREE = "This application does not show its controls."
_MAX_PHRASES = 400
_SMALLEST_PIXELS = 8
# The last file pane's names, by its place and a checksum of its pixels, since reading is slow.
_last_pane: dict[tuple[Box, int], list[Control]] = {}


def controls_in(desktop: Desktop, window: Window) -> list[Control]:
    """The controls of the tree, with the files of a pane that draws them itself."""
    found = []
    for control in desktop.controls.all(window):
        if control.role == FILE_PANE:
            with suppress(DesktopError):
                found += _files(desktop.camera.capture(window).part(control.box), window)
        elif control.role != CANVAS:
            found.append(control)
    return found


def everything_in(desktop: Desktop, window: Window) -> tuple[list[Control], str]:
    """As `controls_in`, with the words of a canvas, or of a whole window that has no tree.

    It also gives the reason why some of them could not be read, if there is one.
    """
    try:
        listed = desktop.controls.all(window)
    except NoAnswer:
        raise
    except DesktopError:
        listed = []
    found = [control for control in listed if control.role not in (CANVAS, FILE_PANE)]
    try:
        if not listed:
            return words_in(desktop, window), ""
        for area in (control for control in listed if control.role in (CANVAS, FILE_PANE)):
            picture = desktop.camera.capture(window).part(area.box)
            found += (_files if area.role == FILE_PANE else _words)(picture, window)
    except DesktopError as error:
        return found, str(error)
    return found, ""


def words_in(desktop: Desktop, window: Window) -> list[Control]:
    return _words(desktop.camera.capture(window), window)


def uncovered(desktop: Desktop) -> list[Control]:
    """The controls of all windows that no other window covers, those of the front one first."""
    found: list[Control] = []
    above: list[Box] = []
    for window in desktop.windows.all():
        with suppress(DesktopError):
            if not desktop.windows.is_shown(window):
                continue
            is_hidden = bool(above) and any(
                _is_within(desktop.windows.box(window), b) for b in above
            )
            controls = [] if is_hidden or window.own else everything_in(desktop, window)[0]
            found += [c for c in controls if not any(holds_centre(box, c.box) for box in above)]
            above.append(desktop.windows.box(window))
    return found


def holds_centre(outer: Box, box: Box) -> bool:
    return _is_within((box[0] + box[2] // 2, box[1] + box[3] // 2, 1, 1), outer)


def _is_within(box: Box, outer: Box) -> bool:
    return all(
        outer[at] <= box[at] and box[at] + box[at + 2] <= outer[at] + outer[at + 2] for at in (0, 1)
    )


def _phrases(picture: Picture) -> list[list[Word]]:
    is_empty = min(picture.size) < _SMALLEST_PIXELS
    return [] if is_empty else ocr.read_phrases(picture)[:_MAX_PHRASES]


def _words(picture: Picture, window: Window) -> list[Control]:
    return [text_control(phrase, window) for phrase in _phrases(picture)]


def text_control(words: Sequence[Word], window: Window | None) -> Control:
    name, box = " ".join(word.text for word in words), ocr.box_around(words)
    return Control(name, "text", box, needs_pointer=True, window=window, words=tuple(words))


def _files(picture: Picture, window: Window) -> list[Control]:
    key = picture.box, zlib.crc32(picture.rgb)
    if (files := _last_pane.get(key)) is None:
        names: list[list[Word]] = []
        for phrase in sorted(_phrases(picture), key=lambda words: words[0].box[1]):
            if wrapped := next((name for name in names if _goes_on(name, phrase)), None):
                wrapped += phrase
            else:
                names.append(phrase)
        files = [replace(text_control(name, window), role="item") for name in names]
        files.sort(key=lambda file: (file.box[1] // (3 * _SMALLEST_PIXELS), file.box[0]))
        _last_pane.clear()
        _last_pane[key] = files
    return files


def _goes_on(name: Sequence[Word], line: Sequence[Word]) -> bool:
    """A long name under an icon is wrapped into centred lines."""
    (left, top, width, height), below = ocr.box_around(name), ocr.box_around(line)
    is_centred = abs(2 * left + width - 2 * below[0] - below[2]) < _SMALLEST_PIXELS
    return is_centred and 0 <= below[1] - top - height < max(_SMALLEST_PIXELS, 0.7 * below[3])
