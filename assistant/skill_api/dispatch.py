"""Carries out commands on a job's thread: finds each one's window and handler, and calls it."""

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.guard import LOCKED
from assistant.desktop.held import ADVICE
from assistant.desktop.looking import look
from assistant.desktop.target import Target, name_of
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.typed import understand
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.execution import Execution, context_of, new_target
from assistant.skill_api.jobs import Cancelled, HistoryEntry, Job, JobAmended, Schedule
from assistant.skill_api.secrecy import HIDDEN, types_characters
from assistant.skill_api.skill import COMMAND_MODE, CoreSkill, LoadedSkill
from assistant.skill_api.turn import Turn
from assistant.support.errors import DoesNotApply, HarkenError
from assistant.support.outcome import Outcome

_MAX_NESTING = 8
_HISTORY_LENGTH = 1000
_LOCKED_RETRY_SECONDS = 3.0
_DOCUMENTS = (Place.PROSE, Place.CODE, Place.CELL)


def _turn(execution: Execution) -> Turn:
    return (CoreTurn if isinstance(execution.skill.skill, CoreSkill) else Turn)(execution)


async def _run_nested(caller: Execution, command: Command | str) -> None:
    """Carry out a command on another's behalf, as "again" and a macro do."""
    if caller.nesting >= _MAX_NESTING:
        raise HarkenError("These commands call each other without end, so I stopped.")
    job = caller.job
    job.focus_change = caller.target.pending or job.focus_change
    for each in await _read(job, command) if isinstance(command, str) else [command]:
        await perform(job, each, caller)
    caller.target.follow(job.focus_change)


async def _read(job: Job, text: str) -> list[Command]:
    _stop_if_unwanted(job)
    job.begin_step()
    target = _next_target(job)
    active_grammars = ActiveGrammars(job.catalogue.active(context_of(job, target)), chained=True)
    if not understand(active_grammars, text):  # A step before it may have changed a live list.
        await refresh_lists(job, target)
    if not (commands := understand(active_grammars, text)):
        raise HarkenError(f"I cannot do '{text}' here and now.")
    return commands


async def perform_all(commands: Sequence[Command], as_dictated: Command | None, job: Job) -> None:
    """The commands of one utterance. If one fails, the rest are dropped, but for their text."""
    held = job.services.inputs.held
    for place, command in enumerate(commands):
        handled, was_held = job.handlers_called, set(held.phrases)
        try:
            await _perform_or_type(job, command, as_dictated)
            if commands[place + 1 :] and not was_held.issuperset(held.phrases):
                job.catalogue.hold_dictated(commands[place + 1 :], held)
                return  # A key that ends a phrase is meant for the place that got the phrase.
        except BaseException as error:
            left = commands[place + (job.handlers_called > handled) :]
            if job.is_secret or not job.catalogue.hold_dictated(left, held):
                raise
            if not isinstance(error, Cancelled):
                job.report(error, quiet=False)
            job.note(Outcome.HELD)
            job.reply(f"I am holding the text. {ADVICE}", aloud=False)
            return


async def _perform_or_type(job: Job, command: Command, as_dictated: Command | None) -> None:
    """In the dictation mode, a command that does not apply here was text."""
    inputs_sent, job.may_be_dictation = job.services.inputs.count, as_dictated is not None
    try:
        await perform(job, command)
    except DoesNotApply as refusal:
        if not as_dictated or job.commands_begun > 1 or job.services.inputs.count != inputs_sent:
            raise
        if not look(job.services.desktop, new_target(job).window).place.takes_text:
            job.reply(str(refusal), aloud=False)  # The words will be held, which explains less.
        job.commands_begun = 0
        job.services.send(JobAmended(job.id, command, as_dictated))
        await perform(job, as_dictated)


async def perform(job: Job, command: Command, caller: Execution | None = None) -> None:
    """Run the command's handler, after asking for the slots that it cannot do without."""
    _stop_if_unwanted(job)
    job.begin_step()
    target = _next_target(job)
    job.commands_begun += 1
    job.stop_if_cancelled()  # The user may have cancelled during the wait for a window.
    is_locked = _note_secrets(job, command, target)
    context = context_of(job, target)
    command = _for_context(job.catalogue, command, context)
    if not (found := job.catalogue.handler(command, context)):
        return
    skill, handler = found
    if is_locked and not handler.when_locked:
        raise HarkenError(f"{LOCKED}. Spell your password, and say 'press enter'.")
    is_known = skill.title or skill.url or (target.window and target.window.kind)
    if is_known and not skill.suits(context):
        raise _not_here(command, target.window)
    target.confined = bool(skill.specificity)
    entry = HistoryEntry(command, job.id, repeats=handler.repeats)
    if caller:
        entry.depth, entry.covered = caller.entry.depth + 1, caller.covers
    nesting = caller.nesting + 1 if caller else 0
    covers = handler.remembered or entry.covered
    execution = Execution(job, skill, target, entry, _run_nested, handler, nesting, covers)
    turn = _turn(execution)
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
    if job.is_secret and types_characters(command, job.catalogue):
        entry.command, entry.is_secret = command.masked(HIDDEN), True
    if handler.remembered:
        entry.timestamp = job.services.clock.timestamp
        job.history.append(entry)
        del job.history[:-_HISTORY_LENGTH]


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
    execution = Execution(job, skill, target, HistoryEntry(Command(""), job.id), _run_nested)
    await execution.call(function, _turn(execution))


def _note_secrets(job: Job, command: Command, target: Target) -> bool:
    """Tell whether the screen is locked. Words are concealed before anything can repeat them."""
    desktop, began_in = job.services.desktop, job.began_in
    if not types_characters(command, job.catalogue):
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


def _for_context(catalogue: Catalogue, command: Command, context: Focus) -> Command:
    """What the command's words mean at this focus, which may not be the one they were said at."""
    owners = catalogue.owners(command)
    if catalogue.replaced or not command.grammar:
        return command
    misplaced = bool(owners) and not any(owner.suits(context) for owner in owners)
    is_heard_now = all(owner.skill.active and COMMAND_MODE in owner.modes for owner in owners)
    for grammar in catalogue.active(context) if is_heard_now and not command.has_free_text else ():
        if grammar.source == command.grammar:
            break
        if grammar is not catalogue.modes and (found := grammar.interpret(command.text.split())):
            is_local = any(owner.specificity for owner in catalogue.owners(found[0]))
            if len(found) == 1 and (misplaced or is_local):
                return replace(found[0], text=command.text)
    if misplaced:
        raise _not_here(command, context.window)
    return command


def _not_here(command: Command, window: Window | None) -> DoesNotApply:
    place = f"in {name_of(window)}" if window else "while no window has the focus"
    return DoesNotApply(f"'{command.text or command.intent}' is no command {place}, so I stopped.")
