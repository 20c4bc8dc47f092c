"""Voices, processes and a typed conversation, for all tests."""

import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from assistant.audio.files import read_file
from assistant.recognition.policy.acceptance import AcceptancePolicy
from assistant.recognition.results import Alternative, Result
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished
from assistant.support.messages.events import Notice, Replied
from assistant.support.messages.requests import TypeText

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
REAL_SPEECH = Path("/usr/share/pocketsphinx/test/data")
HARKEN = [sys.executable, "-m", "assistant"]

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def known_failure(reason, strict=True):
    """A hard case that Harken still gets wrong. Only one that depends on rounding is not strict."""
    return pytest.mark.xfail(reason=reason, strict=strict, raises=AssertionError)


@cache
def speak(text, voice="slt", stretch=None):
    """flite's voices were not used in training. A stretch above 1 is slower."""
    pace = ["--setf", f"duration_stretch={stretch}"] if stretch else []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "speech.wav"
        subprocess.run(["flite", "-voice", voice, *pace, "-t", text, "-o", file], check=True)
        return read_file(file)


def room(*parts):
    """Texts, samples and seconds of quiet, joined over a faint hiss."""
    pieces = [
        speak(p) if isinstance(p, str) else np.zeros(int(p * 16000)) if np.isscalar(p) else p
        for p in parts
    ]
    samples = np.concatenate(pieces)
    return (samples + np.random.default_rng(0).normal(0, 3e-4, len(samples))).astype(np.float32)


def real_go_forward():
    """A man says "go forward ten meters"."""
    return np.fromfile(REAL_SPEECH / "goforward.raw", "<i2") / np.float32(32768)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def harken(*arguments, stdin=b""):
    done = subprocess.run(
        [*HARKEN, *map(str, arguments)], input=stdin, capture_output=True, timeout=300
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    return done


def whisper_workers(parent):
    """The process ids of the Whisper workers that a process has started."""
    search = ["pgrep", "-P", str(parent), "-f", "whisper.worker"]
    return set(map(int, subprocess.run(search, capture_output=True).stdout.split()))


def json_lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def intents(result):
    return [command["intent"] for command in result["commands"]]


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


class Running:
    """`harken listen --json` on the default microphone."""

    def __init__(self, *arguments):
        self.process = subprocess.Popen(
            [*HARKEN, "listen", "--json", *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ,
        )
        self.results, self.log = queue.Queue(), []
        for pipe, keep in (
            (self.process.stdout, lambda line: self.results.put(json.loads(line))),
            (self.process.stderr, self.log.append),
        ):
            threading.Thread(target=lambda p=pipe, k=keep: list(map(k, p)), daemon=True).start()
        self.logged("Listening on", 240)

    def logged(self, text, seconds=30):
        until(lambda: text in "".join(self.log) or self.process.poll() is not None, seconds)
        assert text in "".join(self.log)

    def next(self):
        return self.results.get(timeout=30)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(10)
        assert "Traceback" not in "".join(self.log), "".join(self.log)


class Chat:
    """An engine on the audio's clock, with a pretend desktop."""

    def __init__(self, real_time=False, **options):
        self.events = []
        with patch("assistant.runtime.spoken_replies.Speaker", lambda _hooks: None):
            self.engine = Engine(
                Options(**{"dry_run": True, **options}), self.events.append, real_time
            )
        self.desktop = self.engine._services.desktop
        self.engine.settle()

    def say(self, *texts):
        """Type each text, and return the replies to the last."""
        for text in texts:
            self.engine.send(TypeText(text))
            self.engine.settle()
        return " ".join(self.of(Finished)[-1].replies)

    def hear(self, *parts):
        """Play audio, and return the intents that were accepted in it."""
        if not self.engine._listening.loaded:
            self.engine.load_recognizer()
        before, samples = len(self.of(Finished)), room(0.4, *parts, 1.7)
        for start in range(0, len(samples), 8000):
            self.engine.feed(samples[start : start + 8000])
            self.engine.settle()
        return [c.intent for done in self.of(Finished)[before:] for c in done.result.commands]

    def hear_unsurely(self, *readings):
        """Give the conversation a refused result with these texts and confidences."""
        conversation = self.engine._conversation
        interpret = conversation.commands().interpret
        found = tuple(Alternative(t, tuple(interpret(t.split())), p, 1) for t, p in readings)
        policy = AcceptancePolicy(self.engine._services.models.policy_numbers, {})
        close = policy.close_calls(found, 0.5)
        result = Result(False, found[0].text, reason="?", alternatives=found, close_calls=close)
        conversation.hear(result, np.zeros(0, np.float32), self.engine.now)
        self.engine.settle()
        return self.replies[-1:]

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def result(self):
        return self.of(Finished)[-1].result

    @property
    def replies(self):
        return [reply.text for reply in self.of(Replied)]

    @property
    def reading(self):
        """The text that was last given to be read aloud."""
        return " ".join(self.engine._reading.passages)

    @property
    def problems(self):
        return [notice.text for notice in self.of(Notice) if notice.problem]

    @property
    def actions(self):
        notes = (notice.text for notice in self.of(Notice))
        return [text.removeprefix("Dry run: ") for text in notes if text.startswith("Dry run: ")]
