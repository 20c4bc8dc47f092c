"""Keeps the words of a dictated phrase whose command will not be carried out."""

from collections.abc import Iterable

from assistant.desktop.held import HeldPhrase, HeldText
from assistant.language.grammar.meaning import Command
from assistant.text.transcript import Passage


def dictated_phrase(command: Command) -> HeldPhrase | None:
    """With no text, the command's own words are a spoken mark, such as "new line"."""
    if command.intent != "dictate":
        return None
    text = command.slots.get("text")
    passage = text if isinstance(text, Passage) else Passage(text or command.text)
    return HeldPhrase(passage, False, bool(command.slots.get("literal")), passage.ending)


def hold_dictated(commands: Iterable[Command], held: HeldText) -> bool:
    """Tell whether there was any such phrase. Raises HarkenError if too much is held already."""
    phrases = [*filter(None, map(dictated_phrase, commands))]
    held.add(*phrases)
    return bool(phrases)
