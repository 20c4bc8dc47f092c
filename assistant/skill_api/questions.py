"""The kinds of question that can be put to the user, and what is listened for during each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.meaning import Command
from assistant.support.units import Floats, Seconds

_CONFIRMATION = """
start: (_yes _right? | _right | "confirm" | "do" ("it" | "that") | "go ahead") -> yes
    | (_no _wrong? | _wrong | "don't") -> no
_yes: "yes" | "yeah" | "yep" | "okay" | "sure" | "absolutely" | "affirmative"
_right: _that_is ("right" | "correct" | "true" | "it") | "correct"
_no: "no" | "nope" | "negative"
_wrong: _that_is ("wrong" | "false" | "incorrect" | "not" ("right" | "correct" | "true" | "it"))
    | "i don't think so" | "not" ("that" | "really" | "now")
_that_is: "that's" | "that is"
"""
_ANY_TEXT = "%import spoken.text\nstart: text -> answer"
_CHOICE = """
%declare OPTION
start: OPTION -> answer | ("neither" | "no" | "none of them") -> no
"""
_SPELLING = "%import spoken.letter\nstart: letter+ -> answer"
_NOTHING = "%declare NOTHING\nstart: NOTHING -> answer"  # Its list stays empty.
DICTATED_SOURCE = "<dictated>"
_MAX_BUTTONS = 5
_PLACES = (
    ("first", "one"),
    ("second", "two"),
    ("third", "three"),
    ("fourth", "four"),
    ("fifth", "five"),
)
SHORT_WAIT_SECONDS, LONG_WAIT_SECONDS = 15.0, 120.0
_THINKING_SECONDS = 30.0  # A name or a spelling takes longer to think of than yes or no.


@dataclass(frozen=True)
class Question:
    text: str
    grammar: Grammar  # It holds the answers that can be spoken.
    options: tuple[str, ...] = ()  # A view can offer these answers as buttons.
    free_text: bool = False  # Anything that is typed, or transcribed, is an answer.
    exclusive: bool = True  # Commands are not listened for while it waits.
    wants: Literal["answer", "sound", "command"] = "answer"
    aloud: bool = True
    patient: bool = False  # Long pauses do not end the answer.
    lapses_after: Seconds = SHORT_WAIT_SECONDS


@dataclass(frozen=True)
class Answer:
    command: Command
    typed: bool
    samples: Floats | None = None  # The utterance itself, for a question that wants sound.

    @property
    def is_yes(self) -> bool:
        return self.command.intent == "yes"

    @property
    def option(self) -> str | None:
        """The option of a `choice`, or None for "neither"."""
        option = self.command.slots.get("option")
        return None if option is None else str(option)

    @property
    def value(self) -> Any:
        """The value of the answer's one slot, or its words if it has none."""
        return next(iter(self.command.slots.values()), self.command.text)


_fixed_grammar = cache(Grammar)


def confirmation(text: str, exclusive: bool = True) -> Question:
    grammar = _fixed_grammar(_CONFIRMATION, "<confirmation>")
    return Question(text, grammar, ("yes", "no"), exclusive=exclusive)


def choice(
    text: str, options: Sequence[str], exclusive: bool = True, aloud: bool = True
) -> Question:
    """It is answered by an option, by the option's place in the list, or by "neither"."""
    places = {
        phrase: option
        for option, (nth, n) in zip(options, _PLACES, strict=False)
        for phrase in (nth, f"the {nth}", f"the {nth} one", f"{nth} one", f"number {n}")
    }
    grammar = Grammar(_CHOICE, "<choice>")
    grammar.fill(
        "OPTION", places | {o.removeprefix("a "): o for o in options} | {o: o for o in options}
    )
    shown = (*options, "neither")[:_MAX_BUTTONS]
    wait = SHORT_WAIT_SECONDS if aloud else LONG_WAIT_SECONDS
    return Question(text, grammar, shown, exclusive=exclusive, aloud=aloud, lapses_after=wait)


def any_text() -> Grammar:
    """It is listened for beside the grammar of a question that takes free text."""
    return _fixed_grammar(_ANY_TEXT, "<any text>")


def dictated_text(is_announced: bool) -> Grammar:
    """It is listened for beside a question's answers. Outside the mode, "dictate" comes first."""
    opening = '"dictate" ' * is_announced
    return _fixed_grammar(f"%import spoken.text\nstart: {opening}text -> dictate", DICTATED_SOURCE)


def spelling(text: str) -> Question:
    """It is answered by a list of spoken letters, or by free text."""
    grammar = _fixed_grammar(_SPELLING, "<spelling>")
    return Question(text, grammar, free_text=True, lapses_after=_THINKING_SECONDS)


def typing(text: str) -> Question:
    grammar = _fixed_grammar(_NOTHING, "<text>")
    return Question(text, grammar, free_text=True, lapses_after=LONG_WAIT_SECONDS)


def recording(text: str) -> Question:
    """It is answered by the samples of whatever is said next."""
    return Question(text, _fixed_grammar(_NOTHING, "<take>"), wants="sound")


def reading(text: str) -> Question:
    """A `recording` of a text that is only shown. The reader may take their time."""
    return replace(recording(text), aloud=False, patient=True, lapses_after=LONG_WAIT_SECONDS)


def any_command(text: str) -> Question:
    """It is answered by the words of a command, which is not carried out."""
    grammar = _fixed_grammar(_NOTHING, "<command>")
    return Question(text, grammar, exclusive=False, wants="command")


def for_slot(text: str, grammar: Grammar, rule: str, free_text: bool) -> Question:
    wait = _THINKING_SECONDS if free_text else SHORT_WAIT_SECONDS
    return Question(text, grammar.answer_grammar(rule), free_text=free_text, lapses_after=wait)
