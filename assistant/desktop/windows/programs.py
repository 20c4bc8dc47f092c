"""The applications of the Windows Start menu: its shortcuts, and Store apps."""

import os
import re
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from assistant.desktop.drivers import App, Programs
from assistant.desktop.kinds import kind_by_name
from assistant.desktop.libraries import library

_FRESH_SECONDS = 60.0  # reading the menu takes a few tenths of a second
_EVERYDAY_NAMES = {
    "browser": ("browser", "web browser"),
    "editor": ("editor", "text editor"),
    "terminal": ("terminal",),
}
# With arguments, these programs only start or show something else.
_HOSTS = {"chrome", "chrome_proxy", "msedge", "msedge_proxy", "cmd", "powershell", "explorer"}
_HOSTS |= {"control", "mmc", "rundll32", "wscript", "python", "pythonw", "javaw", "steam"}


class Win32Programs(Programs):
    name = "Start menu"

    def __init__(self) -> None:
        super().__init__()
        self._apps: list[App] = []
        self._read_at = -_FRESH_SECONDS

    def installed(self) -> list[App]:
        if time.monotonic() - self._read_at >= _FRESH_SECONDS:
            library("pythoncom").CoInitialize()  # every thread that uses COM must do this
            self._apps, self._read_at = _shortcuts() + _store_apps(), time.monotonic()
        return self._apps

    def known(self) -> list[App]:
        """This is called before each key, so it does not read the menu again."""
        return self._apps or self.installed()

    def open(self, path: Path) -> None:
        self.launch(["explorer.exe", str(path.absolute())])

    def browse(self, address: str) -> None:
        self.launch(["rundll32.exe", "url.dll,FileProtocolHandler", address])


def _com_object(name: str) -> Any:
    return library("win32com.client").Dispatch(name)


def _shortcuts() -> list[App]:
    """A window is known by its program, so the shortcut "Word" must be followed to WINWORD.EXE."""
    roots = [os.environ[key] for key in ("PROGRAMDATA", "APPDATA") if key in os.environ]
    targets = {
        link: _target(link)
        for root in roots
        for link in sorted(Path(root, "Microsoft/Windows/Start Menu/Programs").rglob("*.lnk"))
        if "uninstall" not in link.stem.lower()
    }
    users = Counter(program for program, _ in targets.values())
    apps = []
    for link, (program, arguments) in targets.items():
        is_own = program and not (arguments and (users[program] > 1 or program in _HOSTS))
        programs = (program,) if is_own else ()
        kinds = _EVERYDAY_NAMES.get(kind_by_name(program if is_own else link.stem), ())
        command = "explorer.exe", str(link)
        apps.append(App(link.stem, command, (*programs, link.stem), kinds, aliases=programs))
    return apps


def _target(link: Path) -> tuple[str, str]:
    """The name of the program that a shortcut starts, if it starts one, and its arguments."""
    with suppress(library("pywintypes").com_error):
        shortcut = _com_object("WScript.Shell").CreateShortcut(str(link))
        path, arguments = PureWindowsPath(shortcut.TargetPath), shortcut.Arguments
        if found := re.search(r'--processStart[= ]+"?([^"]+?\.exe)', arguments):  # a self-updater
            path, arguments = PureWindowsPath(found[1]), ""
        if path.suffix.lower() == ".exe":
            arguments = re.sub(r'--profile-directory=("[^"]*"|\S+)', "", arguments)
            return path.stem.lower(), arguments.strip()
    return "", ""


def _store_apps() -> list[App]:
    """They have no shortcut. Their ids are like Microsoft.WindowsTerminal_8wekyb3d8bbwe!App."""
    apps = []
    with suppress(library("pywintypes").com_error):
        for item in _com_object("Shell.Application").NameSpace("shell:AppsFolder").Items():
            if re.fullmatch(r"[\w.-]+![\w.]+", item.Path):
                command = "explorer.exe", f"shell:AppsFolder\\{item.Path}"
                kinds = _EVERYDAY_NAMES.get(kind_by_name(item.Name), ())
                names = item.Path, item.Name
                apps.append(App(item.Name, command, names, kinds, instances=names[:1]))
    return apps
