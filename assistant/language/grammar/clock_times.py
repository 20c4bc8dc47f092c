"""Reads clock times from words that the `spoken` library has matched, and finds when they come."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import count

from assistant.language.grammar.quantities import NUMBER_WORDS, read_amount

_DIRECTIONS = {"past": 1, "after": 1, "to": -1, "before": -1}
# The first of the twelve hours that each period covers: "tonight" is from 17:00 to 04:59. Where
# two are said, as in "one a.m. tonight", the earlier one in this table decides.
_FIRST_HOURS = {
    "a.m": 0,
    "p.m": 12,
    "morning": 0,
    "afternoon": 12,
    "evening": 13,
    "tonight": 17,
    "night": 18,
}
_DAYS_AHEAD = {"today": 0, "tomorrow": 1, "day_after_tomorrow": 2}
_WEEK = "monday tuesday wednesday thursday friday saturday sunday".split()
_HALF_DAY, _DAY = timedelta(hours=12), timedelta(days=1)
# A correction this close to the time that it replaces may cross noon or midnight.
_SMALL_CORRECTION = timedelta(hours=3)


class TwelveHourTime(time):
    """A clock time that was said without a.m., p.m. or a part of the day."""


def read_clock_time(words: Sequence[str]) -> time:
    said = set(words)
    offset_minutes, words = _split_offset(words)
    numbers = [NUMBER_WORDS[word] for word in words if word in NUMBER_WORDS]
    period = next((word for word in _FIRST_HOURS if word in said), None)
    kind = time
    if said & {"noon", "midday", "midnight"}:
        hour, minute = 0 if "midnight" in said else 12, 0
    else:
        hour, minute = _hour_and_minute(numbers)
        if period == "morning" and hour == 12 and offset_minutes < 0:
            period = "afternoon"  # "Ten to twelve in the morning" counts back from noon.
        if period:
            hour = _FIRST_HOURS[period] + (hour - _FIRST_HOURS[period]) % 12
        elif 0 < numbers[0] <= 12 and "hundred" not in said:
            kind = TwelveHourTime
    return kind(*divmod((hour * 60 + minute + offset_minutes) % (24 * 60), 60))


def _split_offset(words: Sequence[str]) -> tuple[int, Sequence[str]]:
    """The signed minutes of "quarter to" or "ten past", and the words that name the hour."""
    for place, word in enumerate(words):
        if word in _DIRECTIONS:
            amount = read_amount(words[:place])
            minutes = int(amount * 60 if amount < 1 else amount)
            return _DIRECTIONS[word] * minutes, words[place + 1 :]
    return 0, words


def _hour_and_minute(numbers: list[int]) -> tuple[int, int]:
    first, second, third = [*numbers, None, None][:3]
    # "Oh seven thirty" and "twenty one thirty" have an hour of two words; "zero oh five" has not.
    has_leading_zero = first == 0 and second in range(10) and (second or third not in range(1, 10))
    hour_words = 2 if has_leading_zero or (first == 20 and second in (1, 2, 3)) else 1
    return sum(numbers[:hour_words]), sum(n for n in numbers[hour_words:] if n < 60)


def next_occurrence(clock: time, now: datetime, *, replacing: datetime | None = None) -> datetime:
    """When the clock next shows this time. One that the clocks skip moves forward with them.

    A time without a.m. or p.m. that corrects the moment `replacing` keeps that moment's day and
    half of the day, unless a small step across noon or midnight reaches it.
    """
    if replacing and isinstance(clock, TwelveHourTime):
        wanted = _corrected(clock, replacing)
        clock = wanted.time()
        if wanted.date() > now.date():
            return next(_moments(wanted))
    today = datetime.combine(now.date(), clock, now.tzinfo)
    step = _HALF_DAY if isinstance(clock, TwelveHourTime) else _DAY
    return next(
        moment
        for shown in (today + steps * step for steps in count(-1))
        for moment in _moments(shown)
        # A skipped time has passed once the clocks have jumped over it.
        if moment.timestamp() > now.timestamp() and (moment == shown or shown > now)
    )


def next_day(day: str, today: date) -> date:
    """The date of a value of the rule `day`. A day of the week is the next one after today."""
    if day in _DAYS_AHEAD:
        return today + _DAYS_AHEAD[day] * _DAY
    return today + ((_WEEK.index(day) - today.weekday() - 1) % 7 + 1) * _DAY


def _corrected(clock: time, old: datetime) -> datetime:
    hour = clock.hour % 12 + 12 * (old.hour >= 12)
    same_half = old.replace(hour=hour, minute=clock.minute, second=0, microsecond=0)
    other_halves = (same_half - _HALF_DAY, same_half + _HALF_DAY)
    return next((new for new in other_halves if abs(new - old) <= _SMALL_CORRECTION), same_half)


def _moments(shown: datetime) -> Iterator[datetime]:
    """The moments at which the clock shows this: two in the hour that is repeated in autumn."""
    first, second = (shown.replace(fold=fold).timestamp() for fold in (0, 1))
    yield datetime.fromtimestamp(first, shown.tzinfo)
    if second > first:
        yield datetime.fromtimestamp(second, shown.tzinfo)
