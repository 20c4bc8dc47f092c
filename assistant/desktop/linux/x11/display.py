"""A short connection to the X server, with the requests that the X11 drivers share."""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from assistant.desktop.drivers import Box
from assistant.desktop.libraries import library
from assistant.support.errors import DesktopError

# From the core protocol.
KEY_PRESS, KEY_RELEASE, BUTTON_PRESS, BUTTON_RELEASE, MOTION = 2, 3, 4, 5, 6
CLIENT_MESSAGE = 33
SUBSTRUCTURE_NOTIFY, _SUBSTRUCTURE_REDIRECT = 1 << 19, 1 << 20
_INPUT_ONLY, _ASYNC, _ALREADY_GRABBED = 2, 1, 1
_MAX_PROPERTY_WORDS = 1 << 16
# All are imported before the first connection. As xcffib connects, it iterates over those that it
# has, and fails if another thread imports one meanwhile.
_MODULES = ("xproto", "randr", "screensaver", "shape", "xinput", "xkb", "xtest")


class XDisplay:
    def __init__(self, connection: Any) -> None:
        self.connection, self.core = connection, connection.core
        self.setup = connection.get_setup()
        self._screen = self.setup.roots[connection.pref_screen]
        self.root: int = self._screen.root
        self._atoms: dict[str, int] = {}
        self._probe = 0

    def extension(self, name: str) -> Any:
        return self.connection(library(f"xcffib.{name}").key)

    def has_extension(self, name: str) -> bool:
        return bool(self.core.QueryExtension(len(name), name).reply().present)

    def sync(self) -> None:
        """Wait until the server has carried out every request so far."""
        self.core.GetInputFocus().reply()

    def atom(self, name: str) -> int:
        if name not in self._atoms:
            self._atoms[name] = self.core.InternAtom(False, len(name), name).reply().atom
        return self._atoms[name]

    def data(self, window: int, name: str) -> bytes:
        """A property's bytes. There are none if it is not set, or if the window has closed."""
        request = self.core.GetProperty(False, window, self.atom(name), 0, 0, _MAX_PROPERTY_WORDS)
        try:
            return bytes(request.reply().value.buf())
        except library("xcffib").Error:
            return b""

    def numbers(self, window: int, name: str) -> list[int]:
        data = self.data(window, name)
        return list(struct.unpack_from(f"={len(data) // 4}I", data))

    def number(self, window: int, name: str) -> int:
        return next(iter(self.numbers(window, name)), 0)

    def active_window(self) -> int:
        return self.number(self.root, "_NET_ACTIVE_WINDOW")

    def grabs(self) -> tuple[bool, bool]:
        """Whether a program has grabbed the keyboard, and the pointer.

        A grab for a window that is not shown always fails, and so disturbs nothing. The reason
        that the server gives tells whether another program holds one.
        """
        if not self._probe:
            self._probe = self.connection.generate_id()
            self.core.CreateWindow(0, self._probe, self.root, 0, 0, 1, 1, 0, _INPUT_ONLY, 0, 0, [])
        keyboard = self.core.GrabKeyboard(False, self._probe, 0, _ASYNC, _ASYNC)
        pointer = self.core.GrabPointer(False, self._probe, 0, _ASYNC, _ASYNC, 0, 0, 0)
        return (
            keyboard.reply().status == _ALREADY_GRABBED,
            pointer.reply().status == _ALREADY_GRABBED,
        )

    def input_focus(self) -> int:
        return int(self.core.GetInputFocus().reply().focus)

    def is_inside(self, window: int, ancestor: int) -> bool:
        with suppress(library("xcffib").Error):
            while window not in (ancestor, self.root, 0, 1):  # 1 is the window under the pointer.
                window = self.core.QueryTree(window).reply().parent
        return window == ancestor

    def send(self, window: int, name: str, *values: int, to_client: bool = False) -> None:
        """Send a message about a window to the window manager, or to the window's own program."""
        words = [value & 0xFFFFFFFF for value in (*values, 0, 0, 0, 0, 0)[:5]]
        event = struct.pack("=BBxxII5I", CLIENT_MESSAGE, 32, window, self.atom(name), *words)
        if to_client:
            self.core.SendEvent(False, window, 0, event)
        else:
            mask = SUBSTRUCTURE_NOTIFY | _SUBSTRUCTURE_REDIRECT
            self.core.SendEvent(False, self.root, mask, event)

    def fake(self, event: int, detail: int, x: int = 0, y: int = 0) -> None:
        """Send input as if a device had made it."""
        self.extension("xtest").FakeInput(event, detail, 0, self.root, x, y, 0)

    def box(self, window: int) -> Box:
        size = self.core.GetGeometry(window).reply()
        corner = self.core.TranslateCoordinates(window, self.root, 0, 0).reply()
        return corner.dst_x, corner.dst_y, size.width, size.height

    def monitors(self) -> list[Box]:
        """Each monitor's place on the screen, the primary one first."""
        if self.has_extension("RANDR"):
            randr = self.extension("randr")
            version = randr.QueryVersion(1, 5).reply()
            if (version.major_version, version.minor_version) >= (1, 5):
                found = randr.GetMonitors(self.root, True).reply().monitors
                if ranked := sorted(found, key=lambda monitor: not monitor.primary):
                    return [(each.x, each.y, each.width, each.height) for each in ranked]
        return [self.box(self.root)]


@contextmanager
def open_display() -> Iterator[XDisplay]:
    """Each action connects anew, which is quick, so threads share nothing."""
    xcffib = library("xcffib")
    for module in _MODULES:
        library(f"xcffib.{module}")
    name = os.environ.get("DISPLAY", "")
    try:
        connection = xcffib.connect(name)
        try:
            display = XDisplay(connection)
            yield display
            display.sync()
        finally:
            connection.disconnect()
    except xcffib.ConnectionException as error:
        raise DesktopError(f"I cannot reach the X display '{name}'. Check $DISPLAY.") from error
    except xcffib.XcffibException as error:
        raise DesktopError("The X server refused that. The window may have closed.") from error


def check_input() -> None:
    with open_display() as display:
        if not display.has_extension("XTEST"):
            raise DesktopError("This X server takes no simulated input. Enable XTEST in it.")
