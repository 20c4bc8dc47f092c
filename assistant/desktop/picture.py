"""A picture of the screen, held in memory."""

import struct
import zlib
from dataclasses import dataclass, field

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _TRUE_COLOUR = 8, 2


@dataclass(frozen=True)
class Picture:
    box: tuple[int, int, int, int]  # left, top, width and height on the screen
    size: tuple[int, int]  # On a scaled monitor, it has more pixels than its box.
    rgb: bytes = field(repr=False)  # three bytes for each pixel, row by row from the top

    def png(self) -> bytes:
        width, height = self.size
        stride = 3 * width
        rows = b"".join(b"\0" + self.rgb[n * stride : (n + 1) * stride] for n in range(height))
        header = struct.pack(">IIBB3x", width, height, _BITS, _TRUE_COLOUR)
        parts = (b"IHDR", header), (b"IDAT", zlib.compress(rows)), (b"IEND", b"")
        return _SIGNATURE + b"".join(_chunk(*part) for part in parts)


def from_bgrx(box: tuple[int, int, int, int], size: tuple[int, int], pixels: bytes) -> Picture:
    """X11, Windows and macOS all give four bytes for a pixel, with blue first."""
    rgb = bytearray(len(pixels) // 4 * 3)
    rgb[0::3], rgb[1::3], rgb[2::3] = pixels[2::4], pixels[1::4], pixels[0::4]
    return Picture(box, size, bytes(rgb))


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(f">I4s{len(data)}sI", len(data), kind, data, zlib.crc32(kind + data))
