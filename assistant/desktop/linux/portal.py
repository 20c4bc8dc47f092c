"""Keys and the pointer on GNOME and KDE under Wayland, through the RemoteDesktop portal."""

import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import platformdirs

from assistant.desktop.drivers import Box, Button, Keyboard, Pointer
from assistant.desktop.keys import Chord
from assistant.desktop.linux.bus import SessionBus, session_bus
from assistant.desktop.linux.layouts import possible_layouts
from assistant.desktop.linux.xkb import (
    MODIFIER_KEYSYMS,
    keysym_named,
    keysym_of_key,
    strokes,
    typed_keysyms,
)
from assistant.support.errors import DesktopError, HarkenError
from assistant.support.textfiles import write_atomically

_PORTAL = "org.freedesktop.portal.Desktop", "/org/freedesktop/portal/desktop"
_REMOTE = "org.freedesktop.portal.RemoteDesktop"
_KEYBOARD_AND_POINTER, _UNTIL_REVOKED = 3, 2
_BUTTONS = {"left": 0x110, "right": 0x111, "middle": 0x112}  # Linux's own codes
_CONSENT_SECONDS, _COMMAND_WAITS_SECONDS = 600.0, 4.0
_KEY_GAP_SECONDS, _CLICK_GAP_SECONDS = 0.006, 0.03
# On GNOME, the menu of a chord that is released at once fails to open about one time in three.
_CHORD_HOLD_SECONDS = 0.1
_REMEDY = "Install xdg-desktop-portal, and its back end for your desktop."


def has_portal() -> bool:
    with suppress(DesktopError), session_bus() as bus:
        return _version(bus) > 0
    return False


def _version(bus: SessionBus) -> int:
    get = "org.freedesktop.DBus.Properties.Get"
    return int(bus.call(*_PORTAL, get, "ss", _REMOTE, "version", seconds=3)[1])


class RemoteSession:
    """It lasts as long as its connection. The desktop may ask the user's consent to begin it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._opening: Future[tuple[SessionBus, str]] | None = None

    def begin(self) -> Future[tuple[SessionBus, str]]:
        with self._lock:
            if not self._opening or (self._opening.done() and self._opening.exception()):
                self._opening = future = Future[tuple[SessionBus, str]]()
                threading.Thread(target=_open, args=[future], name="portal", daemon=True).start()
            return self._opening

    @property
    def is_open(self) -> bool:
        opening = self._opening
        return bool(opening and opening.done() and not opening.exception())

    def wait(self) -> tuple[SessionBus, str]:
        try:
            return self.begin().result(_COMMAND_WAITS_SECONDS)
        except TimeoutError as error:
            raise DesktopError(
                "The desktop is asking whether I may press keys. Allow it, and say that again."
            ) from error

    def notify(self, what: str, signature: str, *values: Any) -> None:
        bus, handle = self.wait()
        with self._lock:
            try:
                bus.call(
                    *_PORTAL, f"{_REMOTE}.Notify{what}", f"oa{{sv}}{signature}", handle, {}, *values
                )
            except DesktopError as error:  # The user may have ended it from the panel.
                self._opening = None
                bus.connection.close()
                raise DesktopError("My access to the keys has ended. Say that again.") from error


def _open(future: Future[tuple[SessionBus, str]]) -> None:
    token_file = platformdirs.user_state_path("harken") / "portal-token"
    bus = None
    try:
        bus = session_bus()
        options: dict[str, Any] = {"session_handle_token": ("s", f"harken{secrets.token_hex(4)}")}
        handle = _request(bus, "CreateSession", "", options=options)["session_handle"][1]
        options = {"types": ("u", _KEYBOARD_AND_POINTER)}
        if _version(bus) >= 2:  # From then on, the portal can remember the consent.
            options["persist_mode"] = "u", _UNTIL_REVOKED
            with suppress(OSError):
                options["restore_token"] = "s", token_file.read_text(errors="replace").strip()
                token_file.unlink()  # It serves once, and a damaged one is not tried again.
        _request(bus, "SelectDevices", "o", handle, options=options)
        started = _request(bus, "Start", "os", handle, "", options={})
        if token := started.get("restore_token"):
            with suppress(HarkenError):
                write_atomically(token_file, token[1].encode())
        for is_down in (1, 0):  # A new virtual keyboard loses its first key.
            method = f"{_REMOTE}.NotifyKeyboardKeysym", "oa{sv}iu"
            bus.call(*_PORTAL, *method, handle, {}, keysym_named("Shift_L"), is_down)
        time.sleep(0.2)
        future.set_result((bus, handle))
    except (DesktopError, OSError, KeyError) as error:
        if bus:
            bus.connection.close()
        cause = error if has_portal() else f"The RemoteDesktop portal is missing. {_REMEDY}"
        future.set_exception(DesktopError(f"I may not press keys here. {cause}"))


def _request(
    bus: SessionBus, method: str, signature: str, *body: Any, options: dict[str, Any]
) -> Any:
    """The portal answers a request with a signal, once the user has decided."""
    from jeepney import MatchRule

    token = f"harken{secrets.token_hex(4)}"
    sender = bus.connection.unique_name[1:].replace(".", "_")
    rule = MatchRule(
        type="signal", member="Response", path=f"{_PORTAL[1]}/request/{sender}/{token}"
    )
    with bus.connection.filter(rule) as answers:
        arguments = *body, options | {"handle_token": ("s", token)}
        bus.call(*_PORTAL, f"{_REMOTE}.{method}", signature + "a{sv}", *arguments, seconds=10)
        code, results = bus.connection.recv_until_filtered(answers, timeout=_CONSENT_SECONDS).body
    if code:
        raise DesktopError("It was not allowed. Say a command again to be asked again.")
    return results


class PortalKeyboard(Keyboard):
    name = "the RemoteDesktop portal"

    def __init__(self, session: RemoteSession, insert: Callable[[str], None]) -> None:
        """The portal drops a character that the layout lacks, so `insert` takes such text."""
        super().__init__()
        self._session, self._insert = session, insert

    def check(self) -> str:
        if not has_portal():
            raise DesktopError(f"The RemoteDesktop portal is missing. {_REMEDY}")
        return self.name

    @property
    def is_ready(self) -> bool:
        return self._session.is_open

    def prepare(self, wait: bool) -> None:
        self._session.wait() if wait else self._session.begin()

    def type(self, text: str) -> None:
        keysyms = typed_keysyms(text)
        if not _layout_has(keysyms):
            return self._insert(text)
        for keysym in keysyms:
            self._tap([keysym])
        return None

    def hold(self, key: str, down: bool = True) -> None:
        self._session.notify("KeyboardKeysym", "iu", keysym_of_key(key), int(down))

    def _press(self, chord: Chord, times: int) -> None:
        held = [keysym_named(MODIFIER_KEYSYMS[name]) for name in chord.modifiers]
        for presses_left in reversed(range(times)):
            hold_seconds = _CHORD_HOLD_SECONDS if held and not presses_left else 0.0
            self._tap([*held, keysym_named(chord.keysym)], hold_seconds)

    def _tap(self, keysyms: list[int], hold_seconds: float = 0.0) -> None:
        try:
            for keysym in keysyms:
                self._session.notify("KeyboardKeysym", "iu", keysym, 1)
            time.sleep(hold_seconds)
        finally:
            for keysym in reversed(keysyms):
                self._session.notify("KeyboardKeysym", "iu", keysym, 0)
        time.sleep(_KEY_GAP_SECONDS)


def _layout_has(keysyms: list[int]) -> bool:
    """A layout that cannot be told is taken to have ASCII, and keys such as Enter."""
    try:
        known = [strokes(layout) for layout in possible_layouts()]
    except DesktopError:
        return all(keysym < 0x7F or 0xFF00 <= keysym <= 0xFFFF for keysym in keysyms)
    return all(keysym in each for each in known for keysym in keysyms)


class PortalPointer(Pointer):
    """The portal places the pointer only during a screen cast, so it is moved by the difference."""

    name = PortalKeyboard.name

    def __init__(
        self,
        session: RemoteSession,
        position: Callable[[], tuple[int, int]],
        screen: Callable[[], Box],
    ) -> None:
        super().__init__()
        self._session, self._position, self._screen = session, position, screen

    def click(self, button: Button = "left", times: int = 1) -> None:
        for is_down in (True, False) * times:
            self.hold(button, is_down)
            time.sleep(_CLICK_GAP_SECONDS)

    def hold(self, button: Button = "left", down: bool = True) -> None:
        self._session.notify("PointerButton", "iu", _BUTTONS[button], int(down))

    def scroll(self, right: int, down: int) -> None:
        for axis, steps in enumerate((down, right)):
            if steps:
                self._session.notify("PointerAxisDiscrete", "ui", axis, steps)

    def move_by(self, right: int, down: int) -> None:
        self._session.notify("PointerMotion", "dd", float(right), float(down))

    def move_to(self, x: int, y: int) -> None:
        for _ in range(3):  # The edge between two monitors may stop a first move.
            if (now := self._position()) == (x, y):
                return
            self.move_by(x - now[0], y - now[1])
            time.sleep(_CLICK_GAP_SECONDS)

    def position(self) -> tuple[int, int]:
        return self._position()

    def screen(self) -> Box:
        return self._screen()
