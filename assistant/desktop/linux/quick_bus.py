"""A D-Bus connection for thousands of small calls, such as those that read a page's links.

jeepney builds and parses each message field by field, which takes longer than the application
needs to answer it. This writes the few fields of a call directly, sends many calls at once, and
leaves only the unusual replies to jeepney. It passes no signals on.
"""

import select
import struct
import time
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from assistant.desktop.linux.bus import Call, SessionBus, open_bus
from assistant.support.errors import NoAnswer

# From the D-Bus specification: the types of messages, and the codes of a header's fields.
_CALL, _RETURN = 1, 2
_PATH, _INTERFACE, _MEMBER, _REPLY_SERIAL, _DESTINATION, _SIGNATURE = 1, 2, 3, 5, 6, 8
_FIXED_BYTES = 16
_READ_BYTES = 1 << 16


def open_quick_bus(address: str) -> "QuickBus":
    return QuickBus(open_bus(address).connection)


class QuickBus(SessionBus):
    reads_all_replies = True

    def __init__(self, connection: Any) -> None:
        super().__init__(connection)
        self._unread = b""

    def _results(
        self, calls: Sequence[Call], method: str, signature: str, seconds: float
    ) -> list[Any]:
        replies = self._raw_replies(calls, method, signature, seconds)
        if not any(replies):
            raise NoAnswer("The application is not answering.")
        return [
            _first_value(*reply) if reply and reply[0][1] == _RETURN else None for reply in replies
        ]

    def _exchange(
        self, calls: Sequence[Call], method: str, signature: str, seconds: float
    ) -> list[Any]:
        from jeepney import Message

        replies = self._raw_replies(calls, method, signature, seconds)
        return [Message.from_buffer(reply[0]) if reply else None for reply in replies]

    def _raw_replies(
        self, calls: Sequence[Call], method: str, signature: str, seconds: float
    ) -> list[tuple[bytes, str] | None]:
        """Each call's reply with its signature, or None if none came in time."""
        replies: list[tuple[bytes, str] | None] = [None] * len(calls)
        waiting, messages = {}, []
        bodies: dict[int, bytes] = {}  # Most calls of a batch share one tuple of values.
        for place, (name, path, values) in enumerate(calls):
            waiting[serial := next(self.connection.outgoing_serial)] = place
            if (body := bodies.get(id(values))) is None:
                body = bodies[id(values)] = _type_of(signature).serialise(values, 0, _endian("l"))
            fields = _field(_PATH, "o", path) + _shared_fields(name, method, signature)
            fixed = struct.pack("<cBBBIII", b"l", _CALL, 0, 1, len(body), serial, len(fields))
            messages.append(_padded(fixed + fields) + body)
        self.connection.sock.sendall(b"".join(messages))
        deadline = time.monotonic() + seconds
        while waiting and self._read(deadline - time.monotonic()):
            for message in self._whole_messages():
                serial, kinds = _reply_fields(message)
                if (at := waiting.pop(serial, None)) is not None:
                    replies[at] = message, kinds
        return replies

    def _read(self, seconds: float) -> bool:
        if not select.select([self.connection.sock], [], [], max(0.0, seconds))[0]:
            return False
        if not (data := self.connection.sock.recv(_READ_BYTES)):
            raise ConnectionResetError
        self._unread += data
        return True

    def _whole_messages(self) -> Iterator[bytes]:
        data, start = self._unread, 0
        while len(data) - start >= _FIXED_BYTES:
            body, _, fields = struct.unpack_from(_order(data[start]) + "III", data, start + 4)
            end = start + _aligned(_FIXED_BYTES + fields) + body
            if end > len(data):
                break
            yield data[start:end]
            start = end
        self._unread = data[start:]


def _order(mark: int) -> str:
    return "<" if mark == ord("l") else ">"


def _endian(mark: str) -> Any:
    from jeepney.low_level import Endianness

    return Endianness.little if mark == "l" else Endianness.big


@lru_cache(maxsize=64)
def _type_of(signature: str) -> Any:
    from jeepney.low_level import parse_signature

    return parse_signature(list(f"({signature})"))


def _aligned(size: int) -> int:
    return size + -size % 8


def _padded(data: bytes) -> bytes:
    return data.ljust(_aligned(len(data)), b"\0")


def _field(code: int, kind: str, text: str) -> bytes:
    data = text.encode()
    return _padded(struct.pack("<BBcxI", code, 1, kind.encode(), len(data)) + data + b"\0")


@lru_cache(maxsize=256)
def _shared_fields(name: str, method: str, signature: str) -> bytes:
    """The signature comes last, since the header's length leaves out the final padding."""
    interface, _, member = method.rpartition(".")
    texts = (_INTERFACE, interface), (_MEMBER, member), (_DESTINATION, name)
    kinds = struct.pack("<BBcxB", _SIGNATURE, 1, b"g", len(signature)) + signature.encode() + b"\0"
    return b"".join(_field(code, "s", text) for code, text in texts) + kinds


def _reply_fields(message: bytes) -> tuple[int, str]:
    """The serial of the call that it answers, or zero, and its signature."""
    number = struct.Struct(_order(message[0]) + "I").unpack_from
    at, end, serial, signature = _FIXED_BYTES, _FIXED_BYTES + number(message, 12)[0], 0, ""
    while at < end:
        code, kind = message[at], chr(message[at + 2])
        if kind == "g":
            length = message[at + 4]
            signature, at = message[at + 5 : at + 5 + length].decode(), at + 6 + length
        elif kind == "u":
            serial, at = number(message, at + 4)[0] if code == _REPLY_SERIAL else serial, at + 8
        else:  # a text, after its length
            at += 9 + number(message, at + 4)[0]
        at = _aligned(at)
    return serial, signature


def _first_value(message: bytes, signature: str) -> Any:
    if not signature:
        return None
    start = _aligned(_FIXED_BYTES + struct.unpack_from(_order(message[0]) + "I", message, 12)[0])
    return _type_of(signature).parse_data(message, start, _endian(chr(message[0])))[0][0]
