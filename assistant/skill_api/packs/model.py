"""What a file of bindings holds, once it has been read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from assistant.skill_api.packs.context import Context
from assistant.skill_api.packs.phrases import Lists, Pattern

BINDING, PHRASE = "binding", "phrase"  # the intent and the slot of a binding that has no name
UNDO_TYPING = "typing"


@dataclass(frozen=True)
class Condition:
    values: tuple[str, ...]
    is_about_title: bool
    is_negated: bool


@dataclass(frozen=True)
class Step:
    action: str
    values: tuple[str, ...]  # chords, texts, a menu's path or a program's arguments
    times: str = "1"
    conditions: tuple[Condition, ...] = ()
    is_optional: bool = False  # The command goes on if what it clicks or waits for is absent.
    options: Mapping[str, str] = field(default_factory=dict)  # of a click


@dataclass(frozen=True, eq=False)
class Binding:
    name: str
    patterns: tuple[Pattern, ...]
    context: Context
    steps: tuple[Step, ...]
    defaults: Mapping[str, str]  # for every slot, the value that it has when it is not said
    has_free_text: bool
    confirm: bool | str
    undo: tuple[Step, ...]
    safe: bool
    repeats: bool
    modes: tuple[str, ...]  # With none, it is heard where any command is.


@dataclass(frozen=True)
class Pack:
    bindings: tuple[Binding, ...]  # without those for other operating systems
    lists: Lists
    examples: tuple[str, ...] = ()  # the sentences that help shows first
