"""Reads what a command does, and makes sure that no slot can become a program or a chord."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from assistant.desktop.drivers import MAX_PRESSES
from assistant.desktop.focus import Place
from assistant.desktop.keys import Chord
from assistant.language.python.layout import BLOCKS
from assistant.skill_api.packs.conditions import STATES
from assistant.skill_api.packs.context import SYSTEMS, this_system
from assistant.skill_api.packs.forms import fill, slots_in
from assistant.skill_api.packs.model import UNDO_TYPING, Condition, Step
from assistant.skill_api.packs.phrases import Lists, Slot, is_free_text
from assistant.support.errors import HarkenError

ACTIONS = ("run", "click", "menu", "invoke", "text", "keys")  # Without steps, this is their order.
_STEPS = (
    *ACTIONS,
    "type_keys",
    "dictate",
    "command",
    "show",
    "refuse",
    "shell",
    "python",
    "python_part",
    "end_block",
    "fail",
    "dismiss",
    "select_first",
    "wait_file",
    "wait_no_file",
    "select_renamed",
    "copy",
    "file_name",
    "wait",
    "wait_title",
    "pause",
)
_CONDITIONS = ("if", "unless", "if_title", "unless_title")
_CLICK_OPTIONS = ("action", "role")
_OPTIONS = {
    **{"times": ("keys",), "optional": ("click", "menu", "wait", "wait_title")},
    **dict.fromkeys(_CLICK_OPTIONS, ("click",)),
}
_WAITS = ("dialog", "closed", "gone", "field", "address_bar", *Place)
_LONGEST_PAUSE_SECONDS = 10
_INTERPRETER = re.compile(
    r"(ba|da|z|k|c|tc|fi|a)?sh|su|cmd|powershell|pwsh|python[\d.]*|py|perl|ruby|node|php|osascript"
)
_SCRIPT_OPTION = re.compile(r"-[a-z]*[cer]|--(command|eval)|-command|/[ck]", re.IGNORECASE)
_WINDOWS_SCRIPT_OPTION = re.compile(r"-command|/[ck]", re.IGNORECASE)  # All that follows is script.


def texts(value: Any, field: str) -> tuple[str, ...]:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise HarkenError(f"'{field}' must be text in quotes, or a list of such.")
    return tuple(items)


class StepReader:
    """Each method raises HarkenError."""

    def __init__(self, slots: Sequence[Slot], lists: Lists) -> None:
        self._slots, self._lists = slots, lists
        self._names = {slot.name for slot in slots}
        self._free = {slot.name for slot in slots if is_free_text(slot, lists)}

    def of_command(self, entry: Mapping[str, Any]) -> tuple[Step, ...]:
        given = [{action: entry[action]} for action in ACTIONS if action in entry]
        if given and "steps" in entry:
            raise HarkenError(f"'{min(given[0])}' has no place beside 'steps'. Make it a step.")
        return self._steps(entry["steps"]) if "steps" in entry else tuple(map(self._step, given))

    def of_undo(self, value: Any) -> tuple[Step, ...]:
        if value == UNDO_TYPING:
            return (Step(UNDO_TYPING, ()),)
        if isinstance(value, list) and all(isinstance(item, dict) for item in value):
            return self._steps(value)
        return (self._step({"keys": value}),)

    def _steps(self, tables: Any) -> tuple[Step, ...]:
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise HarkenError('write steps like [{ keys = "ctrl+l" }, { text = "words" }].')
        steps = []
        for number, table in enumerate(tables, 1):
            try:
                steps.append(self._step(table))
            except HarkenError as error:
                raise HarkenError(f"in step {number}, {error}") from error
        return tuple(steps)

    def _step(self, table: Mapping[str, Any]) -> Step:
        actions = set(table) - {*_OPTIONS, *_CONDITIONS}
        if len(actions) != 1 or not actions <= set(_STEPS):
            raise HarkenError(f"give exactly one of {', '.join(_STEPS)}.")
        action = actions.pop()
        forms = table[action] if isinstance(table[action], dict) else {"default": table[action]}
        if not forms or set(forms) - {*SYSTEMS, "default"}:
            raise HarkenError(f"a table for '{action}' takes {', '.join(SYSTEMS)} and default.")
        read = {system: self._values(action, value) for system, value in forms.items()}
        values = read.get(this_system(), read.get("default", ()))
        for option in _OPTIONS.keys() & table.keys():
            if action not in _OPTIONS[option]:
                raise HarkenError(f"'{action}' takes no '{option}'. Remove it.")
        return Step(
            action,
            values,
            self._times(table.get("times", 1)),
            tuple(_condition(key, table[key]) for key in _CONDITIONS if key in table),
            bool(table.get("optional")),
            {key: str(table[key]) for key in _CLICK_OPTIONS if key in table},
        )

    def _values(self, action: str, value: Any) -> tuple[str, ...]:
        if action == "pause":
            if not (isinstance(value, int | float) and 0 <= value <= _LONGEST_PAUSE_SECONDS):
                raise HarkenError(f"'pause' must be from 0 to {_LONGEST_PAUSE_SECONDS} seconds.")
            return (str(float(value)),)
        values = texts(value, action)
        if action == "run" and isinstance(value, str):
            try:
                values = tuple(shlex.split(value))
            except ValueError as error:
                raise HarkenError(f"{error}. Write 'run' as a list of arguments.") from error
        if action == "menu" and isinstance(value, str):
            values = tuple(re.split(r"\s+>\s+", value))
        for each in values:
            used = set(slots_in(each, self._names))
            if used & self._free and action in ("keys", "copy", "command"):
                raise HarkenError(f"'{action}' cannot hold free text. Use 'text', or a list.")
            if action in ("keys", "copy"):
                Chord.parse(fill(each, dict.fromkeys(used, "1")))
            elif action == "end_block" and not used and each not in BLOCKS:
                raise HarkenError(f"'end_block' cannot be '{each}'. Use {', '.join(BLOCKS)}.")
            elif action == "wait" and each not in _WAITS:
                raise HarkenError(f"I cannot wait for '{each}'. Use {', '.join(_WAITS)}.")
        if action == "run" and values:
            self._check_program(values)
        return values

    def _times(self, value: Any) -> str:
        is_slot = isinstance(value, str) and set(slots_in(value, self._names)) - self._free
        if not (is_slot or (type(value) is int and 0 <= value <= MAX_PRESSES)):
            raise HarkenError(f"'times' must be from 0 to {MAX_PRESSES}, or like \"{{number}}\".")
        return str(value)

    def _check_program(self, arguments: Sequence[str]) -> None:
        if set(slots_in(arguments[0], self._names)) & self._free:
            raise HarkenError("free text cannot name the program of 'run'. Use a list.")
        risky = {slot.name for slot in self._slots if not self._is_inert(slot)}
        for script in _scripts(arguments):
            if name := next(slots_in(script, risky), None):
                raise HarkenError(
                    f"{{{name}}} would be run as part of a script. Give it as an argument of its "
                    f'own, as in ["sh", "-c", \'echo "$1"\', "sh", "{{{name}}}"].'
                )

    def _is_inert(self, slot: Slot) -> bool:
        """Whether none of its values means anything to a shell."""
        if slot.source not in self._lists:
            return not is_free_text(slot, self._lists)
        return all(
            all(map(self._is_inert, entry.pattern.slots))
            and re.fullmatch(r"[\w./-]*", fill(entry.value, _blanks(entry.pattern.slots)))
            for entry in self._lists[slot.source]
        )


def _condition(key: str, value: Any) -> Condition:
    condition = Condition(texts(value, key), key.endswith("title"), key.startswith("unless"))
    if not condition.is_about_title and (unknown := set(condition.values) - set(STATES)):
        raise HarkenError(f"'{key}' cannot be '{min(unknown)}'. Use {', '.join(STATES)}.")
    return condition


def _blanks(slots: Collection[Slot]) -> dict[str, str]:
    return {slot.name: "" for slot in slots}


def _scripts(arguments: Sequence[str]) -> list[str]:
    """The arguments that a shell or another interpreter would read as a program."""
    scripts: list[str] = []
    is_interpreted = False
    for at, argument in enumerate(arguments):
        program = PurePath(argument).name.lower().removesuffix(".exe")
        if program == "ssh" or (is_interpreted and _WINDOWS_SCRIPT_OPTION.fullmatch(argument)):
            return [*scripts, *arguments[at + 1 :]]
        if is_interpreted and _SCRIPT_OPTION.fullmatch(argument):
            scripts += [each for each in arguments[at + 1 :] if not each.startswith("-")][:1]
        is_interpreted |= bool(_INTERPRETER.fullmatch(program))
    return scripts
