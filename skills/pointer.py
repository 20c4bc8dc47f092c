"""Clicking, scrolling, and placing the pointer with a numbered grid."""

import time
from collections.abc import Callable, Sequence
from typing import Literal

from assistant import HarkenError, Skill, Turn

pointer = Skill(grammar="pointer.lark")
grid = Skill(grammar="grid.lark")
grid.active = False

_DIRECTIONS = {"up": (0, -1), "down": (0, 1), "left": (-1, 0), "right": (1, 0)}
_SCROLL_CLICKS = {"little": 2, None: 5, "lot": 20}
_MOVE_PIXELS = {"little": 10, None: 60, "lot": 300}
_DRAG_STEP_SECONDS = 0.1
_boxes: list[tuple[int, int, int, int]] = []  # the screen, then each cell that was chosen
_marks: list[tuple[int, int]] = []  # where a drag in the grid begins, once that has been said


@pointer.on("click")
def click(
    turn: Turn, button: Literal["left", "middle", "right"] = "left", presses: str | None = None
) -> None:
    hide_grid(turn)
    turn.desktop.pointer.click(button, {None: 1, "double": 2, "triple": 3}[presses])


@pointer.on("scroll", "move_pointer", safe=True)
def scroll_or_move(turn: Turn, direction: str, amount: int = 0, extent: str | None = None) -> None:
    scrolling = turn.intent == "scroll"
    act = turn.desktop.pointer.scroll if scrolling else turn.desktop.pointer.move_by
    distance = amount or (_SCROLL_CLICKS if scrolling else _MOVE_PIXELS)[extent]
    right, down = (distance * sign for sign in _DIRECTIONS[direction])
    act(right, down)
    turn.on_undo(lambda: act(-right, -down))


@pointer.on("hold_button")
def hold_button(turn: Turn) -> None:
    """The pointer is then moved by voice or with the grid. After "mark", it is a whole drag."""
    if _marks and _boxes and turn.text.endswith("drag"):
        return _drag_from_mark(turn)
    hide_grid(turn)
    turn.desktop.pointer.hold()
    turn.on_undo(lambda: release_button(turn))
    return turn.show("Holding the button. Move the pointer, and say 'drop it'.")


@pointer.on("release_button", safe=True)
def release_button(turn: Turn) -> None:
    hide_grid(turn)
    turn.desktop.pointer.hold(down=False)


@pointer.on("drag")
def drag(turn: Turn, direction: str, amount: int = 0, extent: str | None = None) -> None:
    hide_grid(turn)
    distance, (right, down) = amount or _MOVE_PIXELS[extent], _DIRECTIONS[direction]
    halves = distance // 2, distance - distance // 2
    _drag_through(turn, turn.desktop.pointer.move_by, [(right * n, down * n) for n in halves])


def _drag_from_mark(turn: Turn) -> None:
    (x, y), (end_x, end_y) = _marks[0], _centre(_boxes[-1])
    hide_grid(turn)
    move_to = turn.desktop.pointer.move_to
    move_to(x, y)
    _drag_through(turn, move_to, [((x + end_x) // 2, (y + end_y) // 2), (end_x, end_y)])


def _drag_through(
    turn: Turn, move: Callable[[int, int], None], steps: list[tuple[int, int]]
) -> None:
    """It takes more than one step, since one jump would pass for a click."""
    turn.desktop.pointer.hold()
    try:
        for step in steps:
            time.sleep(_DRAG_STEP_SECONDS)
            move(*step)
        time.sleep(_DRAG_STEP_SECONDS)
    finally:
        turn.desktop.pointer.hold(down=False)


def _centre(box: tuple[int, int, int, int]) -> tuple[int, int]:
    left, top, width, height = box
    return left + width // 2, top + height // 2


def _draw(turn: Turn, boxes: list[tuple[int, int, int, int]]) -> None:
    """Draw the grid over the last box, with the pointer at its centre."""
    turn.desktop.pointer.move_to(*_centre(boxes[-1]))
    turn.desktop.overlay.show_grid(boxes[-1])
    _boxes[:] = boxes
    grid.active = True


@pointer.on("show_grid", safe=True)
def show_grid(turn: Turn, area: str = "screen") -> None:
    if area == "window" and not turn.window:
        raise HarkenError("No window has the focus. Say 'show the grid'.")
    window = turn.window if area == "window" else None
    _marks.clear()
    _draw(turn, [turn.desktop.windows.box(window) if window else turn.desktop.pointer.screen()])
    turn.on_undo(lambda: hide_grid(turn))
    turn.show("Say the cells' numbers, then 'click'.")


@grid.on("narrow_grid", safe=True)
def narrow_grid(turn: Turn, digit: Sequence[int] = (), mark: str = "") -> None:
    """After a mark the grid is whole again, so that the end of the drag can be chosen."""
    if 0 in digit or not _boxes:
        raise HarkenError("The cells are one to nine." if _boxes else "Say 'show the grid' first.")
    before, boxes = list(_boxes), list(_boxes)
    for cell in digit:
        left, top, width, height = boxes[-1]
        row, column = divmod(cell - 1, 3)
        size = max(3, width // 3), max(3, height // 3)
        boxes.append((left + column * width // 3, top + row * height // 3, *size))
    marks = list(_marks)
    if mark:
        _marks[:], boxes = [_centre(boxes[-1])], boxes[:1]
        turn.show("Marked. Say the cells' numbers for its new place, then 'drag'.")
    _draw(turn, boxes)

    def undo() -> None:
        _marks[:] = marks
        _draw(turn, before)

    turn.on_undo(undo)


@grid.on("widen_grid", safe=True)
def widen_grid(turn: Turn) -> None:
    _draw(turn, _boxes[:-1] or [turn.desktop.pointer.screen()])


@grid.on("hide_grid", safe=True)
def hide_grid(turn: Turn) -> None:
    turn.desktop.overlay.hide()
    _boxes.clear()
    _marks.clear()
    grid.active = False
