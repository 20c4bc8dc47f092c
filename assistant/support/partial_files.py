"""The files that an atomic write fills before they take their name, and their removal.

On Linux such a file has no name until it is whole, so a killed writer leaves nothing. Elsewhere it
does have one. Its writer holds a lock on it, so that a file with no lock is known to be left over.
"""

import os
import secrets
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_PATTERN = ".harken-*.part"
_EARLIER_PATTERN = ".????????.part"  # Release 0.1 wrote these, and so might another program.


def replace_with(path: Path, data: bytes) -> None:
    """Raises OSError."""
    _remove_unlocked(path.parent, _PATTERN)
    partial = path.with_name(_PATTERN.replace("*", secrets.token_hex(6)))
    try:
        with _write_unnamed(partial, data) or _write_named(partial, data) as file:
            if sys.platform == "win32":  # It cannot rename an open file.
                file.close()
            os.replace(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()


def remove_leftovers(own_folder: Path) -> None:
    """Remove what killed writers left in the user's folder."""
    with suppress(OSError):
        for place in ("", "data/", "profiles/*/", "profiles/*/*/"):
            for pattern in (_PATTERN, _EARLIER_PATTERN):
                _remove_unlocked(own_folder, place + pattern)


def _write_unnamed(partial: Path, data: bytes) -> BinaryIO | None:
    """Return None if the system cannot do that, or the write fails."""
    file = None
    if sys.platform == "linux":
        try:
            file = os.fdopen(os.open(partial.parent, os.O_TMPFILE | os.O_WRONLY, 0o600), "wb")
            _fill(file, data)
            # Only when it is given a folder's descriptor does Python follow the link in /proc.
            source = f"/proc/self/fd/{file.fileno()}"
            os.link(source, partial, src_dir_fd=file.fileno(), follow_symlinks=True)
        except OSError:
            _discard(file)
            return None
    return file


def _write_named(partial: Path, data: bytes) -> BinaryIO:
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    file = os.fdopen(os.open(partial, flags, 0o600), "wb")
    try:
        _fill(file, data)
    except BaseException:
        _discard(file)
        raise
    if partial.exists():
        return file
    file.close()  # Another writer took it for a leftover, in the moment before it was locked.
    return _write_named(partial, data)


def _fill(file: BinaryIO, data: bytes) -> None:
    with suppress(OSError):  # Some network file systems have no locks.
        _lock(file)
    file.write(data)
    file.flush()
    os.fsync(file.fileno())


def _discard(file: BinaryIO | None) -> None:
    if file:
        with suppress(OSError):
            file.close()


def _lock(file: BinaryIO) -> None:
    """Raises OSError if another holds the lock. On Windows, being open protects a file."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove_unlocked(folder: Path, pattern: str) -> None:
    for path in folder.glob(pattern):
        with suppress(OSError):
            with path.open("rb") as file:
                _lock(file)
            path.unlink()
