"""macOS: applications, media players and the volume."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from assistant.desktop.clipboard import ProgramClipboard
from assistant.desktop.drivers import (
    App,
    Desktop,
    Keyboard,
    Media,
    MediaAction,
    Programs,
    Screen,
    Volume,
    tool,
)
from assistant.desktop.libraries import library
from assistant.desktop.macos.keyboard import MacKeyboard
from assistant.desktop.macos.windows import MacWindows, screen
from assistant.desktop.native_input import NativePointer
from assistant.desktop.overlay import TkOverlay
from assistant.support.errors import DesktopError

_KINDS = {
    "Safari": ("browser", "web browser"),
    "TextEdit": ("editor", "text editor"),
    "Terminal": ("terminal",),
    "Finder": ("file manager",),
    "Mail": ("email",),
}
_FOLDERS = (
    "/Applications",
    "/System/Applications",
    "/System/Library/CoreServices/Applications",
    "/System/Library/CoreServices/Finder.app",
    "~/Applications",
)
_MAX_FOLDER_DEPTH = 3
_SCROLL_UNITS_PER_CLICK = 4  # pynput's unit is 10 pixels, and a wheel's click about three lines
_PLAYERS = ("Music", "Spotify")
_PERMISSION_SECONDS = 20.0  # the first time, macOS asks the user whether Harken may control it
_IN_UTF_8 = "env", "LC_ALL=en_US.UTF-8"  # Without it, the clipboard's programs use Mac OS Roman.


def extend(desktop: Desktop) -> Desktop:
    keyboard, programs = MacKeyboard(), MacPrograms()
    return replace(
        desktop,
        keyboard=keyboard,
        pointer=NativePointer(screen, _SCROLL_UNITS_PER_CLICK),
        windows=MacWindows(programs, "Bind the Mission Control keys in bindings.toml instead."),
        programs=programs,
        volume=MacVolume(),
        overlay=TkOverlay(),
        media=MacMedia(keyboard),
        screen=MacScreen(),
        clipboard=ProgramClipboard((*_IN_UTF_8, "pbpaste"), (*_IN_UTF_8, "pbcopy")),
    )


class MacScreen(Screen):
    name = "Quartz"

    def is_locked(self) -> bool:
        with suppress(DesktopError):
            session = library("Quartz").CGSessionCopyCurrentDictionary() or {}
            return bool(session.get("CGSSessionScreenIsLocked"))
        return False


class MacPrograms(Programs):
    name = "open"

    def installed(self) -> list[App]:
        return [
            _app(path)
            for folder in _FOLDERS
            for path in _bundles(Path(folder).expanduser(), _MAX_FOLDER_DEPTH)
        ]

    def open(self, path: Path) -> None:
        tool("open", str(path.absolute()))

    def browse(self, address: str) -> None:
        tool("open", address)


def _app(bundle: Path) -> App:
    name, command = bundle.stem, ("open", "-a", str(bundle))
    return App(name, command, (name,), _KINDS.get(name, ()), instances=(name,))


def _bundles(path: Path, depth: int) -> Iterator[Path]:
    """The applications at or under the path, without the helpers that are inside them."""
    if not os.path.isdir(path):
        return
    if path.suffix == ".app":
        yield path
    elif depth:
        with suppress(OSError):
            for child in sorted(path.iterdir()):
                yield from _bundles(child, depth - 1)


class MacMedia(Media):
    """A Mac has one key for both play and pause, so players that can be told which are told."""

    name = "osascript"

    def __init__(self, keyboard: Keyboard) -> None:
        super().__init__()
        self._keyboard = keyboard
        self._last_paused = ""

    def control(self, action: MediaAction) -> bool:
        if action in ("next", "previous"):
            self._keyboard.press(f"{action}_track")
            return True
        states = {name: state for name in _PLAYERS if (state := _player_state(name))}
        if action == "toggle" or not states:
            self._keyboard.press("play_pause")
            return True
        playing = [name for name, state in states.items() if state == "playing"]
        if action == "play":
            if not playing:
                _tell(
                    self._last_paused if self._last_paused in states else next(iter(states)), "play"
                )
            return not playing
        for name in playing:
            _tell(name, "pause")  # Spotify has no "stop"
            self._last_paused = name
        return bool(playing)


def _tell(player: str, command: str) -> str:
    script = f'tell application "{player}" to {command}'
    return tool("osascript", "-e", script, seconds=_PERMISSION_SECONDS).strip()


def _player_state(player: str) -> str:
    """Empty if the player is not running. Asking it then would start it."""
    try:
        tool("pgrep", "-x", player)
        return _tell(player, "player state as string")
    except DesktopError:
        return ""


class MacVolume(Volume):
    name = "osascript"

    def level(self) -> int:
        answer = tool("osascript", "-e", "output volume of (get volume settings)").strip()
        return int(answer) if answer.isdigit() else super().level()

    def set_level(self, percent: int) -> None:
        tool("osascript", "-e", f"set volume output volume {percent:d}")

    def mute(self, muted: bool) -> None:
        tool("osascript", "-e", f"set volume output muted {str(muted).lower()}")
