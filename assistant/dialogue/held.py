"""The skill that settles held text: "type it here" and "drop it"."""

from dataclasses import replace

from assistant.desktop.focus import Focus, Place
from assistant.desktop.guard import Stopped
from assistant.desktop.held import TextHeld
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.skill import CoreSkill
from assistant.support.errors import HarkenError


def held_skill() -> CoreSkill:
    """The runner switches it on while there is held text."""
    skill = CoreSkill(grammar="held.lark", modes=("command", "dictation"))
    skill.name, skill.active, skill.follows_held_text = "held", False, True
    skill.on("type_held", repeats=False)(type_held)
    skill.on("drop_held", repeats=False)(drop_held)
    return skill


async def type_held(turn: CoreTurn) -> None:
    turn.leave_out_of_macros()
    held = turn.guard.inputs.held
    if not held.phrases:
        raise HarkenError("No text is held.")
    focus: Focus | None
    try:
        focus = turn.guard.place_for_text()
    except Stopped as error:
        if not (focus := await _insisted_on(turn, error)):
            return
    for phrase in held.phrases:
        held.remove([phrase])
        turn.write_held(phrase, focus)


async def _insisted_on(turn: CoreTurn, error: Stopped) -> Focus | None:
    """An application that draws its own fields may pass for a button, so the user may insist."""
    focus = turn.guard.look()
    if focus.place is not Place.CONTROL or not focus.is_responding:
        raise TextHeld(error.cause) from error
    if not await turn.confirm("No text field has the focus, so keys may press things. Type it?"):
        return None
    turn.guard.inputs.insisted_on = focus.control
    return replace(focus, place=Place.UNKNOWN, is_insisted_on=True)


def drop_held(turn: CoreTurn) -> None:
    """While a button of the pointer is down, the same words let go of that, and lose nothing."""
    turn.leave_out_of_macros()
    inputs = turn.guard.inputs
    if inputs.buttons_down:
        inputs.release_buttons(turn.guard.desktop.pointer)
        return turn.show("I let go of the button. The text is still held.")
    inputs.held.remove(phrases := inputs.held.phrases)
    inputs.dictating_into = None
    turn.on_undo(lambda: inputs.held.add(*phrases, first=True))
    return turn.show("Dropped. 'Undo that' brings it back.")
