"""What a supervisor and the Harken that it restarts agree on. It imports nothing heavy."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

VARIABLE = "HARKEN_SUPERVISOR"
AT_LOGIN_VARIABLE = "HARKEN_AT_LOGIN"
OWN, SYSTEMD, LAUNCHD = "harken", "systemd", "launchd"
REFUSED_STATUS = 78  # It would not start, and another try would not help. It is EX_CONFIG.
STEADY_SECONDS = 60.0  # After a run of this length, earlier crashes are forgotten.
_MOST_DOUBLINGS = 32  # It keeps the power from overflowing.


@dataclass(frozen=True)
class Supervision:
    kind: str
    id: str = ""  # It tells this supervisor's runs from those of an earlier one.
    display: str = ""  # It is the `display_stamp` of the session that started the supervisor.

    @classmethod
    def begin(cls, kind: str) -> "Supervision":
        return cls(kind, os.urandom(6).hex(), display_stamp())

    @classmethod
    def take_from_environment(cls) -> "Supervision | None":
        """The variable is removed, so that a terminal which Harken opens does not inherit it."""
        fields = os.environ.pop(VARIABLE, "").split()
        return cls(*fields[:3]) if fields else None

    def environment(self) -> dict[str, str]:
        return {**os.environ, VARIABLE: f"{self.kind} {self.id} {self.display}"}

    def session_has_ended(self) -> bool:
        """Not every desktop sends a signal at logout, but each takes its display away."""
        return bool(self.display) and display_stamp() != self.display


def back_off_seconds(
    failures: int, first_seconds: float = 2.0, longest_seconds: float = 30.0
) -> float:
    """The wait after this many failures in a row: none after one, and then doubling to a limit."""
    if failures < 2:
        return 0.0
    return min(first_seconds * 2.0 ** min(failures - 2, _MOST_DOUBLINGS), longest_seconds)


def display_stamp() -> str:
    """A value that changes when the session's display server ends. It is empty if there is none."""
    sockets = []
    if wayland := os.environ.get("WAYLAND_DISPLAY"):
        sockets.append(Path(os.environ.get("XDG_RUNTIME_DIR", ""), wayland))
    if x11 := re.match(r":(\d+)", os.environ.get("DISPLAY", "")):
        sockets.append(Path(f"/tmp/.X11-unix/X{x11[1]}"))
    for path in sockets:
        try:
            facts = path.stat()
        except OSError:
            continue
        return f"{facts.st_ino}-{facts.st_mtime_ns}"
    return ""
