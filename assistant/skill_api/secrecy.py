"""Keeps what may be a password out of everything that is shown, spoken or stored."""

from dataclasses import replace
from functools import lru_cache

from assistant.desktop.keys import NAMED_KEYS
from assistant.language.grammar.meaning import Command
from assistant.recognition.paths import SPEAKING
from assistant.recognition.results import Reason, Result
from assistant.skill_api.catalogue import Catalogue
from assistant.text.transcript import TextKind

HIDDEN = "\u2022\u2022\u2022"  # It is the same for any length.
PENDING = "\u2026"
KEY_SLOT = "key"  # the rule of the `spoken` library


def types_characters(command: Command, catalogue: Catalogue) -> bool:
    """Whether the command's words tell what it would type."""
    key = NAMED_KEYS.get(str(command.slots.get(KEY_SLOT, "")), ("", ""))[1]
    is_shortcut = bool({"ctrl", "control", "alt", "super"} & set(command.text.split()))
    if command.has_free_text or (key and not is_shortcut):
        return True
    found = catalogue.handler(command)
    return bool(found and (found[1].types or found[1].text_is is TextKind.DICTATION))


def without_typing(result: Result, mask: str, catalogue: Catalogue) -> Result:
    """The result with the mask in place of each command that types."""
    if not any(types_characters(each, catalogue) for each in result.commands):
        return result
    commands = tuple(
        each.masked(mask) if types_characters(each, catalogue) else each for each in result.commands
    )
    text = " and ".join(command.text for command in commands)
    return replace(
        result, text=text, commands=commands, heard=None, alternatives=(), close_calls=()
    )


def concealed(result: Result, catalogue: Catalogue) -> Result:
    """As it may be told when it was said to a password field. Even a refusal may be a password."""
    bare = replace(result, heard=None, alternatives=(), close_calls=(), suggested=())
    if result.accepted:
        return without_typing(bare, HIDDEN, catalogue)
    is_typed = not result.end
    quotes_nothing = isinstance(result.reason, Reason) and not is_typed
    return replace(bare, text="", reason=result.reason if quotes_nothing else Reason.NOT_A_COMMAND)


def masked_partial(text: str, catalogue: Catalogue) -> str:
    """Words so far, up to a command that types. One before it may lead to a password field."""
    words, openers = text.split(), _typing_openers(catalogue)
    at = next((n for n, word in enumerate(words) if n > 1 and word in openers), None)
    return text if at is None else " ".join([*words[: at + 1], SPEAKING])


@lru_cache(maxsize=1)
def _typing_openers(catalogue: Catalogue) -> set[str]:
    openers: set[str] = set()
    for loaded in catalogue.skills:
        slots = loaded.grammar.intents
        handlers = loaded.handlers.items()
        if typing := [name for name, h in handlers if h.types or KEY_SLOT in slots[name]]:
            openers |= loaded.grammar.first_words(typing)
    return openers
