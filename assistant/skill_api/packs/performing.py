"""Carries out the steps of a binding. The first that fails ends the command."""

import os
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from assistant.desktop import clicking
from assistant.desktop.drivers import MAX_PRESSES
from assistant.desktop.keys import Chord
from assistant.desktop.shells import shell_in
from assistant.skill_api.packs import coding
from assistant.skill_api.packs.conditions import holds
from assistant.skill_api.packs.file_managers import FileManager, copy_by, type_file_name
from assistant.skill_api.packs.forms import BRACES, Values, fill
from assistant.skill_api.packs.model import UNDO_TYPING, Binding, Step
from assistant.skill_api.packs.waiting import DidNotCome, wait_for
from assistant.skill_api.turn import Turn
from assistant.support.errors import DoesNotApply, HarkenError
from assistant.text.transcript import Transcript

# A pretend window has no inside.
_LOOKING = ("click", "select_first", "menu", "wait", "wait_title", "pause")

_SHELL_LINE = "shell line"  # the window and the count of inputs at the last shell command


class Performance(Turn):
    """One use of a binding."""

    def __init__(self, turn: Turn, binding: Binding) -> None:
        super().__init__(turn._execution)
        command = self._execution.entry.command
        self._binding, self._typed, self._first_window = binding, "", self.window
        self._inputs_before = self._execution.guard.inputs.count
        self._files = None if self._services.is_dry_run else FileManager(self._execution.guard)
        self._starts_program = any(step.action == "run" for step in binding.steps)
        self._is_spoken = any(each.is_spoken for each in command.transcripts.values())
        said = {name: value for name, value in command.slots.items() if name in binding.defaults}
        self._values: Values = {**binding.defaults, **said, **command.transcripts}

    async def perform(self, phrase: str) -> None:
        """`phrase` names the command in a question."""
        binding = self._binding
        steps, undo = self._filled(binding.steps), self._filled(binding.undo)
        question = binding.confirm
        question = fill(question, self._values) if isinstance(question, str) else ""
        if binding.confirm and not await self.confirm(question or f"Really {phrase}?"):
            return
        await self._take(steps)
        if undo and (self._typed or undo[0].action != UNDO_TYPING):
            self.on_undo(lambda: self._take(undo))

    @cached_property
    def _folder(self) -> Path | None:
        shell = shell_in(self.window)
        return shell.folder if shell else None

    def _filled(self, steps: Sequence[Step]) -> list[Step]:
        """All values are put in and checked first, so that a command is not left half done."""
        filled = []
        for step in steps:
            values = tuple(fill(v, self._values, self._folder, self._files) for v in step.values)
            times = fill(step.times, self._values) or "1"
            if not (times.isdecimal() and int(times) <= MAX_PRESSES):
                raise HarkenError(f"I press a key at most {MAX_PRESSES} times, and not {times}.")
            if step.action == "run":
                values = self._arguments(step.values)
            elif step.action == "keys":
                values = tuple(filter(None, values))
                list(map(Chord.parse, values))
            filled.append(replace(step, values=values, times=times))
        return filled

    def _arguments(self, templates: Sequence[str]) -> tuple[str, ...]:
        arguments: list[str] = []
        for template in templates:
            argument = fill(os.path.expanduser(template), self._values)
            first = BRACES.match(template)
            value = self._values.get(first[1].lower()) if first else None
            is_said = isinstance(value, Transcript | int | float)  # A list's values are the file's.
            if is_said and argument.startswith("-") and "--" not in arguments:
                raise HarkenError(
                    f"'{argument}' would be taken for an option, so I stopped. "
                    'Put "--" before it in the binding.'
                )
            arguments += [argument] * bool(argument or not template)
        return tuple(arguments)

    async def _take(self, steps: Sequence[Step]) -> None:
        for step in steps:
            self._job.stop_if_cancelled()
            self._job.begin_step()
            guard = self._execution.guard
            if not all(holds(each, guard, self._first_window) for each in step.conditions):
                continue
            try:
                await self._take_one(step)
            except (DoesNotApply, DidNotCome) as error:
                # The words of a command that has acted must not be typed as well.
                if not step.is_optional and guard.inputs.count != self._inputs_before:
                    raise HarkenError(str(error)) from error
                if not step.is_optional:
                    raise

    async def _take_one(self, step: Step) -> None:
        if step.action in _LOOKING and self._services.is_dry_run:
            self._pretend(step)
        elif step.action == UNDO_TYPING:
            for done in range(0, len(self._typed), MAX_PRESSES):
                self.desktop.keyboard.press("backspace", min(MAX_PRESSES, len(self._typed) - done))
        elif step.action == "run" and step.values:
            self.desktop.programs.launch(step.values)
        elif step.action == "menu" and step.values:
            self.choose_menu_item(step.values)
        else:
            for value in step.values * (int(step.times) if len(step.values) > 1 else 1):
                await self._do(step, value)

    async def _do(self, step: Step, value: str) -> None:
        keyboard = self.desktop.keyboard
        match step.action:
            case "keys":
                keyboard.press(value, int(step.times) if len(step.values) == 1 else 1)
                self._typed = ""  # It may have been sent, or the cursor may have left it.
            case "text" | "type_keys" if value:
                (keyboard.type if step.action == "text" else keyboard.type_keys)(value)
                self._typed += value
            case "shell":
                self._type_shell_command(value)
            case "python":
                coding.write_statement(self, Transcript(value, self._is_spoken))
            case "python_part":
                coding.write_fragment(self, Transcript(value, self._is_spoken))
            case "end_block":
                coding.end_block(self, value)
            case "file_name" if value:
                type_file_name(self._execution.guard, value)
            case "copy" if self._services.is_dry_run:
                keyboard.press(value)
            case "copy":
                copy_by(self._execution.guard, value)
            case "wait_file" | "wait_no_file" if self._files:
                self._files.wait_for(value, is_there=step.action == "wait_file")
            case "select_renamed" if self._files:
                await self._take(self._files.steps_to_select_renamed(value))
            case "dismiss":
                keyboard.press("escape")
                raise HarkenError(value)
            case "fail":
                raise HarkenError(value)
            case "dictate" if value:
                self.dictate(value)
            case "select_first":
                clicking.click(self._execution.guard, value, "item", "select", 2.0, True)
            case "click":
                self.click(value, **step.options)  # type: ignore[arg-type]
            case "invoke":
                self.invoke(value)
            case "command":
                await self.run(value)
            case "show":
                self.show(value)
            case "refuse":
                raise DoesNotApply(value)
            case "pause":
                self._execution.guard.allow_time(float(value))
                time.sleep(float(value))
            case "wait" | "wait_title":
                wait_for(
                    self._execution.guard, step, value, self._first_window, self._starts_program
                )

    def _type_shell_command(self, command: str) -> None:
        """A command that still waits for Enter would run together with this one."""
        self._leave_pager()
        inputs, window = self._services.inputs, self.window and self.window.id
        line = " && " * (self.memory.get(_SHELL_LINE) == (window, inputs.count)) + command
        self.desktop.keyboard.type(line)
        self._typed += line
        self.memory[_SHELL_LINE] = window, inputs.count

    def _leave_pager(self) -> None:
        """It would take each letter of a command line for a command of its own."""

        def is_in_pager() -> bool:
            return bool((shell := shell_in(self.window)) and shell.is_in_pager)

        if is_in_pager():
            self.desktop.keyboard.type_keys("q")
            self.wait_for(lambda: not is_in_pager(), "The pager is still open, so I stopped.")

    def _pretend(self, step: Step) -> None:
        if step.action in ("click", "menu") and step.values:
            verb = "click" if step.action == "click" else "choose"
            self._services.note_dry_run(f"{verb} {' > '.join(step.values)}")
