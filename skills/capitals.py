"""Capitals for all that is dictated, until they are switched off."""

from assistant import Skill, Turn

capitals = Skill(grammar="capitals.lark", modes="dictation")

_CASE = "dictation case"  # The dictation skill reads it.


@capitals.on("hold_case", repeats=False)
def hold_case(turn: Turn, upper: str = "") -> None:
    _switch(turn, "upper" if upper else "title")
    capitalised = "letter is a capital" if upper else "word has a capital"
    turn.show(f"Every {capitalised}, until you say 'caps off'.")


@capitals.on("release_case", repeats=False)
def release_case(turn: Turn) -> None:
    _switch(turn, "")
    turn.show("Capitals are as usual.")


def _switch(turn: Turn, case: str) -> None:
    before, turn.memory[_CASE] = turn.memory.get(_CASE, ""), case
    turn.on_undo(lambda: turn.memory.update({_CASE: before}))
