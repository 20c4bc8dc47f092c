"""GNOME on Wayland. Only a Shell extension may see the windows there, so Harken has a small one."""

import ast
import json
import os
import shutil
from pathlib import Path
from typing import Any

import platformdirs

from assistant.desktop.drivers import Desktop, tool
from assistant.desktop.linux.bus import session_bus
from assistant.desktop.linux.scripted import SCRIPTS, ScriptedWindows, with_compositor
from assistant.support.errors import DesktopError
from assistant.support.textfiles import write_atomically

_UUID = "windows@harken"
_SHELL = "org.gnome.Shell"
_FIRST_WITH_MODULES = 45  # From then on an extension is an ECMAScript module.
_REMEDY = "Run 'harken desktop install', and log in again."
_ENABLED = "org.gnome.shell", "enabled-extensions"


def is_session() -> bool:
    names = os.environ.get("XDG_CURRENT_DESKTOP", "").lower().split(":")
    return bool(os.environ.get("WAYLAND_DISPLAY")) and "gnome" in names


def extend(desktop: Desktop) -> Desktop:
    return with_compositor(desktop, GnomeWindows(desktop.programs)) if is_session() else desktop


class GnomeWindows(ScriptedWindows):
    name = "the GNOME Shell extension"

    def _send(self, request: dict[str, Any]) -> dict[str, Any]:
        try:
            with session_bus() as bus:
                call = "/org/harken/Windows", "org.harken.Windows.Ask", "s", json.dumps(request)
                return dict(json.loads(bus.call(_SHELL, *call, seconds=3)))
        except DesktopError as error:
            raise DesktopError(f"I cannot see GNOME's windows. {_REMEDY}") from error


def extension_files(version: int) -> dict[str, str]:
    """The extension for one major version of GNOME Shell, by file name."""
    frame = "gnome-module.js" if version >= _FIRST_WITH_MODULES else "gnome-legacy.js"
    code = "\n".join((SCRIPTS / name).read_text() for name in (frame, "gnome.js"))
    later = range(version, version + 6 if version >= _FIRST_WITH_MODULES else _FIRST_WITH_MODULES)
    metadata = {
        "uuid": _UUID,
        "name": "Harken",
        "description": "Lets the voice assistant Harken see and arrange windows.",
        "shell-version": list(map(str, later)),
    }
    return {"extension.js": code, "metadata.json": json.dumps(metadata, indent=2)}


def install_extension() -> Path:
    """The Shell finds a new extension only at the next login."""
    version = int(tool("gnome-shell", "--version").split()[-1].partition(".")[0])
    for name, text in extension_files(version).items():
        write_atomically(_folder() / name, text.encode())
    _set_enabled(True)
    return _folder()


def remove_extension() -> None:
    _set_enabled(False)
    shutil.rmtree(_folder(), ignore_errors=True)


def _folder() -> Path:
    return platformdirs.user_data_path("gnome-shell") / "extensions" / _UUID


def _set_enabled(enabled: bool) -> None:
    listed = ast.literal_eval(tool("gsettings", "get", *_ENABLED).strip().removeprefix("@as "))
    tool("gsettings", "set", *_ENABLED, repr([u for u in listed if u != _UUID] + [_UUID] * enabled))
