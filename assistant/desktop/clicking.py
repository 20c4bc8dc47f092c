"""Finds a control or a menu item that a skill names, and acts on it."""

from collections.abc import Callable, Sequence

from assistant.desktop.controls import Control
from assistant.desktop.drivers import Window
from assistant.desktop.guard import Guard
from assistant.desktop.guarded import guarded
from assistant.desktop.labels import is_same_label
from assistant.desktop.target import name_of
from assistant.support.errors import DesktopError, DoesNotApply, NoAnswer
from assistant.support.waiting import wait_until


def click(guard: Guard, name: str, role: str, seconds: float) -> None:
    desktop = guarded(guard)

    def named(window: Window) -> list[Control]:
        controls = desktop.controls.all(window)
        return [c for c in controls if role in ("", c.role) and is_same_label(c.name, name)]

    found = _wait_for(guard, named, f"'{name}'", seconds)
    if len(found) > 1:
        raise DesktopError(f"{len(found)} controls are named '{name}'. Say 'show numbers'.")
    desktop.controls.press(found[0])


def choose_menu_item(guard: Guard, path: Sequence[str], seconds: float) -> None:
    desktop = guarded(guard)

    def at_path(window: Window) -> list[Control]:
        item = desktop.controls.menu_item_at(window, path)
        return [item] if item else []

    desktop.controls.press(_wait_for(guard, at_path, f"'{' > '.join(path)}'", seconds)[0])


def _wait_for(
    guard: Guard, find: Callable[[Window], list[Control]], sought: str, seconds: float
) -> list[Control]:
    """A dialog or a page that the last step asked for may still be appearing."""
    guard.require_unlocked()
    guard.allow_time(seconds)
    found: list[Control] = []
    problems: list[DesktopError] = []

    def is_there() -> bool:
        problems.clear()
        window = guard.target.check(None)
        try:
            found[:] = find(window) if window else []
        except DesktopError as error:
            problems.append(error)
        return bool(found)

    if wait_until(is_there, seconds):
        return found
    if problems and isinstance(problems[0], NoAnswer):
        raise problems[0]
    cause = f" {problems[0]}" if problems else ""
    raise DoesNotApply(f"I see no {sought} in {name_of(guard.target.window)}.{cause}")
