"""What may be said in each state of the conversation, and how typed text is read there."""

from functools import lru_cache

from assistant.dialogue.attention import Attention
from assistant.language.grammar.free_text import read_free_text
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.repertoire import Repertoire
from assistant.language.grammar.syntax import ANSWER
from assistant.language.grammar.typed import interpret_typed, why_not
from assistant.language.lexicon.words import split_words
from assistant.recognition.results import Result
from assistant.skill_api.questions import Question, any_text, dictated_text
from assistant.skill_api.runner import Runner
from assistant.support.messages.events import Mode

_repertoire = lru_cache(maxsize=32)(Repertoire)  # Each keeps its compiled graph.


class Repertoires:
    def __init__(self, runner: Runner, attention: Attention) -> None:
        self._runner, self._attention = runner, attention
        self.name: tuple[str, ...] = ()
        self.can_transcribe = False

    def commands(self, needs_name: bool = False) -> Repertoire:
        """What may be typed, or said when awake, if no question is open."""
        grammars = self._runner.catalogue.active(self._runner.focus.window)
        return _repertoire(grammars, True, self.name, needs_name, True)

    def listened_for(self, question: Question | None) -> Repertoire:
        catalogue, attention = self._runner.catalogue, self._attention
        if question and question.free_text and self.can_transcribe:
            return _repertoire(
                (question.grammar, catalogue.modes, any_text()), False, (), False, False
            )
        if question and question.wants == "answer" and not question.free_text:
            # Words that are dictated meanwhile must be heard, so that they can be held.
            if attention.mode is Mode.DICTATING:
                held = (s.grammar for s in catalogue.held_text_skills() if s.skill.active)
                grammars = question.grammar, catalogue.modes, *held, dictated_text(False)
                return _repertoire(grammars, False, (), False, False)
            if question.exclusive:
                announced = question.grammar, catalogue.modes, dictated_text(is_announced=True)
                return _repertoire(announced, False, self.name, False, True)
        if question:
            others = (catalogue.modes,) if question.exclusive else self.commands().grammars
            return _repertoire((question.grammar, *others), False, self.name, False, True)
        if attention.mode is Mode.DICTATING and not attention.attentive:
            # A sentence may well begin with the name or with "please", and is then typed whole.
            return _repertoire(catalogue.dictating(), False, (), False, False)
        return self.commands(attention.needs_name)

    def read_typed(self, text: str, question: Question | None) -> Result:
        is_dictating = self._attention.mode is Mode.DICTATING
        repertoire = self.listened_for(question) if question or is_dictating else self.commands()
        if question and question.free_text:  # A typed "hotel" is that word, and not the letter h.
            repertoire = _repertoire((self._runner.catalogue.modes,), False, (), False, False)
        words, commands = interpret_typed(repertoire, text)
        if not commands:
            words, commands = read_free_text(repertoire, text)
        if commands:
            return Result(True, " ".join(words), tuple(commands), 1.0, addressed=True)
        words = split_words(text)
        if words and question and question.free_text:
            answer = Command(ANSWER, {"text": text.strip()}, text, question.grammar.source)
            return Result(True, " ".join(words), (answer,), 1.0, addressed=True)
        reason = "it does not answer the question" if question else why_not(repertoire, words)
        return Result(False, " ".join(words), reason=reason, addressed=True)
