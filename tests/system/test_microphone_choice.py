"""No choice of microphone leaves Harken deaf."""

import os
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from helpers import Running, until, write

from assistant.audio import speaker
from assistant.runtime import microphone_input
from assistant.runtime.control import ask_running
from assistant.runtime.microphone_input import MicrophoneInput, SoundCaptured
from assistant.speaker.profiles.settings import load_settings
from assistant.support.messages.events import Notice


def plug_in(name, source):
    write(Path(os.environ["HOME"]) / ".asoundrc", f"pcm.{name} {{ type pulse device {source} }}")


def add_silent_source():
    module = "module-null-sink", "sink_name=void", "norewinds=1"
    subprocess.run(["pactl", "load-module", *module], check=True, capture_output=True)
    return "void.monitor"


@pytest.mark.slow
def test_a_silent_microphone_that_is_chosen_by_voice_is_given_up(pulse, home):
    plug_in("headset", add_silent_source())
    write(home / "settings.toml", "speak_replies = false\nsounds = false")
    with Running("--light") as running:
        ask_running({"text": "change the microphone"})
        ask_running({"text": "headset"})
        running.logged("Listening on headset")
        pulse.play("yes", 1)
        running.logged("I went back to the microphone")
        until(lambda: "".join(running.log).count("Listening on default") == 2)
        pulse.play(1, "computer, what is two plus three", 1)
        assert [running.next()["reply"] for _ in range(3)][-1] == "5."
    assert load_settings()[0].microphone == ""


@pytest.mark.slow
def test_the_default_stands_in_until_the_named_microphone_is_plugged_in(pulse, home):
    write(home / "settings.toml", 'microphone = "headset"')
    with Running("--light", "--dry-run") as running:
        running.logged("'headset' is not connected")
        pulse.play(1, "computer, what is two plus three", 1)
        assert running.next()["reply"] == "5."
        plug_in("headset", "room.monitor")
        running.logged("Listening on headset", 60)
        running.logged("The microphone is back")
        pulse.play(1, "computer, what is two plus two", 1)
        assert running.next()["reply"] == "4."


@pytest.mark.parametrize("gives", ["silence", "nothing", "sound once"])
def test_a_named_microphone_that_never_gives_sound_is_stood_in_for(monkeypatch, gives):
    opened, events, clock = [], [], SimpleNamespace(now=0.0)
    monkeypatch.setattr(microphone_input, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(microphone_input, "Microphone", lambda n, _: opened.append(n) or Mock())
    monkeypatch.setattr(microphone_input, "MicrophoneProbe", lambda *_: Mock(works=False))
    monkeypatch.setattr(microphone_input, "_refresh_device_list", lambda: None)
    microphone = MicrophoneInput(Mock(), Mock(), events.append)
    for clock.now in range(100):
        microphone.keep_open("headset")
        if gives != "nothing" or not opened[-1]:
            block = np.array([[0], [0.01 * (gives == "sound once" and clock.now == 5)]])
            microphone.accept(SoundCaptured(len(opened), block, False, clock.now))
    told = [
        event.text for event in events if isinstance(event, Notice) and "no sound" in event.text
    ]
    assert (opened[-1], len(told)) == (("headset", 0) if gives == "sound once" else ("", 1))


def test_the_speakers_queue_is_bounded(monkeypatch):
    said, held = [], [True]

    def speak(_speaker, speech, _cancelled):
        while held:
            time.sleep(0.01)
        said.append(speech)

    monkeypatch.setattr(speaker.Speaker, "_speak", speak)
    voice = speaker.Speaker(Mock())
    for number in range(1000):
        voice.say(str(number))
    held.clear()
    until(lambda: not voice.busy)
    assert (len(said) <= speaker.MOST_WAITING + 1, said[-1]) == (True, "999")
