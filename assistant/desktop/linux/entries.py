"""Finds the installed desktop entries, and the names of each application and its windows."""

import os
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from assistant.desktop.apps import App
from assistant.desktop.kinds import last_part
from assistant.desktop.linux.entry_format import KeyGroup

_KINDS = {
    "WebBrowser": ("browser", "web browser"),
    "TerminalEmulator": ("terminal",),
    "TextEditor": ("editor", "text editor"),
    "FileManager": ("file manager", "files"),
    "Calculator": ("calculator",),
    "Email": ("email", "mail"),
    "WordProcessor": ("word processor",),
    "Spreadsheet": ("spreadsheet",),
}
# These programs only run another, so their names say nothing about the application.
_WRAPPERS = re.compile(
    r"(ba|da|z)?sh|python[\d.]*|perl|ruby|node|java|mono|gjs|electron\d*|wine\w*|flatpak|snap|"
    r"sudo|pkexec|firejail|gamemoderun|prime-run|xdg-open|exo-open|gio|gapplication|gtk-launch"
)
_BUS_NAME = re.compile(r"[A-Za-z_-][\w-]*(\.[A-Za-z_-][\w-]*)+", re.ASCII)
_STEAM_GAME = re.compile(r"(?:steam://(?:rungameid|run)/|-applaunch )(\d+)")
_WEB_APP = re.compile(r"--app-id=([a-p]{32})\b")
_WEB_PAGE = re.compile(r"--app=\w+://([^/:\s]+)(?::\d+)?([^?#\s]*)")
_CLASS_OPTION = re.compile(r" --?(?:class|app-id)[= ](\S+)")


@dataclass(frozen=True)
class DesktopEntry:
    app: App
    shown: bool  # whether this desktop's menus list it
    folder: Path | None  # where it is started
    bus_name: str  # its name on D-Bus, if it is started that way


def entry_files() -> dict[str, Path]:
    """Each entry's file by its id. An earlier data folder hides the same id in a later one."""
    home = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"
    shared = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(":")
    files: dict[str, Path] = {}
    for root in filter(None, (home, *shared)):
        for entry_id, path in _files_under(Path(root, "applications"), "", set()):
            files.setdefault(entry_id, path)
    return files


def _files_under(folder: Path, prefix: str, seen: set[str]) -> Iterator[tuple[str, Path]]:
    """The id of kde/find.desktop is "kde-find". `seen` stops links that lead in a circle."""
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    with suppress(OSError):
        for name in sorted(os.listdir(folder)):
            if name.endswith(".desktop"):
                yield prefix + name.removesuffix(".desktop"), folder / name
            elif os.path.isdir(folder / name):
                yield from _files_under(folder / name, f"{prefix}{name}-", seen)


def read_entries(files: dict[str, Path]) -> list[DesktopEntry]:
    """The entries that can be started. As in the desktop's menus, a broken one is left out."""
    usable = []
    for entry_id, path in files.items():
        with suppress(OSError, ValueError):
            keys = KeyGroup(path)
            if command := _command(entry_id, keys):
                usable.append((entry_id, keys, command))
    users = Counter(_program(command)[0] for _, _, command in usable)
    return [_entry(entry_id, keys, command, users) for entry_id, keys, command in usable]


def _command(entry_id: str, keys: KeyGroup) -> list[str]:
    """The entry's command, or nothing if it is no installed application."""
    if keys.flag("Hidden") or keys.text("Type").strip() not in ("", "Application"):
        return []
    command, folder = keys.command(), keys.text("Path")
    programs = [name for name in (keys.text("TryExec").strip(), *command[:1]) if name]
    found = (shutil.which(os.path.join(folder, name) if "/" in name else name) for name in programs)
    if not keys.text("Name").strip() or not all(found):
        return []
    if not command and _bus_name(entry_id, keys):
        return ["gapplication", "launch", entry_id]
    return command


def _bus_name(entry_id: str, keys: KeyGroup) -> str:
    return entry_id if keys.flag("DBusActivatable") and _BUS_NAME.fullmatch(entry_id) else ""


def _entry(entry_id: str, keys: KeyGroup, command: list[str], users: Counter[str]) -> DesktopEntry:
    program, arguments = _program(command)
    # "libreoffice --writer" shares its program with Calc, so the program's name is not its own.
    if arguments and (users[program] > 1 or _hosted_names(command)):
        program = ""
    name, in_terminal = keys.text("Name").strip(), keys.flag("Terminal")
    short_id = last_part(entry_id)
    declared = [keys.text("StartupWMClass").strip(), *_hosted_names(command)]
    guessed = [program, short_id, name]
    if any(declared):  # guesses could only add other applications' windows
        guessed = [name] if _STEAM_GAME.search(" ".join(command)) else []
    unversioned = re.sub(r"[-_]?\d+(\.\d+)+$", "", program)
    app = App(
        name,
        tuple(command),
        window_names=() if in_terminal else _distinct(*declared, entry_id, *guessed),
        kinds=tuple(kind for each in keys.items("Categories") for kind in _KINDS.get(each, ())),
        aliases=_distinct(keys.translated("Name").strip(), unversioned, short_id),
        keywords=_distinct(keys.text("GenericName").strip(), *keys.items("Keywords")),
        in_terminal=in_terminal,
        instances=() if in_terminal else _distinct(*declared),
    )
    folder = Path(keys.text("Path")) if keys.text("Path") else None
    return DesktopEntry(app, _is_shown(keys), folder, _bus_name(entry_id, keys))


def _distinct(*names: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, names)))


def _program(command: Sequence[str]) -> tuple[str, Sequence[str]]:
    """The name of the program that a command runs, which may be unknown, and its arguments."""
    name, arguments = os.path.basename(command[0]), command[1:]
    if name == "env":
        rest = (i for i, word in enumerate(arguments) if "=" not in word and word[:1] != "-")
        if (start := next(rest, None)) is not None:
            return _program(arguments[start:])
    return "" if name == "env" or _WRAPPERS.fullmatch(name) else name, arguments


def _hosted_names(command: Sequence[str]) -> list[str]:
    """What the windows are called, where the command makes one program show another's."""
    line = " ".join(command)
    if found := _STEAM_GAME.search(line):
        return [f"steam_app_{found[1]}"]
    if found := _WEB_APP.search(line):
        return [f"crx_{found[1]}"]
    if found := _WEB_PAGE.search(line):
        return [f"{found[1]}_{found[2]}".replace("/", "_").strip("_")]
    return _CLASS_OPTION.findall(line)


def current_desktops() -> list[str]:
    """The names of the running desktop, such as ["ubuntu", "GNOME"]."""
    return os.environ.get("XDG_CURRENT_DESKTOP", "").split(":")


def _is_shown(keys: KeyGroup) -> bool:
    if keys.flag("NoDisplay"):
        return False
    for desktop in current_desktops():  # the first name that either list holds decides
        if desktop in keys.items("OnlyShowIn"):
            return True
        if desktop in keys.items("NotShowIn"):
            return False
    return not keys.items("OnlyShowIn")
