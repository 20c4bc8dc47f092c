"""Finds a control or a menu item by the label that a skill gives, and acts on it."""

import time
from collections.abc import Callable, Sequence

from assistant.desktop.controls import Control
from assistant.desktop.guard import Guard, Stopped
from assistant.desktop.guarded_controls import GuardedControls
from assistant.desktop.labels import is_same_label
from assistant.desktop.menu_bar import MenuBar
from assistant.desktop.naming import named_rows
from assistant.desktop.target import name_of
from assistant.support.errors import DesktopError, DoesNotApply, NoAnswer

_PAUSE_SECONDS = 0.1


def click(
    guard: Guard, name: str, role: str, action: str, seconds: float, takes_first: bool = False
) -> None:
    controls = GuardedControls(guard)

    def named() -> Control:
        window = guard.target.check(None)
        absent = f"I see no '{name}' in {name_of(window)}."
        try:
            shown = controls.all(window) if window else []
        except NoAnswer:
            raise
        except DesktopError as error:
            raise DoesNotApply(f"{absent} {error}") from error
        suited = [control for control in shown if role in ("", control.role)]
        found = [c for c in suited if is_same_label(c.name, name)]
        found = found or [c for c in suited if is_same_label(c.alias, name)]
        if not (found := found or (named_rows(shown, name) if role == "item" else [])):
            raise DoesNotApply(absent)
        # A dialog's button often has the label of a menu, a column or a heading.
        found = [control for control in found if control.role == "button"] or found
        if len(found) > 1 and not takes_first:
            raise DesktopError(f"{len(found)} controls are named '{name}'. Say 'show numbers'.")
        return found[0]

    controls.act(_wait_for(guard, named, seconds), action)


def choose_menu_item(guard: Guard, path: Sequence[str], seconds: float) -> None:
    def reach() -> Control:
        try:
            return MenuBar(guard).reach(path)
        except (NoAnswer, Stopped):
            raise
        except DesktopError as error:
            raise DoesNotApply(f"I find no '{' > '.join(path)}'. {error}") from error

    GuardedControls(guard).press(_wait_for(guard, reach, seconds))


def _wait_for(guard: Guard, find: Callable[[], Control], seconds: float) -> Control:
    """A dialog or a page that the last step asked for may still be appearing."""
    guard.require_unlocked()
    guard.allow_time(seconds)
    deadline = time.monotonic() + seconds
    while True:
        try:
            return find()
        except (DoesNotApply, NoAnswer):
            if time.monotonic() >= deadline:
                raise
        time.sleep(_PAUSE_SECONDS)
