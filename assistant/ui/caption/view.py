"""The caption as a view of the engine's events. A thread of its own talks to the desktop."""

import json
import os
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from assistant.desktop.drivers import Box, Desktop
from assistant.desktop.linux.notifications import Notifier
from assistant.speaker.profiles.events import SettingsInUse
from assistant.support.errors import DesktopError
from assistant.support.messages.events import Event
from assistant.ui.caption.content import Caption, CaptionWriter

_OFF = "off"


def in_use(desktop: Desktop) -> Box | None:
    """The part of the screen that the caption should keep clear of."""
    with suppress(DesktopError):
        if desktop.screen.is_locked() or not (window := desktop.windows.focused()):
            return None
        if line := None if window.own else desktop.controls.working_line(window):
            return line
        if window.own or window.kind == "terminal":  # The buttons or the prompt are low in it.
            left, top, width, height = desktop.windows.box(window)
            return left, top + height // 2, width, height - height // 2
    return None


class CaptionView:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop, self._writer, self._place = desktop, CaptionWriter(), _OFF
        self._queue: queue.SimpleQueue[tuple[Caption | None, str]] = queue.SimpleQueue()
        self._child: subprocess.Popen[bytes] | None = None
        # On macOS a Tk program takes the focus when it starts.
        self._can_draw = sys.platform == "win32" or bool(os.environ.get("DISPLAY"))
        self._can_draw &= sys.platform != "darwin"
        self._notifier = Notifier()
        threading.Thread(target=self._serve, name="caption", daemon=True).start()

    def __call__(self, event: Event) -> None:
        if isinstance(event, SettingsInUse):
            self._place = event.settings.caption
            if self._place == _OFF:
                self.close()
        elif (caption := self._writer.follow(event)) and self._place != _OFF:
            if caption.is_progress and not self._can_draw:
                return
            self._queue.put((caption, self._place))

    def close(self) -> None:
        """Take the caption away. Its program also ends when this one does."""
        self._queue.put((None, _OFF))

    def _serve(self) -> None:
        while True:
            caption, place = self._queue.get()
            if not caption:
                self._stop_child()
            elif self._queue.empty() and not (self._can_draw and self._draw(caption, place)):
                self._notify(caption)

    def _draw(self, caption: Caption, place: str) -> bool:
        box: Box | None = None
        with suppress(DesktopError):
            box = self._desktop.pointer.screen()
        message = {**asdict(caption), "place": place, "box": box, "avoid": in_use(self._desktop)}
        try:
            child = self._child if self._child and self._child.poll() is None else self._start()
            assert child.stdin
            child.stdin.write(json.dumps(message).encode())
            child.stdin.write(b"\n")
            child.stdin.flush()
        except OSError:
            self._stop_child()
            return False
        return True

    def _start(self) -> subprocess.Popen[bytes]:
        self._child = child = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("window.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        if not child.stdout or not child.stdout.readline():
            self._can_draw = False
            raise OSError("Tk is missing, or cannot open the display")
        return child

    def _stop_child(self) -> None:
        if child := self._child:
            self._child = None
            child.kill()
            with suppress(OSError):
                child.communicate()

    def _notify(self, caption: Caption) -> None:
        """Dictated text is left out, since some desktops keep a history of notifications."""
        private = ("held", "live", "heard") if caption.is_dictated else ("held", "live")
        lines = [text for style, text in caption.lines if style not in private]
        if lines or not caption.is_dictated:
            with suppress(DesktopError):
                self._notifier.show(f"Harken: {caption.mode}", "\n".join(lines), caption.seconds)
