"""Puts `harken listen --background` under a supervisor: systemd at login, or else this process.

Nothing heavy is imported here, since this process lasts as long as the session.
"""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

from assistant.support import supervision
from assistant.support.errors import HarkenError
from assistant.support.supervision import (
    REFUSED_STATUS,
    STEADY_SECONDS,
    Supervision,
    back_off_seconds,
)

_PAUSE_SECONDS = 0.5
_CLEAN_UP_SECONDS = 7.0  # This is less than the time after which this process is cut off itself.
_SYSTEMD_SECONDS = 20.0
# A signal that comes while Python is starting has its default effect, and gives these statuses.
_STOPPED = {-getattr(signal, name, signal.SIGTERM) for name in ("SIGINT", "SIGTERM", "SIGHUP")}
_SERVICE_PROPERTIES = (
    "Restart=on-failure",
    "RestartSec=1",  # Harken adds the back-off, since `RestartSteps` needs systemd 254.
    "StartLimitIntervalSec=0",  # It never gives up.
    f"RestartPreventExitStatus={REFUSED_STATUS}",
    "KillMode=process",  # The applications that Harken opened must outlive it.
    "PartOf=graphical-session.target",
)
# These describe the unit that ran the autostart entry, and would be wrong in another.
_SET_BY_SYSTEMD = re.compile(
    r"INVOCATION_ID|JOURNAL_STREAM|NOTIFY_SOCKET|MANAGERPID\w*|SYSTEMD_EXEC_PID"
    r"|(LISTEN|WATCHDOG|MEMORY_PRESSURE)_\w+"
)


def supervise() -> int:
    """Have this same command run until it ends on purpose. Return the status to exit with."""
    command = [sys.executable, *sys.orig_argv[1:]]
    is_at_login = bool(os.environ.pop(supervision.AT_LOGIN_VARIABLE, ""))
    if is_at_login and sys.platform == "linux" and hand_to_systemd(command):
        return 0
    return keep_running(command)


def hand_to_systemd(command: list[str]) -> bool:
    """Start a user service with this session's environment. False means that it cannot be done."""
    if any("$" in argument for argument in command):  # systemd would expand it.
        return False
    own_supervision = Supervision.begin(supervision.SYSTEMD)
    environment = own_supervision.environment()
    names = [n for n in environment if re.fullmatch(r"[A-Za-z_]\w*", n, re.ASCII)]
    options = [
        *("--user", "--quiet", "--collect", "--same-dir"),
        *(f"--unit=harken-{own_supervision.id}", "--description=Harken"),
        *(f"--property={each}" for each in _SERVICE_PROPERTIES),
        # Only the names are given, since other users can read a command line.
        *(f"--setenv={name}" for name in names if not _SET_BY_SYSTEMD.fullmatch(name)),
    ]
    with suppress(OSError, subprocess.TimeoutExpired):
        return not subprocess.run(
            ["systemd-run", *options, "--", *command],
            env=environment,
            capture_output=True,
            timeout=_SYSTEMD_SECONDS,
        ).returncode
    return False


def keep_running(command: list[str]) -> int:
    own_supervision, crashes = Supervision.begin(supervision.OWN), 0
    while not own_supervision.session_has_ended():
        began = time.monotonic()
        status = _run(command, own_supervision)
        if status in (0, REFUSED_STATUS, *_STOPPED):
            return int(status == REFUSED_STATUS)
        lasted = time.monotonic() - began
        crashes = 1 if lasted > STEADY_SECONDS else crashes + 1
        # The restarted Harken backs off by itself, so that it can be told to quit meanwhile. This
        # wait only slows the restarts of one that crashes before it reaches its own back-off.
        time.sleep(max(_PAUSE_SECONDS, back_off_seconds(crashes - 1) - lasted))
    return 0


def _run(command: list[str], own_supervision: Supervision) -> int:
    try:
        child = subprocess.Popen(command, env=own_supervision.environment())
    except OSError as error:
        if os.path.exists(command[0]):  # The computer is short of memory or of processes.
            return 1
        raise HarkenError(f"Cannot run {command[0]}: {error.strerror}. Reinstall it.") from error
    try:
        return child.wait()
    finally:
        child.terminate()
        try:
            child.wait(_CLEAN_UP_SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()
