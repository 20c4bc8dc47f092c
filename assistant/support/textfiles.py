"""Reading the text files that people write, however their editor saved them."""

import codecs
import os
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from assistant.support.errors import HarkenError
from assistant.support.partial_files import replace_with

MAX_TEXT_BYTES = 64 << 20
_USUAL_BYTES = 1 << 18

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """Return the file's text, with plain newlines and composed accents."""
    return decode_text(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    """Return the contents of a text file, unless it is too large."""
    try:
        with path.open("rb") as file:
            data = file.read(_USUAL_BYTES)  # `read` allocates as much as it is asked for
            if len(data) == _USUAL_BYTES:
                data += file.read(MAX_TEXT_BYTES)
    except OSError as error:
        raise HarkenError(f"{path}: {error.strerror}. Check the path.") from error
    if len(data) > MAX_TEXT_BYTES:
        raise HarkenError(f"{path}: larger than {MAX_TEXT_BYTES >> 20} MB. Split it.")
    return data


def decode_text(data: bytes, path: Path, declared_encoding: str = "") -> str:
    """Decode a file's contents as `read_text` does. The file may name its own encoding."""
    try:
        text = _decode(data, declared_encoding)
    except UnicodeError as error:
        raise HarkenError(
            f"{path}: its text is in an unknown encoding. Save it as UTF-8."
        ) from error
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file. Keys may be in any letter case, and come back in lower case."""
    text = read_text(path)
    try:
        return parse_toml(text)
    except ValueError as error:
        hint = " The file has no-break spaces, which count only inside quotes." * ("\xa0" in text)
        raise HarkenError(f'{path}: {error}. Write lines as key = "value".{hint}') from error


def parse_toml(text: str) -> dict[str, Any]:
    """Keys come back in lower case. Raises ValueError."""

    def lowered(value: Any) -> Any:
        if isinstance(value, dict):
            return {key.lower(): lowered(item) for key, item in value.items()}
        return [lowered(item) for item in value] if isinstance(value, list) else value

    try:
        return dict(lowered(tomllib.loads(text)))
    except RecursionError as error:
        raise ValueError("it is nested too deeply") from error


def _decode(data: bytes, declared_encoding: str) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data:
        text = data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
        if "\0" in text:
            raise UnicodeError("binary data")
        return text
    if declared_encoding.replace("-", "").startswith("iso2022"):  # it would pass for ASCII
        return _decode_as(data, declared_encoding) or data.decode("utf-8")
    try:
        return data.decode("utf-8")  # first, since editors convert a file and leave its header
    except UnicodeDecodeError:
        if declared := _decode_as(data, declared_encoding):
            return declared
        # Western text has accents one or two at a time. Any other code page would be misread.
        if re.search(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]", data):
            raise
        return data.decode("cp1252")


def _decode_as(data: bytes, encoding: str) -> str | None:
    """Return None if the encoding is unknown, or cannot be that of the data."""
    try:
        if codecs.lookup(encoding).name == "iso8859-1":
            encoding = "cp1252"  # the superset that Windows writes under that name
        return data.decode(encoding) if b"a;".decode(encoding) == "a;" else None
    except (LookupError, UnicodeError):
        return None


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file whole or not at all. Only its owner can read the result."""
    path = Path(os.path.realpath(path))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_with(path, data)
    except OSError as error:
        raise HarkenError(
            f"Cannot write {path}: {error.strerror}. Check the folder's permissions and free space."
        ) from error


def printable(text: str) -> str:
    """Replace the control characters by which a title or a file name could drive the terminal."""
    return re.sub(
        "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", "\ufffd", text
    )
