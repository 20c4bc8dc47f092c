"""What all commands have sent to the desktop so far."""

import math
import time
from contextlib import suppress
from pathlib import Path
from typing import get_args

from assistant.desktop.drivers import Button, Pointer, Window
from assistant.desktop.held import HeldText
from assistant.support.errors import DesktopError


class Inputs:
    def __init__(self, folder: Path | None) -> None:
        """A file in the folder marks each button that is down, in case Harken is killed."""
        self.count = 0  # Each key or click may have moved the cursor in a text.
        self.last_sent = self.last_moved = -math.inf
        self.held = HeldText()
        self.dictating_into: Window | None = None  # It got the dictation mode's last phrase.
        self._folder = folder
        self.buttons_down: set[Button] = {
            button for button in get_args(Button) if folder and _exists(self._marker(button))
        }

    def note(self, may_move_focus: bool) -> None:
        self.count += 1
        self.last_sent = time.monotonic()
        if may_move_focus:
            self.last_moved, self.dictating_into = self.last_sent, None

    def note_button(self, button: Button, is_down: bool) -> None:
        (self.buttons_down.add if is_down else self.buttons_down.discard)(button)
        with suppress(OSError):
            if self._folder and is_down:
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._marker(button).touch()
            elif self._folder:
                self._marker(button).unlink()

    def release_buttons(self, pointer: Pointer) -> None:
        for button in list(self.buttons_down):
            with suppress(DesktopError):
                pointer.hold(button, down=False)
                self.note_button(button, is_down=False)

    def _marker(self, button: Button) -> Path:
        assert self._folder
        return self._folder / f".{button}-button-down"


def _exists(path: Path) -> bool:
    with suppress(OSError):
        return path.exists()
    return False
