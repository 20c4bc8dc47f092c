"""What a skill can do while it handles a command."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from assistant.audio import devices
from assistant.desktop import app_commands, clicking
from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus
from assistant.desktop.guarded import guarded
from assistant.desktop.held import HeldPhrase
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.templates import examples
from assistant.language.lexicon.words import split_words
from assistant.language.wording.loose import nearest_commands
from assistant.skill_api import dictating, questions
from assistant.skill_api.execution import Execution
from assistant.skill_api.field import Field
from assistant.skill_api.given_text import GIVEN_TEXT, given_transcript
from assistant.skill_api.jobs import Job, Schedule
from assistant.skill_api.ongoing import ReadAloud
from assistant.speaker.profiles.settings import Settings
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Countdowns, ShowYourself
from assistant.support.messages.requests import ChangeSettings, Publish
from assistant.support.outcome import Outcome
from assistant.support.paths import user_folder
from assistant.support.storage import Store
from assistant.support.textfiles import read_toml
from assistant.support.waiting import wait_until
from assistant.text.formatting import in_case, with_capital
from assistant.text.speakable import MAX_READ_CHARACTERS, passages
from assistant.text.transcript import Transcript

_AGAIN_SECONDS, _REPEAT_SECONDS = 120.0, 30.0  # A command may be repeated once, and many times.


class Turn:
    """Handlers run on a thread of their own, so they may call blocking functions."""

    def __init__(self, execution: Execution) -> None:
        self._execution, self._services = execution, execution.job.services
        self.intent, self.text = execution.entry.command.intent, execution.entry.command.text
        self.desktop = guarded(execution.guard)
        self.memory = self._services.memory  # All skills share it until Harken quits.

    @property
    def now(self) -> datetime:
        return self._services.clock.local_time

    @property
    def window(self) -> Window | None:
        """The window that this command's keys go to, or None if it is unknown."""
        return self._execution.target.window

    @property
    def focus(self) -> Focus:
        """What would get a key now."""
        return self._execution.guard.look()

    @property
    def may_be_dictation(self) -> bool:
        """Whether the words were said amid dictation, so that DoesNotApply would type them."""
        return self._job.may_be_dictation and self._job.commands_begun == 1

    @property
    def store(self) -> Store:
        """This skill's own data, which survives a restart."""
        return self._services.store(self._execution.skill.skill.name)

    async def say(self, text: str) -> None:
        self._job.reply(str(text), aloud=True)

    async def read_aloud(self, text: str) -> None:
        """Begin to read a text of any length, and return. It is neither shown nor stored."""
        self._execution.guard.require_unlocked()
        if self.focus.place.is_secret:
            raise HarkenError("I do not read aloud while a password field has the focus.")
        if not (found := passages(text := str(text))):
            raise HarkenError("There is no text to read.")
        self._services.send(ReadAloud(found))
        limit = f" the first {MAX_READ_CHARACTERS:,} characters" * (len(text) > MAX_READ_CHARACTERS)
        self.show(f"Reading{limit}." + " Say 'stop', 'faster' or 'slower'." * (len(found) > 1))

    def show(self, text: str) -> None:
        """Reply on the screen only."""
        self._job.reply(str(text), aloud=False)

    def fail(self, text: str) -> None:
        """Mark the command as failed, and say why on the screen only."""
        self._job.note(Outcome.FAILED)
        self.show(text)

    def show_dialog(self, name: str, text: str = "") -> None:
        """Open a dialog of Harken's full screen. Without that, the caption shows the text."""
        self._services.send(Publish(ShowYourself(name, str(text))))

    async def ask(self, question: str, rule: str, *, free_text: bool = False) -> Any:
        """The value of a rule or list of the skill's grammar, or of the `spoken` library.

        With `free_text`, any words are an answer too. "Cancel" or silence ends the handler.
        """
        grammar, entry = self._execution.skill.grammar, self._execution.entry
        answer = await self._ask(questions.for_slot(question, grammar, rule, free_text))
        if grammar.intents.get(entry.command.intent, {}).get(rule) is False:
            # The answer fills a slot of the command, so that "again" need not ask again.
            given = dict(zip([rule], answer.command.transcripts.values(), strict=False))
            entry.command = replace(
                entry.command,
                slots={**entry.command.slots, rule: answer.value},
                transcripts={**entry.command.transcripts, **given},
            )
        return answer.value

    async def confirm(self, question: str) -> bool:
        answer = await self._ask(questions.confirmation(question))
        self._execution.declined = not answer.is_yes
        return answer.is_yes

    async def choose(self, question: str, options: Sequence[str]) -> str | None:
        """One of the options, or None if the user wants none of them."""
        return (await self._ask(questions.choice(question, options))).option

    async def ask_with(
        self,
        question: str,
        grammar: Grammar | None = None,
        *,
        options: Sequence[str] = (),
        aloud: bool = True,
        free_text: bool = False,
        seconds: float = questions.SHORT_WAIT_SECONDS,
    ) -> questions.Answer:
        """Any sentence of the grammar is an answer, and without one, yes or no is.

        A view shows the `options` as buttons. After `seconds` with no answer, the handler ends.
        """
        asked = questions.confirmation(question)
        if grammar:
            asked = questions.Question(question, grammar, tuple(options))
        asked = replace(asked, aloud=aloud, free_text=free_text, lapses_after=seconds)
        return await self._ask(asked)

    def field(self) -> Field:
        """The text field that has the focus. Raises if the focus takes no text."""
        return Field(self._execution)

    def dictate(self, text: str, *, literally: bool = False, case: str = "") -> None:
        """Write the text at the cursor, with spaces and capitals to fit. Else it is held.

        `case` may be "upper" or "title".
        """
        if case not in ("", "upper", "title"):
            raise HarkenError(f"case cannot be {case!r}. Use 'upper' or 'title'.")
        said = given_transcript(text) or Transcript(text)
        said = in_case(said if literally else with_capital(said), case)
        dictating.dictate(self._execution, HeldPhrase.of(said, literally=literally))

    @property
    def settings(self) -> Settings:
        return self._services.settings

    def change_settings(self, *, save: bool = True, **changes: object) -> None:
        """Raises HarkenError for a bad value. A change that is not saved ends with this run."""
        self.settings.changed(**changes)
        self._services.send(ChangeSettings(changes, save))

    def microphones(self) -> list[str]:
        """The values that the setting `microphone` can have now."""
        return devices.microphones()

    def can_hear(self, words: str) -> bool:
        """Whether the words have an English sound, or the user has taught Harken theirs."""
        is_taught = any(w.spelling == words.lower() for w in self._services.profile.read().words)
        return is_taught or all(map(self._job.catalogue.lexicon.pronounce, split_words(words)))

    def wait_for_dialog(self) -> None:
        """Let the next keys go to a dialog that the last ones opened. Raises if none appears."""
        self._job.begin_step()
        self._execution.target.expect_dialog()
        self._execution.target.settle()
        self._execution.guard.is_unchecked = False

    def wait_for_field(self) -> None:
        """Wait until a field of one line has the focus, such as the find bar that was asked for.

        Raises if none does. Where Harken cannot see inside the window, it only waits a moment.
        """
        self._job.begin_step()
        self._execution.guard.wait_for_field()

    def wait_for(self, condition: Callable[[], object], failure: str, seconds: float = 2.0) -> None:
        """Check that what was sent has had its effect, which earns a tick. Else raise `failure`."""
        self._execution.guard.allow_time(seconds)
        if not wait_until(condition, seconds):
            raise HarkenError(failure)
        self._execution.guard.is_unchecked = False

    def invoke(self, name: str) -> None:
        """Run a command of the application, by its known shortcut or its menu item. Else raise."""
        app_commands.invoke(self._execution.guard, name.lower())

    def click(
        self, name: str, *, role: str = "", action: str = "click", seconds: float = 2.0
    ) -> None:
        """Act on the control with this label. Raises DoesNotApply if none appears in time."""
        clicking.click(self._execution.guard, name, role, action, seconds)

    def choose_menu_item(self, path: Sequence[str], *, seconds: float = 2.0) -> None:
        """Run the item at a path such as ["File", "Save As"]. Else raise DoesNotApply."""
        clicking.choose_menu_item(
            self._execution.guard, [path] if isinstance(path, str) else path, seconds
        )

    async def repeat(self, times: int = 1, whole_utterance: bool = False) -> None:
        """Carry out the last command again, or the last utterance, if that was just now."""
        history = [entry for entry in self._job.history if not entry.depth]
        last = [entry for entry in history if entry.utterance_id == history[-1].utterance_id]
        if not (last := last if whole_utterance else last[-1:]):
            raise HarkenError("There is nothing to repeat.")
        if any(entry.is_secret for entry in last):
            raise HarkenError("I do not keep what was typed into a password field.")
        age = self._services.clock.timestamp - self._job.history[-1].timestamp
        if not 0 <= age <= (_AGAIN_SECONDS if times <= 1 else _REPEAT_SECONDS):
            raise HarkenError("That was a while ago, so I did not repeat it. Say the command.")
        if not (whole_utterance or last[-1].repeats):
            raise HarkenError(f"I do not repeat '{last[-1].command.text}'. Say it again.")
        for entry in last * times:
            await self.run(entry.command)

    def show_countdowns(self, due: Mapping[str, datetime]) -> None:
        """Show the time until each of these moments, in place of this skill's earlier ones."""
        times = tuple((str(label), moment.timestamp()) for label, moment in due.items())
        self._services.send(Publish(Countdowns(self._execution.skill.skill.name, times)))

    def on_undo(self, function: Callable[[], Any]) -> None:
        """Say how "undo that" takes this command back."""
        self._execution.on_undo(function)

    def record_as(self, text: str) -> None:
        """Give macros these words for the command, where its own would mean something else."""
        self._execution.entry.command = replace(self._execution.entry.command, text=text)

    def later(self, delay: timedelta, function: Callable[..., Any]) -> None:
        """Call the function with a new Turn after the delay, and not at any time set before."""
        due = self._services.clock.timestamp + delay.total_seconds()
        self._services.send(Schedule(self._job.id, due, self._execution.skill, function))

    def read_toml(self, name: str) -> dict[str, Any]:
        """A TOML file in the user's folder, or nothing if there is none."""
        path: Path = user_folder() / name
        return read_toml(path) if self._services.user_files and path.is_file() else {}

    @property
    def history(self) -> list[list[Command]]:
        """The commands carried out so far, grouped by the utterance that they were said in."""
        utterances: dict[int, list[Command]] = {}
        for entry in self._job.history:
            if not entry.depth:
                utterances.setdefault(entry.utterance_id, []).append(entry.command)
        return list(utterances.values())

    @property
    def done(self) -> list[Command]:
        """The commands that would do it all again, less what was undone and any password."""
        history = self._job.history
        return [entry.command for entry in history if not (entry.covered or entry.is_secret)]

    async def run(self, command: Command | str) -> None:
        """Carry out a command, or any text that could be typed."""
        await self._execution.run_nested(self._execution, command)

    def understand(self, text: str) -> list[Command]:
        """The commands that the text stands for now: none if it is no command."""
        return self._execution.understand(text)

    async def undo(self) -> bool:
        """Take back what the last utterance did. It gives False if that cannot be done."""
        history = self._job.history
        last = [entry for entry in history if entry.utterance_id == history[-1].utterance_id]
        if not last or not last[-1].undo:
            return False
        while last and (undo := last.pop().undo):
            self._execution.target.follow(self._job.focus_change)
            self._execution.target.settle()
            await undo(self._job)
            history.pop()
        self._execution.target.follow(self._job.focus_change)
        return True

    def examples(self, *, local: bool = False) -> dict[str, list[str]]:
        """A short sentence for each command that is active, by the name of its grammar.

        The `local` ones are those that are active only in this window, or only for a while.
        """
        found: dict[str, list[str]] = {}
        skills = self._job.catalogue.skills
        sources = {loaded.grammar.source for loaded in skills if loaded.specificity or loaded.modal}
        for grammar in self._execution.active_grammars():
            if not local or grammar.source in sources:
                found.setdefault(Path(grammar.source).stem, []).extend(examples(grammar).values())
        return {name: list(dict.fromkeys(sentences)) for name, sentences in found.items()}

    def find_commands(self, words: str, count: int = 3) -> list[tuple[str, str]]:
        """The active commands that are nearest to the words, each as an example and a pattern."""
        found = nearest_commands(self._execution.active_grammars(), words, count)
        return [(template.sentence, template.pattern) for template in found]

    @property
    def _job(self) -> Job:
        return self._execution.job

    async def _ask(self, question: questions.Question) -> questions.Answer:
        self._execution.declined = False
        answer = await self._job.ask(question)
        GIVEN_TEXT.get([]).extend(answer.command.transcripts.values())
        return answer
