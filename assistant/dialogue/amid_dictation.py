"""Tells commands from text in the dictation mode, and finds the keys that a phrase ends in."""

import re
from dataclasses import replace

from assistant.desktop.focus import Place
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.free_text import read_free_text
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.typed import interpret_typed
from assistant.language.wording.finding import with_names_by_sound
from assistant.recognition.results import Result
from assistant.skill_api.catalogue import Catalogue
from assistant.text.key_endings import KEY_NAMES, split_at_keys
from assistant.text.transcript import Transcript


def as_dictated(result: Result, said: Transcript, catalogue: Catalogue) -> Command | None:
    """The command that would type the whole utterance, if that was taken for another command."""
    if len(result.commands) != 1 or catalogue.dictated_phrase(result.commands[0]):
        return None
    whole = replace(said, text=said.text or result.text, boundary=result.boundary)
    writing = ActiveGrammars(catalogue.writing_grammars(), courteous=False)
    commands = read_free_text(writing, whole)[1]
    return commands[0] if commands and catalogue.dictated_phrase(commands[0]) else None


def is_lone_word(command: Command, catalogue: Catalogue) -> bool:
    """One word, such as "play", is text unless its skill was written for the dictation mode."""
    owners = catalogue.owners(command)
    is_guest = bool(owners) and all(owner.is_guest_in_dictation for owner in owners)
    return is_guest and " " not in command.text and not any(owner.modal for owner in owners)


def with_key_endings(
    result: Result, commands_here: ActiveGrammars, place: Place, catalogue: Catalogue
) -> Result:
    """Make "food, next cell" two commands. A key that is no command here stays text."""
    *earlier, last = result.commands
    phrase = catalogue.dictated_phrase(last)
    if not phrase or not phrase.dictated or phrase.literally or "text" not in last.slots:
        return result
    said = phrase.dictated
    if said.is_spoken and place is Place.CELL:
        text = re.sub(r"\S+ \S+$", lambda end: _by_sound(end[0], catalogue), said.text)
        said = replace(said, text=text)

    def key_commands(words: str) -> list[Command]:
        return interpret_typed(commands_here, words)[1]

    is_field = place.is_one_line or place is Place.CELL
    parts = split_at_keys(said, lambda words: bool(key_commands(words)), is_field=is_field)
    if place.is_secret or not any(isinstance(part, str) for part in parts):
        return result
    for part in parts:
        earlier += key_commands(part) if isinstance(part, str) else [_with_text(last, part)]
    return replace(result, commands=tuple(earlier))


def _by_sound(words: str, catalogue: Catalogue) -> str:
    """A transcriber may write "next sell"."""
    return with_names_by_sound(words, KEY_NAMES, catalogue.lexicon)


def _with_text(command: Command, part: Transcript) -> Command:
    opening = command.text.removesuffix(str(command.slots["text"]))
    slots = {**command.slots, "text": part.text}
    return replace(command, slots=slots, text=opening + part.text, transcripts={"text": part})
