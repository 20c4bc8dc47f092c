"""The clipboard of Microsoft Windows, through pywin32."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from assistant.desktop.drivers import Clipboard
from assistant.desktop.libraries import library
from assistant.support.errors import DesktopError
from assistant.support.waiting import wait_until

_UNICODE_TEXT = 13  # CF_UNICODETEXT
_BUSY_SECONDS = 1.0  # Only one program at a time may have the clipboard open.


class Win32Clipboard(Clipboard):
    name = "Win32"

    def read(self) -> str:
        with _opened() as clipboard:
            if not clipboard.IsClipboardFormatAvailable(_UNICODE_TEXT):
                return ""
            return str(clipboard.GetClipboardData(_UNICODE_TEXT))

    def write(self, text: str) -> None:
        with _opened() as clipboard:
            clipboard.EmptyClipboard()
            clipboard.SetClipboardData(_UNICODE_TEXT, text)


@contextmanager
def _opened() -> Iterator[Any]:
    clipboard, failure = library("win32clipboard"), library("pywintypes").error

    def opens() -> bool:
        try:
            clipboard.OpenClipboard()
        except failure:
            return False
        return True

    if not wait_until(opens, _BUSY_SECONDS):
        raise DesktopError("Another program holds the clipboard. Try again.")
    try:
        yield clipboard
    except failure as error:
        raise DesktopError("Windows refused access to the clipboard. Try again.") from error
    finally:
        clipboard.CloseClipboard()
