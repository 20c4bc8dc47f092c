"""Decides where the overlay's labels go, so that they hide little of the window."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

_Box = tuple[int, int, int, int]  # left, top, width and height
_Label = tuple[str, int, int]

_HEIGHT, _DIGIT_WIDTH, _PADDING = 14, 8, 4  # in pixels
_OVERLAP = 7  # A label reaches this far to the right of its point.
_LINE = 32  # Of a taller control, only the top is labelled.
_TEXT_WIDTH = 150  # A wider control is mostly known by this much of its start.
_TILE = 48
_ICON = 30  # A control as tall as this has a corner to spare.
_COLLISION = 1000.0
_ON_ANOTHER = 3.0  # A number on another control could be taken for that one's.
_FARTHER = 0.02  # Each later place costs as much as hiding this share of a control.


def label_boxes(labels: Sequence[_Label]) -> list[tuple[int, int, int, int, str]]:
    """Each label lies at the left of its point. One that would hide another moves right."""
    drawn, boxes = _Tiles(), []
    for text, x, y in labels:
        width = _width(text)
        box = max(0, x - width + _OVERLAP), max(0, y - _HEIGHT // 2), width, _HEIGHT
        while hit := next((other for other in drawn.near(box) if _shared(box, other)), None):
            box = hit[0] + hit[2], *box[1:]
        drawn.add(box)
        boxes.append((*box, text))
    return boxes


def place_numbers(boxes: Sequence[_Box]) -> list[_Label]:
    """The point of each box's number. Hiding a share of a control costs that share."""
    controls, numbers, labels = _Tiles(), _Tiles(), []
    for box in boxes:
        if box[3] <= 3 * _LINE:
            controls.add(_telling_part(box))

    def cost(place: _Box, own: _Box) -> float:
        total = _COLLISION * sum(_shared(place, other) for other in numbers.near(place))
        for box in controls.near(place):
            weight = _ON_ANOTHER if box != own else float(own[3] < _ICON)
            total += weight * _shared(place, box) / max(1, box[2] * box[3])
        return total

    for number, box in enumerate(boxes, 1):
        width = _width(text := str(number))
        places = [(max(0, x), max(0, y), width, _HEIGHT) for x, y in _corners(box, width)]
        own = _telling_part(box)
        _, best = min((cost(place, own) + _FARTHER * at, place) for at, place in enumerate(places))
        numbers.add(best)
        labels.append((text, best[0] + width - _OVERLAP, best[1] + _HEIGHT // 2))
    return labels


def _corners(box: _Box, size: int) -> Iterator[tuple[int, int]]:
    """The places for a label of this width, the plainest first. Each one touches the box."""
    left, top, width, height = box
    level, middle = top + (min(height, _LINE) - _HEIGHT) // 2, left + min(0, (width - size) // 2)
    if height >= _ICON and width < 3 * height:
        yield left, top
    yield left - size + 1, level
    yield middle, top - _HEIGHT + 2
    yield middle, top + height - 2
    if width > _TEXT_WIDTH + size:
        yield left + width - size, level
    yield middle, top - _HEIGHT // 2
    yield left + width - size, top + height - _HEIGHT
    yield left, level


def _telling_part(box: _Box) -> _Box:
    return box[0], box[1], min(box[2], _TEXT_WIDTH), box[3]


def _width(text: str) -> int:
    return _PADDING + _DIGIT_WIDTH * len(text)


def _shared(a: _Box, b: _Box) -> int:
    width = min(a[0] + a[2], b[0] + b[2]) - max(a[0], b[0])
    height = min(a[1] + a[3], b[1] + b[3]) - max(a[1], b[1])
    return width * height if width > 0 and height > 0 else 0


class _Tiles:
    """Boxes by the squares of the screen that they touch, so that neighbours are found quickly."""

    def __init__(self) -> None:
        self._boxes: dict[tuple[int, int], list[_Box]] = defaultdict(list)

    def add(self, box: _Box) -> None:
        for tile in self._under(box):
            self._boxes[tile].append(box)

    def near(self, box: _Box) -> set[_Box]:
        return {each for tile in self._under(box) for each in self._boxes.get(tile, ())}

    @staticmethod
    def _under(box: _Box) -> Iterator[tuple[int, int]]:
        left, top, width, height = box
        for column in range(left // _TILE, (left + width) // _TILE + 1):
            for row in range(top // _TILE, (top + height) // _TILE + 1):
                yield column, row
