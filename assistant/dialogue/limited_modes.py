"""The spell mode and the numbers mode, in which Harken types characters and does little else."""

from collections.abc import Sequence

from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.ongoing import Limit, ModalSkill
from assistant.support.errors import HarkenError

_SYMBOLS = {
    **{"space": " ", "dot": ".", "point": ".", "dash": "-", "slash": "/", "comma": ","},
    **{"underscore": "_", "at sign": "@", "colon": ":", "plus": "+", "oh": "0"},
}
_CAPITAL = "capital"


def limited_mode_skills() -> list[ModalSkill]:
    skills = [
        ModalSkill("spell_mode", lambda now: now.limit is Limit.LETTERS),
        ModalSkill("numbers_mode", lambda now: now.limit is Limit.DIGITS),
    ]
    for skill in skills:
        skill.is_exclusive = True
        skill.on("type_characters", when_locked=True, types=True)(type_characters)
        skill.on("press_plain_key", when_locked=True)(press_plain_key)
        skill.on("take_back", remembered=False)(take_back)
        skill.on("end_limited_mode", remembered=False, safe=True, when_locked=True)(end_mode)
    return skills


def type_characters(
    turn: CoreTurn, character: Sequence[str | int] = (), decimal: float | None = None
) -> None:
    turn.leave_out_of_macros()  # Its words mean nothing outside the mode.
    names = [str(each) for each in character]
    text = "".join(
        _SYMBOLS.get(name, name.upper() if before == _CAPITAL else name)
        for before, name in zip(["", *names], names, strict=False)
        if name != _CAPITAL
    )
    text = text if decimal is None else str(decimal)
    if not text:
        raise HarkenError("Say the letter in the same breath as 'capital'.")
    turn.desktop.keyboard.type_keys(text)
    turn.on_undo(lambda: turn.desktop.keyboard.press("backspace", len(text)))


def press_plain_key(turn: CoreTurn, key: str) -> None:
    turn.leave_out_of_macros()
    turn.desktop.keyboard.press(key)


async def take_back(turn: CoreTurn) -> None:
    if not await turn.undo():
        raise HarkenError("I cannot undo that. Say 'backspace'.")


def end_mode(turn: CoreTurn) -> None:
    turn.ongoing.limit = None
    turn.show("I hear everything again.")
