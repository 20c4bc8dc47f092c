"""The `spoken` library against a second reading of English, which shares no code with Harken's."""

import copy
import json
import random
import re
from datetime import time, timedelta
from fractions import Fraction
from functools import cache
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assistant import Grammar
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.sampler import covering, sample
from assistant.language.grammar.typed import understand

NAMES = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
fifteen sixteen seventeen eighteen nineteen""".split()
for tens in "twenty thirty forty fifty sixty seventy eighty ninety".split():
    NAMES += [tens, *(f"{tens} {unit}" for unit in NAMES[1:10])]
PAIRS = {f"oh {name}" if n < 10 else name: n for n, name in enumerate(NAMES) if n}
YEARS = {f"{NAMES[c]} {pair}": 100 * c + n for c in range(10, 21) for pair, n in PAIRS.items()}
SCALES = {"billion": 10**9, "million": 10**6, "thousand": 1000, "hundred": 100}
PARTS = {"half": Fraction(1, 2), "quarter": Fraction(1, 4), "three quarter": Fraction(3, 4)}
UNITS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
ORDINALS = {"first": "one", "second": "two", "third": "three", "fifth": "five"}
ORDINALS |= {"eighth": "eight", "ninth": "nine", "twelfth": "twelve"}
# The hour that one to twelve o'clock are in each period, in the order that they overrule others.
PERIODS = {
    "a.m": [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0],
    "p.m": [13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 12],
    "morning": [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0],
    "afternoon": [13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 12],
    "evening": [13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 0],
    "tonight": [1, 2, 3, 4, 17, 18, 19, 20, 21, 22, 23, 0],
    "night": [1, 2, 3, 4, 5, 18, 19, 20, 21, 22, 23, 0],
}


def digits(text):
    return "".join(str(NAMES.index(word)) for word in text.replace("oh", "zero").split())


def amount(text):
    """Splits at the largest scale word, where Harken adds up from left to right."""
    text = re.sub(r"^and |( of)? an?$| of$| percent$", "", text.strip())
    if found := re.fullmatch(r"(?:minus|negative) (.*)", text):
        return -amount(found[1])
    if found := re.fullmatch(r"(.*)point (.*?)(?: (thousand|million|billion))?", text):
        return (amount(found[1]) + Fraction("0." + digits(found[2]))) * SCALES.get(found[3], 1)
    for name, scale in SCALES.items():
        count, found, rest = text.partition(name)
        if found:
            return (amount(count) if count else 1) * scale + amount(rest)
    if found := re.fullmatch(r"(?:(.*) and )?(?:a )?(half|quarter|three quarter)s?", text):
        return amount(found[1] or "") + PARTS[found[2]]
    if text.startswith(("zero", "oh")):
        return int(digits(text))
    return {"": 0, "a": 1, "an": 1, **YEARS}.get(text) or (NAMES.index(text) if text else 0)


def ordinal(text):
    *head, last = text.split()
    last = ORDINALS.get(last) or re.sub("ie$", "y", last.removesuffix("th"))
    return amount(" ".join([*head, last]))


def duration(text):
    terms = re.findall(r"(.*?) ?(day|hour|minute|second)s?", text)
    last_part = re.split(r"(?:day|hour|minute|second)s?", text)[-1]
    seconds = sum(
        amount(count.strip().removeprefix("and ") or "one") * UNITS[u] for count, u in terms
    )
    return timedelta(seconds=float(seconds + amount(last_part) * UNITS[terms[-1][1]]))


@cache
def clock_faces():
    """Each wording of an hour and a minute, written out from the numbers."""
    minutes = {"": 0, "o'clock": 0, "hundred": 0, "hundred hours": 0}
    minutes |= {name: n for name, n in PAIRS.items() if n < 60}
    hours = [(NAMES[n], n) for n in range(24)] + [("zero oh", 0), ("oh oh", 0)]
    hours += [(f"{zero} {NAMES[n]}", n) for zero in ("oh", "zero") for n in range(10)]
    faces = [
        (f"{h} {m}".strip(), hour, minute) for h, hour in hours for m, minute in minutes.items()
    ]
    return {text: (hour, minute) for text, hour, minute in faces}


def clock_time(text):
    period = next((name for name in PERIODS if name in text.split()), None)
    text = re.sub(r"\b([ap]\.m|in the|this|at|morning|afternoon|evening|(to)?night)\b", "", text)
    text, offset = text.strip(), 0
    if found := re.fullmatch(r"(.*?)(?: minutes?)? (past|after|to|before) (.*)", text):
        offset = {"half": 30, "quarter": 15, "a quarter": 15}.get(found[1]) or amount(found[1])
        text, offset = found[3], offset if found[2] in ("past", "after") else -offset
    if text.endswith(("noon", "midday", "midnight")):
        hour, minute = 0 if text.endswith("midnight") else 12, 0
    else:
        hour, minute = clock_faces()[text]
        if period and not (period == "morning" and hour == 12 and offset < 0):
            hour = PERIODS[period][hour - 1]
    return time(*divmod((60 * hour + minute + offset) % 1440, 60))


def decimal(text):
    value = amount(text)
    return int(value) if value == int(value) else float(value)


@cache
def grammar(rule):
    return Grammar(f"%import spoken.{rule}\nstart: {rule} -> say")


def typed(rule, text):
    commands = understand(ActiveGrammars((grammar(rule),)), text)
    return commands[0].slots[rule] if commands else None


def in_words(number, joint):
    for name, scale in SCALES.items():
        if number >= scale:
            count, rest = divmod(number, scale)
            tail = f"{joint if rest < 100 else ' '}{in_words(rest, joint)}" if rest else ""
            return f"{in_words(count, joint)} {name}{tail}"
    return NAMES[number]


@pytest.mark.parametrize(
    ("rule", "read", "kind"),
    [
        ("number", amount, int),
        ("small_number", amount, int),
        ("digit", amount, int),
        ("percent", amount, int),
        ("ordinal", ordinal, int),
        ("decimal", decimal, int | float),
        ("duration", duration, timedelta),
        ("duration_after_an", duration, timedelta),
        ("clock_time", clock_time, time),
        ("part_of_day_time", clock_time, time),
    ],
)
def test_every_wording_has_the_value_of_the_second_reading(rule, read, kind):
    sampled = islice(sample(grammar(rule), random.Random(0)), 600)
    for words in dict.fromkeys([*covering(grammar(rule).graph), *sampled]):
        value = grammar(rule).interpret(words)[0].slots[rule]
        assert value == read(" ".join(words)), words
        assert isinstance(value, kind), words


@given(st.integers(0, 10**9 - 1) | st.integers(0, 9999), st.sampled_from([" ", " and "]))
def test_any_whole_number_is_understood(number, joint):
    for text in (in_words(number, joint), str(number), f"{number:,}"):
        assert typed("number", text) == typed("decimal", text) == number


@pytest.mark.parametrize("period", PERIODS)
def test_every_hour_in_every_period(period):
    phrases = {
        "a.m": ["{} a.m.", "{} am", "{} a m", "{} A. M."],
        "p.m": ["{} p.m.", "{} PM", "{} p m"],
        "tonight": ["{} tonight", "tonight at {}"],
        "night": ["{} at night", "at night at {}"],
    }.get(period, [f"{{}} in the {period}", f"{{}} this {period}", f"this {period} at {{}}"])
    for said, hour in enumerate(PERIODS[period], 1):
        hour_before = 11 if (period, said) == ("morning", 12) else (hour - 1) % 24
        for phrase in phrases:
            for text, expected in (
                (NAMES[said], time(hour)),
                (f"{said}:05", time(hour, 5)),
                (f"{said:02}:30", time(hour, 30)),
                (f"half past {said}", time(hour, 30)),
                (f"quarter to {NAMES[said]}", time(hour_before, 45)),
            ):
                assert typed("clock_time", phrase.format(text)) == expected, phrase.format(text)


@pytest.mark.parametrize("form", ["{:02}:{:02}", "{}:{:02}", "{:02}{:02}", "{}.{:02}"])
def test_every_hour_of_the_day_typed(form):
    for hour in range(24):
        for minute in (0, 1, 10, 21, 59):
            assert typed("clock_time", form.format(hour, minute)) == time(hour, minute)


@given(st.from_regex(r"-?(0{0,2}[1-9][0-9]{0,11}(\.[0-9]{1,9})?|0\.[0-9]{1,9})", fullmatch=True))
def test_a_decimal_keeps_its_digits(text):
    value = typed("decimal", text)
    assert str(value) == str(copy.deepcopy(value)) == f"{value}" == text
    assert json.dumps(value) == json.dumps(float(text) if "." in text else int(text))


@pytest.mark.parametrize(
    ("rule", "text", "value"),
    [
        ("number", "a hundred thousand", 100_000),
        ("number", "a hundred and fifty million", 150_000_000),
        ("number", "twenty five hundred", 2500),
        ("number", "one point two million", 1_200_000),
        ("number", "two and a half thousand", 2500),
        ("number", "half a million", 500_000),
        ("number", "nineteen eighty four", 1984),
        ("number", "twenty oh five", 2005),
        ("number", "007", 7),
        ("decimal", "1.2 million", 1_200_000),
        ("decimal", "8.2 billion", 8_200_000_000),
        ("decimal", "one point two three four five thousand", 1234.5),
        ("decimal", "1,000.50", 1000.5),
        ("decimal", "-.5", -0.5),
        ("decimal", "\u22125", -5),
        ("duration", "1.5 hours", timedelta(minutes=90)),
        ("duration", "0.25 hrs", timedelta(minutes=15)),
        ("duration", "two hours and a half", timedelta(minutes=150)),
        ("duration", "an hour and a quarter", timedelta(minutes=75)),
        ("duration", "twenty three and three quarter hours", timedelta(hours=23.75)),
        ("duration", "1 1/2 hours", timedelta(minutes=90)),
        ("duration", "2\xbd minutes", timedelta(seconds=150)),
        ("duration", "3/4 of an hour", timedelta(minutes=45)),
        ("duration", "1/2 hour", timedelta(minutes=30)),
        ("duration", "half a day", timedelta(hours=12)),
        ("duration", "1h30m", timedelta(minutes=90)),
        ("duration", "100s", timedelta(seconds=100)),
        ("duration", "one-and-a-half-hour", timedelta(minutes=90)),
        ("clock_time", "twelve noon", time(12)),
        ("clock_time", "12 midnight", time(0)),
        ("clock_time", "midnight tonight", time(0)),
        ("clock_time", "24:00", time(0)),
        ("clock_time", "7:30pm", time(19, 30)),
        ("clock_time", "07:30p.m.", time(19, 30)),
        ("clock_time", "7.30pm", time(19, 30)),
        ("clock_time", "tonight at 21:30", time(21, 30)),
        ("clock_time", "00:30 tonight", time(0, 30)),
        ("clock_time", "8 o clock", time(8)),
        ("clock_time", "ten to twelve in the afternoon", time(11, 50)),
    ],
)
def test_values(rule, text, value):
    assert typed(rule, text) == value


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        *(
            ("number", text)
            for text in ("20+3", "20-3", "20,5", "20(3)", "10:30", "10-20", "19 84", "1.5")
        ),
        *(("decimal", text) for text in ("07:05", "00:05", "1e5", "1,00", "1.2.3")),
        *(("clock_time", text) for text in ("25:00", "7:60", "13 am", "19:30 in the morning")),
    ],
)
def test_what_is_no_such_value_is_refused(rule, text):
    assert typed(rule, text) is None
