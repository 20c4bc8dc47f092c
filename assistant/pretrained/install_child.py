"""Installs one model in a child process, and writes its progress as lines of JSON."""

import json
import os
import signal
import sys
import threading

from assistant.pretrained.catalogue import require_model
from assistant.pretrained.installation import install_model
from assistant.support.errors import HarkenError

_REPORT_SECONDS = 0.5


def main() -> None:
    progress: dict[str, object] = {}
    is_over = threading.Event()

    def note(stage: str, done_bytes: int, total_bytes: int) -> None:
        progress.update(stage=stage, percent=100 * done_bytes // total_bytes)

    def report() -> None:
        while not is_over.wait(_REPORT_SECONDS):
            _write(progress.copy())

    (reporter := threading.Thread(target=report, daemon=True)).start()
    if sys.platform != "win32":
        os.nice(10)  # Listening comes before the conversion.
    try:
        install_model(require_model(sys.argv[1]), note)
    except HarkenError as error:
        progress.update(error=str(error))
    is_over.set()
    reporter.join()
    _write(progress)


def _write(progress: dict[str, object]) -> None:
    try:
        print(json.dumps(progress), flush=True)
    except OSError:  # The parent has ended, so the download and its converter end too.
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)
        os._exit(1)
