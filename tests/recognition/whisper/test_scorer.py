"""The real whisper-tiny as a judge."""

import os
import signal

import pytest
import soundfile
from helpers import Chat, harken, json_lines, real_go_forward, room, whisper_workers, write

from assistant.speaker.profiles.profile import Profile

pytestmark = pytest.mark.slow
PAINT = """start: "paint the" thing colour -> paint
thing: "kitchen" | "garden"
colour: "yellow" | "purple"
"""


def workers():
    return whisper_workers(os.getpid())


@pytest.fixture
def painter(whisper_tiny, tmp_path):
    chat = Chat(awake=True, grammar=write(tmp_path / "paint.lark", PAINT))
    yield chat
    chat.engine.close()


def test_a_near_miss_is_refused_and_shows_what_was_said(painter):
    assert painter.hear("paint the kitchen yellow") == ["paint"]
    assert painter.hear(2, "paint the chicken yellow") == []
    assert "chicken" in painter.result.to_json()["heard"]


def test_harken_goes_on_when_the_worker_is_killed(painter):
    before = workers()
    painter.hear("paint the chicken yellow")
    (worker,) = workers() - before
    os.kill(worker, signal.SIGKILL)
    assert painter.hear(2, "paint the garden purple") == ["paint"]


def test_it_is_not_started_by_talk_while_asleep_or_under_light(whisper_tiny):
    before = workers()
    Chat().hear("we should leave before the rain begins", 1, real_go_forward())
    Chat(light=True, awake=True).hear("paint the chicken yellow")
    assert workers() <= before
    awake = Chat(awake=True)
    awake.hear("what time is it")
    assert len(workers() - before) == 1
    awake.engine.close()


def test_recognize_uses_it_unless_told_not_to(whisper_tiny, tmp_path):
    soundfile.write(take := tmp_path / "a.wav", room(0.3, "bake the chicken slowly", 0.3), 16000)
    grammar = write(tmp_path / "paint.lark", PAINT)
    arguments = "recognize", take, "--grammar", grammar, "--json"
    assert "chicken" in json_lines(harken(*arguments))[0]["heard"]
    assert "heard" not in json_lines(harken(*arguments, "--light"))[0]


@pytest.mark.parametrize("consent", [False, True])
def test_a_command_that_both_heard_is_kept_only_with_consent(whisper_tiny, home, consent):
    write(home / "settings.toml", f"learn_from_use = {str(consent).lower()}\nspeak_replies = false")
    chat = Chat(dry_run=False, awake=True)
    chat.hear("what time is it", 2, "spell hotel india")
    chat.engine.finish()
    chat.engine.close()
    kept = [reading.text for reading in Profile("default", print).read().pending]
    assert kept == ["what time is it"] * consent


def test_a_recogniser_that_is_loaded_again_keeps_its_judge(painter):
    painter.engine.load_recognizer()
    painter.engine.load_recognizer()
    assert painter.hear("paint the chicken yellow") == []
    assert "chicken" in painter.result.heard
