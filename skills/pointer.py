"""Clicking, scrolling, and placing the pointer with a numbered grid."""

import time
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
    """The pointer is then moved by voice or with the grid."""
    hide_grid(turn)
    turn.desktop.pointer.hold()
    turn.on_undo(lambda: release_button(turn))
    turn.show("Holding the button. Move the pointer, and say 'drop it'.")


@pointer.on("release_button", safe=True)
def release_button(turn: Turn) -> None:
    hide_grid(turn)
    turn.desktop.pointer.hold(down=False)


@pointer.on("drag")
def drag(turn: Turn, direction: str, amount: int = 0, extent: str | None = None) -> None:
    hide_grid(turn)
    distance, (right, down) = amount or _MOVE_PIXELS[extent], _DIRECTIONS[direction]
    turn.desktop.pointer.hold()
    try:
        for part in (distance // 2, distance - distance // 2):  # One jump would pass for a click.
            time.sleep(_DRAG_STEP_SECONDS)
            turn.desktop.pointer.move_by(right * part, down * part)
        time.sleep(_DRAG_STEP_SECONDS)
    finally:
        turn.desktop.pointer.hold(down=False)


def _draw(turn: Turn, boxes: list[tuple[int, int, int, int]]) -> None:
    """Draw the grid over the last box, with the pointer at its centre."""
    left, top, width, height = boxes[-1]
    turn.desktop.pointer.move_to(left + width // 2, top + height // 2)
    turn.desktop.overlay.show_grid(boxes[-1])
    _boxes[:] = boxes
    grid.active = True


@pointer.on("show_grid", safe=True)
def show_grid(turn: Turn) -> None:
    _draw(turn, [turn.desktop.pointer.screen()])
    turn.on_undo(lambda: hide_grid(turn))
    turn.show("Say the cells' numbers, then 'click'.")


@grid.on("narrow_grid", safe=True)
def narrow_grid(turn: Turn, digit: list[int]) -> None:
    if 0 in digit or not _boxes:
        raise HarkenError("The cells are one to nine." if _boxes else "Say 'show the grid' first.")
    before, boxes = list(_boxes), list(_boxes)
    for cell in digit:
        left, top, width, height = boxes[-1]
        row, column = divmod(cell - 1, 3)
        size = max(3, width // 3), max(3, height // 3)
        boxes.append((left + column * width // 3, top + row * height // 3, *size))
    _draw(turn, boxes)
    turn.on_undo(lambda: _draw(turn, before))


@grid.on("widen_grid", safe=True)
def widen_grid(turn: Turn) -> None:
    _draw(turn, _boxes[:-1] or [turn.desktop.pointer.screen()])


@grid.on("hide_grid", safe=True)
def hide_grid(turn: Turn) -> None:
    turn.desktop.overlay.hide()
    _boxes.clear()
    grid.active = False
