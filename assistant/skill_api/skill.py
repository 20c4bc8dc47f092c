"""A skill: a grammar, and what to do for each of its intents."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.meaning import Command
from assistant.support.errors import HarkenError
from assistant.text.transcript import TextKind

Function = TypeVar("Function", bound=Callable[..., Any])
COMMAND_MODE, DICTATION_MODE = _MODES = "command", "dictation"


@dataclass(frozen=True)
class Handler:
    function: Callable[..., Any]
    remembered: bool
    safe: bool | Collection[str] = False
    repeats: bool = True
    when_locked: bool = False
    types: bool = False
    text_is: TextKind | None = None
    corrects: bool = False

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
    """`grammar` names a file beside the skill or in `grammars/`, or is a grammar's text.

    With `apps`, `title` or `url`, the grammar is active only while the focus fits them all. It is
    heard in the `modes` that are given. With none, it is heard in the mode "command", and its
    sentences of several words with no free text are heard in dictation too. Of two skills that
    share a sentence, the one with the higher `priority` gets it.
    """

    def __init__(
        self,
        grammar: str,
        *,
        apps: Iterable[str] = (),
        title: str = "",
        url: str = "",
        modes: Iterable[str] = (),
        priority: int = 0,
    ) -> None:
        self.grammar, self.apps = grammar, _several(apps)
        # These are private, since a skill may keep values of its own under such common names.
        self._title, self._url, self._modes, self._priority = title, url, _several(modes), priority
        if unknown := [mode for mode in self._modes if mode not in _MODES]:
            raise HarkenError(f"There is no mode {unknown[0]!r}. Use 'command' or 'dictation'.")
        if not (isinstance(title, str) and isinstance(url, str) and isinstance(priority, int)):
            raise HarkenError("title and url must be text, and priority a whole number.")
        if url and not host_of(url):
            raise HarkenError(f"url must be a host such as 'example.org', not {url!r}.")
        self.active = True  # A skill may switch its own grammar off and on.
        self.name = ""
        self._number = 1  # its place among the skills of its file
        self._is_replaceable = True  # Otherwise a user's file of its name is loaded beside it.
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
        types: bool = False,
        text_is: str | None = None,
        corrects: bool = False,
    ) -> Callable[[Function], Function]:
        """Handle these intents. The function takes a Turn, then slots by name.

        A slot whose parameter has no default is asked for when it was not said. A command that is
        not `remembered` is passed over by "again", "undo that" and macros.

        A `safe` command is harmless, can be undone, or asks for itself, so it may run unasked when
        it is worded loosely. Given slot values, only commands with one of them are safe.

        "Three times" is refused after a command unless it `repeats`. On a locked screen a command
        is refused unless it is allowed `when_locked`.

        The words of a command that `types` them may be a password, and are masked where they may
        be. `text_is` names a `TextKind`. After a command that `corrects`, the rest of the utterance
        is what the user said the time before.
        """
        if text_is not in (None, *TextKind):
            kinds = ", ".join(f"'{kind}'" for kind in TextKind)
            raise HarkenError(f"text_is cannot be {text_is!r}. Use one of {kinds}.")
        kind = TextKind(text_is) if text_is else None

        def register(function: Function) -> Function:
            handler = Handler(
                function, remembered, safe, repeats, when_locked, types, kind, corrects
            )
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
    is_exclusive = False  # While it is active, no other skill is heard.


class LoadedSkill:
    """A skill joined to its compiled grammar."""

    is_pack = False  # It was made of a TOML file.
    is_users = False  # Its file is not a built-in one.
    lends_handlers = True  # A grammar with no skill may borrow them.

    def __init__(self, skill: Skill, grammar: Grammar) -> None:
        if unknown := sorted(set(skill._handlers) - set(grammar.intents)):
            known = ", ".join(grammar.intents)
            raise HarkenError(f"{grammar.source} has no intent '{unknown[0]}'. It has: {known}.")
        for name, entries in skill._lists.items():
            grammar.fill(name, entries)
        skill._compiled = grammar
        self.skill, self.grammar = skill, grammar
        self.title, self.url, self.priority = skill._title, skill._url, skill._priority
        self.modal = not skill.active  # It is on only for a while, and then takes precedence.
        self.handlers, self.refreshers = skill._handlers, skill._refreshers
        self.takes_dictation = any(h.text_is is TextKind.DICTATION for h in self.handlers.values())

    @property
    def modes(self) -> tuple[str, ...]:
        return self.skill._modes or (COMMAND_MODE,)

    @property
    def is_guest_in_dictation(self) -> bool:
        """Whether it names no modes, so that only some of its sentences are heard there."""
        return not self.skill._modes

    @property
    def specificity(self) -> int:
        """How many of application, title and address it asks for. With none, it is for all."""
        return sum(map(bool, (self.skill.apps, self.title, self.url)))

    def needs_look(self, window: Window | None) -> bool:
        """Whether `suits` needs more of the focus than this window."""
        return bool(self.url)

    def suits(self, focus: Focus) -> bool:
        skill, window = self.skill, focus.window
        if not window:
            return not self.specificity
        is_app = not skill.apps or window.kind in skill.apps or window.belongs_to(*skill.apps)
        is_host = not self.url or f".{host_of(focus.url)}".endswith(f".{host_of(self.url)}")
        return is_app and is_host and self.title.casefold() in window.title.casefold()


def give_way(built_in: Sequence[Skill], own: Sequence[Skill]) -> list[Skill]:
    """The skills of a built-in file that stay, where a file of the user's has its name.

    A skill with the built-in's grammar takes over what it leaves unsaid. So an old copy of a
    built-in skill is still heard in the same modes, and still masks a password.
    """
    for skill, original in product(own, built_in):
        if Path(skill.grammar).name == original.grammar and original._is_replaceable:
            skill._modes = skill._modes or original._modes
            for intent in skill._handlers.keys() & original._handlers.keys():
                new, old = skill._handlers[intent], original._handlers[intent]
                skill._handlers[intent] = replace(
                    new,
                    types=new.types or old.types,
                    text_is=new.text_is or old.text_is,
                    corrects=new.corrects or old.corrects,
                )
    return [skill for skill in built_in if not skill._is_replaceable]


def _several(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def host_of(address: str) -> str:
    try:
        return urlsplit(address if "//" in address else f"//{address}").hostname or ""
    except ValueError:
        return ""
