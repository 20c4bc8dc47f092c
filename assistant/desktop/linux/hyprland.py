"""Windows and the pointer's place on Hyprland, through hyprctl."""

import json
import os
from dataclasses import replace
from typing import Any

from assistant.desktop.drivers import (
    Box,
    Button,
    Desktop,
    Placement,
    Pointer,
    Window,
    half_of,
    tool,
)
from assistant.desktop.listing import ListedWindows
from assistant.support.errors import DesktopError

_HIDDEN = "special:minimized"  # Hyprland cannot minimise, so such a window waits there.


def extend(desktop: Desktop) -> Desktop:
    if not (os.environ.get("WAYLAND_DISPLAY") and os.environ.get("HYPRLAND_INSTANCE_SIGNATURE")):
        return desktop
    windows, pointer = HyprlandWindows(desktop.programs), HyprlandPointer(desktop.pointer)
    return replace(desktop, windows=windows, pointer=pointer)


def _ask(question: str) -> Any:
    try:
        return json.loads(tool("hyprctl", "-j", question))
    except ValueError as error:
        raise DesktopError("hyprctl gave no answer. Check that Hyprland is running.") from error


def _dispatch(dispatcher: str, argument: str) -> None:
    """Arguments hold only numbers, addresses and fixed words."""
    if (answer := tool("hyprctl", "dispatch", "--", dispatcher, argument).strip()) != "ok":
        raise DesktopError(f"Hyprland refused: {answer.rstrip('.')}.")


def _address(window: Window) -> str:
    return f"address:{int(window.id, 16):#x}"


def _client(window: Window) -> Any:
    for client in _ask("clients"):
        if client["address"] == window.id:
            return client
    raise DesktopError("That window has closed.")


def _focused_monitor() -> tuple[Box, list[int]]:
    """Its box in logical pixels, and what panels take from its left, top, right and bottom."""
    monitor = next(monitor for monitor in _ask("monitors") if monitor["focused"])
    size = [round(monitor[side] / monitor["scale"]) for side in ("width", "height")]
    width, height = size[:: -1 if monitor["transform"] % 2 else 1]
    return (monitor["x"], monitor["y"], width, height), monitor["reserved"]


class HyprlandWindows(ListedWindows):
    name = "hyprctl"
    needs = ("hyprctl",)

    def _list(self) -> list[Window]:
        active = _ask("activewindow").get("address")
        return [
            Window(
                each["address"],
                each["class"].lower(),
                each["title"],
                each["address"] == active,
                pid=each["pid"],
                box=(each["at"][0], each["at"][1], each["size"][0], each["size"][1]),
            )
            for each in sorted(_ask("clients"), key=lambda each: each["focusHistoryID"])
            if each["mapped"]
        ]

    def focus(self, window: Window) -> None:
        if _client(window)["workspace"]["name"] == _HIDDEN:
            self.send_to_workspace(window, self.workspace())
        _dispatch("focuswindow", _address(window))

    def close(self, window: Window) -> None:
        _dispatch("closewindow", _address(window))

    def place(self, window: Window, placement: Placement) -> None:
        if placement == "minimize":
            return _dispatch("movetoworkspacesilent", f"{_HIDDEN},{_address(window)}")
        self.focus(window)
        state = {"maximize": 1, "fullscreen": 2}.get(placement, 0)
        if _client(window)["fullscreen"] != state:  # The dispatcher toggles a state that is set.
            _dispatch("fullscreenstate", f"{state} {state}")
        if placement in ("left", "right"):
            (x, y, width, height), (left, top, right, bottom) = _focused_monitor()
            area = x + left, y + top, width - left - right, height - top - bottom
            x, y, width, height = half_of(area, placement)
            _dispatch("setfloating", _address(window))
            _dispatch("resizewindowpixel", f"exact {width} {height},{_address(window)}")
            _dispatch("movewindowpixel", f"exact {x} {y},{_address(window)}")
        return None

    def show_desktop(self, shown: bool = True) -> None:
        """Minimising them all would take the tiles apart."""
        raise DesktopError("Tiled windows have no desktop behind them. Go to an empty workspace.")

    def workspace(self) -> int:
        return int(_ask("activeworkspace")["id"])

    def go_to_workspace(self, number: int) -> None:
        if max(1, number) != self.workspace():  # Or "back and forth" would leave it.
            _dispatch("workspace", f"{max(1, number):d}")

    def send_to_workspace(self, window: Window, number: int) -> None:
        _dispatch("movetoworkspacesilent", f"{max(1, number):d},{_address(window)}")


class HyprlandPointer(Pointer):
    """Hyprland can move the pointer but not press its buttons, which `buttons` does."""

    name = "hyprctl"

    def __init__(self, buttons: Pointer) -> None:
        super().__init__()
        self._buttons = buttons

    def check(self) -> str:
        return f"{self.name} and {self._buttons.check()}"

    def click(self, button: Button = "left", times: int = 1) -> None:
        self._buttons.click(button, times)

    def hold(self, button: Button = "left", down: bool = True) -> None:
        self._buttons.hold(button, down)

    def scroll(self, right: int, down: int) -> None:
        self._buttons.scroll(right, down)

    def position(self) -> tuple[int, int]:
        position = _ask("cursorpos")
        return round(position["x"]), round(position["y"])

    def move_by(self, right: int, down: int) -> None:
        x, y = self.position()
        self.move_to(x + right, y + down)

    def move_to(self, x: int, y: int) -> None:
        _dispatch("movecursor", f"{x:d} {y:d}")

    def screen(self) -> Box:
        return _focused_monitor()[0]
