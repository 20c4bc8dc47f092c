"""Carries out commands on a job's thread: finds each one's window and handler, and calls it."""

import inspect
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import Any

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.guard import LOCKED, Guard
from assistant.desktop.held import ADVICE
from assistant.desktop.looking import look
from assistant.desktop.target import Target, name_of
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.repertoire import Repertoire
from assistant.language.grammar.typed import understand
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.holding import hold_dictated
from assistant.skill_api.jobs import PATIENCE_SECONDS, Cancelled, Job, Schedule
from assistant.skill_api.secrecy import HIDDEN, types_characters
from assistant.skill_api.services import HistoryEntry
from assistant.skill_api.skill import CoreSkill, LoadedSkill
from assistant.skill_api.turn import Turn
from assistant.support.errors import HarkenError
from assistant.support.outcome import Outcome

_MAX_NESTING = 8
_HISTORY_LENGTH = 1000
_LOCKED_RETRY_SECONDS = 3.0
_DOCUMENTS = (Place.PROSE, Place.CODE, Place.CELL)


@dataclass
class Execution:
    """One call of a skill's function. Its `Turn` is the skill's view of it."""

    job: Job
    skill: LoadedSkill
    target: Target
    entry: HistoryEntry
    nesting: int = 0
    covers: bool = True  # In a macro, this command stands for the commands that it runs.
    declined: bool = False  # Its last question was a confirmation, and the user said no.
    when_locked: bool = False
    guard: Guard = field(init=False)

    def __post_init__(self) -> None:
        services = self.job.services
        self.guard = Guard(
            services.desktop,
            self.target,
            services.inputs,
            lambda: self.job.is_cancelled,
            lambda seconds: self.job.begin_step(patience=PATIENCE_SECONDS + seconds),
            self.when_locked,
        )

    def turn(self) -> Turn:
        return (CoreTurn if isinstance(self.skill.skill, CoreSkill) else Turn)(self)

    async def call(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> None:
        self.guard.is_unchecked = False
        try:
            if inspect.isawaitable(result := function(*args, **kwargs)):
                await result
        finally:
            outcome = Outcome.SENT if self.guard.is_unchecked else Outcome.DONE
            self.job.note(outcome, self.guard.met_secret)

    def understand(self, text: str) -> list[Command]:
        focus = new_target(self.job).window
        return understand(Repertoire(self.job.catalogue.active(focus), chained=True), text)

    async def run(self, command: Command | str) -> None:
        """Carry out a command on this one's behalf, as "again" and a macro do."""
        if self.nesting >= _MAX_NESTING:
            raise HarkenError("These commands call each other without end, so I stopped.")
        job = self.job
        job.focus_change = self.target.pending or job.focus_change
        commands = await self._read(command) if isinstance(command, str) else [command]
        for each in commands:
            await perform(job, each, self)
        self.target.follow(job.focus_change)

    async def _read(self, text: str) -> list[Command]:
        job = self.job
        _stop_if_unwanted(job)
        job.begin_step()
        target = _next_target(job)
        repertoire = Repertoire(job.catalogue.active(target.window), chained=True)
        if not understand(repertoire, text):  # A step before it may have changed a live list.
            await refresh_lists(job, target)
        if not (commands := understand(repertoire, text)):
            raise HarkenError(f"I cannot do '{text}' here and now.")
        return commands


def new_target(job: Job) -> Target:
    return Target(job.services.desktop.windows, job.own_keys)


async def perform_all(commands: Sequence[Command], job: Job) -> None:
    """The commands of one utterance. If one fails, the rest are dropped, but for their text."""
    for place, command in enumerate(commands):
        handled = job.handlers_called
        try:
            await perform(job, command)
        except BaseException as error:
            left = commands[place + (job.handlers_called > handled) :]
            if job.is_secret or not hold_dictated(left, job.services.inputs.held):
                raise
            if not isinstance(error, Cancelled):
                job.report(error, quiet=False)
            job.note(Outcome.HELD)
            job.reply(f"I am holding the text. {ADVICE}", aloud=False)
            return


async def perform(job: Job, command: Command, caller: Execution | None = None) -> None:
    """Run the command's handler, after asking for the slots that it cannot do without."""
    _stop_if_unwanted(job)
    job.begin_step()
    target = _next_target(job)
    job.commands_begun += 1
    job.stop_if_cancelled()  # The user may have cancelled during the wait for a window.
    is_locked = _note_secrets(job, command, target)
    command = _for_window(job.catalogue, command, target.window)
    if not (found := job.catalogue.handler(command, target.window)):
        return
    skill, handler = found
    if is_locked and not handler.when_locked:
        raise HarkenError(f"{LOCKED}. Spell your password, and say 'press enter'.")
    if not skill.suits(target.window) and target.window and target.window.kind:
        raise _not_here(command, target.window)
    target.confined = bool(skill.skill.apps)
    entry = HistoryEntry(command, job.id, repeats=handler.repeats)
    if caller:
        entry.depth, entry.covered = caller.entry.depth + 1, caller.covers
    nesting = caller.nesting + 1 if caller else 0
    covers = handler.remembered or entry.covered
    execution = Execution(
        job, skill, target, entry, nesting, covers, when_locked=handler.when_locked
    )
    turn = execution.turn()
    job.begin_step(handler.function)
    slots = {name: value for name, value in command.slots.items() if handler.takes(name)}
    for name in (name for name in handler.required_slots if name not in slots):
        answer = await turn.ask(f"Which {name.replace('_', ' ')}?", name)
        slots[name] = [answer] if skill.grammar.intents[command.intent].get(name) else answer
    job.handlers_called += 1
    try:
        await execution.call(handler.function, turn, **slots)
    finally:
        job.focus_change = target.pending
    job.declined |= execution.declined
    if job.is_secret and types_characters(command):
        entry.command, entry.is_secret = replace(command, slots={}, text=HIDDEN), True
    if handler.remembered:
        entry.timestamp = job.services.clock.timestamp
        job.services.history.append(entry)
        del job.services.history[:-_HISTORY_LENGTH]


async def call_with_turn(skill: LoadedSkill, function: Callable[..., Any], job: Job) -> None:
    """Call a function that no command stands behind, such as one given to `Turn.later`.

    It waits until the screen is unlocked, unless its skill has commands for a locked one.
    """
    services = job.services
    is_allowed = any(handler.when_locked for handler in skill.handlers.values())
    if not is_allowed and services.desktop.screen.is_locked():
        due = services.clock.timestamp + _LOCKED_RETRY_SECONDS
        return services.send(Schedule(job.id, due, skill, function))
    job.begin_step(function)
    return await _call_unprompted(job, skill, function, new_target(job))


async def refresh(skipped: Collection[str], focus: Future[Focus], job: Job) -> None:
    """Look at the focus, and then let the skills update their lists."""
    target = new_target(job)
    focus.set_result(look(job.services.desktop, target.window))
    await refresh_lists(job, target, skipped)


async def refresh_lists(job: Job, target: Target, skipped: Collection[str] = ()) -> None:
    for skill in job.catalogue.skills:
        for function in skill.refreshers:
            if (name := f"{skill.skill.name} {id(function)}") in skipped:
                continue
            job.stop_if_cancelled()
            job.begin_step(function, name=name)
            try:
                await _call_unprompted(job, skill, function, target)
            except Exception as error:
                job.report(error, quiet=True)


async def _call_unprompted(
    job: Job, skill: LoadedSkill, function: Callable[..., Any], target: Target
) -> None:
    execution = Execution(job, skill, target, HistoryEntry(Command(""), job.id))
    await execution.call(function, execution.turn())


def _note_secrets(job: Job, command: Command, target: Target) -> bool:
    """Tell whether the screen is locked. Words are concealed before anything can repeat them."""
    desktop, began_in = job.services.desktop, job.began_in
    if not types_characters(command):
        return desktop.screen.is_locked()
    focus = look(desktop, target.window)
    # A phrase that was begun in a document is no password, wherever the focus has gone since.
    was_plain = began_in and (began_in.place in _DOCUMENTS or began_in.is_elsewhere_than(focus))
    is_ordinary_text = was_plain and job.commands_begun == 1 and command.has_free_text
    job.note(is_secret=focus.place.is_secret and not is_ordinary_text)
    return focus.place is Place.LOCKED


def _stop_if_unwanted(job: Job) -> None:
    job.stop_if_cancelled()
    if job.declined:  # What follows a command was said on the assumption that it would be done.
        job.reply("I left out the rest, too.", aloud=True)
        raise Cancelled


def _next_target(job: Job) -> Target:
    """Wait for any window that the command before has asked for. Raises DesktopError."""
    target = new_target(job)
    target.follow(job.focus_change)
    target.settle()
    job.focus_change = None
    return target


def _for_window(catalogue: Catalogue, command: Command, window: Window | None) -> Command:
    """What the command's words mean in this window, which may not be the one they were said in."""
    owners = catalogue.owners(command)
    if catalogue.replaced or not command.grammar:
        return command
    misplaced = bool(owners) and not any(owner.suits(window) for owner in owners)
    is_dictated = command.has_free_text or any(not owner.skill.active for owner in owners)
    for grammar in () if is_dictated else catalogue.active(window):
        if grammar.source == command.grammar:
            break
        if grammar is not catalogue.modes and (found := grammar.interpret(command.text.split())):
            is_local = any(owner.skill.apps for owner in catalogue.owners(found[0]))
            if len(found) == 1 and (misplaced or is_local):
                return replace(found[0], text=command.text)
    if misplaced:
        raise _not_here(command, window)
    return command


def _not_here(command: Command, window: Window | None) -> HarkenError:
    place = f"in {name_of(window)}" if window else "while no window has the focus"
    return HarkenError(f"'{command.text or command.intent}' is no command {place}, so I stopped.")
