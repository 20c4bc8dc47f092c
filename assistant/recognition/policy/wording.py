"""Decides about words that are known already: typed text, and a transcript worded loosely.

Only what was addressed to Harken may mean more than its grammars allow. Overheard talk must never
reach these functions.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.free_text import read_free_text
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.syntax import ANSWER
from assistant.language.grammar.typed import interpret_typed, understand, why_not
from assistant.language.lexicon.words import split_words
from assistant.language.wording.loose import Match, loose_matches, nearest_commands
from assistant.recognition.results import Alternative, Reason, Result, doubt_reason
from assistant.text.transcript import TextKind, Transcript

_SURE, _UNSURE = (
    0.9,
    0.4,
)  # the confidence of a loose match that is carried out, and that is offered
_MOST_WORDS_ON_SCREEN = 4
_LONGEST_ANSWER_WORDS = 2  # Amid dictation, "yes, please" answers, and a longer sentence is text.


class Knowledge(Protocol):
    """What the skills have declared of their commands, and what the user has confirmed."""

    def is_safe(self, command: Command) -> bool: ...

    def text_kind(self, command: Command) -> TextKind | None: ...

    def confirmed_meaning(self, text: str, active_grammars: ActiveGrammars) -> list[Command]: ...


def decide_typed(text: str, active_grammars: ActiveGrammars, *, is_answer: bool = False) -> Result:
    """Typed text that is a sentence leaves no doubt."""
    words, commands = interpret_typed(active_grammars, text)
    if not commands:
        words, commands = read_free_text(active_grammars, Transcript(text))
    if commands:
        return Result(True, " ".join(words), tuple(commands), 1.0, addressed=True)
    words = split_words(text)
    reason = Reason.NOT_AN_ANSWER if is_answer else why_not(active_grammars, words)
    return Result(False, " ".join(words), reason=reason, addressed=True)


def decide_typed_freely(text: str, exceptions: ActiveGrammars, question_source: str) -> Result:
    """Any typed words answer a question that takes free text, unless they are an exception."""
    result = decide_typed(text, exceptions, is_answer=True)
    if result.accepted or not result.text:
        return result
    answer = Command(ANSWER, {"text": text.strip()}, text, question_source)
    return replace(result, accepted=True, commands=(answer,), confidence=1.0, reason=None)


def decide_request(
    result: Result, said: Transcript, active_grammars: ActiveGrammars, known: Knowledge
) -> Result:
    """Accept the command that the words mean, or offer it, or leave the result as it is.

    A result with free text gives way to a plain command, as "delete all of my alarms" does.
    """
    said = said.part(without_name(said.text, active_grammars.name))
    if confirmed := known.confirmed_meaning(said.text, active_grammars):
        return _accepted(result, confirmed, 1.0)
    if result.accepted and known.text_kind(result.commands[0]) is TextKind.TOPIC:
        is_topic = nearest_commands(active_grammars.grammars, _free_text(result.commands[0]), 1)
        return result if is_topic else result.refused(Reason.NOT_A_COMMAND)
    matches = loose_matches(active_grammars, said)
    if result.accepted and not (matches and _outweighs(matches[0], result.commands[0], known)):
        if not any(_is_unlikely_on_screen(command, known) for command in result.commands):
            return result
        matches = [Match(result.commands, 0.0, is_unambiguous=False)]
    if not matches:
        return result
    commands = matches[0].commands
    is_harmless = all(known.is_safe(c) and not _is_unlikely_on_screen(c, known) for c in commands)
    if matches[0].is_unambiguous and is_harmless:
        return _accepted(result, commands, _SURE)
    readings = tuple(Alternative(m.text, m.commands, _UNSURE, 0) for m in matches)
    offer = replace(result.refused(Reason.REWORDED), text=matches[0].text, confidence=_UNSURE)
    return replace(offer, close_calls=readings)


def decide_answer(result: Result, said: Transcript, active_grammars: ActiveGrammars) -> Result:
    """The question's grammar is the first that is active. An unclear answer is never offered."""
    answers = replace(active_grammars, grammars=active_grammars.grammars[:1])
    matches = loose_matches(answers, said.part(without_name(said.text, active_grammars.name)))
    if matches and matches[0].is_unambiguous and matches[0].has_key_word:
        return _accepted(result, matches[0].commands, _SURE)
    return result


def decide_answer_amid_dictation(
    result: Result, said: Transcript, active_grammars: ActiveGrammars, known: Knowledge
) -> Result:
    """A transcriber may write "yeah" for a cough, so its word alone answers no question."""
    is_short = len(split_words(said.text)) <= _LONGEST_ANSWER_WORDS
    if is_short and known.text_kind(result.commands[0]) is TextKind.DICTATION:
        result = decide_answer(result, said, active_grammars)
    is_answer = result.commands[0].grammar == active_grammars.grammars[0].source
    is_transcribed = any(not each.first_pass_rank for each in result.alternatives[:1])
    return result.refused(Reason.NOT_A_COMMAND) if is_answer and is_transcribed else result


def decide_named_amid_dictation(result: Result, said: Transcript, named: ActiveGrammars) -> Result:
    """The name makes a command of dictated words, if they are worded as one."""
    commands = understand(named, said)
    return _accepted(result, commands, result.confidence) if commands else result


def offered(result: Result) -> Result:
    """The result with its close calls put to the user first, even if one was accepted."""
    readings = result.close_calls
    reason = Reason.REWORDED if result.reason is Reason.REWORDED else doubt_reason(readings)
    return replace(
        result, accepted=False, commands=(), reason=reason, suggested=readings[0].commands
    )


def decide_steering(result: Result) -> Result:
    """Obey a nearly sure "stop" or "faster" over a reading, whose echo hides part of it.

    It is harmless, and "did you mean" would disturb the reading more than a mistake would.
    """
    if result.accepted or len(result.close_calls) != 1:
        return result
    return _accepted(result, result.close_calls[0].commands, result.confidence)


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
    return " ".join(tokens)


def _free_text(command: Command) -> str:
    return " ".join(each.text for each in command.transcripts.values())


def _is_unlikely_on_screen(command: Command, known: Knowledge) -> bool:
    """Whether "find ..." may ask for a flight or a recipe, and not for words in the window."""
    words = _free_text(command).lower().split()
    is_errand = len(words) > _MOST_WORDS_ON_SCREEN or words[:1] in (["me"], ["out"])
    return is_errand and known.text_kind(command) is TextKind.ON_SCREEN


def _outweighs(match: Match, with_free_text: Command, known: Knowledge) -> bool:
    """Words to be written, or to be found in the text, are never taken for a command."""
    is_own = match.commands[0].grammar == with_free_text.grammar
    is_dictated = known.text_kind(with_free_text) is TextKind.DICTATION
    # "Delete the" and "bold thanks" name a word, though loose wording would drop it as a filler.
    said = split_words(_free_text(with_free_text))
    drops_only_word = len(said) == 1 and said[0].rstrip("s") not in match.text
    # "Delete the letter" names words in the text, and not the character at the cursor.
    other = match.commands[0]
    is_own |= known.text_kind(other) is TextKind.ON_SCREEN and not other.has_free_text
    # "For number in numbers" is a loop, however well the rest would do for another command.
    is_code = known.text_kind(with_free_text) is TextKind.CODE
    is_code &= match.text.split()[:1] != with_free_text.text.split()[:1]
    return match.is_unambiguous and not (is_own or is_dictated or drops_only_word or is_code)


def _accepted(result: Result, commands: Sequence[Command], confidence: float) -> Result:
    return replace(
        result,
        accepted=True,
        text=" and ".join(command.text for command in commands),
        commands=tuple(commands),
        confidence=confidence,
        reason=None,
        close_calls=(),
    )
