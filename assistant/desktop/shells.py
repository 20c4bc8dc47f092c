"""Finds what runs in a terminal window, and in which folder. It needs Linux's /proc."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from assistant.desktop.apps import Window

_PAGERS = {"less", "more", "most", "pager"}
_MAX_PROCESSES = 200


@dataclass(frozen=True)
class Shell:
    folder: Path
    is_in_pager: bool


def shell_in(window: Window | None) -> Shell | None:
    """None if it cannot be seen. Of several tabs, the one that last got a key is taken."""
    if not (window and window.pid and window.kind == "terminal"):
        return None
    tabs = []
    for pid in _children(str(window.pid)):
        with suppress(OSError):
            if (device := os.readlink(f"/proc/{pid}/fd/0")).startswith("/dev/pts/"):
                tabs.append((os.stat(device).st_atime, pid))
    if not tabs:
        return None
    try:
        return _in_front(max(tabs)[1], is_only_tab=len(tabs) == 1)
    except (OSError, LookupError):
        return None


def _in_front(shell: str, is_only_tab: bool) -> Shell:
    """The kernel's times of keys are coarse, so a pager is only trusted where there is one tab."""
    group, family, programs = _status(shell)[2], [shell], set()
    for pid in family:
        with suppress(OSError, LookupError):
            name, own_group, _ = _status(pid)
            programs |= {name} if own_group == group else set()
        family += _children(pid)[: _MAX_PROCESSES - len(family)]
    folder = Path(os.readlink(f"/proc/{group if group in family else shell}/cwd"))
    return Shell(folder, is_only_tab and not programs.isdisjoint(_PAGERS))


def _status(pid: str) -> tuple[str, str, str]:
    """The process's name, its group, and the group that has its terminal."""
    stat = Path(f"/proc/{pid}/stat").read_text(errors="replace")
    name, _, rest = stat.partition("(")[2].rpartition(")")
    return name, rest.split()[2], rest.split()[5]


def _children(pid: str) -> list[str]:
    children: list[str] = []
    with suppress(OSError):
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            children += listing.read_text().split()
    return children[:_MAX_PROCESSES]
