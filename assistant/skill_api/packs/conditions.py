"""The conditions under which a step is taken."""

from collections.abc import Callable

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Place
from assistant.desktop.guard import Guard
from assistant.desktop.shells import shell_in
from assistant.skill_api.packs.model import Condition

_STATES: dict[str, Callable[[Guard, Window | None], object]] = {
    "editing": lambda guard, _: guard.field_text(guard.aim()) is not None,
    "selection": lambda guard, _: (field := guard.field_text(guard.aim())) and field.selected,
    "dialog": lambda guard, first: first and (now := guard.aim().window) and now.id != first.id,
    "pager": lambda guard, _: (shell := shell_in(guard.target.window)) and shell.is_in_pager,
}
STATES = (*_STATES, *Place)


def holds(condition: Condition, guard: Guard, first_window: Window | None) -> bool:
    """It is asked as its step's turn comes. Any of the condition's values may match."""

    def is_so(value: str) -> object:
        if condition.is_about_title:
            window = guard.aim().window
            return window and value.casefold() in window.title.casefold()
        return (
            _STATES[value](guard, first_window) if value in _STATES else guard.aim().place == value
        )

    return any(map(is_so, condition.values)) != condition.is_negated
