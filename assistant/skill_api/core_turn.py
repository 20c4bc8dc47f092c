"""What Harken's own dialogues, teaching and practice, can do beyond the public skill API."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from assistant.desktop.focus import Focus
from assistant.desktop.guard import Guard, Stopped
from assistant.desktop.target import name_of
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.lists import LiveList
from assistant.language.grammar.values import Value
from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.bundle import ModelBundle
from assistant.skill_api.jobs import JobAmended
from assistant.skill_api.questions import Answer, Question
from assistant.skill_api.turn import Turn
from assistant.speaker.learning.requests import Adapt, UseVoice
from assistant.speaker.profiles.profile import Profile
from assistant.speaker.profiles.settings import Settings
from assistant.support.messages.events import Event
from assistant.support.messages.requests import ChangeSettings, Play, Publish
from assistant.support.outcome import Outcome
from assistant.support.units import Floats

_COMPILING_SECONDS = 90.0


class CoreTurn(Turn):
    @property
    def profile(self) -> Profile:
        return self._services.profile

    @property
    def models(self) -> ModelBundle:
        return self._services.models

    @property
    def lexicon(self) -> Lexicon:
        return self._job.catalogue.lexicon

    def active_grammars(self) -> tuple[Grammar, ...]:
        return self._job.catalogue.active(self.window)

    def live_lists(self) -> list[LiveList]:
        """The lists of all grammars, whether they are active or not."""
        return self._job.catalogue.live_lists()

    async def put(self, question: Question) -> Answer:
        """Ask any kind of question."""
        return await self._ask(question)

    async def record(self, question: Question) -> Floats:
        """The samples of the utterance that answers a `recording` or a `reading`."""
        samples = (await self._ask(question)).samples
        assert samples is not None
        return samples

    async def run_as_said(self, text: str) -> None:
        """Carry out the text as if the user had said it, for "again" and for macros."""
        self._execution.entry.depth -= 1
        await self.run(text)

    @property
    def guard(self) -> Guard:
        return self._execution.guard

    @property
    def is_secret(self) -> bool:
        """Whether the utterance was said to a password field."""
        return self._job.is_secret

    @property
    def is_in_dictation_mode(self) -> bool:
        return self._execution.skill.skill.grammar == "dictating.lark"

    @property
    def began_in_secret(self) -> bool:
        """Whether this very command was begun in one."""
        job = self._job
        return bool(job.began_in and job.began_in.place.is_secret and job.commands_begun == 1)

    def leave_out_of_macros(self) -> None:
        self._execution.entry.covered = True

    def note(self, outcome: Outcome) -> None:
        self._job.note(outcome)

    def may_be_terminal(self) -> bool:
        """Where windows cannot be seen, any may be one."""
        window = self.window
        return window.kind == "terminal" if window else not self._execution.target.sees_windows

    def check_began_here(self) -> None:
        """Raise if the utterance began in another window, unless its own commands moved on."""
        began_in, now = self._job.began_in, self.window
        if began_in and self._job.commands_begun == 1 and began_in.is_elsewhere_than(Focus(now)):
            moved = f"from {name_of(began_in.window)} to {name_of(now)}"
            raise Stopped(f"The focus moved {moved} while you spoke")

    def amend(self, slots: Mapping[str, Value], text: str) -> None:
        """Report other slots in the utterance's result, and give macros another text."""
        entry = self._execution.entry
        self._services.send(JobAmended(self._job.id, entry.command, slots))
        entry.command = replace(entry.command, text=text)

    def allow_compiling(self) -> None:
        """The first use of a kernel takes many seconds, which must not be taken for a hang."""
        self._job.begin_step(patience=_COMPILING_SECONDS)

    def play(self, samples: Floats) -> None:
        self._services.send(Play(samples))

    def publish(self, event: Event) -> None:
        self._services.send(Publish(event))

    @property
    def settings(self) -> Settings:
        return self._services.settings

    def change_settings(self, *, save: bool = True, **changes: object) -> None:
        """Raises HarkenError for a value that is not allowed."""
        self.settings.changed(**changes)
        self._services.send(ChangeSettings(changes, save))

    def use_changed_profile(self) -> None:
        """Have the recogniser listen with the words and the adaptation as they are now."""
        self._services.send(UseVoice.load(self.profile, self.lexicon, self.models))

    def adapt_in_background(self, readings: Sequence[tuple[Floats, str]]) -> None:
        self._services.send(Adapt(tuple(readings)))
