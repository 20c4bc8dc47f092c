"""Makes sense of what was said or typed to Harken itself, when it is no sentence of a grammar."""

from collections.abc import Sequence
from dataclasses import replace

from assistant.language.grammar.meaning import Command
from assistant.language.grammar.repertoire import Repertoire
from assistant.language.grammar.typed import understand
from assistant.language.lexicon.words import split_words
from assistant.language.wording.loose import Match, loose_matches, nearest_commands
from assistant.recognition.results import NOT_A_COMMAND, Alternative, Result
from assistant.skill_api.runner import Runner
from assistant.support.errors import HarkenError
from assistant.text.transcript import Passage

REWORDED = "it was not worded as a command"
_STORE = "wordings"  # The skill of this name lists and forgets what is stored here.
_MAX_WORDINGS = 500
_MOST_WORDS_TO_FIND = 4
_SURE, _UNSURE = 0.9, 0.4


class LooseWording:
    """Overheard talk must never reach it."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner

    def command(self, result: Result, text: str, repertoire: Repertoire) -> Result:
        """Accept the command that the text means, or suggest it, or leave the result as it is.

        A result with free text gives way to a plain command, as "delete all of my alarms" does.
        """
        text = without_name(text, repertoire.name)
        if remembered := self._remembered(text, repertoire):
            return accepted(result, remembered, 1.0)
        if result.accepted and result.commands[0].intent == "how_to":
            topic = str(result.commands[0].slots.get("text"))
            is_known = nearest_commands(repertoire.grammars, topic, 1)
            return result if is_known else result.refused(NOT_A_COMMAND)
        matches = loose_matches(repertoire, text)
        if result.accepted and not (matches and _outweighs(matches[0], result.commands[0])):
            if not any(map(_may_be_an_errand, result.commands)):
                return result
            matches = [Match(result.commands, 0.0, is_borne_out=False)]
        if not matches:
            return result
        commands = matches[0].commands
        is_harmless = all(self._is_safe(c) and not _may_be_an_errand(c) for c in commands)
        if matches[0].is_borne_out and is_harmless:
            return accepted(result, commands, _SURE)
        readings = tuple(Alternative(m.text, m.commands, _UNSURE, 0) for m in matches)
        suggestion = replace(result.refused(REWORDED), text=matches[0].text, confidence=_UNSURE)
        return replace(suggestion, close_calls=readings)

    def answer(self, result: Result, text: str, repertoire: Repertoire) -> Result:
        """An answer is taken only if its words bear it out. None is ever suggested."""
        answers = replace(repertoire, grammars=repertoire.grammars[:1])
        matches: list[Match] = loose_matches(answers, without_name(text, repertoire.name))
        if matches and matches[0].is_borne_out and matches[0].has_key_word:
            return accepted(result, matches[0].commands, _SURE)
        return result

    def apology(self, text: str, repertoire: Repertoire) -> str:
        nearest = nearest_commands(repertoire.grammars, without_name(text, repertoire.name), 1, 0.5)
        if not nearest:
            return "I can't do that. Say 'what can I say' for what I can."
        return f"I can't do that. The nearest is '{nearest[0].sentence}'."

    def remember(self, text: str, commands: Sequence[Command], name: tuple[str, ...]) -> None:
        """The user has confirmed what the text means. Free text is never stored."""
        if not any(command.has_free_text for command in commands):
            with self._runner.store(_STORE).edit() as data:
                known = [*data.get(_STORE, {}).items()][1 - _MAX_WORDINGS :]
                sentence = " and ".join(command.text for command in commands)
                data[_STORE] = dict([*known, (_key(without_name(text, name)), sentence)])

    def _remembered(self, text: str, repertoire: Repertoire) -> list[Command]:
        try:
            sentence = self._runner.store(_STORE).get(_STORE, {}).get(_key(text))
        except (HarkenError, AttributeError):  # Its skill reports a file that cannot be read.
            return []
        return understand(repertoire, sentence) if isinstance(sentence, str) else []

    def _is_safe(self, command: Command) -> bool:
        catalogue = self._runner.catalogue
        if command.grammar == catalogue.modes.source:
            return command.intent in ("cancel", "go_to_sleep", "say_again", "stop_dictating")
        found = catalogue.handler(command, self._runner.focus.window)
        return bool(found and found[1].is_safe(command))


def _may_be_an_errand(command: Command) -> bool:
    """Whether "find ..." may ask for a flight or a recipe, and not for words in the window."""
    words = str(command.slots.get("text", "")).lower().split()
    is_long = len(words) > _MOST_WORDS_TO_FIND
    return command.intent == "find_text" and (is_long or words[:1] in (["me"], ["out"]))


def _outweighs(match: Match, with_free_text: Command) -> bool:
    """Words to be written, or to be found in the text, are never taken for a command."""
    is_own = match.commands[0].grammar == with_free_text.grammar
    return match.is_borne_out and not is_own and with_free_text.intent != "dictate"


def accepted(result: Result, commands: Sequence[Command], confidence: float) -> Result:
    return replace(
        result,
        accepted=True,
        text=" and ".join(command.text for command in commands),
        commands=tuple(commands),
        confidence=confidence,
        reason=None,
        close_calls=(),
    )


def without_name(text: str, name: tuple[str, ...]) -> str:
    """The text without the assistant's name at its start or its end."""
    tokens = text.split()
    for skipped in range(2 * bool(name)):  # A greeting may come first.
        if split_words(" ".join(tokens[skipped : skipped + len(name)])) == name:
            is_greeted = not skipped or split_words(tokens[0]) in (("hey",), ("okay",), ("ok",))
            tokens = tokens[skipped + len(name) :] if is_greeted else tokens
            break
    if name and len(tokens) > len(name) and tokens[-len(name) - 1].endswith(","):
        tokens = tokens[: -len(name)] if split_words(text)[-len(name) :] == name else tokens
    rest = Passage(" ".join(tokens))
    return rest.spoken() if getattr(text, "is_spoken", False) else rest


def _key(text: str) -> str:
    return " ".join(split_words(text))
