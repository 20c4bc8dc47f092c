"""No skill can talk without end, or hold up the start."""

import time

import pytest
from helpers import Chat, write

from assistant.runtime import engine
from assistant.runtime.options import Options
from assistant.skill_api.chatter import MOST_IN_A_RUN
from assistant.support.messages.events import Status

SKILL = """import time
from datetime import timedelta
from assistant import Skill
mine = Skill(grammar="mine.lark")
@mine.on("ping")
{decorator}
async def loop(turn):
    {body}
"""
LOOP = "turn.later(timedelta(seconds={}), loop); await turn.say(f'Tick {{turn.now}}.')"


def install(home, body, decorator=""):
    write(home / "skills/mine.lark", 'start: "ping" -> ping')
    write(home / "skills/mine.py", SKILL.format(body=body, decorator=decorator))


def ticks_in(chat, seconds):
    before, clock = len(chat.replies), chat.engine._clock
    for _ in range(seconds):
        clock.follow_audio(clock.seconds + 1)
        chat.engine.settle()
    return len(chat.replies) - before


def test_a_loop_of_replies_is_silenced_until_the_skill_is_used_again(home):
    install(home, LOOP.format(0))
    chat = Chat()
    chat.say("set a timer for fifty seconds", "ping")
    assert ticks_in(chat, 40) <= MOST_IN_A_RUN
    assert ["mine.py kept talking" in problem for problem in chat.problems] == [True]
    assert (ticks_in(chat, 40), chat.replies[-1]) == (1, "Your timer for 50 seconds is done.")
    chat.say("ping")
    assert ticks_in(chat, 3) == 3


@pytest.mark.parametrize("words", ["be quiet", "cancel"])
@pytest.mark.parametrize("decorator", ["", "@mine.refresh"])
def test_the_user_can_end_a_loop(home, words, decorator):
    install(home, LOOP.format(2), decorator)
    chat = Chat()
    chat.say("ping")
    assert ticks_in(chat, 4) >= 2
    chat.say(words, "what time is it")
    assert ticks_in(chat, 30) == 0


def test_a_loop_of_questions_lets_commands_through(home):
    install(home, "turn.later(timedelta(seconds=1), loop); await turn.confirm('Well?')")
    chat = Chat()
    chat.say("ping")
    ticks_in(chat, 2)
    chat.say("cancel")
    assert (ticks_in(chat, 5), chat.of(Status)[-1].question) == (0, "")
    assert chat.say("what is 1 plus 1") == "2."


def test_a_skill_that_speaks_now_and_then_is_left_alone(home):
    install(home, LOOP.format(30))
    chat = Chat()
    chat.say("ping", "be quiet")
    assert (ticks_in(chat, 30 * 15), chat.problems) == (15, [])


@pytest.mark.parametrize("decorator", ["", "@mine.refresh"])
def test_a_flood_of_replies_is_ended(home, decorator):
    install(home, "for _ in range(50_000): await turn.say('More.')", decorator)
    chat = Chat()
    chat.say("ping")
    assert len(chat.replies) < 500
    told = chat.problems + chat.replies
    assert any("mine.py kept talking, so it was stopped" in each for each in told)
    assert chat.say("set a timer for two seconds", "cancel the two second timer") != ""
    assert chat.result.accepted  # The other skills still fill their lists.


@pytest.mark.slow
def test_a_skill_that_never_rests_does_not_hold_up_the_start(home, monkeypatch):
    monkeypatch.setattr(engine, "_START_SECONDS", 1)
    end = time.monotonic() + 60
    body = f"time.monotonic() < {end} and turn.later(timedelta(), loop); time.sleep(0.5)"
    install(home, body, "@mine.refresh")
    running = engine.Engine(Options(dry_run=True, light=True), lambda _: None, real_time=True)
    running.load_recognizer()
    assert not running.at_rest
    running.close()
