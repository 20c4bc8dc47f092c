"""Keys on macOS.

pynput's controller reads the keyboard layout when it is built, and macOS may end a process that
does so off its main thread. So it is built once on the main thread. If Harken sets up the desktop
on another thread, this module is run as a child process for each action instead.
"""

import json
import sys
import threading
from contextlib import suppress
from typing import Any

from assistant.desktop.drivers import tool
from assistant.desktop.keys import Chord
from assistant.desktop.macos.windows import require_permission
from assistant.desktop.native_input import NativeKeyboard
from assistant.support.errors import DesktopError

_CHILD_START_SECONDS = 10.0


class MacKeyboard(NativeKeyboard):
    def __init__(self) -> None:
        super().__init__()
        self._built: Any = None
        if threading.current_thread() is threading.main_thread():
            with suppress(DesktopError):  # a missing library is reported when a key is wanted
                self._built = super()._controller()

    def check(self) -> str:
        require_permission()
        return super().check()

    def type(self, text: str) -> None:
        require_permission()  # without it, macOS drops keys and says nothing
        if self._built:
            super().type(text)
        else:
            _in_child({"text": text}, len(text))

    def _press(self, chord: Chord, times: int) -> None:
        require_permission()
        if self._built:
            super()._press(chord, times)
        else:
            _in_child({"keys": str(chord), "times": times}, times)

    def hold(self, key: str, down: bool = True) -> None:
        require_permission()
        if not self._built:  # A child's keys would be let go as it ends.
            raise self.lacks("hold a key down")
        super().hold(key, down)

    def _controller(self) -> Any:
        return self._built


def _in_child(request: dict[str, Any], key_count: int) -> None:
    seconds = _CHILD_START_SECONDS + key_count / 20
    tool(sys.executable, "-P", "-m", __name__, text=json.dumps(request), seconds=seconds)


def _main() -> None:
    request, keyboard = json.load(sys.stdin), NativeKeyboard()
    try:
        if "text" in request:
            keyboard.type(request["text"])
        else:
            keyboard.press(request["keys"], request["times"])
    except DesktopError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    _main()
