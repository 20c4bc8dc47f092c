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

    def part(self, box: tuple[int, int, int, int]) -> "Picture":
        """What it shows of this box of the screen. That may be nothing."""
        own, scale = self.box, self.size[0] / self.box[2]
        left, top = max(box[0], own[0]), max(box[1], own[1])
        width = max(0, min(box[0] + box[2], own[0] + own[2]) - left)
        height = max(0, min(box[1] + box[3], own[1] + own[3]) - top)
        x, y, across, down = (int(n * scale) for n in (left - own[0], top - own[1], width, height))
        starts = (3 * (row * self.size[0] + x) for row in range(y, y + down))
        rgb = b"".join(self.rgb[start : start + 3 * across] for start in starts)
        return Picture((left, top, width, height), (across, down), rgb)

    def png(self) -> bytes:
        width, height = self.size
        stride = 3 * width
        rows = b"".join(b"\0" + self.rgb[n * stride : (n + 1) * stride] for n in range(height))
        header = struct.pack(">IIBB3x", width, height, _BITS, _TRUE_COLOUR)
        parts = (b"IHDR", header), (b"IDAT", zlib.compress(rows)), (b"IEND", b"")
        return _SIGNATURE + b"".join(_chunk(*part) for part in parts)


def to_rgb(pixels: bytes, order: str) -> bytes:
    """`order` names the four bytes of each pixel, as "bgrx" does."""
    rgb = bytearray(len(pixels) // 4 * 3)
    for place, colour in enumerate("rgb"):
        rgb[place::3] = pixels[order.index(colour) :: 4]
    return bytes(rgb)


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(f">I4s{len(data)}sI", len(data), kind, data, zlib.crc32(kind + data))
