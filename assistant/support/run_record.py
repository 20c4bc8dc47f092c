"""A note that a supervised Harken keeps while it runs. The next one finds it only after a crash."""

import json
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

from assistant.support.errors import HarkenError
from assistant.support.textfiles import write_atomically

FILE_NAME = "run.json"


@dataclass(frozen=True)
class Run:
    supervision_id: str
    crashes: int = 0  # This many runs in a row crashed before this one.
    muted: bool = False
    importing: str = ""  # It names the user's skill that is being imported at this moment.
    suspects: dict[str, int] = field(default_factory=dict)  # Each has its time of change.


class RunRecord:
    """Any thread may use it. If it cannot be written, Harken goes on without it."""

    current: ClassVar["RunRecord | None"] = None  # A process has at most one.

    def __init__(self, folder: Path, supervision_id: str) -> None:
        self._path, self._lock = folder / FILE_NAME, threading.Lock()
        self._is_open = True
        self.run, self.culprit = Run(supervision_id), ""
        with suppress(OSError, ValueError, TypeError):
            before = Run(**json.loads(self._path.read_bytes()))
            if before.supervision_id == supervision_id:
                self.run = replace(before, crashes=before.crashes + 1, importing="")
                self.culprit = before.importing
        self.suspect([Path(self.culprit)] if self.culprit else [])
        RunRecord.current = self

    def note(self, **changes: Any) -> None:
        with self._lock, suppress(HarkenError):
            self.run = replace(self.run, **changes)
            if self._is_open:
                write_atomically(self._path, json.dumps(asdict(self.run)).encode())

    def suspect(self, skills: Iterable[Path]) -> None:
        """Leave these skills out until they are saved again."""
        self.note(suspects=self.run.suspects | {str(path): _changed_ns(path) for path in skills})

    def close(self) -> None:
        """This run ends on purpose."""
        with self._lock, suppress(OSError):
            self._is_open = False
            self._path.unlink()


@contextmanager
def importing(skill: Path) -> Iterator[None]:
    """Note which skill to blame if the process dies. Raises HarkenError if it has been blamed."""
    if not (record := RunRecord.current):
        yield
        return
    if record.run.suspects.get(str(skill)) == _changed_ns(skill):
        raise HarkenError("It was left out, as it may have crashed Harken. Save it to try again.")
    record.note(importing=str(skill))
    try:
        yield
    finally:
        record.note(importing="")


def _changed_ns(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0
