"""Files that mark the buttons or keys that are down, so that the next start can let go of them."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class DownMarkers:
    folder: Path | None  # With none, nothing is marked.
    kind: str  # "button" or "key"

    def is_marked(self, name: str) -> bool:
        return bool(self.folder and os.path.exists(self.folder / self._file_name(name)))

    def mark(self, name: str, is_down: bool) -> None:
        with suppress(OSError):
            if self.folder and is_down:
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                (self.folder / self._file_name(name)).touch()
            elif self.folder:
                (self.folder / self._file_name(name)).unlink()

    def _file_name(self, name: str) -> str:
        return f".{name}-{self.kind}-down"
