"""Wayland on wlroots: keys through wtype, and the pointer and windows through sway's socket."""

import json
import os
import shutil
import socket
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from assistant.desktop.drivers import (
    Box,
    Button,
    Desktop,
    Keyboard,
    Placement,
    Pointer,
    Window,
    tool,
)
from assistant.desktop.keys import Chord
from assistant.desktop.linux.x11.driver import BUTTON_NUMBERS, wheel_buttons
from assistant.desktop.listing import ListedWindows
from assistant.support.errors import DesktopError

_WITHOUT_VIRTUAL_KEYBOARD = ("gnome", "kde", "unity", "cinnamon", "pantheon")
_SETTLE_MS = "40"  # a new virtual keyboard's first key is lost until the window has its keymap
# From sway-ipc(7).
_HEADER = struct.Struct("=6sII")
_RUN_COMMAND, _GET_WORKSPACES, _GET_TREE = 0, 1, 4
_SCRATCHPAD = "__i3_scratch"
_ANSWER_SECONDS = 4.0
_PLACEMENTS = {
    "maximize": "fullscreen enable",
    "fullscreen": "fullscreen enable",
    "restore": "fullscreen disable",
    "left": "move left",
    "right": "move right",
}


def extend(desktop: Desktop) -> Desktop:
    if not os.environ.get("WAYLAND_DISPLAY"):
        return desktop
    if os.environ.get("SWAYSOCK"):
        windows = SwayWindows(desktop.programs)
        return replace(desktop, keyboard=WtypeKeyboard(), pointer=SwayPointer(), windows=windows)
    session = os.environ.get("XDG_CURRENT_DESKTOP", "").lower()
    if shutil.which("wtype") and not any(name in session for name in _WITHOUT_VIRTUAL_KEYBOARD):
        return replace(desktop, keyboard=WtypeKeyboard())
    return desktop


class WtypeKeyboard(Keyboard):
    name = "wtype"
    needs = ("wtype",)

    def type(self, text: str) -> None:
        tool("wtype", "-s", _SETTLE_MS, "-", text=text, seconds=4 + len(text) / 20)

    def hold(self, key: str, down: bool = True) -> None:
        """Each run of wtype makes a keyboard of its own, which is gone when it ends."""
        if down:
            raise DesktopError("wtype cannot keep a key down. Say it with the other key instead.")

    def _press(self, chord: Chord, times: int) -> None:
        names = ["logo" if modifier == "super" else modifier for modifier in chord.modifiers]
        held, released = ([part for n in names for part in (flag, n)] for flag in ("-M", "-m"))
        tool("wtype", "-s", _SETTLE_MS, *held, *["-k", chord.keysym] * times, *released)


def _ask(message_type: int, text: str = "") -> Any:
    """Send sway a message, and return its answer."""
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(_ANSWER_SECONDS)
            connection.connect(os.environ.get("SWAYSOCK", ""))
            payload = text.encode()
            connection.sendall(_HEADER.pack(b"i3-ipc", len(payload), message_type) + payload)
            with connection.makefile("rb") as answer:
                _, size, _ = _HEADER.unpack(answer.read(_HEADER.size))
                return json.loads(answer.read(size).decode(errors="replace"))
    except (OSError, ValueError, struct.error) as error:
        raise DesktopError("sway does not answer. Check that $SWAYSOCK is its socket.") from error


def _run(*commands: str) -> None:
    """Commands hold only numbers and fixed words, since sway would run what followed a ";"."""
    for outcome in _ask(_RUN_COMMAND, "; ".join(commands)) if commands else ():
        if not outcome["success"]:
            raise DesktopError(f"sway refused: {outcome.get('error', 'no reason').rstrip('.')}.")


def _focused_workspace() -> Any:
    for workspace in _ask(_GET_WORKSPACES):
        if workspace["focused"]:
            return workspace
    raise DesktopError("sway has no workspace in use. Turn a monitor on.")


class SwayPointer(Pointer):
    name = "sway"

    def check(self) -> str:
        _focused_workspace()
        return self.name

    def click(self, button: Button = "left", times: int = 1) -> None:
        number = BUTTON_NUMBERS[button]
        _run(*(f"seat - cursor {step} button{number}" for step in ("press", "release") * times))

    def hold(self, button: Button = "left", down: bool = True) -> None:
        _run(f"seat - cursor {'press' if down else 'release'} button{BUTTON_NUMBERS[button]}")

    def scroll(self, right: int, down: int) -> None:
        # sway scrolls for the release of a wheel button too, so only presses are sent.
        _run(*(f"seat - cursor press button{button}" for button in wheel_buttons(right, down)))

    def move_by(self, right: int, down: int) -> None:
        _run(f"seat - cursor move {right:d} {down:d}")

    def move_to(self, x: int, y: int) -> None:
        _run(f"seat - cursor set {x:d} {y:d}")

    def screen(self) -> Box:
        box = _focused_workspace()["rect"]
        return box["x"], box["y"], box["width"], box["height"]


class SwayWindows(ListedWindows):
    """sway cannot minimise, so a minimised window waits in the scratchpad."""

    name = "sway"

    def _list(self) -> list[Window]:
        windows = []
        for node, _ in sorted(_window_nodes(_ask(_GET_TREE)), key=lambda found: found[1]):
            x11 = node.get("window_properties", {})
            app, title = (node.get("app_id") or x11.get("class") or "").lower(), node["name"] or ""
            details = {"instance": x11.get("instance") or "", "pid": node["pid"]}
            outer, inner = node["rect"], node["window_rect"]
            corner = outer["x"] + inner["x"], outer["y"] + inner["y"]
            details["box"] = *corner, inner["width"], inner["height"]
            windows.append(Window(str(node["id"]), app, title, node["focused"], **details))
        return windows

    def focus(self, window: Window) -> None:
        node, in_scratchpad = _find(window)
        commands = ["focus"]
        if in_scratchpad and (mark := _tiled_mark(window)) in node["marks"]:
            commands = ["scratchpad show", "floating disable", f"unmark {mark}", "focus"]
        _run_on(window, *commands)

    def close(self, window: Window) -> None:
        _run_on(window, "kill")

    def place(self, window: Window, placement: Placement) -> None:
        if placement == "minimize":
            # The scratchpad makes a window float, so a mark remembers that it was tiled.
            tiled = _find(window)[0]["type"] == "con"
            _run_on(window, *[f"mark --add {_tiled_mark(window)}"] * tiled, "move scratchpad")
            return
        if placement == "restore":
            self.focus(window)
        _run_on(window, _PLACEMENTS[placement])

    def show_desktop(self, shown: bool = True) -> None:
        """Minimising them all would take the tiles apart."""
        raise DesktopError("Tiled windows have no desktop behind them. Go to an empty workspace.")

    def workspace(self) -> int:
        return int(_focused_workspace()["num"])

    def go_to_workspace(self, number: int) -> None:
        _run(f"workspace --no-auto-back-and-forth number {max(1, number):d}")

    def send_to_workspace(self, window: Window, number: int) -> None:
        target = f"workspace number {max(1, number):d}"
        _run_on(window, f"move --no-auto-back-and-forth container to {target}")


def _run_on(window: Window, *commands: str) -> None:
    _run(*(f"[con_id={int(window.id)}] {command}" for command in commands))


def _tiled_mark(window: Window) -> str:
    return f"_harken_tiled_{int(window.id)}"  # sway does not show a mark that begins with "_"


def _find(window: Window) -> tuple[Any, bool]:
    for node, in_scratchpad in _window_nodes(_ask(_GET_TREE)):
        if str(node["id"]) == window.id:
            return node, in_scratchpad
    raise DesktopError("That window has closed.")


def _window_nodes(node: Any, in_scratchpad: bool = False) -> Iterator[tuple[Any, bool]]:
    """The windows under a node in the order of their last focus, and whether each is hidden."""
    if "pid" in node:
        yield node, in_scratchpad
    in_scratchpad |= node["type"] == "workspace" and node["name"] == _SCRATCHPAD
    order = {child_id: place for place, child_id in enumerate(node.get("focus", ()))}
    children = (*node.get("nodes", ()), *node.get("floating_nodes", ()))
    for child in sorted(children, key=lambda child: order.get(child["id"], len(order))):
        yield from _window_nodes(child, in_scratchpad)
