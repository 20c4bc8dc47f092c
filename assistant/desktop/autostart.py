"""Starts Harken when the user logs in, with its caption and no terminal."""

import os
import plistlib
import re
import subprocess
import sys
from pathlib import Path

from assistant.desktop.folders import config_home
from assistant.support import supervision
from assistant.support.errors import HarkenError
from assistant.support.textfiles import write_atomically


def turn_on(platform: str = sys.platform) -> Path:
    command = [sys.executable, "-P", "-m", "assistant", "listen", "--background"]
    home = os.environ.get("HARKEN_HOME")
    settings = {"HARKEN_HOME": str(Path(home).expanduser().absolute())} if home else {}
    if platform == "darwin":
        agent = {"Label": "harken", "ProgramArguments": command, "RunAtLoad": True}
        restarting = {"KeepAlive": {"SuccessfulExit": False}, "ThrottleInterval": 2}
        settings[supervision.VARIABLE] = supervision.LAUNCHD
        content = plistlib.dumps(agent | restarting | {"EnvironmentVariables": settings})
    elif platform == "win32":
        command[0] = str(Path(sys.executable).with_name("pythonw.exe"))
        lines = ["chcp 65001", *(f'set "{name}={value}"' for name, value in settings.items())]
        lines.append(f'start "" {subprocess.list2cmdline(command)}')
        content = "".join(f"@{line.replace('%', '%%')}\r\n" for line in lines).encode()
    else:
        settings[supervision.AT_LOGIN_VARIABLE] = "1"  # Harken then hands itself to systemd.
        prefix = ["env", *(f"{name}={value}" for name, value in settings.items())]
        line = " ".join(map(_quoted, [*prefix, *command]))
        content = f"[Desktop Entry]\nType=Application\nName=Harken\nExec={line}\n".encode()
    write_atomically(path := _path(platform), content)
    return path


def turn_off(platform: str = sys.platform) -> bool:
    """Return whether it was on."""
    was_on = (path := _path(platform)).exists()
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise HarkenError(f"Cannot remove {path}: {error.strerror}. Remove it yourself.") from error
    return was_on


def _path(platform: str) -> Path:
    if platform == "darwin":
        return Path.home() / "Library/LaunchAgents/harken.plist"
    if platform == "win32":
        programs = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs")
        return programs / "Startup/harken.cmd"
    return config_home() / "autostart/harken.desktop"


def _quoted(argument: str) -> str:
    """As the Desktop Entry Specification asks: quoted once as an argument, and once as a string."""
    if not re.fullmatch(r"[\w./=-]+", argument):
        argument = '"' + re.sub(r'(["`$\\])', r"\\\1", argument) + '"'
    return argument.replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n")
