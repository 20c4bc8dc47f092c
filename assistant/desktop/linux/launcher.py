"""Starts applications on Linux as their desktop entries ask."""

import os
import shlex
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from assistant.desktop.drivers import App, Programs, start_detached
from assistant.desktop.linux.bus import session_bus
from assistant.desktop.linux.entries import DesktopEntry, entry_files, read_entries
from assistant.support.errors import DesktopError, NoAnswer

_ACTIVATION_SECONDS = 2.0
_FAILING_SECONDS = 0.4  # A program that cannot run on this desktop ends within this time.
# With these, Chromium and Electron, Firefox and Qt show their controls even if the desktop's
# accessibility is off. Unlike an option, they pass through xdg-open and wrapper scripts.
_ACCESSIBILITY = (
    "ACCESSIBILITY_ENABLED",
    "GNOME_ACCESSIBILITY",
    "QT_LINUX_ACCESSIBILITY_ALWAYS_ON",
)
# For each terminal: the option that sets its title, and the options that precede a command.
_TERMINALS = {
    "xdg-terminal-exec": ("", []),
    "gnome-terminal": ("--title", ["--"]),
    "ptyxis": ("", ["--"]),
    "kgx": ("--title", ["--"]),
    "konsole": ("", ["-e"]),
    "xfce4-terminal": ("--title", ["-x"]),
    "mate-terminal": ("--title", ["-x"]),
    "terminator": ("--title", ["-x"]),
    "foot": ("--title", []),
    "kitty": ("--title", []),
    "alacritty": ("--title", ["-e"]),
    "wezterm": ("", ["start", "--"]),
    "x-terminal-emulator": ("-T", ["-e"]),
    "urxvt": ("-T", ["-e"]),
    "xterm": ("-T", ["-e"]),
}


class FreedesktopPrograms(Programs):
    name = "freedesktop"

    def __init__(self) -> None:
        super().__init__()
        self._cache: tuple[object, list[DesktopEntry]] = None, []

    def installed(self) -> list[App]:
        return [entry.app for entry in self._entries() if entry.shown]

    def known(self) -> list[App]:
        return [entry.app for entry in self._entries()]

    def open(self, path: Path) -> None:
        start_detached(["xdg-open", str(path.absolute())], environment=_environment())

    def browse(self, address: str) -> None:
        start_detached(["xdg-open", address], environment=_environment())

    def launch(self, command: Sequence[str]) -> None:
        """An application's command is started as its entry asks, and any other as it is."""
        entries = [e for e in self._entries() if e.shown and e.app.command == tuple(command)]
        if not entries:
            return start_detached(command, environment=_environment())
        # Two entries may differ only in their folders. The very same tuple tells which is meant.
        entry = next((each for each in entries if each.app.command is command), entries[0])
        if entry.bus_name and _activate(entry.bus_name):
            return None
        line = _in_terminal(entry.app) if entry.app.in_terminal else command
        return start_detached(line, entry.folder, _FAILING_SECONDS, _environment())

    def _entries(self) -> list[DesktopEntry]:
        """The files are read again only when one of them has changed."""
        files = entry_files()
        stamp = [(path, _changed_ns(path)) for path in files.values()]
        if stamp != self._cache[0]:
            self._cache = stamp, read_entries(files)
        return self._cache[1]


def _environment() -> dict[str, str]:
    return dict.fromkeys(_ACCESSIBILITY, "1") | dict(os.environ)


def _changed_ns(path: Path) -> int:
    try:
        return path.stat().st_ctime_ns
    except OSError:
        return 0


def _activate(bus_name: str) -> bool:
    """Start an application through D-Bus. False means that `Exec` must do it instead."""
    path = "/" + bus_name.replace(".", "/").replace("-", "_")
    method = "org.freedesktop.Application.Activate"
    try:
        # An application that does not answer yet is starting, and must not be started twice.
        with session_bus() as bus, suppress(NoAnswer):
            bus.call(bus_name, path, method, "a{sv}", {}, seconds=_ACTIVATION_SECONDS)
    except DesktopError:
        return False
    return True


def _in_terminal(app: App) -> list[str]:
    """The command that runs the application in $TERMINAL, or else in a well-known terminal."""
    candidates = [
        [name] for name in _TERMINALS if name != "foot" or "WAYLAND_DISPLAY" in os.environ
    ]
    with suppress(ValueError):
        candidates.insert(0, shlex.split(os.environ.get("TERMINAL", "")))
    for terminal in candidates:
        if terminal and shutil.which(terminal[0]):
            title_option, options = _TERMINALS.get(Path(terminal[0]).name, ("", ["-e"]))
            title = [title_option, app.name] if title_option else []
            return [*terminal, *title, *options, *app.command]
    raise DesktopError(f"{app.name} runs in a terminal. Install one, or name yours in $TERMINAL.")
