"""Timers and alarms at every hour of the day, and while the clocks change."""

import json
import os
import time as system_time
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from helpers import Chat

from assistant import Grammar, Turn, next_occurrence

CLOCK_TIME = Grammar("%import spoken.clock_time\nstart: clock_time")
HOURS = "twelve one two three four five six seven eight nine ten eleven".split()
# New York's clocks go from 2:00 to 3:00 on the first day, and from 2:00 to 1:00 on the second.
SPRING, AUTUMN = datetime(2030, 3, 10), datetime(2030, 11, 3)
SUMMER = datetime(2030, 7, 1)

pytestmark = pytest.mark.skipif(not hasattr(system_time, "tzset"), reason="TZ cannot be set")


@pytest.fixture(autouse=True)
def new_york():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(os.environ, "TZ", "EST5EDT,M3.2.0,M11.1.0")
        system_time.tzset()
        yield
    system_time.tzset()


@pytest.fixture
def set_clock(monkeypatch):
    def set_to(day, hour, minute=0, fold=0):
        now = day.replace(hour=hour, minute=minute, fold=fold)
        monkeypatch.setattr(Turn, "now", property(lambda _: now))
        return now

    return set_to


def by_watching_the_clock(now, shown):
    """Steps through real time until the clock shows one of these times, or jumps over one."""
    stamp, before = now.timestamp(), now
    while True:
        stamp += 900
        local = datetime.fromtimestamp(stamp)
        if local.time() in shown:
            return stamp
        if local - before > timedelta(minutes=15):
            skipped = [(local - timedelta(minutes=60 - 15 * n)).time() for n in range(4)]
            shown = shown | {t.replace(hour=t.hour + 1) for t in shown if t in skipped}
            if local.time() in shown:
                return stamp
        before = local


@pytest.mark.parametrize("day", [SPRING, SUMMER, AUTUMN])
def test_the_next_occurrence_of_every_hour_from_every_hour(day):
    clocks = []
    for hour in range(24):
        words = [HOURS[hour % 12], "thirty"]
        exact, bare = [*words, "p.m" if hour >= 12 else "a.m"], words
        for said, hours in ((exact, {hour}), (bare, {hour % 12, hour % 12 + 12})):
            clock = CLOCK_TIME.interpret(said)[0].slots["clock_time"]
            clocks.append((clock, {time(h, 30) for h in hours}))
    for half_hours in range(-48, 12):
        now = datetime.fromtimestamp(day.timestamp() + 1800 * half_hours + 900)
        for clock, shown in clocks:
            due = next_occurrence(clock, now)
            assert due.timestamp() == by_watching_the_clock(now, shown), (now, clock)
            assert due.tzinfo is None


def test_a_now_with_a_time_zone_keeps_it():
    now = datetime(2030, 3, 30, 12, tzinfo=ZoneInfo("Europe/Berlin"))
    assert next_occurrence(time(7), now).astimezone(UTC) == datetime(2030, 3, 31, 5, tzinfo=UTC)


def test_a_correction_keeps_the_half_of_the_day_at_every_hour(chat, set_clock):
    for now in (6, 20):
        set_clock(SUMMER, now, 45)
        for hour in range(24):
            half = "AM" if hour < 12 else "PM"
            chat.say(f"set an alarm for {HOURS[hour % 12]} {half}")
            assert f" {hour % 12 or 12}:30 {half}" in chat.say(f"make it {HOURS[hour % 12]} thirty")


def test_alarms(chat, set_clock):
    for hour, minute, first, correction, reply in [
        (18, 0, "07:30", None, "7:30 AM tomorrow"),
        (18, 0, "7:30", None, "7:30 PM"),
        (9, 0, "twelve tonight", None, "12 AM tomorrow"),
        (9, 0, "ten to twelve in the morning", None, "11:50 AM"),
        (9, 0, "tonight at 9:30", None, "9:30 PM"),
        (7, 10, "seven a.m.", "seven thirty", "7:30 AM tomorrow"),
        (7, 10, "7:30 am", "seven", "7 AM tomorrow"),
        (20, 0, "one a.m.", "eight", "8 AM tomorrow"),
        (18, 0, "seven a.m.", "7:30 pm", "7:30 PM"),
        (9, 0, "11:30 am", "twelve", "12 PM"),
        (9, 0, "noon", "quarter to twelve", "11:45 AM"),
        (20, 0, "eleven p.m.", "twelve thirty", "12:30 AM tomorrow"),
        (20, 0, "midnight", "eleven", "11 PM"),
    ]:
        set_clock(SUMMER, hour, minute)
        texts = [f"set an alarm for {first}", *([f"make it {correction}"] if correction else [])]
        assert chat.say(*texts) == f"Alarm set for {reply}.", texts


def test_the_part_of_the_day_may_follow_the_verb(chat):
    for text in ("wake me up tonight at 9:30", "set an alarm this evening at half past nine"):
        chat.say(text)
        assert [command.to_json() for command in chat.result.commands] == [
            {"intent": "set_alarm", "slots": {"clock_time": "21:30"}}
        ]


def test_timers(chat):
    for text, length in [
        ("set an eight minute timer", "8 minutes"),
        ("start an 11-minute timer", "11 minutes"),
        ("set a twenty-five-minute timer", "25 minutes"),
        ("set an hour timer", "1 hour"),
        ("set an hour and a half timer", "1 hour and 30 minutes"),
        ("set a hundred second timer", "1 minute and 40 seconds"),
        ("set an 85 second timer", "1 minute and 25 seconds"),
        ("set an 8.5 minute timer", "8 minutes and 30 seconds"),
        ("set a 1.5-hour timer", "1 hour and 30 minutes"),
        ("set a half-hour timer", "30 minutes"),
        ("set a timer for two hours and a half", "2 hours and 30 minutes"),
        ("set a timer for 2.5 seconds", "2.5 seconds"),
    ]:
        assert chat.say(text) == f"Timer set for {length}."


def test_alarms_and_timers_while_the_clocks_change(home, set_clock):
    chat = Chat(dry_run=False)
    for now, text, reply, minutes in [
        ((SPRING, 1, 0), "wake me at 2:30 am", "Alarm set for 3:30 AM.", 90),
        ((SPRING, 1, 0), "wake me at 7 am", "Alarm set for 7 AM.", 300),
        ((SPRING, 3, 10), "wake me at 2:30 am", "Alarm set for 2:30 AM tomorrow.", 1400),
        ((AUTUMN, 1, 15), "wake me at 1:30 am", "Alarm set for 1:30 AM.", 15),
        ((AUTUMN, 1, 45), "wake me at 1:30 am", "Alarm set for 1:30 AM.", 45),
        ((AUTUMN, 1, 15, 1), "wake me at 1:30 am", "Alarm set for 1:30 AM.", 15),
        ((SPRING, 1, 50), "timer for 20 minutes", "Timer set for 20 minutes.", 20),
        ((AUTUMN, 1, 50), "timer for 20 minutes", "Timer set for 20 minutes.", 20),
    ]:
        chat.say("cancel all alarms", "cancel all timers")
        stamp = set_clock(*now).timestamp()
        assert chat.say(text) == reply
        (entry,) = json.loads((home / "data/timers.json").read_text())["data"]["pending"]
        assert entry["due"] - stamp == 60 * minutes, (now, text)
    set_clock(AUTUMN, 1, 5, fold=1)
    assert chat.say("how much time is left") == "5 minutes left."


@pytest.mark.slow
def test_spoken_times_and_durations(chat):
    chat.say("wake up")
    for text, slots in [
        ("set an alarm for twelve noon", {"clock_time": "12:00"}),
        ("set an alarm for quarter to twelve tonight", {"clock_time": "23:45"}),
        ("wake me up tonight at nine thirty", {"clock_time": "21:30"}),
        ("set a timer for two hours and a half", {"duration": 9000}),
        ("set an eleven minute timer", {"duration": 660}),
    ]:
        chat.hear(text)
        assert [command.to_json()["slots"] for command in chat.result.commands] == [slots], text
