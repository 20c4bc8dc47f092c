"""The caption as a view of the engine's events. A thread of its own talks to the desktop."""

import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from assistant.desktop.drivers import Box
from assistant.desktop.linux.notifications import Notifier
from assistant.speaker.profiles.events import SettingsInUse
from assistant.support.errors import DesktopError
from assistant.support.messages.events import Event
from assistant.ui.caption.content import Caption, CaptionWriter

_OFF = "off"


class CaptionView:
    def __init__(self, screen: Callable[[], Box]) -> None:
        """`screen` tells the monitor on which the user is working."""
        self._screen, self._writer, self._place = screen, CaptionWriter(), _OFF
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
            box = self._screen()
        try:
            child = self._child if self._child and self._child.poll() is None else self._start()
            assert child.stdin
            child.stdin.write(json.dumps({**asdict(caption), "place": place, "box": box}).encode())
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
        private = ("held", "heard") if caption.is_dictated else ("held",)
        lines = [text for style, text in caption.lines if style not in private]
        if lines or not caption.is_dictated:
            with suppress(DesktopError):
                self._notifier.show(f"Harken: {caption.mode}", "\n".join(lines), caption.seconds)
