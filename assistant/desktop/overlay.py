"""The pointer grid and the controls' numbers, drawn by a child process that ends with this one."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from assistant.desktop.drivers import Box, Desktop, Overlay
from assistant.desktop.overlay_layout import label_boxes
from assistant.support.errors import DesktopError

_SMALL_CELL_PIXELS = 40  # Numbers would hide a smaller cell, so they go beside the grid.


def extend(desktop: Desktop) -> Desktop:
    """On Linux, Tk draws only on X11 or XWayland."""
    overlay = TkOverlay() if os.environ.get("DISPLAY") else Overlay("It needs X11 or XWayland.")
    return replace(desktop, overlay=overlay)


class TkOverlay(Overlay):
    name = "tkinter"
    _child: subprocess.Popen[bytes] | None = None

    def check(self) -> str:
        if not find_spec("_tkinter"):
            raise DesktopError("The grid needs Tk. Install python3-tk.")
        return self.name

    def show_grid(self, box: Box) -> None:
        left, top, width, height = box
        lines = [(left + i * (width - 2) // 3, top, 2, height, "") for i in range(4)]
        lines += [(left, top + i * (height - 2) // 3, width, 2, "") for i in range(4)]
        if min(width, height) < 3 * _SMALL_CELL_PIXELS:
            left, width, height = (left - 84 if left > 84 else left + width + 6), 78, 78
        for cell in range(9):
            x, y = left + width * (cell % 3 * 2 + 1) // 6, top + height * (cell // 3 * 2 + 1) // 6
            lines.append((x - 12, y - 12, 24, 24, str(cell + 1)))
        self._draw(lines)

    def show_labels(self, labels: Sequence[tuple[str, int, int]]) -> None:
        self._draw(label_boxes(labels))

    def _draw(self, boxes: Sequence[tuple[int, int, int, int, str]]) -> None:
        self.hide()
        script = Path(__file__).with_name("overlay_child.py")
        self._child = child = subprocess.Popen(
            [sys.executable, "-P", str(script)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        with suppress(OSError):
            if child.stdin and child.stdout:
                child.stdin.write(json.dumps(boxes).encode() + b"\n")
                if child.stdout.readline():
                    return
        self.hide()
        raise DesktopError(
            "I cannot draw on the screen. Install python3-tk, and XWayland on Wayland."
        )

    def hide(self) -> None:
        if child := self._child:
            self._child = None
            child.kill()
            child.communicate()
