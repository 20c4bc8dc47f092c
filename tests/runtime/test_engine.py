import dataclasses
import threading
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import Chat, room, write

from assistant.audio import speaker, synthesis
from assistant.runtime import microphone_input
from assistant.runtime.engine import Engine
from assistant.runtime.microphone_input import SoundCaptured
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished, Heard
from assistant.support.errors import AudioError
from assistant.support.messages import events, requests
from assistant.support.messages.events import Notice, Replied
from assistant.support.messages.requests import TypeText


@pytest.fixture
def live(monkeypatch):
    """A chat whose microphone is open, and gives only the blocks that the test sends."""
    device = SimpleNamespace(name="stand-in", convert=lambda block: block)
    monkeypatch.setattr(microphone_input, "Microphone", lambda _name, _deliver: device)
    chat = Chat(awake=True)
    chat.engine.load_recognizer()
    chat.engine.open_microphone()
    return chat


def test_a_command_with_a_hole_in_it_is_dropped(live):
    for lost in (30, None):
        for number, block in enumerate(np.array_split(room(0.3, "what is two plus two", 2), 120)):
            live.engine.send(SoundCaptured(1, block, number == lost, 0))
            live.engine.settle()
    assert "Some sound was lost" in live.problems[0]
    assert live.replies == ["4."]


def test_sound_left_over_from_another_microphone_is_dropped(live):
    for opening, text in ((0, "what is two plus two"), (1, "what is two plus three")):
        live.engine.send(SoundCaptured(opening, room(0.3, text, 2), False, 0))
        live.engine.settle()
    assert live.replies == ["5."]


@pytest.mark.parametrize("broken", ["speaker", "voice"])
def test_replies_are_still_shown_when_they_cannot_be_spoken(monkeypatch, tmp_path, broken):
    def find_device(_kind):
        if broken == "speaker":
            raise AudioError("none")
        return {"default_samplerate": 16000}

    monkeypatch.setattr(speaker, "find_device", find_device)
    monkeypatch.setattr(synthesis, "_CHILD", tmp_path / "absent.py")
    events = []
    engine = Engine(Options(), events.append, real_time=False)
    for _ in range(2):
        engine.send(TypeText("what is 123 plus 456"))
        engine.finish()
    assert [e.replies for e in events if isinstance(e, Finished)] == [("579.",)] * 2
    assert ["only shown" in e.text for e in events if isinstance(e, Notice)] == [True]


def test_a_command_that_comes_in_one_block_is_heard_for_the_window_that_has_the_focus(monkeypatch):
    events = []
    with closing(Engine(Options(awake=True, dry_run=True), events.append, True)) as engine:
        engine.load_recognizer()
        engine.settle()
        desktop = engine._services.desktop
        desktop.programs.launch(["firefox"])
        every = desktop.windows.all
        monkeypatch.setattr("assistant.runtime.engine._FOCUS_SECONDS", 30)
        monkeypatch.setattr(desktop.windows, "all", lambda: time.sleep(0.5) or every())
        engine.feed(room(0.3, "bookmark this page", 2))
    (heard,) = (event.result for event in events if isinstance(event, Heard))
    assert [command.slots for command in heard.commands] == [{"action": "bookmark"}]


def test_an_appointment_does_not_wait_for_sound():
    events = []
    with closing(Engine(Options(dry_run=True), events.append, True)) as engine:
        engine.send(TypeText("set a timer for one second"))
        engine.settle()
        while not any(isinstance(e, Replied) and "is done" in e.text for e in events):
            assert engine._runner.time_to_spare(60) <= 1 or engine._runner.busy
            engine.pump(60)
            engine.settle()


def test_views_are_called_on_the_engines_thread_only(home):
    write(home / "data/timers.json", "{")  # A skill's thread finds this, and reports it.
    threads = set()
    engine = Engine(Options(dry_run=True), lambda _: threads.add(threading.get_ident()), False)
    for text in ("open browser and close it", "yes", "list my words"):
        engine.send(TypeText(text))
        engine.settle()
    assert threads == {threading.get_ident()}


def test_events_and_requests_are_frozen_data():
    kinds = [*events.Event.__subclasses__(), *requests.Request.__subclasses__()]
    kinds += [inner for kind in kinds for inner in kind.__subclasses__()]
    assert len(kinds) > 30
    for kind in kinds:
        assert kind.__dataclass_params__.frozen
        calls = [f.name for f in dataclasses.fields(kind) if "Callable" in str(f.type)]
        # `Turn.later` hands over a skill's own function, which only another job calls.
        assert calls == (["function"] if kind.__name__ == "Schedule" else [])
