"""A skill: a grammar, and what to do for each of its intents."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from assistant.desktop.drivers import Window
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.meaning import Command
from assistant.support.errors import HarkenError

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Handler:
    function: Callable[..., Any]
    remembered: bool
    safe: bool | Collection[str] = False
    repeats: bool = True
    when_locked: bool = False

    @property
    def _parameters(self) -> list[inspect.Parameter]:
        return list(inspect.signature(self.function).parameters.values())[1:]

    @property
    def required_slots(self) -> list[str]:
        return [
            parameter.name
            for parameter in self._parameters
            if parameter.default is parameter.empty
            and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        ]

    def is_safe(self, command: Command) -> bool:
        if isinstance(self.safe, bool):
            return self.safe
        return any(str(value) in self.safe for value in command.slots.values())

    def takes(self, slot: str) -> bool:
        return any(p.name == slot or p.kind is p.VAR_KEYWORD for p in self._parameters)


class Skill:
    """`grammar` names a file beside the skill or in `grammars/`.

    With `apps`, the grammar is active only while one of those applications has the focus.
    """

    def __init__(self, grammar: str, *, apps: Iterable[str] = ()) -> None:
        self.grammar = grammar
        self.apps = (apps,) if isinstance(apps, str) else tuple(apps)
        self.active = True  # A skill may switch its own grammar off and on.
        self.name = ""
        self._handlers: dict[str, Handler] = {}
        self._refreshers: list[Callable[..., Any]] = []
        self._lists: dict[str, Iterable[str] | Mapping[str, str]] = {}
        self._compiled: Grammar | None = None

    def on(
        self,
        *intents: str,
        remembered: bool = True,
        safe: bool | Collection[str] = False,
        repeats: bool = True,
        when_locked: bool = False,
    ) -> Callable[[Function], Function]:
        """Handle these intents. The function takes a Turn, then slots by name.

        A slot whose parameter has no default is asked for when it was not said. A command that is
        not `remembered` is passed over by "again", "undo that" and macros.

        A `safe` command is harmless, can be undone, or asks for itself, so it may run unasked when
        it is worded loosely. Given slot values, only commands with one of them are safe.

        "Three times" is refused after a command unless it `repeats`. On a locked screen a command
        is refused unless it is allowed `when_locked`.
        """

        def register(function: Function) -> Function:
            handler = Handler(function, remembered, safe, repeats, when_locked)
            self._handlers.update(dict.fromkeys(intents, handler))
            return function

        return register

    def refresh(self, function: Function) -> Function:
        """Call the function with a Turn at the start, and whenever a command may be coming."""
        self._refreshers.append(function)
        return function

    def fill(self, name: str, entries: Iterable[str] | Mapping[str, str]) -> None:
        """Set a `%declare`d list to these phrases, or to these phrases with their values."""
        self._lists[name] = dict(entries) if isinstance(entries, Mapping) else list(entries)
        if self._compiled:
            self._compiled.fill(name, self._lists[name])


class CoreSkill(Skill):
    """One of Harken's own dialogues. Its functions get a `CoreTurn`."""

    follows_held_text = False  # It is active just while text is held.


class LoadedSkill:
    """A skill joined to its compiled grammar."""

    def __init__(self, skill: Skill, grammar: Grammar) -> None:
        if unknown := sorted(set(skill._handlers) - set(grammar.intents)):
            known = ", ".join(grammar.intents)
            raise HarkenError(f"{grammar.source} has no intent '{unknown[0]}'. It has: {known}.")
        for name, entries in skill._lists.items():
            grammar.fill(name, entries)
        skill._compiled = grammar
        self.skill, self.grammar = skill, grammar
        self.modal = not skill.active  # It is on only for a while, and then takes precedence.
        self.handlers, self.refreshers = skill._handlers, skill._refreshers

    def suits(self, window: Window | None) -> bool:
        """Whether the skill is for this window. One with no `apps` is for every window."""
        apps = self.skill.apps
        return not apps or bool(window and (window.kind in apps or window.belongs_to(*apps)))
