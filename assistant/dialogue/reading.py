"""The skills that steer a reading: "stop", "faster", "slower" and "continue reading"."""

from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.ongoing import ModalSkill, ReadAloud, Reading, StopReading
from assistant.speaker.profiles.settings import WORDS_PER_MINUTE_RANGE

_PACE_STEP = 25  # words a minute


def reading_skills() -> list[ModalSkill]:
    during = ModalSkill("while_reading", lambda now: now.reading is Reading.ON, steers=True)
    during.on("stop_reading", remembered=False, safe=True)(stop_reading)
    during.on("set_reading_pace", remembered=False, safe=True)(set_reading_pace)
    after = ModalSkill("after_reading", lambda now: now.reading is not Reading.OFF, steers=True)
    after.on("continue_reading", remembered=False, safe=True)(continue_reading)
    return [during, after]


def stop_reading(turn: CoreTurn) -> None:
    turn.send(StopReading())
    turn.show("Stopped. Say 'continue reading' to go on.")


def continue_reading(turn: CoreTurn) -> None:
    turn.send(ReadAloud())


def set_reading_pace(turn: CoreTurn, pace: str) -> None:
    slowest, fastest = WORDS_PER_MINUTE_RANGE
    wanted = turn.settings.words_per_minute + (_PACE_STEP if pace == "faster" else -_PACE_STEP)
    rate = min(fastest, max(slowest, wanted))
    turn.change_settings(words_per_minute=rate)
    turn.show(f"{rate} words a minute{'' if rate == wanted else ', which is the limit'}.")
