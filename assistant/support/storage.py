"""Small versioned JSON documents that survive a crash, a full disk and two copies running."""

import copy
import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from assistant.support.errors import HarkenError
from assistant.support.textfiles import write_atomically

FORMAT = 1
_LOCK_SECONDS = 10


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other threads and processes from changing the file."""
    import filelock  # slow to import, and not needed until something is stored

    lock = filelock.FileLock(path.with_name(f".{path.name}.lock"), _LOCK_SECONDS)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout as error:
        raise HarkenError(f"Another Harken is writing {path}. Try again.") from error
    except OSError as error:
        raise HarkenError(f"Cannot write {path}: {error.strerror}. Check the folder.") from error
    try:
        yield
    finally:
        lock.release()


def set_aside(path: Path) -> str:
    """Rename a damaged file so that nothing overwrites it, and return what to tell the user."""
    kept = path.with_name(f"{path.name}.damaged-{time.time_ns()}")
    try:
        path.rename(kept)
    except OSError as error:
        raise HarkenError(f"{path} is damaged and cannot be moved. Move it away.") from error
    return f"{path} was damaged. It is kept as {kept.name}."


class Store:
    """A dictionary of JSON values. With `persist` off, changes stay in memory."""

    def __init__(
        self,
        path: Path | None,
        report: Callable[[str], None],
        persist: bool,
        check: Callable[[dict[str, Any]], object] = dict,
    ) -> None:
        """`check` must raise KeyError, TypeError or ValueError if the contents are damaged."""
        self._check = check
        self._path, self._report, self._persist = path, report, persist
        self._memory: dict[str, Any] | None = None
        self._memory_lock = threading.RLock()

    def get(self, key: str, default: Any = None) -> Any:
        return self.read().get(key, default)

    @contextmanager
    def edit(self) -> Iterator[dict[str, Any]]:
        """Yield the dictionary, and save all changes to it or none. Do not await inside."""
        on_disk = self._path if self._persist else None
        with locked(on_disk) if on_disk else self._memory_lock:
            data = self.read()
            yield data
            text = json.dumps({"format": FORMAT, "data": data}, indent=1)
            if on_disk:
                write_atomically(on_disk, text.encode())
            else:
                self._memory = json.loads(text)["data"]

    def read(self) -> dict[str, Any]:
        if self._memory is not None or self._path is None:
            return copy.deepcopy(self._memory or {})
        try:
            document = json.loads(self._path.read_bytes())
            if document["format"] > FORMAT:
                raise HarkenError(f"{self._path} is from a newer Harken. Upgrade to use it.")
            self._check(data := dict(document["data"]))
            return data
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            raise HarkenError(f"{self._path}: {error.strerror}. Check the file.") from error
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            self._report(set_aside(self._path) if self._persist else f"{self._path} is damaged.")
            return {}
