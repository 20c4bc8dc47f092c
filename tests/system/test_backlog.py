"""Dictation into a microphone, while the real Whisper worker is stopped, killed or broken."""

import os
import signal
import sys

import pytest
from helpers import Running, intents, room, speak, until, whisper_workers

from assistant.pretrained import supervisor
from assistant.recognition.results import Reason
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Heard
from assistant.support.messages.events import Notice

pytestmark = pytest.mark.slow


def worker_of(harken):
    (worker,) = whisper_workers(harken.process.pid)
    return worker


def test_a_stopped_or_killed_worker_is_replaced_and_no_phrase_is_lost(pulse, whisper_tiny):
    with Running("--dictate", "--dry-run") as harken:
        pulse.play("the weather is fine today", 1)
        assert "weather" in harken.next()["text"].lower()

        os.kill(worker := worker_of(harken), signal.SIGSTOP)
        pulse.play("we walked along the river", 1)
        os.kill(worker, signal.SIGKILL)
        assert "river" in harken.next()["text"].lower()

        os.kill(worker := worker_of(harken), signal.SIGSTOP)
        pulse.play("my brother lives in the city", 0.8, speak("stop dictating", "awb"), 1)
        assert intents(harken.next()) == ["stop_dictating"]
        assert "brother" in harken.next()["text"].lower()
        assert worker_of(harken) != worker
        harken.logged("Whisper stopped or hung")


def test_a_phrase_that_no_worker_survives_is_reported_as_lost(whisper_tiny, monkeypatch):
    starts, events = [], []
    monkeypatch.setattr(
        supervisor, "module_command", lambda _: starts.append(1) or [sys.executable, "-c", ""]
    )
    engine = Engine(Options(dry_run=True, dictate=True), events.append, real_time=True)
    try:
        engine.load_recognizer()
        engine.feed(room(0.3, "the weather is fine today", 1))
        (heard,) = until(lambda: engine.settle() or [e for e in events if isinstance(e, Heard)])
    finally:
        engine.close()
    assert (heard.result.reason, len(starts) >= 3) == (Reason.TRANSCRIBER_FAILED, True)
    assert any("A phrase was lost" in e.text for e in events if isinstance(e, Notice))
