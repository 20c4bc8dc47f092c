"""Commands about listening itself: the microphone, the limited modes, and what was heard."""

from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.ongoing import Limit, ModalSkill
from assistant.skill_api.recent import Utterance
from assistant.skill_api.skill import CoreSkill
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Mode
from assistant.support.messages.requests import SetMode

_LIMITS = {"letters": Limit.LETTERS, "digits": Limit.DIGITS}


def listening_skills() -> list[CoreSkill]:
    skill = CoreSkill(grammar="listening.lark")
    skill.name = "listening"
    for handler in (microphone_off, microphone_on, limit_mode):
        skill.on(handler.__name__, remembered=False, when_locked=True)(handler)
    for recall in (last_heard, recognition_history):
        skill.on(recall.__name__, remembered=False, safe=True)(recall)
    while_off = ModalSkill("while_microphone_off", lambda now: now.is_microphone_off)
    while_off.on("microphone_on", remembered=False, when_locked=True)(microphone_on)
    return [skill, while_off]


async def microphone_off(turn: CoreTurn) -> None:
    """It only sleeps, since no voice could open a microphone that was really closed."""
    turn.ongoing.is_microphone_off = True
    turn.send(SetMode(Mode.ASLEEP))
    await turn.say("Asleep. To wake me, say my name and then 'wake up'.")
    turn.show("The microphone stays open for my name. F3 closes it altogether.")


async def microphone_on(turn: CoreTurn) -> None:
    turn.ongoing.is_microphone_off = False
    if turn.ongoing.mode is not Mode.DICTATING:
        turn.send(SetMode(Mode.AWAKE))
    await turn.say("Listening.")


def limit_mode(turn: CoreTurn, only: str) -> None:
    turn.ongoing.limit = limit = _LIMITS[only]
    if turn.ongoing.mode is Mode.ASLEEP:
        turn.send(SetMode(Mode.AWAKE))
    turn.show(f"I hear only {only}, and 'press' with a key. Say '{limit} mode off'.")


async def last_heard(turn: CoreTurn) -> None:
    await turn.say(_heard(turn)[-1].as_reply())


def recognition_history(turn: CoreTurn) -> None:
    turn.show("\n".join(each.as_line() for each in _heard(turn)))


def _heard(turn: CoreTurn) -> list[Utterance]:
    if not (heard := list(turn.ongoing.recent.utterances)):
        raise HarkenError("I have not heard anything yet.")
    return heard
