"""Windows on a compositor that runs a script of Harken's: GNOME Shell and KWin.

Both scripts answer the same few requests. A request holds only fixed words, numbers and a window's
id, and an answer is JSON.
"""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from assistant.desktop.drivers import Box, Desktop, Placement, Window
from assistant.desktop.linux.portal import PortalKeyboard, PortalPointer, RemoteSession, has_portal
from assistant.desktop.listing import ListedWindows
from assistant.support.errors import DesktopError

SCRIPTS = Path(__file__).with_name("scripts")


class ScriptedWindows(ListedWindows):
    def ask(self, action: str, window_id: str = "", number: int = 0) -> Any:
        """Raises DesktopError."""
        if not re.fullmatch(r"[\w{}-]*", window_id, re.ASCII):
            raise DesktopError("That window has closed.")
        answer = self._send({"action": action, "id": window_id, "number": int(number)})
        if "error" in answer:
            raise DesktopError(str(answer["error"]))
        return answer.get("value")

    def _send(self, request: dict[str, Any]) -> dict[str, Any]:
        raise NotImplementedError

    def _list(self) -> list[Window]:
        return [
            Window(
                each["id"],
                each["app"].lower(),
                each["title"],
                each["focused"],
                pid=max(0, each["pid"]),
                box=_box(each["box"]),
            )
            for each in self.ask("list")
        ]

    def focus(self, window: Window) -> None:
        self.ask("focus", window.id)

    def close(self, window: Window) -> None:
        self.ask("close", window.id)

    def place(self, window: Window, placement: Placement) -> None:
        self.ask(placement, window.id)

    def workspace(self) -> int:
        return int(self.ask("workspace"))

    def go_to_workspace(self, number: int) -> None:
        self.ask("go", number=number)

    def send_to_workspace(self, window: Window, number: int) -> None:
        self.ask("send", window.id, number)

    def pointer_position(self) -> tuple[int, int]:
        x, y = map(round, self.ask("pointer"))
        return x, y

    def screen(self) -> Box:
        return _box(self.ask("screen"))


def _box(numbers: list[float]) -> Box:
    left, top, width, height = map(round, numbers)
    return left, top, width, height


def with_compositor(desktop: Desktop, windows: ScriptedWindows) -> Desktop:
    """ydotool stays in use where it is set up and the portal is missing."""
    desktop = replace(desktop, windows=windows)
    if desktop.keyboard.name == "ydotool" and not has_portal():
        return desktop

    def insert(text: str) -> None:
        with suppress(DesktopError):
            if window := windows.focused():
                return desktop.controls.insert_text(window, text)
        raise DesktopError(
            "The keyboard layout lacks a character of that text, and this window cannot take it "
            "through accessibility. Switch to a layout that has it."
        )

    session = RemoteSession()
    pointer = PortalPointer(session, windows.pointer_position, windows.screen)
    return replace(desktop, keyboard=PortalKeyboard(session, insert), pointer=pointer)
