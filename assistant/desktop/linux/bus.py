"""Calls on the session's D-Bus."""

import os
import socket
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Self

from assistant.support.errors import DesktopError, NoAnswer

Call = tuple[str, str, tuple[Any, ...]]  # a program's name, an object's path, and the values

_CALLS_AT_ONCE = 100
_BUS = "org.freedesktop.DBus"
_GONE = ("NoReply", "ServiceUnknown", "UnknownObject")


class Refused(DesktopError):
    """The program answered with an error, or is not there."""

    @property
    def is_gone(self) -> bool:
        return any(f"{_BUS}.Error.{name}" in str(self) for name in _GONE)


class SessionBus:
    reads_all_replies = False  # If it does, jeepney must not read from the connection too.

    def __init__(self, connection: Any) -> None:
        self.connection = connection
        # It gets each signal that is read: its sender and path, its name, and its values.
        self.on_signal: Callable[[tuple[str, str], str, tuple[Any, ...]], None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with suppress(OSError):  # This wakes a thread that waits for signals.
            self.connection.sock.shutdown(socket.SHUT_RDWR)
        self.connection.close()

    def call(
        self, name: str, path: str, method: str, signature: str = "", *body: Any, seconds: float = 1
    ) -> Any:
        """Call "interface.Method" of a program's object. Returns its first result, if any."""
        results = self.call_all(name, path, method, signature, *body, seconds=seconds)
        return results[0] if results else None

    def call_all(
        self, name: str, path: str, method: str, signature: str = "", *body: Any, seconds: float = 1
    ) -> tuple[Any, ...]:
        from jeepney import DBusErrorResponse
        from jeepney.wrappers import unwrap_msg

        try:
            if self.on_signal or self.reads_all_replies:
                (reply,) = self._exchange([(name, path, body)], method, signature, seconds)
            else:  # This way, signals reach the connection's own filters.
                message = _message(name, path, method, signature, body)
                reply = self.connection.send_and_get_reply(message, timeout=seconds)
            if reply is None:
                raise TimeoutError
            return tuple(unwrap_msg(reply))
        except TimeoutError as error:
            raise NoAnswer(f"{name} did not answer.") from error
        except (DBusErrorResponse, OSError) as error:
            raise Refused(f"{name} refused {method.rpartition('.')[2]}: {error}") from error

    def call_each(
        self,
        objects: Sequence[tuple[str, str]],
        method: str,
        signature: str = "",
        *body: Any,
        seconds: float = 1,
    ) -> list[Any]:
        """Make one call of many objects without waiting in between. A failure gives None."""
        return self.call_many([(*each, body) for each in objects], method, signature, seconds)

    def call_many(
        self,
        calls: Sequence[Call],
        method: str,
        signature: str,
        seconds: float = 1,
    ) -> list[Any]:
        """As `call_each`, with values of its own for each object."""
        results: list[Any] = []
        for first in range(0, len(calls), _CALLS_AT_ONCE):
            try:
                results += self._results(calls[first:][:_CALLS_AT_ONCE], method, signature, seconds)
            except OSError as error:
                raise Refused("The connection to D-Bus broke.") from error
        return results

    def subscribe(self, interface: str, member: str, first_value: str = "") -> None:
        rule = f"type='signal',interface='{interface}',member='{member}'"
        rule += f",arg0='{first_value}'" * bool(first_value)
        self.call(_BUS, "/org/freedesktop/DBus", f"{_BUS}.AddMatch", "s", rule)

    def take_signals(self) -> None:
        """Pass on those that have come. Raises OSError if the bus has gone."""
        with suppress(TimeoutError):
            while True:
                self._pass_on(self.connection.receive(timeout=0))

    def names(self) -> list[str]:
        """The names of the programs that are on the bus now."""
        return sorted(self.call(_BUS, "/org/freedesktop/DBus", f"{_BUS}.ListNames"))

    def _results(
        self, calls: Sequence[Call], method: str, signature: str, seconds: float
    ) -> list[Any]:
        from jeepney import MessageType

        if not any(replies := self._exchange(calls, method, signature, seconds)):
            raise NoAnswer("The application is not answering.")
        return [
            r.body[0]
            if r and r.body and r.header.message_type is MessageType.method_return
            else None
            for r in replies
        ]

    def _exchange(
        self,
        calls: Sequence[Call],
        method: str,
        signature: str,
        seconds: float,
    ) -> list[Any]:
        """Each call's reply, or None if none came in time."""
        from jeepney import HeaderFields

        replies: list[Any] = [None] * len(calls)
        waiting = {}
        for place, (name, path, body) in enumerate(calls):
            waiting[serial := next(self.connection.outgoing_serial)] = place
            self.connection.send(_message(name, path, method, signature, body), serial)
        deadline = time.monotonic() + seconds
        with suppress(TimeoutError):
            while waiting:
                message = self.connection.receive(timeout=max(0.0, deadline - time.monotonic()))
                at = waiting.pop(message.header.fields.get(HeaderFields.reply_serial), None)
                if at is None:
                    self._pass_on(message)
                else:
                    replies[at] = message
        return replies

    def _pass_on(self, message: Any) -> None:
        from jeepney import HeaderFields, MessageType

        fields = message.header.fields
        is_signal = message.header.message_type is MessageType.signal
        if self.on_signal and is_signal and fields[HeaderFields.sender] != _BUS:
            source = fields[HeaderFields.sender], fields[HeaderFields.path]
            self.on_signal(source, fields[HeaderFields.member], message.body)


def _message(name: str, path: str, method: str, signature: str, body: tuple[Any, ...]) -> Any:
    from jeepney import DBusAddress, new_method_call

    interface, _, member = method.rpartition(".")
    return new_method_call(DBusAddress(path, name, interface), member, signature, body)


def session_bus() -> SessionBus:
    """Connect, for use in a `with` block. Raises DesktopError if the session has no bus."""
    default = f"unix:path={os.environ.get('XDG_RUNTIME_DIR', '')}/bus"
    return open_bus(os.environ.get("DBUS_SESSION_BUS_ADDRESS") or default)


def open_bus(address: str) -> SessionBus:
    try:
        from jeepney.io.blocking import open_dbus_connection  # it is installed only on Linux

        return SessionBus(open_dbus_connection(address))
    except (ImportError, OSError, RuntimeError, ValueError) as error:
        raise DesktopError("I cannot reach D-Bus. Start Harken in a desktop session.") from error
