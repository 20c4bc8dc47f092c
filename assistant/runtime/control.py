"""The way from `harken send` and `harken control` to the running assistant.

It is a Unix socket, or a named pipe on Windows, and never a network port. A client must prove that
it can read a key in a folder that only the user can open. Each message is JSON.
"""

import getpass
import hashlib
import json
import os
import secrets
import stat
import sys
import tempfile
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from pathlib import Path
from typing import Any

from assistant.support.errors import HarkenError
from assistant.support.paths import user_folder
from assistant.support.run_record import FILE_NAME

ANSWER_SECONDS, GREETING_SECONDS = 30.0, 5.0
MAX_TEXT_CHARACTERS = 10_000
_RESTART_SECONDS = 10.0
_NOT_RUNNING = "Harken is not running. Start it with 'harken' or 'harken listen'."


def folder_path() -> Path:
    """One for each user folder, so that HARKEN_HOME gives a second assistant its own."""
    name = hashlib.sha256(f"{getpass.getuser()} {user_folder()}".encode()).hexdigest()[:12]
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")
    if os.access(runtime, os.W_OK) and len(runtime) < 70:  # A socket's path is short.
        return Path(runtime, f"harken-{name}")
    try:
        return Path(tempfile.gettempdir(), f"harken-{name}")
    except OSError:  # No temporary folder takes a file, as on a full disk.
        return Path(os.environ.get("TMPDIR", "/tmp"), f"harken-{name}")


def private_folder() -> Path:
    """The folder of the socket and its key. Raises HarkenError."""
    folder = folder_path()
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        facts = folder.lstat()
    except OSError as error:
        raise HarkenError(
            f"Cannot make {folder}: {error.strerror}. Set XDG_RUNTIME_DIR."
        ) from error
    if sys.platform != "win32" and (
        not stat.S_ISDIR(facts.st_mode) or facts.st_uid != os.getuid() or facts.st_mode & 0o077
    ):
        raise HarkenError(f"Others can open {folder}. Remove it, or set XDG_RUNTIME_DIR.")
    return folder


def address_in(folder: Path) -> str:
    return rf"\\.\pipe\{folder.name}" if sys.platform == "win32" else str(folder / "socket")


def new_key(folder: Path) -> bytes:
    (folder / "key").write_bytes(key := secrets.token_bytes(32))
    return key


def ask_running(request: dict[str, str]) -> dict[str, Any]:
    """Raises HarkenError."""
    if len(text := request.get("text", "")) > MAX_TEXT_CHARACTERS:
        raise HarkenError(too_long(len(text)))
    folder = private_folder()
    deadline = time.monotonic() + _RESTART_SECONDS
    while (answer := _exchange(folder, json.dumps(request).encode())) is None:
        # A Harken that has just crashed is about to come back, and must still be told to quit.
        is_restarting = request.get("action") == "quit" and (folder / FILE_NAME).exists()
        if not is_restarting or time.monotonic() > deadline:
            raise HarkenError(_NOT_RUNNING)
        time.sleep(0.1)
    if "error" in answer:
        raise HarkenError(str(answer["error"]))
    return answer


def too_long(characters: int) -> str:
    return (
        f"The text has {characters:,} characters, and the limit is {MAX_TEXT_CHARACTERS:,}. "
        "Send it in parts."
    )


def _exchange(folder: Path, message: bytes) -> dict[str, Any] | None:
    """The answer, or None if no Harken is there. The library's handshake has no time limit."""
    greeted, answer = Future[None](), Future[bytes]()

    def talk() -> None:
        try:
            with Client(address_in(folder), authkey=(folder / "key").read_bytes()) as connection:
                greeted.set_result(None)
                connection.send_bytes(message)
                answer.set_result(connection.recv_bytes())
        except Exception as error:
            (answer if greeted.done() else greeted).set_exception(error)

    threading.Thread(target=talk, name="asking", daemon=True).start()
    try:
        greeted.result(GREETING_SECONDS)
        return dict(json.loads(answer.result(ANSWER_SECONDS + 5)))
    except TimeoutError as error:
        raise HarkenError(_frozen(folder)) from error
    except AuthenticationError as error:
        raise HarkenError(f"Harken refused the key in {folder}. Start Harken again.") from error
    except (OSError, EOFError) as error:
        if greeted.exception():
            return None
        raise HarkenError("Harken ended before it answered. Try again.") from error


def _frozen(folder: Path) -> str:
    process = "its process"
    with suppress(OSError, ValueError):
        process = f"process {int((folder / 'pid').read_text())}"
    return f"Harken is running but does not answer, so it is frozen or stopped. End {process}."
