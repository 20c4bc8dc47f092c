"""Keeps what may be a password out of everything that is shown, spoken or stored."""

from dataclasses import replace

from assistant.desktop.keys import NAMED_KEYS
from assistant.language.grammar.meaning import Command
from assistant.recognition.results import NOT_A_COMMAND, Result

HIDDEN = "\u2022\u2022\u2022"  # It is the same for any length.
PENDING = "\u2026"
_TYPING_INTENTS = ("spell", "type_number", "dictate")
_SPELLING_WORDS = {"spell", "type", "number", "press", "hit"}


def types_characters(command: Command) -> bool:
    """Whether the command's words tell what it would type."""
    key = NAMED_KEYS.get(str(command.slots.get("key", "")), ("", ""))[1]
    is_shortcut = bool({"ctrl", "control", "alt", "super"} & set(command.text.split()))
    is_character = bool(key) and not is_shortcut
    return command.has_free_text or command.intent in _TYPING_INTENTS or is_character


def without_typing(result: Result, mask: str) -> Result:
    """The result with the mask in place of each command that types."""
    if not any(map(types_characters, result.commands)):
        return result
    commands = tuple(
        replace(each, slots={}, text=mask) if types_characters(each) else each
        for each in result.commands
    )
    text = " and ".join(command.text for command in commands)
    return replace(
        result, text=text, commands=commands, heard=None, alternatives=(), close_calls=()
    )


def concealed(result: Result) -> Result:
    """As it may be told when it was said to a password field. Even a refusal may be a password."""
    bare = replace(result, heard=None, alternatives=(), close_calls=(), suggested=())
    if result.accepted:
        return without_typing(bare, HIDDEN)
    quotes = any(mark in (result.reason or "") for mark in "\"'")
    is_typed = not result.end  # The reason for refusing typed words names some of them.
    return replace(bare, text="", reason=NOT_A_COMMAND if quotes or is_typed else result.reason)


def partial_text(text: str, is_secret: bool) -> str:
    """The words so far. An earlier command among them may lead to a password field."""
    if is_secret and text:
        return "..."
    words = text.split()
    at = next((n for n, word in enumerate(words) if n > 1 and word in _SPELLING_WORDS), None)
    return text if at is None else " ".join([*words[: at + 1], "..."])
