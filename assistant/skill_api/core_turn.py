"""What teaching, practice and held text can do beyond the public skill API."""

from collections.abc import Sequence

from assistant.desktop.controls import FieldText
from assistant.desktop.focus import Focus
from assistant.desktop.guard import Guard
from assistant.desktop.held import HeldPhrase
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.lists import LiveList
from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition.bundle import ModelBundle
from assistant.skill_api.dictating import write_phrase
from assistant.skill_api.ongoing import Ongoing
from assistant.skill_api.questions import Answer, Question
from assistant.skill_api.turn import Turn
from assistant.speaker.learning.requests import Adapt, UseVoice
from assistant.speaker.profiles.profile import Profile
from assistant.support.messages.events import Event
from assistant.support.messages.requests import Play, Publish, Request
from assistant.support.units import Floats, Seconds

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
        return self._execution.active_grammars()

    def live_lists(self) -> list[LiveList]:
        """The lists of all grammars, whether they are active or not."""
        return self._job.catalogue.live_lists()

    async def ask_question(self, question: Question) -> Answer:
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

    def text_at(self, focus: Focus) -> FieldText:
        """The text at the cursor, or what Harken typed there. It waits for nothing."""
        return self._execution.editor(focus).buffer

    def last_utterance(self, within: Seconds) -> int | None:
        """The id of the last utterance that "undo that" would mean, if it is that recent."""
        now = self._services.clock.timestamp
        recent = (e.utterance_id for e in self._job.history[-1:] if now - e.timestamp <= within)
        return next(recent, None)

    def skips_in_dry_run(self, action: str) -> bool:
        """Whether this is a dry run, in which the action is only noted."""
        if is_dry_run := self._services.is_dry_run or not self._services.user_files:
            self._services.note_dry_run(action)
        return is_dry_run

    @property
    def has_user_files(self) -> bool:
        return self._services.user_files

    def write_held(self, phrase: HeldPhrase, focus: Focus) -> None:
        write_phrase(self._execution, phrase, focus, was_held=True)

    def leave_out_of_macros(self) -> None:
        self._execution.entry.covered = True

    def allow_compiling(self) -> None:
        """The first use of a kernel takes many seconds, which must not be taken for a hang."""
        self._job.begin_step(patience=_COMPILING_SECONDS)

    def play(self, samples: Floats) -> None:
        self._services.send(Play(samples))

    @property
    def ongoing(self) -> Ongoing:
        return self._services.ongoing

    @property
    def is_cancelled(self) -> bool:
        return self._job.is_cancelled

    def send(self, request: Request) -> None:
        self._services.send(request)

    def publish(self, event: Event) -> None:
        self._services.send(Publish(event))

    def use_changed_profile(self) -> None:
        """Have the recogniser listen with the words and the adaptation as they are now."""
        self._services.send(UseVoice.load(self.profile, self.lexicon, self.models))

    def adapt_in_background(self, readings: Sequence[tuple[Floats, str]]) -> None:
        self._services.send(Adapt(tuple(readings)))
