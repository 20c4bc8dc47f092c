"""Installs models through a child process, so that this one loads no network library."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from assistant.pretrained.catalogue import PretrainedModel
from assistant.support.errors import HarkenError
from assistant.support.launch import module_command


class BackgroundInstaller:
    """One thread calls `install`, and any other may call `stop`."""

    def __init__(self) -> None:
        self.is_stopped = False
        self._child: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def install(self, model: PretrainedModel, report: Callable[[str, int], None]) -> None:
        """`report` gets the stage and the percentage. Raises HarkenError, also when stopped."""
        error = ""
        with self._start(model) as child:
            for line in child.stdout or ():
                with suppress(ValueError, KeyError, AttributeError):
                    progress = json.loads(line)
                    if not (error := progress.get("error", "")):
                        report(progress["stage"], progress["percent"])
        if error or child.returncode:
            remedy = f"Try again, or run 'harken models install {model.name}' to see why."
            raise HarkenError(error or f"Its process ended early. {remedy}")

    def stop(self) -> None:
        """What has arrived is kept for the next attempt."""
        with self._lock, suppress(OSError):
            self.is_stopped = True
            if self._child and self._child.poll() is None:
                if sys.platform == "win32":
                    self._child.kill()
                else:
                    os.killpg(self._child.pid, signal.SIGKILL)

    def _start(self, model: PretrainedModel) -> subprocess.Popen[bytes]:
        with self._lock:
            if self.is_stopped:
                raise HarkenError("It was stopped.")
            try:
                self._child = subprocess.Popen(
                    module_command("assistant.pretrained.install_child", model.name),
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,  # Its group then holds just it and its converter.
                )
            except OSError as error:
                raise HarkenError(f"Its process did not start ({error}). Try again.") from error
            return self._child
