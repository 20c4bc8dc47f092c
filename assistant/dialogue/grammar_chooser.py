"""What may be said in each state of the conversation, and how typed text is read there."""

from functools import lru_cache

from assistant.dialogue.attention import Attention
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.grammar import Grammar
from assistant.language.lexicon.words import split_words
from assistant.recognition.policy.wording import decide_typed, decide_typed_freely
from assistant.recognition.results import Result
from assistant.skill_api.questions import Question, any_text, dictated_text
from assistant.skill_api.runner import Runner
from assistant.support.messages.events import Mode


class GrammarChooser:
    def __init__(self, runner: Runner, attention: Attention) -> None:
        self._runner, self._attention = runner, attention
        self.name: tuple[str, ...] = ()
        self.can_transcribe = False

    @property
    def is_dictating(self) -> bool:
        return self._attention.mode is Mode.DICTATING

    def is_unnamed_dictation(self, text: str) -> bool:
        """Whether the words came in the dictation mode, with no name or talk key before them."""
        is_named = self.commands().after_name(split_words(text)) is not None
        return self.is_dictating and not (is_named or self._attention.attentive)

    def commands(self, needs_name: bool = False) -> ActiveGrammars:
        """What may be typed, or said when awake, if no question is open."""
        grammars = self._runner.catalogue.active(self._runner.focus)
        return _cached(
            ActiveGrammars(grammars, chained=True, name=self.name, needs_name=needs_name)
        )

    def listened_for(self, question: Question | None) -> ActiveGrammars:
        catalogue, attention = self._runner.catalogue, self._attention
        if question and question.free_text and self.can_transcribe:
            return _whole_utterance(question.grammar, catalogue.modes, any_text())
        if question and question.wants == "answer" and not question.free_text:
            # Words that are dictated meanwhile must be heard, so that they can be held.
            if self.is_dictating:
                held = (s.grammar for s in catalogue.held_text_skills() if s.skill.active)
                dictated = dictated_text(is_announced=False)
                return _whole_utterance(question.grammar, catalogue.modes, *held, dictated)
            if question.exclusive:
                announced = question.grammar, catalogue.modes, dictated_text(is_announced=True)
                return _cached(ActiveGrammars(announced, name=self.name))
        if question:
            others = (catalogue.modes,) if question.exclusive else self.commands().grammars
            return _cached(ActiveGrammars((question.grammar, *others), name=self.name))
        if self.is_dictating and not attention.attentive:
            return _whole_utterance(*catalogue.dictating(self._runner.focus))
        return self.commands(attention.needs_name)

    def read_typed(self, text: str, question: Question | None) -> Result:
        if question and question.free_text:  # A typed "hotel" is that word, and not the letter h.
            exceptions = _whole_utterance(self._runner.catalogue.modes)
            return decide_typed_freely(text, exceptions, question.grammar.source)
        heard = self.listened_for(question) if question or self.is_dictating else self.commands()
        return decide_typed(text, heard, is_answer=question is not None)


@lru_cache(maxsize=32)
def _cached(active_grammars: ActiveGrammars) -> ActiveGrammars:
    """An equal one from before, which has kept its compiled graph."""
    return active_grammars


def _whole_utterance(*grammars: Grammar) -> ActiveGrammars:
    """Free text may well begin with the name or with "please", so neither is set aside."""
    return _cached(ActiveGrammars(grammars, courteous=False))
