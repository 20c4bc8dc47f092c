"""The skills that hold a key down, and let it go."""

from assistant.desktop.held_keys import longest_hold
from assistant.desktop.keys import Chord
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.ongoing import ModalSkill
from assistant.skill_api.phrasing import spoken
from assistant.skill_api.skill import CoreSkill
from assistant.support.errors import HarkenError


def holding_skills() -> list[CoreSkill]:
    starting = CoreSkill(grammar="holding.lark")
    starting.name = "holding"
    starting.on("hold_key", repeats=False)(hold_key)
    during = ModalSkill("while_holding", lambda now: now.keys.down, steers=True)
    during.on("release_key", repeats=False, safe=True)(release_key)
    return [starting, during]


def hold_key(turn: CoreTurn, key: str = "", modifier: str = "") -> None:
    guard, name = turn.guard, modifier or key
    guard.keeps_held_keys = True
    focus = guard.aim(Chord((), name))
    if key and focus.place.is_secret:
        raise HarkenError("In a password field I hold only shift, control, alt or super.")
    guard.inputs.keys.hold(guard.desktop.keyboard, name, focus.window.id if focus.window else "")
    guard.inputs.note(may_move_focus=bool(key))
    guard.is_unchecked = True
    turn.on_undo(lambda: guard.inputs.keys.release(guard.desktop.keyboard, name))
    said = said_as(name)
    turn.show(f"Holding {said} for up to {longest_hold(name):g} seconds. Say 'release {said}'.")
    if turn.is_cancelled:  # The "cancel" came too early to find it down.
        guard.inputs.keys.release(guard.desktop.keyboard)


def release_key(turn: CoreTurn, key: str = "", modifier: str = "") -> None:
    """Whichever key is named, all are let go if it is not down, since it may have been misheard."""
    held, name = turn.guard.inputs.keys, modifier or key
    names = [name] if name in held.down else list(held.down)
    held.release(turn.guard.desktop.keyboard, *names)
    turn.guard.inputs.note(may_move_focus=True)
    turn.show(
        f"Released {spoken([said_as(each) for each in names])}." if names else "No key is down."
    )


def said_as(key: str) -> str:
    return "control" if key == "ctrl" else key.replace("_", " ")
