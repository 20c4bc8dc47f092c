"""The skills and grammars that were loaded, and which of them a command belongs to."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus
from assistant.desktop.held import HeldPhrase, HeldText
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.lists import LiveList
from assistant.language.grammar.meaning import Command
from assistant.language.lexicon.lexicon import Lexicon
from assistant.skill_api.mode_phrases import ModePhrase
from assistant.skill_api.questions import DICTATED_SOURCE
from assistant.skill_api.skill import COMMAND_MODE, DICTATION_MODE, CoreSkill, Handler, LoadedSkill
from assistant.text.transcript import TextKind, Transcript

_ANYWHERE = Focus()
_MAX_WARNINGS = 5  # A large dictionary may have hundreds. `harken grammar check` shows them all.


@dataclass(frozen=True, eq=False)
class LoadedPacks:
    """The skills that were made of the packs and of the user's bindings."""

    skills: tuple[LoadedSkill, ...] = ()
    problems: tuple[str, ...] = ()
    versions: tuple[tuple[str, object], ...] = ()  # the name and stamp of each good file of theirs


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
    packs: LoadedPacks | None = None  # Their skills and problems are among those above.
    load_packs: Callable[[], LoadedPacks] | None = None

    def with_current_packs(self) -> "Catalogue":
        """Itself, unless a pack or the bindings have changed. It is quick to find that out."""
        if not self.load_packs or (packs := self.load_packs()) is self.packs:
            return self
        skills = [*(s for s in self.skills if not s.is_pack), *packs.skills]
        old = self.packs.problems if self.packs else ()
        return replace(
            self,
            skills=tuple(sorted(skills, key=lambda loaded: not loaded.is_users)),
            problems=(
                *(problem for problem in self.problems if problem not in old),
                *packs.problems,
            ),
            packs=packs,
        )

    def needs_look(self, window: Window | None) -> bool:
        """Whether any skill depends on what is inside the window, which takes time to ask for."""
        return any(loaded.needs_look(window) for loaded in self.skills)

    def active(self, focus: Focus | None) -> tuple[Grammar, ...]:
        """The grammars at this focus, or with None, everywhere at once. Earlier ones win.

        The order is: mode phrases, modal skills, those for this context, the user's, and the rest.
        """
        if self.replaced:
            return (*self.plain_grammars, self.modes)
        live = sorted(self._live(COMMAND_MODE, focus), key=lambda s: -s.priority)
        return _in_order(self.modes, live, self.plain_grammars)

    def dictating(self, focus: Focus) -> tuple[Grammar, ...]:
        """The grammars of the dictation mode. A low priority does not put dictation itself back."""

        def priority(loaded: LoadedSkill) -> int:
            return max(0, loaded.priority) if loaded.takes_dictation else loaded.priority

        guests = [s for s in self._live(COMMAND_MODE, focus) if s.is_guest_in_dictation]
        guests = [] if self.replaced else guests
        heard = {*self._live(DICTATION_MODE, focus), *guests}
        live = sorted((s for s in self.skills if s in heard), key=priority, reverse=True)
        closed = {s.grammar for s in guests} - {s.grammar for s in heard.difference(guests)}
        ordered = _in_order(self.modes, live, ())
        return tuple(each.without_free_text if each in closed else each for each in ordered)

    def writing_grammars(self) -> tuple[Grammar, ...]:
        """The grammars that take any words in the dictation mode."""
        live = self._live(DICTATION_MODE, _ANYWHERE)
        return tuple(s.grammar for s in live if s.takes_dictation and COMMAND_MODE not in s.modes)

    def _live(self, mode: str, focus: Focus | None) -> list[LoadedSkill]:
        heard = [s for s in self.skills if s.skill.active and mode in s.modes]
        heard = [
            s for s in heard if isinstance(s.skill, CoreSkill) and s.skill.is_exclusive
        ] or heard
        if not focus:  # The packs of all applications at once would only attract errors.
            return [loaded for loaded in heard if not (loaded.is_pack and loaded.specificity)]
        return [loaded for loaded in heard if loaded.suits(focus)]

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
        self, command: Command, focus: Focus = _ANYWHERE
    ) -> tuple[LoadedSkill, Handler] | None:
        """The handler in the command's own skill. A skill that suits the focus is preferred.

        A command from a grammar with no skill borrows a handler of the same intent, if that
        handler takes all of its slots.
        """
        owners = self.owners(command)
        found = [
            (loaded, handler)
            for loaded in owners or (s for s in self.skills if s.lends_handlers)
            if (handler := loaded.handlers.get(command.intent))
            and (owners or not command.grammar or all(map(handler.takes, command.slots)))
        ]

        def rank(pair: tuple[LoadedSkill, Handler]) -> tuple[bool, bool, int]:
            loaded = pair[0]
            return COMMAND_MODE in loaded.modes, loaded.suits(focus), loaded.priority

        return max(found, key=rank, default=None)

    def mode_phrase(self, command: Command) -> ModePhrase | None:
        return ModePhrase(command.intent) if command.grammar == self.modes.source else None

    def text_kind(self, command: Command) -> TextKind | None:
        if command.grammar == DICTATED_SOURCE:
            return TextKind.DICTATION
        found = self.handler(command)
        return found[1].text_is if found else None

    def dictated_phrase(self, command: Command) -> HeldPhrase | None:
        """With no text, the command's own words are a spoken mark, such as "new line"."""
        if self.text_kind(command) is not TextKind.DICTATION:
            return None
        said = command.transcript("text") if "text" in command.slots else Transcript(command.text)
        return HeldPhrase.of(said, literally=bool(command.slots.get("literal")))

    def hold_dictated(self, commands: Iterable[Command], held: HeldText) -> bool:
        """Tell whether there was any such phrase. Raises HarkenError if too much is held."""
        phrases = [*filter(None, map(self.dictated_phrase, commands))]
        held.add(*phrases)
        return bool(phrases)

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
            lenders = [s for s in self.skills if s.lends_handlers and intent in s.handlers]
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


def _in_order(
    modes: Grammar, skills: Sequence[LoadedSkill], plain: Sequence[Grammar]
) -> tuple[Grammar, ...]:
    general = [s for s in skills if not s.specificity]
    local = sorted((s for s in skills if s.specificity), key=lambda s: -s.specificity)
    # A built-in pack gives way to all that the user has written, whatever its context.
    packs = [s for s in local if s.is_pack and not s.is_users]
    first = (*(s for s in general if s.modal), *(s for s in local if s not in packs))
    last = (*takewhile(lambda s: s.is_users, general), *packs, *general)
    ordered = (modes, *(s.grammar for s in first), *plain, *(s.grammar for s in last))
    return tuple(dict.fromkeys(ordered))
