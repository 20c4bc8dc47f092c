"""What all commands have sent to the desktop so far."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

from assistant.desktop.controls import FieldText
from assistant.desktop.drivers import Button, Pointer, Window
from assistant.desktop.held import HeldText
from assistant.desktop.held_keys import HeldKeys
from assistant.desktop.markers import DownMarkers
from assistant.support.errors import DesktopError

_OWN_INPUT_SECONDS = 0.2
_FOLLOWS_SECONDS = 3.0  # A window that comes this soon after a key or a click was asked for.


@dataclass(frozen=True)
class TypedText:
    """What Harken last wrote into a field. It stands in for a text that cannot be read."""

    window: tuple[str, str]  # its id and its title
    inputs: int  # how many keys and clicks all skills had sent, after these
    timestamp: float
    content: FieldText
    last_phrase: str
    has_automatic_stop: bool


class Inputs:
    def __init__(self, folder: Path | None) -> None:
        """A file in the folder marks each button that is down, in case Harken is killed."""
        self.count = 0  # Each key or click may have moved the cursor in a text.
        self.last_sent = self.last_moved = -math.inf
        self.held, self.keys = HeldText(), HeldKeys(folder)
        self.typed: TypedText | None = None
        self.dictating_into: Window | None = None  # It got the last dictated phrase.
        self.insisted_on: object = None  # The user has said that this control takes text.
        self._dictated_at = -math.inf
        self._in_front = "", -math.inf  # The focused window's id, and when it was first seen there.
        self._markers = DownMarkers(folder, "button")
        self.buttons_down: set[Button] = {
            button for button in get_args(Button) if self._markers.is_marked(button)
        }

    def note(self, may_move_focus: bool) -> None:
        self.count += 1
        self.last_sent = time.monotonic()
        if may_move_focus:
            self.last_moved = self.last_sent

    def note_request(self) -> None:
        """A window or a program was told to do something, which may move the focus."""
        self.last_moved = time.monotonic()

    def note_dictated(self, window: Window | None) -> None:
        self.dictating_into, self._dictated_at = window, time.monotonic()

    def note_window(self, window: Window | None) -> None:
        if (window_id := window.id if window else "") != self._in_front[0]:
            self._in_front = window_id, time.monotonic()

    def has_come_unasked(self, window: Window | None, idle_seconds: float | None) -> bool:
        """Whether the window took the focus after the last phrase, with no key or click to ask it.

        `idle_seconds` tells of the keys that someone has pressed by hand, where that is known.
        """
        if not self.dictating_into or (window and window.id == self.dictating_into.id):
            return False
        self.note_window(window)
        used_at = -math.inf if idle_seconds is None else time.monotonic() - idle_seconds
        asked_at = used_at if used_at > self.last_sent + _OWN_INPUT_SECONDS else self.last_moved
        return asked_at < max(self._dictated_at, self._in_front[1] - _FOLLOWS_SECONDS)

    def note_button(self, button: Button, is_down: bool) -> None:
        (self.buttons_down.add if is_down else self.buttons_down.discard)(button)
        self._markers.mark(button, is_down)

    def release_buttons(self, pointer: Pointer) -> None:
        for button in list(self.buttons_down):
            with suppress(DesktopError):
                pointer.hold(button, down=False)
                self.note_button(button, is_down=False)
