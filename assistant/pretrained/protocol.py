"""Messages between Harken and a worker: two lengths, a JSON object, and raw bytes of audio."""

import json
import struct
from typing import IO, Any

from assistant.support.errors import HarkenError

_LENGTHS = struct.Struct("<II")

Fields = dict[str, Any]
ABORT: Fields = {"operation": "abort"}  # It is about the request in hand, and gets no answer.


class WorkerError(HarkenError):
    """The worker gave no answer. The caller goes on with Harken's own models."""


def send_message(pipe: IO[bytes], fields: Fields, audio: bytes = b"") -> None:
    text = json.dumps(fields).encode()
    pipe.write(_LENGTHS.pack(len(text), len(audio)) + text + audio)
    pipe.flush()


def receive_message(pipe: IO[bytes]) -> tuple[Fields, bytes]:
    """Raises EOFError when the other side has gone."""
    text_bytes, audio_bytes = _LENGTHS.unpack(_read(pipe, _LENGTHS.size))
    return json.loads(_read(pipe, text_bytes)), _read(pipe, audio_bytes)


def _read(pipe: IO[bytes], count: int) -> bytes:
    if len(data := pipe.read(count)) < count:
        raise EOFError
    return data
