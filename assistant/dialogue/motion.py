"""The skills that scroll, or move the pointer, until they are stopped."""

from assistant.desktop.motion import MOVING, SCROLLING, Manner, Motion, point_into
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.ongoing import ModalSkill
from assistant.skill_api.skill import CoreSkill
from assistant.support.errors import DesktopError, HarkenError
from assistant.support.messages.events import Replied

_DIRECTIONS = {"up": (0, -1), "down": (0, 1), "left": (-1, 0), "right": (1, 0)}


def motion_skills() -> list[CoreSkill]:
    starting = CoreSkill(grammar="motion.lark")
    starting.name = "motion"
    for handler in (start_scrolling, start_moving):
        starting.on(handler.__name__, repeats=False)(handler)
    during = ModalSkill("while_moving", lambda now: now.is_moving, steers=True)
    for steer in (stop_motion, set_motion_pace):
        during.on(steer.__name__, remembered=False, safe=True)(steer)
    after = ModalSkill("just_stopped", lambda now: now.has_just_stopped, steers=True)
    after.on("already_stopped", remembered=False, safe=True)(already_stopped)
    return [starting, during, after]


def start_scrolling(turn: CoreTurn, direction: str = "down") -> None:
    where = ""
    try:
        if window := turn.window:
            point_into(turn.guard.desktop, window)
    except DesktopError:
        where = " what is under the pointer"
    _start(turn, SCROLLING, direction)
    turn.show(f"Scrolling{where}. Say 'stop', 'faster' or 'slower'.")


def start_moving(turn: CoreTurn, direction: str) -> None:
    _start(turn, MOVING, direction)
    turn.show("Moving. Say 'stop', 'faster' or 'slower'.")


def _start(turn: CoreTurn, manner: Manner, direction: str) -> None:
    motion = Motion(turn.guard.desktop, manner, _DIRECTIONS[direction], turn.focus)
    turn.ongoing.stop_moving()
    motion.start(lambda text: turn.publish(Replied(text, aloud=False, unprompted=True)))
    turn.ongoing.motion, turn.guard.is_unchecked = motion, True
    turn.on_undo(motion.stop)
    if turn.is_cancelled:  # The "cancel" came too early to find it running.
        motion.stop()


def stop_motion(turn: CoreTurn) -> None:
    turn.ongoing.stop_moving()
    turn.show("Stopped.")


def already_stopped(turn: CoreTurn) -> None:
    turn.show("It has stopped.")


def set_motion_pace(turn: CoreTurn, pace: str) -> None:
    if not (motion := turn.ongoing.motion) or not motion.is_running:
        raise HarkenError("Nothing is moving any more.")
    if not motion.change_speed(faster=pace == "faster"):
        turn.fail(f"It cannot go any {pace}.")
