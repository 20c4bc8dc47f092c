"""The question "did you mean", for an utterance that was nearly sure enough to act on."""

from collections.abc import Sequence
from dataclasses import dataclass

from assistant.language.grammar.meaning import Command
from assistant.recognition.results import Alternative
from assistant.skill_api import questions
from assistant.skill_api.questions import Answer, Question


def words_of(commands: Sequence[Command]) -> str:
    return " and ".join(command.text for command in commands)


@dataclass(frozen=True)
class Doubt:
    readings: tuple[Alternative, ...]
    held: tuple[Command, ...] = ()  # They were said after it, and wait until it is settled.
    wording: str = ""  # The user's own words, if the readings only come near to them.

    @property
    def texts(self) -> list[str]:
        return list(dict.fromkeys(words_of(reading.commands) for reading in self.readings))

    def question(self) -> Question:
        """A new command is listened for too, since people often just say it again."""
        text = f"{'First, did' if self.held else 'Did'} you mean {' or '.join(self.texts)}?"
        if len(self.texts) == 1:
            return questions.confirmation(text, exclusive=False)
        return questions.choice(text, self.texts, exclusive=False)

    def chosen(self, answer: Answer) -> Alternative | None:
        if answer.is_yes:
            return self.readings[0]
        return next((r for r in self.readings if words_of(r.commands) == answer.option), None)

    def is_repeated_by(self, commands: Sequence[Command]) -> bool:
        return any(tuple(commands[: len(r.commands)]) == r.commands for r in self.readings)
