"""Timers, alarms and reminders. They are stored, so they ring after a restart too."""

import math
import sys
import threading
import time as clocks
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

from assistant import HarkenError, Place, Skill, Turn, next_day, next_occurrence, spoken

timers = Skill(grammar="timers.lark")

# A stored entry has an "id", a "kind" ("timer", "alarm" or "reminder"), and the timestamps "set"
# and "due". It may have a "name", which is a reminder's text. An alarm that repeats has "days",
# from Monday as 0, and "clock", and may have "skipped" dates. One that was given as a duration has
# "boot" and "booted", which tell how the clock stood. Sums are done on timestamps, as local times
# jump twice a year.
Entry = dict[str, Any]
_changing = threading.RLock()
_UNSAVED = "unsaved rings"  # In `turn.memory`: by id, what follows each entry that has rung.
_KEPT_BACK = "reminders behind the lock"  # In `turn.memory`: the ids of those that are due.
_UNLOCK_POLL = timedelta(seconds=2)
_CLOCK_STEP_SECONDS = 1.0  # A smaller difference between the clocks is not taken for a change.
_STOP_WITHIN = timedelta(minutes=5)
_MISSED_AFTER = timedelta(minutes=1)
_SNOOZE, _SNOOZE_WITHIN = timedelta(minutes=10), timedelta(hours=1)
_WEEK = "monday tuesday wednesday thursday friday saturday sunday".split()
_REPEATS = {"daily": [*range(7)], "weekdays": [*range(5)], "weekends": [5, 6]}
_REPEATS |= {name: [number] for number, name in enumerate(_WEEK)} | {"mornings": [*range(7)]}
_EARLIEST_HOUR = 4  # "Tomorrow at three" is in the afternoon, and "at four" in the morning.
_PLACES = "first second third fourth fifth".split()
_ONES = """
    zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen
""".split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()


@cache
def _boot_name() -> str:
    """Where the system does not name its boots, each run of Harken counts as one."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return uuid4().hex


def _boot_timestamp() -> float:
    """It moves when the clock is set, and not during a suspend."""
    if sys.platform == "win32":
        return clocks.time() - clocks.monotonic()
    counts_suspend = getattr(clocks, "CLOCK_BOOTTIME", clocks.CLOCK_MONOTONIC)
    return clocks.time() - clocks.clock_gettime(counts_suspend)


def _is_whole(entry: Any) -> bool:
    try:
        datetime.fromtimestamp(entry["set"]), datetime.fromtimestamp(entry["due"])
        if entry.get("days"):
            time.fromisoformat(entry["clock"])
        texts = entry["id"], entry.get("name", ""), entry.get("boot", ""), *entry.get("skipped", ())
        return (
            entry["kind"] in ("timer", "alarm", "reminder")
            and all(isinstance(text, str) for text in texts)
            and set(entry.get("days", ())) <= set(range(7))
            and math.isfinite(entry.get("booted", 0))
        )
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        return False


def _stored(data: dict[str, Any]) -> list[Any]:
    return pending if isinstance(pending := data.get("pending", []), list) else [pending]


def _after_clock_change(turn: Turn, entry: Entry) -> Entry:
    """A duration keeps its length when the clock is set, and a series finds its next day again."""
    boot, booted = _boot_name(), _boot_timestamp()
    step = booted - entry.get("booted", booted)
    if entry.get("boot") == boot and abs(step) > _CLOCK_STEP_SECONDS:
        return {**entry, "set": entry["set"] + step, "due": entry["due"] + step, "booted": booted}
    longest_wait = timedelta(weeks=1 + len(entry.get("skipped", ())), days=1)
    is_too_far = entry.get("days") and _remaining(turn, entry) > longest_wait
    return _next_ring(turn, entry) if is_too_far else entry


def _pending(turn: Turn, data: dict[str, Any] | None = None) -> list[Entry]:
    """The first that was set comes first. What has rung is left out, even if that is not saved."""
    unsaved = dict(turn.memory.get(_UNSAVED, {}))
    stored = filter(_is_whole, _stored(turn.store.read() if data is None else data))
    entries = (unsaved.get(entry["id"], entry) for entry in stored)
    return [_after_clock_change(turn, entry) for entry in entries if entry]


def _entries(turn: Turn, kind: str) -> list[Entry]:
    return [entry for entry in _pending(turn) if entry["kind"] == kind]


def _require(turn: Turn, kind: str) -> list[Entry]:
    if not (entries := _entries(turn, kind)):
        raise HarkenError(f"There is no {kind}.")
    return entries


@contextmanager
def _editing(turn: Turn) -> Iterator[list[Entry]]:
    """Yield the entries, and save the list as it is then. No other writer can come between."""
    with _changing:
        with turn.store.edit() as data:
            if damaged := [entry for entry in _stored(data) if not _is_whole(entry)]:
                data[f"damaged-{uuid4().hex[:8]}"] = damaged
            data["pending"] = _pending(turn, data)
            yield data["pending"]
        turn.memory.pop(_UNSAVED, None)


def _replace(turn: Turn, old: list[Entry], new: list[Entry]) -> None:
    """Replace the old entries with the new ones, in a way that can be undone."""
    with _editing(turn) as entries:
        changed, gone = {entry["id"]: entry for entry in new}, {entry["id"] for entry in old}
        kept = [e for e in entries if e["id"] not in gone or e["id"] in changed]
        entries[:] = [changed.pop(e["id"], e) for e in kept] + list(changed.values())
    turn.on_undo(lambda: _replace(turn, new, old))
    schedule(turn)


def _new(turn: Turn, kind: str, due: datetime | timedelta, name: str = "") -> Entry:
    now = turn.now.timestamp()
    entry: Entry = {"id": uuid4().hex, "kind": kind, "set": now, **({"name": name} if name else {})}
    if isinstance(due, datetime):
        return {**entry, "due": due.timestamp()}
    boot, booted = _boot_name(), _boot_timestamp()
    return {**entry, "due": now + due.total_seconds(), "boot": boot, "booted": booted}


def _remaining(turn: Turn, entry: Entry) -> timedelta:
    return timedelta(seconds=entry["due"] - turn.now.timestamp())


def _due(entry: Entry) -> datetime:
    return datetime.fromtimestamp(entry["due"])


def _length(entry: Entry) -> timedelta:
    return timedelta(seconds=round(entry["due"] - entry["set"], 2))


def _spoken_length(duration: timedelta) -> str:
    """The length of a timer. A short one keeps its fraction of a second."""
    seconds = round(duration.total_seconds(), 2)
    return f"{spoken(seconds)} seconds" if seconds < 60 and seconds % 1 else spoken(duration)


def _spoken_day(turn: Turn, entry: Entry) -> str:
    """The day or the days of an alarm, after a space. Today needs no mention."""
    if days := entry.get("days"):
        name = next((name for name, each in _REPEATS.items() if each == days), "daily")
        return " every " + (name.title() if name in _WEEK else name.replace("daily", "days")[:-1])
    return _spoken_date(turn, _due(entry).date())


def _spoken_date(turn: Turn, day: date) -> str:
    ahead = (day - turn.now.date()).days
    if ahead > 7:
        return f" on {day:%A, %B} {day.day}"
    return "" if ahead < 1 else " tomorrow" if ahead == 1 else f" on {day:%A}"


def _lengths_in_words(entry: Entry) -> list[str]:
    """The ways to call a timer by its length: "ninety minute", or "one hour"."""
    found = []
    for unit, size in (("hour", 3600), ("minute", 60), ("second", 1)):
        count, rest = divmod(round(_length(entry).total_seconds()), size)
        if 0 < count < 100 and not rest:
            ones = f" {_ONES[count % 10]}" * bool(count % 10)
            found.append(f"{_ONES[count] if count < 20 else _TENS[count // 10 - 2] + ones} {unit}")
    return found


def _label(turn: Turn, entry: Entry) -> str:
    """What tells an entry from the others of its kind."""
    if entry["kind"] == "alarm":
        return spoken(_due(entry)) + _spoken_day(turn, entry)
    return str(entry.get("name") or [*_lengths_in_words(entry), spoken(_length(entry))][0])


def _timers_by_phrase(turn: Turn) -> dict[str, list[Entry]]:
    running = _entries(turn, "timer")
    found = {place: [entry] for place, entry in zip(_PLACES, running, strict=False)}
    found |= {"last": running[-1:]} if running else {}
    for entry in running:
        for phrase in filter(None, (entry.get("name", "").lower(), *_lengths_in_words(entry))):
            found.setdefault(phrase, []).append(entry)
    return found


async def _one_of(turn: Turn, entries: list[Entry]) -> Entry:
    """Ask which is meant, if there are several."""
    if len(entries) == 1:
        return entries[0]
    labels = [_label(turn, entry) for entry in entries]
    if len(set(labels)) < len(labels):
        labels = [
            f"{label} with {spoken(_remaining(turn, e))} left"
            for label, e in zip(labels, entries, strict=True)
        ]
    question = f"Which {entries[0]['kind']}: {', '.join(labels[:-1])}, or {labels[-1]}?"
    if not (chosen := await turn.choose(question, labels)):
        raise HarkenError("I left them all.")
    return entries[labels.index(chosen)]


def _named(turn: Turn, timer: str) -> list[Entry]:
    running = _require(turn, "timer")
    if timer and timer not in _timers_by_phrase(turn):
        raise HarkenError(f"There is no {timer} timer.")
    return _timers_by_phrase(turn)[timer] if timer else running


def _moment(turn: Turn, clock_time: time, day: str = "", part: str = "") -> datetime:
    """When a time comes on a day. Without a.m. or p.m., it is taken for a waking hour."""
    if not day or (day == "today" and not part):
        due = next_occurrence(clock_time, turn.now)
    else:
        midnight = datetime.combine(next_day(day, turn.now.date()), time())
        hour = {"morning": 0, "later": 12}.get(part, _EARLIEST_HOUR)
        due = next_occurrence(clock_time, midnight + timedelta(hours=hour, seconds=-1))
        if due.date() != midnight.date():
            due = next_occurrence(clock_time, midnight - timedelta(seconds=1))
        if day == _WEEK[turn.now.weekday()] and due - timedelta(days=7) > turn.now:
            due -= timedelta(days=7)  # It is that day, and the time is still to come.
    if day == "today" and (due.date() != turn.now.date() or due.timestamp() < turn.now.timestamp()):
        raise HarkenError("That time has passed today.")
    return due


def _next_ring(turn: Turn, entry: Entry) -> Entry:
    """An alarm that repeats, due at its next time."""
    skipped = [day for day in entry.get("skipped", ()) if day >= turn.now.date().isoformat()]
    due = next_occurrence(clock := time.fromisoformat(entry["clock"]), turn.now)
    while due.weekday() not in entry["days"] or due.date().isoformat() in skipped:
        due = next_occurrence(clock, datetime.combine(due.date(), time.max))
    rest = {key: value for key, value in entry.items() if key != "skipped"}
    return {**rest, "due": due.timestamp(), **({"skipped": skipped} if skipped else {})}


@timers.refresh
def report_damage(turn: Turn) -> None:
    if not all(map(_is_whole, _stored(turn.store.read()))):
        raise HarkenError("An entry of timers.json is damaged, and will not ring. Set it again.")


@timers.refresh
def schedule(turn: Turn) -> None:
    if pending := _pending(turn):
        kept_back = turn.memory.get(_KEPT_BACK, ())
        waits = (_UNLOCK_POLL if e["id"] in kept_back else _remaining(turn, e) for e in pending)
        turn.later(min(waits), ring)
    timers.fill("TIMER", list(_timers_by_phrase(turn)))
    shown: dict[str, datetime] = {}
    for entry in _entries(turn, "timer"):
        label = _label(turn, entry)
        shown[f"{label} ({len(shown) + 1})" if label in shown else label] = _due(entry)
    turn.show_countdowns(shown)


def _announcement(turn: Turn, entry: Entry, was_locked: bool) -> str:
    kind, name, when = entry["kind"], entry.get("name"), spoken(_due(entry))
    cause = "the screen was locked" if was_locked else "I was not running"
    missed = f"was due at {when}, while {cause}" * (_remaining(turn, entry) < -_MISSED_AFTER)
    if kind == "reminder":
        return f"Reminder: {name}." + f" It {missed}." * bool(missed)
    if kind == "alarm":
        return f"Your alarm for {when} {missed or 'is ringing'}."
    which = f"{name} timer" if name else f"timer for {_spoken_length(_length(entry))}"
    return f"Your {which} {missed or 'is done'}."


def _take_due(turn: Turn, left: Collection[str]) -> tuple[list[Entry], str]:
    """The entries that are due, which no later call will give again, and any warning."""

    def due_among(entries: list[Entry]) -> list[Entry]:
        return [e for e in entries if _remaining(turn, e) <= timedelta() and e["id"] not in left]

    def what_follows(due: list[Entry]) -> dict[str, Entry | None]:
        return {e["id"]: _next_ring(turn, e) if e.get("days") else None for e in due}

    with _changing:
        try:
            with _editing(turn) as entries:
                following = what_follows(due := due_among(entries))
                entries[:] = filter(None, [following.get(e["id"], e) for e in entries])
            return due, ""
        except HarkenError as error:
            due, unsaved = due_among(_pending(turn)), turn.memory.get(_UNSAVED, {})
            turn.memory[_UNSAVED] = unsaved | what_follows(due)
            cause = str(error).rpartition(": ")[2].partition(". ")[0]  # The path is not spoken.
            warning = f" I cannot save that ({cause}), so it may ring again when I next start."
            return due, "" if unsaved else warning


async def ring(turn: Turn) -> None:
    """A reminder's words may be private, so they wait until the screen is unlocked."""
    waited, is_locked = turn.memory.get(_KEPT_BACK, set()), turn.focus.place is Place.LOCKED
    reminders = _entries(turn, "reminder") if is_locked else []
    kept_back = {e["id"] for e in reminders if _remaining(turn, e) <= timedelta()}
    turn.memory[_KEPT_BACK] = kept_back
    if kept_back - waited:
        await turn.say("You have a reminder. Unlock the screen to hear it.")
    due, warning = _take_due(turn, {entry["id"] for entry in reminders})
    if due:
        turn.memory["rang"] = due[-1], turn.now
        for entry in due:
            await turn.say(
                _announcement(turn, entry, entry["id"] in waited) + warning * (entry is due[-1])
            )
    schedule(turn)


ring.when_clock_is_set = True  # type: ignore[attr-defined]


@timers.on("set_timer", safe=True, repeats=False, when_locked=True)
async def set_timer(turn: Turn, duration: timedelta | None = None, name: str = "") -> None:
    duration = duration or await turn.ask("For how long?", "duration")
    name = " ".join(name.split()).removeprefix("the ").removeprefix("my ")
    _replace(turn, [], [_new(turn, "timer", duration, name)])
    title = f"{name[0].upper()}{name[1:]} timer" if name else "Timer"
    await turn.say(f"{title} set for {_spoken_length(duration)}.")


@timers.on("change_timer", safe=True, repeats=False, when_locked=True)
async def change_timer(turn: Turn, duration: timedelta) -> None:
    running = _require(turn, "timer")
    old = await _one_of(turn, running) if "timer" in turn.text else running[-1]  # "it"
    _replace(turn, [old], [_new(turn, "timer", duration, old.get("name", ""))])
    await turn.say(f"Timer changed to {_spoken_length(duration)}.")


@timers.on("extend_timer", safe=True, when_locked=True)
async def extend_timer(turn: Turn, duration: timedelta, timer: str = "") -> None:
    running = _named(turn, timer)
    follows = turn.history and turn.history[-1][-1].intent in ("set_timer", "change_timer")
    old = running[-1] if follows and not timer else await _one_of(turn, running)
    new = {**old, "due": old["due"] + duration.total_seconds()}
    _replace(turn, [old], [new])
    await turn.say(f"{spoken(_remaining(turn, new))} left.")


@timers.on("set_alarm", "change_alarm", safe=True, repeats=False, when_locked=True)
async def set_alarm(
    turn: Turn,
    clock_time: time | None = None,
    day: str = "",
    part: str = "",
    repeat: str = "",
    duration: timedelta | None = None,
) -> None:
    old = _require(turn, "alarm")[-1:] if turn.intent == "change_alarm" else []
    if duration:
        _replace(turn, [], [entry := _new(turn, "alarm", duration)])
        return await turn.say(f"Alarm set for {_label(turn, entry)}.")
    clock_time = clock_time or await turn.ask("For what time?", "clock_time")
    if old:
        due = next_occurrence(clock_time, turn.now, replacing=_due(old[0]))
        if (_due(old[0]).date() - turn.now.date()).days > 1:
            due = datetime.combine(_due(old[0]).date(), due.time())
    elif repeat:
        due = _moment(turn, clock_time, "tomorrow", "morning" * (repeat == "mornings"))
    else:
        due = _moment(turn, clock_time, day, part)
    entry = _new(turn, "alarm", due)
    if days := old[0].get("days") if old else _REPEATS.get(repeat):
        skipped = old[0].get("skipped", []) if old else []
        series = {"days": days, "clock": f"{due:%H:%M}", "skipped": skipped}
        entry = _next_ring(turn, entry | series)
    _replace(turn, old, [entry])
    return await turn.say(f"Alarm set for {_label(turn, entry)}.")


@timers.on("remind", safe=True, repeats=False)
async def remind(
    turn: Turn,
    text: str,
    duration: timedelta | None = None,
    clock_time: time | None = None,
    day: str = "",
) -> None:
    due = _moment(turn, clock_time, day) if clock_time is not None else duration or timedelta()
    _replace(turn, [], [entry := _new(turn, "reminder", due, str(text))])
    at = f"at {spoken(_due(entry))}{_spoken_day(turn, entry)}"
    await turn.say(f"I will remind you {f'in {spoken(duration)}' if duration else at}: {text}.")


@timers.on("snooze", safe=True, repeats=False, when_locked=True)
async def snooze(turn: Turn, duration: timedelta = _SNOOZE) -> None:
    entry, rang_at = turn.memory.pop("rang", (None, datetime.min))
    if not entry or turn.now - rang_at > _SNOOZE_WITHIN:
        raise HarkenError("Nothing has just rung.")
    _replace(turn, [], [_new(turn, entry["kind"], duration, entry.get("name", ""))])
    await turn.say(f"Snoozed for {spoken(duration)}.")


@timers.on("time_left", safe=True, repeats=False, when_locked=True)
async def time_left(turn: Turn, timer: str = "") -> None:
    running = _named(turn, timer)
    for_which = (f" on the {_label(turn, e)} timer" * (len(running) > 1) for e in running)
    pairs = zip(running, for_which, strict=True)
    await turn.say(" ".join(f"{spoken(_remaining(turn, e))} left{which}." for e, which in pairs))


@timers.on("list_alarms", safe=True, repeats=False, when_locked=True)
async def list_alarms(turn: Turn) -> None:
    alarms = sorted(_require(turn, "alarm"), key=lambda entry: entry["due"])
    await turn.say(f"Alarm at {spoken([_label(turn, alarm) for alarm in alarms])}.")


@timers.on("list_reminders", safe=True, repeats=False)
async def list_reminders(turn: Turn) -> None:
    for entry in sorted(_require(turn, "reminder"), key=lambda entry: entry["due"]):
        await turn.say(f"At {spoken(_due(entry))}{_spoken_day(turn, entry)}: {entry['name']}.")


def _date_meant(turn: Turn, entry: Entry, day: str) -> date:
    """Today's name means today, if the alarm is still to ring today."""
    today = turn.now.date()
    is_today = day == _WEEK[today.weekday()] and _due(entry).date() == today
    return today if is_today else next_day(day, today)


def _rings_on(entry: Entry, day: date) -> bool:
    is_in_series = day.weekday() in entry.get("days", ()) and day > _due(entry).date()
    return day == _due(entry).date() or (
        is_in_series and day.isoformat() not in entry.get("skipped", ())
    )


async def _skip(turn: Turn, alarms: list[Entry], day: str) -> None:
    """Let the alarms not ring on that day, or at their next time. A series goes on after it."""
    kept, sentences = [], []
    for alarm in alarms:
        if not alarm.get("days"):
            sentences.append("Alarm cancelled.")
            continue
        when = _date_meant(turn, alarm, day) if day else _due(alarm).date()
        skipped = [*alarm.get("skipped", ()), when.isoformat()]
        kept.append(rest := _next_ring(turn, {**alarm, "skipped": skipped}))
        sentences.append(
            f"I will skip the {spoken(_due(alarm))} alarm{_spoken_date(turn, when) or ' today'}. "
            f"It rings next{_spoken_date(turn, _due(rest).date()) or ' today'}."
        )
    _replace(turn, alarms, kept)
    await turn.say(" ".join(sentences))


def _alarm_has_just_rung(turn: Turn) -> bool:
    entry, rang_at = turn.memory.get("rang", ({}, datetime.min))
    return bool(entry.get("kind") == "alarm" and abs(turn.now - rang_at) < _STOP_WITHIN)


@timers.on("cancel_timer", "cancel_alarm", safe=True, repeats=False, when_locked=True)
@timers.on("skip_alarm", repeats=False, when_locked=True)  # "Next" may loosely pass for "skip".
@timers.on("cancel_reminder", safe=True, repeats=False)
async def cancel(
    turn: Turn,
    everything: str | None = None,
    timer: str = "",
    clock_time: time | None = None,
    day: str = "",
) -> None:
    action, kind = turn.intent.split("_")
    is_plain = not (everything or day) and clock_time is None
    means_stop = kind == "alarm" and is_plain and turn.text.startswith(("stop", "turn off"))
    if means_stop and _alarm_has_just_rung(turn):  # It is not meant for another alarm, or a series.
        return await turn.say("Alarm stopped.")
    entries = _named(turn, timer) if kind == "timer" else _require(turn, kind)
    if clock_time is not None:
        just_before = timedelta(seconds=1)
        entries = [
            e for e in entries if next_occurrence(clock_time, _due(e) - just_before) == _due(e)
        ]
    if day:
        entries = [e for e in entries if _rings_on(e, _date_meant(turn, e, day))]
    if not entries:
        raise HarkenError("There is no such alarm.")
    if action == "skip" and is_plain:
        entries = [min(entries, key=_due)]
    entries = entries if everything else [await _one_of(turn, entries)]
    if day or action == "skip" or (not everything and await _only_the_next(turn, entries[0])):
        return await _skip(turn, entries, day)
    _replace(turn, entries, [])
    reply = f"All {kind}s cancelled." if everything else f"{kind.title()} cancelled."
    return await turn.say(reply)


async def _only_the_next(turn: Turn, entry: Entry) -> bool:
    """Ask, if it is a series, how much of it is meant."""
    if not entry.get("days"):
        return False
    question = f"It rings at {_label(turn, entry)}. Cancel the next one, or all of them?"
    is_only_next = {"the next one": True, "all of them": False}
    if not (chosen := await turn.choose(question, list(is_only_next))):
        raise HarkenError("I left it.")
    return is_only_next[chosen]
