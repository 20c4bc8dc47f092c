"""Puts the user's own words to the policy, and keeps the wordings that they have confirmed."""

from collections.abc import Sequence

from assistant.dialogue.grammar_chooser import GrammarChooser
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.typed import understand
from assistant.language.lexicon.words import split_words
from assistant.language.wording.loose import nearest_commands
from assistant.recognition.paths import DICTATION, path_for
from assistant.recognition.policy import wording as policy
from assistant.recognition.results import Result
from assistant.skill_api.mode_phrases import ModePhrase
from assistant.skill_api.questions import Question
from assistant.skill_api.runner import Runner
from assistant.support.errors import HarkenError
from assistant.text.transcript import TextKind, Transcript

_STORE = "wordings"  # It is `data/wordings.json`, which a skill of that name gets as its store.
_MAX_WORDINGS = 500
_UNSAFE_MODE_PHRASES = ModePhrase.START_LISTENING, ModePhrase.START_DICTATING


class LooseWording:
    def __init__(self, runner: Runner, chooser: GrammarChooser) -> None:
        self._runner, self._chooser = runner, chooser

    def read(self, result: Result, said: Transcript, question: Question | None) -> Result:
        """The result as the policy leaves it, once it has seen the words themselves."""
        chooser = self._chooser
        listened_for = chooser.listened_for(question)
        if question and result.accepted and chooser.is_dictating:
            if question.free_text or not result.commands[0].grammar:
                return result
            return policy.decide_answer_amid_dictation(result, said, listened_for, self)
        is_plain = result.accepted and not any(c.has_free_text for c in result.commands)
        if is_plain or not said.text:
            return result
        if question:
            if result.accepted or question.wants != "answer":
                return result
            result = policy.decide_answer(result, said, listened_for)
            if result.accepted or question.exclusive:
                return result
        elif path_for(listened_for) is DICTATION:
            named = chooser.commands(needs_name=True)
            return policy.decide_named_amid_dictation(result, said, named)
        if not result.addressed:
            return result
        return policy.decide_request(result, said, chooser.commands(), self)

    def apology(self, text: str) -> str:
        text = policy.without_name(text, self._chooser.name)
        if not (nearest := nearest_commands(self._chooser.commands().grammars, text, 1, 0.5)):
            return "I can't do that. Say 'what can I say' for what I can."
        return f"I can't do that. The nearest is '{nearest[0].sentence}'."

    def remember(self, text: str, commands: Sequence[Command]) -> None:
        """The user has confirmed what the text means. Free text is never stored."""
        if not any(command.has_free_text for command in commands):
            key = _key(policy.without_name(text, self._chooser.name))
            with self._runner.store(_STORE).edit() as data:
                known = [*data.get(_STORE, {}).items()][1 - _MAX_WORDINGS :]
                sentence = " and ".join(command.text for command in commands)
                data[_STORE] = dict([*known, (key, sentence)])

    # What the policy asks

    def confirmed_meaning(self, text: str, active_grammars: ActiveGrammars) -> list[Command]:
        try:
            sentence = self._runner.store(_STORE).get(_STORE, {}).get(_key(text))
        except (HarkenError, AttributeError):  # Its skill reports a file that cannot be read.
            return []
        return understand(active_grammars, sentence) if isinstance(sentence, str) else []

    def is_safe(self, command: Command) -> bool:
        catalogue = self._runner.catalogue
        if phrase := catalogue.mode_phrase(command):
            return phrase not in _UNSAFE_MODE_PHRASES
        found = catalogue.handler(command, self._runner.focus)
        return bool(found and found[1].is_safe(command))

    def text_kind(self, command: Command) -> TextKind | None:
        return self._runner.catalogue.text_kind(command)


def _key(text: str) -> str:
    return " ".join(split_words(text))
