"""One call of a skill's function, with the guard that watches over it."""

import inspect
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

from assistant.desktop.document_editor import DocumentEditor
from assistant.desktop.editor import Editor
from assistant.desktop.focus import Focus
from assistant.desktop.guard import Guard, Stopped
from assistant.desktop.looking import look
from assistant.desktop.target import Target, name_of
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.typed import understand
from assistant.skill_api.given_text import GIVEN_TEXT
from assistant.skill_api.jobs import PATIENCE_SECONDS, HistoryEntry, Job
from assistant.skill_api.secrecy import KEY_SLOT
from assistant.skill_api.skill import Handler, LoadedSkill
from assistant.support.outcome import Outcome


def new_target(job: Job) -> Target:
    return Target(job.services.desktop.windows, job.own_keys)


def context_of(job: Job, target: Target) -> Focus:
    """As much of the focus as the skills' contexts ask about."""
    window = target.window
    return look(job.services.desktop, window) if job.catalogue.needs_look(window) else Focus(window)


@dataclass
class Execution:
    """Its `Turn` is the skill's view of it."""

    job: Job
    skill: LoadedSkill
    target: Target
    entry: HistoryEntry
    run_nested: Callable[["Execution", Command | str], Awaitable[None]]
    handler: Handler | None = None  # There is none if no command stands behind the call.
    nesting: int = 0
    covers: bool = True  # In a macro, this command stands for the commands that it runs.
    declined: bool = False  # Its last question was a confirmation, and the user said no.
    sound_alikes: set[tuple[str, str]] = field(default_factory=set)  # words, with a choice shown
    guard: Guard = field(init=False)
    said: Command = field(init=False)  # The entry's command may be given other words or slots.

    def __post_init__(self) -> None:
        services, self.said = self.job.services, self.entry.command
        self.guard = Guard(
            services.desktop,
            self.target,
            services.inputs,
            lambda: self.job.is_cancelled,
            lambda seconds: self.job.begin_step(patience=PATIENCE_SECONDS + seconds),
            when_locked=bool(self.handler and self.handler.when_locked),
        )
        self.guard.keeps_held_keys = KEY_SLOT in self.said.slots

    async def call(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> None:
        self.guard.is_unchecked = False
        token = GIVEN_TEXT.set(list(self.entry.command.transcripts.values()))
        try:
            if inspect.isawaitable(result := function(*args, **kwargs)):
                await result
        finally:
            GIVEN_TEXT.reset(token)
            outcome = Outcome.SENT if self.guard.is_unchecked else Outcome.DONE
            self.job.note(outcome, self.guard.met_secret)

    def on_undo(self, function: Callable[[], Any]) -> None:
        async def undo(job: Job) -> None:
            self.job = job  # What it says or asks belongs to the utterance that undoes it.
            self.target.begin_undo()
            await self.call(function)
            job.focus_change = self.target.pending

        self.entry.undo = undo

    def active_grammars(self) -> tuple[Grammar, ...]:
        return self.job.catalogue.active(context_of(self.job, self.target))

    def understand(self, text: str) -> list[Command]:
        grammars = self.job.catalogue.active(context_of(self.job, new_target(self.job)))
        return understand(ActiveGrammars(grammars, chained=True), text)

    def editor(self, focus: Focus | None = None) -> Editor:
        return Editor(self.guard, self.job.services.clock.timestamp, focus)

    def document_editor(self, focus: Focus | None = None) -> DocumentEditor:
        """It reads all of a document, and so takes longer than `editor`."""
        return DocumentEditor(self.guard, self.job.services.clock.timestamp, focus)

    @property
    def began_in(self) -> Focus | None:
        """The focus as the user began to speak, unless an earlier command may have moved it."""
        return self.job.began_in if self.job.commands_begun == 1 else None

    def check_began_here(self) -> None:
        began_in, now = self.began_in, self.target.window
        if began_in and began_in.is_elsewhere_than(Focus(now)):
            moved = f"from {name_of(began_in.window)} to {name_of(now)}"
            raise Stopped(f"The focus moved {moved} while you spoke")
