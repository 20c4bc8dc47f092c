"""Types dictated text, and takes it back."""

from assistant import DoesNotApply, HarkenError, Place, Skill, Turn, written

REPLACEABLE = False  # A user's file of this name is loaded beside it.

in_mode = Skill(grammar="dictating.lark", modes="dictation")
always = Skill(grammar="dictation.lark", modes=("command", "dictation"), priority=-3)
_TYPING = '%import spoken.text\nstart: literal text -> type_text\nliteral: "type"'
verbatim = Skill(grammar=_TYPING, modes="command", priority=-3)
verbatim_in_mode = Skill(grammar=_TYPING, modes="dictation", priority=-3)


@in_mode.on("dictate", safe=True, text_is="dictation")
@always.on("dictate", safe=True, text_is="dictation")
def dictate(turn: Turn, text: str = "", literal: str = "") -> None:
    """With no text, the command's own words are a spoken mark, such as "new line"."""
    text = text or turn.text
    turn.record_as(f"dictate {'literally ' * bool(literal)}{text}")
    turn.dictate(text, literally=bool(literal), case=turn.memory.get("dictation case", ""))


@verbatim.on("type_text", text_is="dictation")
@verbatim_in_mode.on("type_text")
def type_text(turn: Turn, text: str, literal: str) -> None:
    """The space makes it the skill's own text, which gets no automatic capital or full stop."""
    is_entry = turn.focus.place.is_one_line or turn.focus.place is Place.CELL
    if turn.may_be_dictation and not is_entry and not _is_command_or_mark(turn, text):
        raise DoesNotApply("These words need no 'type' before them.")
    if text.lower() == "it here":  # It is the command for held text.
        raise HarkenError("No text is held.")
    turn.dictate(f"{text} ", literally=True)


def _is_command_or_mark(turn: Turn, text: str) -> bool:
    is_mark = not any(map(str.isalnum, written(text)))
    return is_mark or bool(turn.understand(text))


@in_mode.on("undo", remembered=False)
async def scratch(turn: Turn) -> None:
    """A spoken reply would get in the way of the next phrase."""
    if not await turn.undo():
        turn.fail("I cannot take that back." if turn.history else "There is nothing to scratch.")
