"""The clipboard, on a platform that has one program to read it and one to write it."""

import subprocess
from collections.abc import Sequence

from assistant.desktop.drivers import Clipboard
from assistant.support.errors import DesktopError

_SECONDS = 4.0


class ProgramClipboard(Clipboard):
    def __init__(self, reader: Sequence[str], writer: Sequence[str], remedy: str = "") -> None:
        super().__init__(remedy)
        self.name, self._reader, self._writer = writer[0], reader, writer

    def read(self) -> str:
        done = self._run(self._reader, b"", subprocess.PIPE)
        return "" if done.returncode else done.stdout.decode(errors="replace")  # It held no text.

    def write(self, text: str) -> None:
        # The program stays behind to serve the text, and would keep a pipe open for as long.
        if self._run(self._writer, text.encode(errors="replace"), subprocess.DEVNULL).returncode:
            raise DesktopError(f"{self.name} could not reach the clipboard.")

    def _run(
        self, command: Sequence[str], data: bytes, output: int
    ) -> subprocess.CompletedProcess[bytes]:
        try:
            return subprocess.run(
                command,
                input=data,
                stdout=output,
                stderr=subprocess.DEVNULL,
                timeout=_SECONDS,
                start_new_session=True,
            )
        except FileNotFoundError as error:
            raise DesktopError(f"The clipboard needs {command[0]}. {self._remedy}") from error
        except (OSError, subprocess.TimeoutExpired) as error:
            raise DesktopError(f"{command[0]} could not run or did not answer.") from error
