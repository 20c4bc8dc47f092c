"""Finds the visible cells of a table that has too many to list, by asking what is at its points."""

import re
from collections.abc import Sequence

from assistant.desktop.controls import Control
from assistant.desktop.drivers import Box
from assistant.desktop.linux.atspi.tree import Node, Tree

_MAX_ROWS, _MAX_COLUMNS, _MAX_CELLS = 80, 40, 1200
_INSET_PIXELS, _SKIP_PIXELS = 4, 8
_BAND_ROWS, _MAX_LETTERS = 6, 200
_ADDRESS = re.compile(r"([A-Z]+)(\d+)")


def visible_cells(tree: Tree, in_window: bool, table: Node) -> list[Node]:
    """Row by row."""
    rows, columns = _lines(tree, table, in_window)
    points = [(x, y) for y, _, _ in rows for x, _, _ in columns][:_MAX_CELLS]
    found = tree.at_points(table, points, in_window)
    return [node for node in dict.fromkeys(found) if node and node != table]


def sheet_cells(tree: Tree, sheet: Node, in_window: bool) -> list[Control]:
    """Each is named by its text and by its address, which follows from its row and its column."""
    rows, columns = _lines(tree, sheet, in_window)
    digits, letters = (
        [found[part] if (found := _ADDRESS.search(name)) else "" for name in names]
        for part, names in ((2, _names(tree, rows)), (1, _names(tree, columns)))
    )
    places = [
        ((x, y), (across[0], down[1], across[2], down[3]), letter + digit)
        for (y, _, down), digit in zip(rows, digits, strict=True)
        for (x, _, across), letter in zip(columns, letters, strict=True)
    ][:_MAX_CELLS]
    texts: dict[int, tuple[Node, str]] = {}
    band = max(1, _BAND_ROWS * len(columns))
    for first in range(0, len(places), band):
        nodes = tree.at_points(sheet, [point for point, _, _ in places[first:][:band]], in_window)
        cells = {node: at for at, node in reversed([*enumerate(nodes, first)]) if node}
        read = tree.each(list(cells), "Text.GetText", "ii", 0, -1)
        texts |= {
            at: (node, text or "") for (node, at), text in zip(cells.items(), read, strict=True)
        }
        if not any(read):  # Each cell costs Calc an object, and the rest are likely to be empty.
            break
    return [
        Control(text[:_MAX_LETTERS], "cell", box, node, alias=address, needs_pointer=True)
        for at, (_, box, address) in enumerate(places)
        for node, text in [texts.get(at, (None, ""))]
    ]


_Line = tuple[int, Node, Box]  # a place within a row or a column, and its first cell


def _names(tree: Tree, lines: Sequence[_Line]) -> list[str]:
    return tree.names([node for _, node, _ in lines])


def _lines(tree: Tree, table: Node, in_window: bool) -> tuple[list[_Line], list[_Line]]:
    """The rows and the columns. Hidden and frozen ones make their numbers no guide."""
    left, top, width, height = tree.extents([table], in_window)[0]

    def along(axis: int, other: int, start: int, end: int, most: int) -> list[_Line]:
        found: list[_Line] = []
        at = start + _INSET_PIXELS
        for _ in range(2 * most):
            if at >= end or len(found) >= most:
                break
            (node,) = tree.at_points(table, [(other, at) if axis else (at, other)], in_window)
            if not node or node == table or (found and node == found[-1][1]):
                at += _SKIP_PIXELS
                continue
            box = tree.extents([node], in_window)[0]
            found.append((at, node, box))
            at = max(at + _SKIP_PIXELS, box[axis] + box[axis + 2] + _INSET_PIXELS)
        return found

    rows = along(1, left + _INSET_PIXELS, top, top + height, _MAX_ROWS)
    middle = rows[len(rows) // 2][0] if rows else top
    return rows, along(0, middle, left, left + width, _MAX_COLUMNS) if rows else []
