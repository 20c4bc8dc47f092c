"""The skills and grammars that were loaded, and which of them a command belongs to."""

from dataclasses import dataclass
from pathlib import Path

from assistant.desktop.drivers import Window
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.lists import LiveList
from assistant.language.grammar.meaning import Command
from assistant.language.lexicon.lexicon import Lexicon
from assistant.skill_api.skill import CoreSkill, Handler, LoadedSkill

_WHILE_DICTATING = ("dictating.lark", "dictation.lark", "keys.lark")
_MAX_WARNINGS = 5  # A large dictionary may have hundreds. `harken grammar check` shows them all.


@dataclass(frozen=True, eq=False)
class Catalogue:
    """It never changes, so threads can share it. Saving a file makes a new one."""

    skills: tuple[LoadedSkill, ...]
    plain_grammars: tuple[Grammar, ...]  # These belong to no skill.
    modes: Grammar
    lexicon: Lexicon
    replaced: bool = False  # With `--grammar`, the skills' own grammars are not listened for.
    changed_files: tuple[str, ...] = ()  # These differ from the catalogue before.
    problems: tuple[str, ...] = ()

    def active(self, focus: Window | None, everywhere: bool = False) -> tuple[Grammar, ...]:
        """The grammars for this window, or for all windows at once. Earlier ones take precedence.

        The order is: mode phrases, modal skills, the application's, the user's, and the rest.
        """
        if self.replaced:
            return (*self.plain_grammars, self.modes)
        live = [s for s in self.skills if s.skill.active and (everywhere or s.suits(focus))]
        general = [s for s in live if not s.skill.apps]
        ordered = (
            self.modes,
            *(s.grammar for s in general if s.modal),
            *(s.grammar for s in live if s.skill.apps),
            *self.plain_grammars,
            *(s.grammar for s in general),
        )
        return tuple(dict.fromkeys(ordered))

    def dictating(self) -> tuple[Grammar, ...]:
        """The grammars of the dictation mode: the mode phrases, any text, and editing."""
        by_file = {Path(loaded.skill.grammar).name: loaded.grammar for loaded in self.skills}
        held = (loaded.grammar for loaded in self.held_text_skills() if loaded.skill.active)
        return (self.modes, *held, *(by_file[name] for name in _WHILE_DICTATING if name in by_file))

    def held_text_skills(self) -> list[LoadedSkill]:
        return [
            s for s in self.skills if isinstance(s.skill, CoreSkill) and s.skill.follows_held_text
        ]

    def live_lists(self) -> list[LiveList]:
        grammars = (*self.plain_grammars, *(loaded.grammar for loaded in self.skills))
        return [live for grammar in grammars for live in grammar.lists.values()]

    def owners(self, command: Command) -> list[LoadedSkill]:
        """The skills whose grammar the command came from."""
        return [loaded for loaded in self.skills if loaded.grammar.source == command.grammar]

    def handler(
        self, command: Command, focus: Window | None = None
    ) -> tuple[LoadedSkill, Handler] | None:
        """The handler in the command's own skill. A skill that suits the focus is preferred.

        A command from a grammar with no skill borrows a handler of the same intent, if that
        handler takes all of its slots.
        """
        owners = self.owners(command)
        found = [
            (loaded, handler)
            for loaded in owners or self.skills
            if (handler := loaded.handlers.get(command.intent))
            and (owners or not command.grammar or all(map(handler.takes, command.slots)))
        ]
        return max(found, key=lambda pair: pair[0].suits(focus), default=None)

    def notes(self) -> list[str]:
        """What the user should know of files that did load."""
        borrowings = [note for grammar in self.plain_grammars for note in self.borrowings(grammar)]
        return [*self.lexicon.warnings[:_MAX_WARNINGS], *borrowings]

    def borrowings(self, grammar: Grammar) -> list[str]:
        """A sentence for each intent of a grammar with no skill that shares a handler's name."""
        if self.owners(Command("", grammar=grammar.source)):
            return []
        notes = []
        for intent, slots in grammar.intents.items():
            lenders = [loaded for loaded in self.skills if intent in loaded.handlers]
            if not lenders:
                continue
            untaken = {
                loaded.skill.name: [s for s in slots if not loaded.handlers[intent].takes(s)]
                for loaded in lenders
            }
            lender = min(untaken, key=lambda name: len(untaken[name]))
            subject = f"{Path(grammar.source).name}: the intent '{intent}'"
            notes.append(
                f"{subject} has the name of a handler of the skill '{lender}', which takes no "
                f"{' or '.join(untaken[lender])}. A command with such a slot is only reported."
                if untaken[lender]
                else f"{subject} borrows the handler of the skill '{lender}'. "
                "Rename the intent if it should not."
            )
        return notes
