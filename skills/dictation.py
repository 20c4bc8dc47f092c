"""Types dictated text, and corrects it."""

from assistant import Field, Grammar, HarkenError, Skill, Turn

REPLACEABLE = False  # A user's file of this name is loaded beside it.

in_mode = Skill(grammar="dictating.lark", modes="dictation")
always = Skill(grammar="dictation.lark", modes=("command", "dictation"), priority=-3)

_CASES = {"capitals": str.upper, "lower_case": str.lower}
_NUMBERS = "one two three four five six".split()
_THINKING_SECONDS = 30.0
_CORRECTION = """
%import spoken.letter
%declare OPTION
start: ("choose" | "number")? OPTION -> answer | "spell" letter+ -> answer
    | "spell" ("it" | "that") -> spell_it | ("no" | "none of them" | "leave it") -> no
"""
_SPELLING = "%import spoken.letter\nstart: letter+ -> answer"


@in_mode.on("dictate", safe=True, text_is="dictation")
@always.on("dictate", safe=True, text_is="dictation")
def dictate(turn: Turn, text: str = "", literal: str = "") -> None:
    """With no text, the command's own words are a spoken mark, such as "new line"."""
    text = text or turn.text
    turn.record_as(f"dictate {'literally ' * bool(literal)}{text}")
    turn.dictate(text, literally=bool(literal), case=turn.memory.get("dictation case", ""))


@in_mode.on("undo", remembered=False)
async def scratch(turn: Turn) -> None:
    """A spoken reply would get in the way of the next phrase."""
    if not await turn.undo():
        turn.fail("I cannot take that back." if turn.history else "There is nothing to scratch.")


@always.on("select_text")
def select_text(turn: Turn, text: str) -> None:
    field = turn.field()
    field.select(_find(field, text))


@always.on("select_that", safe=True)
def select_that(turn: Turn) -> None:
    field = turn.field()
    field.select(_that(field))


@always.on("go_to_text")
def go_to_text(turn: Turn, side: str, text: str) -> None:
    field = turn.field()
    place = _find(field, text)[side == "after"]
    field.select((place, place))


@always.on("delete_text")
def delete_text(turn: Turn, text: str) -> None:
    field = turn.field()
    span = _find(field, text)
    field.replace(field.read().with_space(span), "")


@always.on("replace_text")
def replace_text(turn: Turn, old: str, new: str) -> None:
    field = turn.field()
    span = _that(field) if old.lower() == "that" and field.last_phrase else _find(field, old)
    field.replace(span, new, as_said=True)


@always.on("change_case", safe=True)
def change_case(turn: Turn, case: str) -> None:
    field = turn.field()
    old = field.read()[span := _that(field)]
    capitalised = " ".join(word[:1].upper() + word[1:] for word in old.split(" "))
    field.replace(span, _CASES[case](old) if case in _CASES else capitalised)


@always.on("correct_text")
async def correct_text(turn: Turn, text: str = "") -> None:
    """The choices may all sound alike, so they are shown, and are chosen by number."""
    field = turn.field()
    span = _find(field, text) if text else _that(field)
    old, choices = field.read()[span], field.sound_alikes(span)
    grammar = Grammar(_CORRECTION, "<correction>")
    grammar.fill("OPTION", dict(zip(_NUMBERS, choices, strict=False)))
    listed = "".join(f"{number}: {choice}   " for number, choice in enumerate(choices, 1))
    answer = await turn.ask_with(
        f"Replace '{old}' with   {listed}or say 'spell it'.",
        grammar,
        options=[*(str(number + 1) for number in range(len(choices))), "spell it"],
        aloud=False,
        seconds=_THINKING_SECONDS,
    )
    if answer.command.intent == "spell_it":
        letters = Grammar(_SPELLING, "<spelling>")
        answer = await turn.ask_with(
            "Spell it.", letters, free_text=True, seconds=_THINKING_SECONDS
        )
    if answer.command.intent == "no":
        return
    if (field := turn.field()).read()[span] != old:
        raise HarkenError("The text has changed meanwhile, so I left it.")
    field.replace(span, "".join(answer.value), as_said="option" not in answer.command.slots)


def _find(field: Field, words: str) -> tuple[int, int]:
    if span := field.find(words):
        return span
    place = "here" if field.is_readable else "in what I typed here"
    raise HarkenError(f"I cannot find '{words}' {place}. To type a command, say 'literally' first.")


def _that(field: Field) -> tuple[int, int]:
    """The selection, or else the last phrase."""
    buffer = field.read()
    if span := buffer.selection if buffer.selected else buffer.latest(field.last_phrase):
        return span
    raise HarkenError("Nothing is selected, and the last phrase is not here.")
