"""Listening goes on where it can, and nothing is left behind or lost."""

import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from helpers import HARKEN, Chat, harken, intents, json_lines, room, speak, until, write

from assistant import HarkenError
from assistant.audio.files import read_file


@pytest.fixture
def take(tmp_path):
    soundfile.write(tmp_path / "a.wav", room(0.5, "set a timer for five minutes", 1), 16000)
    return tmp_path / "a.wav"


@pytest.mark.parametrize("length", [b"\0\0\0\0", b"\xff\xff\xff\xff"])
def test_a_file_with_a_streamed_header(take, length):
    expected, data = read_file(take), take.read_bytes()
    take.write_bytes(data[:4] + length + data[8:40] + length + data[44:])
    np.testing.assert_array_equal(read_file(take), expected)


@pytest.mark.parametrize("suffix", [".wav", ".aiff", ".flac"])
def test_a_file_that_is_cut_off(take, suffix):
    soundfile.write(file := take.with_suffix(suffix), read_file(take), 16000)
    file.write_bytes(file.read_bytes()[:20000])
    with pytest.raises(HarkenError, match="cut off"):
        read_file(file)
    file.write_bytes(b"")
    with pytest.raises(HarkenError, match="holds no sound"):
        read_file(file)


def test_m4a_with_a_hostile_name_and_no_playlists(take, monkeypatch):
    file = take.with_name("-i $(x): y.m4a")
    subprocess.run(["ffmpeg", "-v", "error", "-i", take, "-ar", "44100", file], check=True)
    assert intents(json_lines(harken("recognize", file, "--json"))[0]) == ["set_timer"]
    with pytest.raises(HarkenError, match="not readable as audio"):
        read_file(write(take.with_name("list.m4a"), "ffconcat version 1.0\nfile a.wav\n"))
    monkeypatch.setenv("PATH", "")
    with pytest.raises(HarkenError, match="install ffmpeg"):
        read_file(file)


def test_a_recording_past_the_limit_is_refused_without_being_read(take):
    data = take.read_bytes()
    with take.open("wb") as file:
        file.write(data[:4] + b"\xff" * 4 + data[8:40] + b"\xff" * 4)
        file.truncate(3 << 30)
    assert "too long" in json_lines(harken("recognize", take, "--json"))[0]["reason"]


@pytest.mark.slow
def test_ten_minutes_of_talk_without_a_pause():
    chat = Chat(awake=True)
    talk = np.resize(
        speak("and so the story went on and on through the night")[3000:-4000], 600 * 16000
    )
    assert chat.hear(talk, 2.5, "what time is it") == ["tell_time"]
    assert len(chat.engine._listening.listener._stream.features) < 3100


def test_a_room_that_gets_suddenly_louder():
    noise = np.random.default_rng(0).normal(0, 0.03, 16000 * 9)
    command = speak("what time is it")
    noise[80000 : 80000 + len(command)] += command
    assert Chat(awake=True).hear(2, noise) == ["tell_time"]


@pytest.mark.slow
def test_a_home_that_cannot_be_written(take, monkeypatch):
    monkeypatch.setenv("HARKEN_HOME", str(take / "inside a file"))
    (result,) = json_lines(harken("listen", "--input", take, "--awake", "--json"))
    assert result["accepted"]
    assert result["reply"].startswith("Cannot write")


def test_kernels_run_when_no_cache_can_be_written(take, tmp_path):
    script = write(
        tmp_path / "locked/script.py",
        "from assistant.support.jit import kernel\n"
        "@kernel\ndef double(x):\n    return 2 * x\nprint(double(21))",
    )
    write(tmp_path / "locked/__pycache__", "a file, so that no folder can be made here")
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(take))
    assert subprocess.check_output([sys.executable, script], env=os.environ | nowhere) == b"42\n"


@pytest.mark.slow
def test_ctrl_c_while_typing_leaves_no_key_down(work):
    _, typed = work.terminal()
    commands = ["press shift alpha ninety times"] * 50
    with subprocess.Popen([*HARKEN, "say", *commands], start_new_session=True) as process:
        until(typed.read_text, 120)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(30) == 130
    # A key that is still down would repeat during the wait, or would shift the "b".
    subprocess.run(["xdotool", "sleep", "0.3"], check=True)
    capitals = typed.read_text()
    subprocess.run(["xdotool", "sleep", "1", "key", "b"], check=True)
    until(lambda: typed.read_text() != capitals)
    assert typed.read_text() == "A" * len(capitals) + "b"
    assert len(capitals) < 90 * len(commands)


@pytest.mark.slow
def test_the_doctor_gives_a_fix_for_each_fault(home):
    write(home / "settings.toml", 'microphone = "nonesuch"')
    write(home / "grammars/bad.lark", "start: (")
    done = harken("doctor")
    assert done.returncode == 1
    for line in (
        "FAIL  microphone: .* Plug it in",
        "FAIL  keys: .* Start",
        "ok    model",
        "bad.lark:1",
    ):
        assert re.search(line, done.stdout), done.stdout


@pytest.mark.slow
def test_the_doctor_is_content_in_a_working_room(pulse, x11, tmp_path):
    soundfile.write(tmp_path / "hum.wav", room(60.0) * 30, 16000)
    with subprocess.Popen(["paplay", tmp_path / "hum.wav"]) as hum:
        done = harken("doctor")
        hum.kill()
    assert done.returncode == 0, done.stdout
