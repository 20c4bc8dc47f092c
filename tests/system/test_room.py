"""The running program, with real sound."""

import signal
import subprocess

import numpy as np
import pytest
from helpers import HARKEN, Running, harken, intents, real_go_forward, until, write

from assistant import Grammar, Recognizer
from assistant.desktop.linux.freedesktop import PulseVolume
from assistant.desktop.linux.x11.driver import X11Windows

ROBOT = '%import spoken.number\nstart: "go forward" number "meters" -> drive'
SKILL = """
from pathlib import Path
from assistant import Skill

robot = Skill(grammar="robot.lark")

@robot.on("drive")
async def drive(turn, number):
    with Path(__file__).with_suffix(".log").open("a") as log:
        print(number, file=log)
    await turn.say("Go forward two meters.")  # a command, were it to hear itself
"""
TALKATIVE_SKILL = SKILL.replace('"Go forward two meters."', '"Driving along the road. " * 30')


@pytest.mark.slow
def test_a_real_persons_command_is_run_once_and_answered_aloud(pulse, home, tmp_path):
    write(home / "grammars/robot.lark", ROBOT)
    write(home / "skills/robot.py", SKILL)
    with Running("--awake") as running, (tmp_path / "room.raw").open("wb") as tape:
        record = ["parec", "--format=s16le", "--rate=16000", "--channels=1", "--latency-msec=50"]
        recorder = subprocess.Popen(record, stdout=tape)
        pulse.play(real_go_forward()[:-6000])
        assert running.next()["commands"] == [{"intent": "drive", "slots": {"number": 10}}]
        pulse.wait_for_reply()
        pulse.play(2.0)
        recorder.terminate()
        recorder.wait()
        assert running.results.empty()
    assert (home / "skills/robot.log").read_text() == "10\n"
    both = Recognizer(Grammar(ROBOT.replace("start:", "start: one+\none:")), caution=0)
    heard = both.recognize(np.fromfile(tmp_path / "room.raw", "<i2"))
    assert heard.text == "go forward ten meters go forward two meters"


@pytest.mark.slow
def test_an_xterm_is_opened_typed_into_and_closed_by_voice(pulse, x11):
    windows = X11Windows()
    with Running("--awake") as running:
        pulse.play("open the terminal")
        assert intents(running.next()) == ["open_app"]
        assert windows.focused().belongs_to("xterm")
        pulse.play("spell hotel india, and then press enter")
        assert intents(running.next()) == ["spell", "press_key"]
        until(lambda: x11.read_text() == "hi\n")
        pulse.play("close the terminal")
        assert running.next()["reply"] == "Close XTerm?"
        pulse.wait_for_reply()
        assert len(windows.all()) == 1
        pulse.play("yes please")
        assert intents(running.next()) == ["yes"]
        until(lambda: not windows.all())


@pytest.mark.slow
def test_it_reloads_edits_outlives_its_microphone_and_stops_on_ctrl_c(pulse, home):
    with Running("--awake", "--dry-run") as running:
        write(home / "grammars/robot.lark", ROBOT)
        running.logged("Reloaded robot.lark")
        write(home / "grammars/robot.lark", ROBOT + "\n)")
        running.logged("robot.lark:3:1")
        pulse.stop()
        running.logged("microphone stopped")
        pulse.start()
        running.logged("microphone is back")
        pulse.play(real_go_forward())
        assert intents(running.next()) == ["drive"]
        running.process.send_signal(signal.SIGINT)
        assert running.process.wait(10) == 130


@pytest.fixture
def talking(pulse, home):
    """Harken, just after a command whose reply is long."""
    write(home / "grammars/robot.lark", ROBOT)
    write(home / "skills/robot.py", TALKATIVE_SKILL)
    with Running("--awake") as running:
        pulse.play("go forward five meters")
        running.next()
        yield running


@pytest.mark.slow
def test_a_spoken_command_cuts_a_reply_short(pulse, talking):
    subprocess.run(["pactl", "set-sink-input-volume", pulse.reply_stream(), "40%"], check=True)
    pulse.play(2.0, "what is twelve times seven")
    assert talking.next()["reply"] == "84."
    until(lambda: not pulse.streams("sink-inputs"), 10)


@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_a_reply_to_end(pulse, talking):
    pulse.reply_stream()
    talking.process.send_signal(signal.SIGINT)
    assert talking.process.wait(10) == 130


@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_a_sound_server_that_hangs(pulse):
    with Running("--dry-run") as running:
        pulse.freeze()
        running.process.send_signal(signal.SIGINT)
        assert running.process.wait(10) == 130
    assert "leak" not in "".join(running.log)


@pytest.mark.slow
def test_timers_ring_while_the_sound_server_hangs_and_listening_comes_back(pulse):
    with Running("--awake", "--dry-run") as running:
        pulse.play("set a timer for twelve seconds")
        assert intents(running.next()) == ["set_timer"]
        pulse.freeze()
        running.logged("microphone stopped")
        running.logged("is done")
        pulse.thaw()
        running.logged("microphone is back")
        pulse.play("what is twelve times seven")
        assert running.next()["reply"] == "84."


def test_the_volume(pulse):
    volume = PulseVolume()
    volume.set_level(40)
    volume.change(-15)
    assert volume.level() == 25


@pytest.mark.slow
def test_enrolling_through_the_microphone(pulse):
    process = subprocess.Popen([*HARKEN, "enroll", "qxz"], stderr=subprocess.PIPE, text=True)
    for prompt in ("Say the word.", "Again.", "Once more."):
        assert any(prompt in line for line in process.stderr)
        pulse.wait_for_reply()
        pulse.play("benjamin")
    assert process.wait(60) == 0
    assert harken("words", "list").stdout.startswith("qxz  /B EH N JH")
