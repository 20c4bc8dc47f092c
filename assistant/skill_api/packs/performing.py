"""Carries out the steps of a binding. The first that fails ends the command."""

import os
import time
from collections.abc import Callable, Sequence

from assistant.desktop.drivers import MAX_PRESSES
from assistant.desktop.focus import Place
from assistant.desktop.keys import Chord
from assistant.skill_api.packs.forms import BRACES, Values, fill
from assistant.skill_api.packs.model import UNDO_TYPING, Binding, Step
from assistant.skill_api.turn import Turn
from assistant.support.errors import HarkenError
from assistant.text.transcript import Transcript

_WAIT_SECONDS = 5.0
_CLOSING_SECONDS = 15.0  # A dialog may stay while its file is written.
_LOOKING = ("click", "menu", "wait", "wait_title", "pause")  # A pretend window has no inside.


class Performance(Turn):
    """One use of a binding."""

    def __init__(self, turn: Turn, binding: Binding) -> None:
        super().__init__(turn._execution)
        command = self._execution.entry.command
        self._binding, self._typed, self._first_window = binding, "", self.window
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
        if undo:
            self.on_undo(lambda: self._take(undo))

    def _filled(self, steps: Sequence[Step]) -> list[Step]:
        """All values are put in and checked first, so that a command is not left half done."""
        filled = []
        for step in steps:
            values = tuple(fill(each, self._values) for each in step.values)
            times = fill(step.times, self._values) or "1"
            if not (times.isdecimal() and int(times) <= MAX_PRESSES):
                raise HarkenError(f"I press a key at most {MAX_PRESSES} times, and not {times}.")
            if step.action == "run":
                values = self._arguments(step.values)
            elif step.action == "keys":
                values = tuple(filter(None, values))
                list(map(Chord.parse, values))
            filled.append(Step(step.action, values, times))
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
            if step.action in _LOOKING and self._services.is_dry_run:
                self._pretend(step)
            elif step.action == UNDO_TYPING:
                for done in range(0, len(self._typed), MAX_PRESSES):
                    times = min(MAX_PRESSES, len(self._typed) - done)
                    self.desktop.keyboard.press("backspace", times)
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
            case "text" | "type_keys" if value:
                (keyboard.type if step.action == "text" else keyboard.type_keys)(value)
                self._typed += value
            case "dictate" if value:
                self.dictate(value)
            case "click":
                self.click(value)
            case "invoke":
                self.invoke(value)
            case "command":
                await self.run(value)
            case "show":
                self.show(value)
            case "pause":
                self._execution.guard.allow_time(float(value))
                time.sleep(float(value))
            case "wait_title":
                self._wait_for_window(
                    lambda title, _: value.casefold() in title.casefold(),
                    f"No window with '{value}' in its title came, so I stopped.",
                )
            case "wait":
                self._wait(value)

    def _wait(self, what: str) -> None:
        first = self._first_window
        if what == "dialog":
            self._execution.guard.allow_time(_WAIT_SECONDS)
            self.wait_for_dialog()
            self._require_same_application("No dialog opened, so I stopped.")
        elif what == "closed":
            failure = "A dialog is still open."
            self._wait_for_window(lambda _, id: bool(first and first.id == id), failure, True)
        elif what == "field":
            self.wait_for_field()
        else:
            guard, wanted = self._execution.guard, (Place(what), Place.UNKNOWN)
            failure = f"The focus is in no place of the kind '{what}', so I stopped."
            self.wait_for(lambda: guard.aim().place in wanted, failure, _WAIT_SECONDS)

    def _wait_for_window(
        self, is_wanted: Callable[[str, str], bool], failure: str, is_slow: bool = False
    ) -> None:
        """The function gets a window's title and id. The next keys go to the one that it takes."""
        windows, target = self.desktop.windows, self._execution.target
        seconds = _CLOSING_SECONDS if is_slow else _WAIT_SECONDS
        self.wait_for(
            lambda: (w := windows.focused()) and is_wanted(w.title, w.id), failure, seconds
        )
        if window := windows.focused():
            target.expect_focus(window)
            target.settle()
            if not is_wanted(window.title, window.id):
                raise HarkenError(failure)

    def _require_same_application(self, failure: str) -> None:
        """Another program's window that comes up meanwhile must not get the dialog's text."""
        first, now = self._first_window, self.window
        if first and now and not any(step.action == "run" for step in self._binding.steps):
            is_same = now.app == first.app or (now.pid and now.pid == first.pid)
            if not (is_same or now.belongs_to("xdg desktop portal")):
                raise HarkenError(failure)

    def _pretend(self, step: Step) -> None:
        if step.action in ("click", "menu") and step.values:
            verb = "click" if step.action == "click" else "choose"
            self._services.note_dry_run(f"{verb} {' > '.join(step.values)}")
