"""Timers ring once, and on time, whatever the disk and the clock do."""

import errno
import json
import time
from datetime import datetime
from unittest.mock import patch

import pytest
from helpers import Chat, write

from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.support import textfiles

DONE = "Your timer for 5 minutes is done."
MONDAY_NOON = datetime(2030, 7, 1, 12).timestamp()


class Clocks:
    """They stand still until they are moved. Time that passes is as a suspend is to Harken."""

    def __init__(self, monkeypatch):
        self.wall, self.uptime = MONDAY_NOON, 1000.0
        monkeypatch.setattr(time, "time", lambda: self.wall)
        monkeypatch.setattr(time, "clock_gettime", lambda _clock: self.uptime)

    def run(self, chat, seconds=0.0, set_by=0.0):
        """Return what is said meanwhile."""
        before = len(chat.replies)
        for step, change in ((0, set_by), (seconds, 0), (0.2, 0), (0.2, 0), (0.2, 0)):
            self.wall, self.uptime = self.wall + step + change, self.uptime + step
            chat.engine.settle()
        return chat.replies[before:]


class LiveChat(Chat):
    def __init__(self):
        self.events = []
        with patch("assistant.runtime.spoken_replies.Speaker", lambda _hooks: None):
            self.engine = Engine(Options(), self.events.append, real_time=True)
        self.engine.settle()


@pytest.fixture
def clocks(monkeypatch):
    return Clocks(monkeypatch)


@pytest.fixture
def chat(clocks):
    return LiveChat()


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_one_ring_and_one_warning_on_a_disk_that_takes_nothing(chat, clocks, monkeypatch, number):
    def fail(*_):
        raise OSError(number, "No room")

    chat.say("set a timer for five minutes", "wake me at 1 pm every day")
    with monkeypatch.context() as disk:
        disk.setattr(textfiles, "replace_with", fail)
        (ring,) = clocks.run(chat, 300)
        assert ring.startswith(f"{DONE} I cannot save that (No room)")
        assert chat.say("how long is left") == "There is no timer."
        assert clocks.run(chat, 3300) == ["Your alarm for 1 PM is ringing."]
        assert clocks.run(chat, 24 * 3600) == ["Your alarm for 1 PM is ringing."]
        restarted = LiveChat()
        assert (len(restarted.replies), clocks.run(restarted, 60)) == (2, [])
    chat.say("remind me in two days to rest")
    assert LiveChat().replies == []


def test_a_command_that_comes_as_a_timer_falls_due_does_not_ring_it_twice(
    chat, clocks, monkeypatch
):
    replace_with = textfiles.replace_with
    chat.say("set a timer for five minutes")
    monkeypatch.setattr(textfiles, "replace_with", lambda *a: (time.sleep(0.3), replace_with(*a)))
    clocks.wall, clocks.uptime = clocks.wall + 300, clocks.uptime + 300
    for _ in range(10):
        chat.engine._runner.refresh()  # Each command begins so.
        chat.engine.pump(0.02)
        clocks.wall, clocks.uptime = clocks.wall + 0.2, clocks.uptime + 0.2
    clocks.run(chat)
    assert chat.replies.count(DONE) == 1


@pytest.mark.parametrize("change", [-3600, 3600])
@pytest.mark.parametrize("restarts", [False, True])
def test_a_timer_keeps_its_length_when_the_clock_is_set(chat, clocks, change, restarts):
    chat.say("set a timer for five minutes")
    if restarts:
        clocks.wall += change
        chat, change = LiveChat(), 0
    assert clocks.run(chat, 239.4, set_by=change) == []
    assert chat.say("how long is left") == "1 minute left."
    assert clocks.run(chat, 60) == [DONE]
    assert clocks.run(chat, 7200) == []


@pytest.mark.parametrize(("change", "wait"), [(-3600, 3 * 3600), (3600, 3600)])
def test_an_alarm_follows_the_clock(chat, clocks, change, wait):
    chat.say("wake me at 2 pm every day")
    assert clocks.run(chat, wait - 5, set_by=change) == []
    assert clocks.run(chat, 5) == ["Your alarm for 2 PM is ringing."]
    assert clocks.run(chat, 7200, set_by=-3600) == []


def test_a_timer_counts_a_suspend(chat, clocks):
    chat.say("set a timer for five minutes")
    (ring,) = clocks.run(chat, 3600)
    assert ring.startswith("Your timer for 5 minutes was due at 12:05 PM")


def test_a_damaged_entry_costs_no_other(home, clocks):
    whole = {"id": "a", "kind": "timer", "set": MONDAY_NOON, "due": MONDAY_NOON + 300}
    pending = [{"id": "b", "kind": "timer", "set": 0, "due": "soon"}, whole]
    path = write(home / "data/timers.json", json.dumps({"format": 1, "data": {"pending": pending}}))
    chat = LiveChat()
    assert clocks.run(chat, 300) == [DONE]
    assert (len(chat.problems), "soon" in path.read_text()) == (1, True)


def days_that_ring(chat, clocks):
    return [day for day in range(2, 10) if clocks.run(chat, 24 * 3600)]


@pytest.mark.parametrize(
    ("words", "skipped", "reply"),
    [
        (["cancel tomorrow's alarm"], 2, "alarm tomorrow. It rings next on Wednesday."),
        (["turn off the alarm for tomorrow"], 2, "alarm tomorrow."),
        (["cancel all alarms for tomorrow"], 2, "alarm tomorrow."),
        (["delete thursday's alarm"], 4, "alarm on Thursday. It rings next tomorrow."),
        (["skip the next alarm"], 2, "alarm tomorrow."),
        (["cancel my seven a.m. alarm", "the next one"], 2, "alarm tomorrow."),
        (["cancel saturday's alarm"], None, "There is no such alarm."),
        (["cancel tomorrow's alarm", "undo that"], None, ""),
    ],
)
def test_cancelling_one_day_keeps_the_series(chat, clocks, words, skipped, reply):
    assert reply in chat.say("wake me at seven every weekday", *words)
    assert days_that_ring(chat, clocks) == [day for day in (2, 3, 4, 5, 8, 9) if day != skipped]


def test_a_series_is_deleted_only_when_the_user_says_so(chat, clocks):
    chat.say("wake me at seven every weekday")
    assert clocks.run(chat, 19 * 3600) == ["Your alarm for 7 AM is ringing."]
    assert chat.say("stop the alarm") == "Alarm stopped."
    assert chat.say("cancel the alarm").endswith("Cancel the next one, or all of them?")
    assert chat.say("all of them") == "Alarm cancelled."
    assert chat.say("list my alarms") == "There is no alarm."
