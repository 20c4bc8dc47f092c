"""The words that digits, signs and abbreviations in typed text stand for."""

import re
from itertools import islice, product

from assistant.language.lexicon.numbers import (
    digit_readings,
    digit_words,
    number_words,
    ordinal_word,
    pair_words,
)

_MAX_DIGITS = 12  # A longer number can only be said digit by digit.
_MAX_PARTS = 7
_MAX_COMPOUND_FORMS = 6
_ABBREVIATIONS = {
    **{"am": "a.m", "a m": "a.m", "pm": "p.m", "p m": "p.m"},
    **{"oclock": "o'clock", "o clock": "o'clock"},
    **{"hr": "hours", "hrs": "hours", "min": "minutes", "mins": "minutes"},
    **{"sec": "seconds", "secs": "seconds", "+": "plus", "%": "percent"},
    **{"ctrl": "control", "ok": "okay", "whats": "what's"},
}
_UNIT_LETTERS = {"d": "days", "h": "hours", "m": "minutes", "s": "seconds"}
_OPERATORS = {
    **{"*": "times", "\xd7": "times", "/": "divided by", "\xf7": "divided by"},
    **{"**": "to the power of", "^": "to the power of", "-": "minus"},
}
_INFIXES = {"+": [["plus"]], "-": [["minus"]], "x": [["times"], ["x"]]}
_FRACTIONS = {
    **{"1/2": "a half", "1/4": "a quarter", "3/4": "three quarters"},
    **{"\xbd": "a half", "\xbc": "a quarter", "\xbe": "three quarters"},
}
_FRACTION_OF_UNIT = re.compile(
    r"(?:(\d)[ -]|(\d)(?=[\xbc-\xbe])|(?<![\d./]))(1/2|1/4|3/4|[\xbc-\xbe])"
    r"(?=[ -]?(?:of )?(?:an? )?(?:day|hour|hr|min|sec))",
    re.IGNORECASE,
)
# A hyphen with digits on both sides is left to `spoken_forms`, since "7-30" may be a time.
_OPERATOR = re.compile(r"(?<=\d)(?!-\d)\s*(\*\*|[-*/^\xd7\xf7])\s*(?=(?:- *)?\.?\d)")
_OPERATOR_AFTER_THAT = re.compile(r"(?<=\bthat)\s*(\*\*|[-*/^\xd7\xf7])\s*(?=(?:- *)?\.?\d)", re.I)
_BRACKETS = re.compile(r"\(([^()]*\d[^()]*)\)")
_BRACKETS_AT_SIGN = re.compile(
    r"(?<=[-+*/^\xd7\xf7])\s*\(+(?=[-.\d])|(?<=\d)\)+(?=\s*[-+*/^\xd7\xf7])"
)
# A minus sign that stands apart from its number is one only where a sum needs a number.
_MINUS_SIGN = re.compile(
    r"(?:(?<![\w-])-|(\+|\b(?:is|what's|calculate|plus|minus|times|by|over|of)) *- +)(?=\d)", re.I
)
# Operators as signs and as words, from the loosest to the tightest.
_PRECEDENCE = (
    r"\+|-|plus|minus",
    r"[*/x\xd7\xf7]|times|(?:multiplied|divided) by|over",
    r"\*\*|\^|to the power of",
)
_NUMBER = re.compile(r"(\d+|\d{1,3}(?:,\d{3})+)(?:\.(\d+))?", re.ASCII)
_PART = re.compile(r"\d(?:[\d:.,]*\d)?|[^\W\d]+(?:[.'][^\W\d]+)*|[+%]|(?<=\d)-(?=\d)")


def spell_out_signs(text: str) -> str:
    """Writes as words the signs that splitting into words would drop as punctuation."""
    text = re.sub(r"\u2212|\u2013(?=\s*\d)", "-", text)
    text = _FRACTION_OF_UNIT.sub(_fraction_words, text)
    # No built-in grammar has brackets, so naming them makes the sum a refusal.
    if any(_changes_the_order(found) for found in _BRACKETS.finditer(text)):
        text = text.replace("(", " open paren ").replace(")", " close paren ")
    text = _BRACKETS_AT_SIGN.sub(" ", text)
    for operator in (_OPERATOR, _OPERATOR_AFTER_THAT):
        text = operator.sub(lambda found: f" {_OPERATORS[found[1]]} ", text)
    text = re.sub(r"(?<![\w.])\.(?=\d)", "0.", text)
    return _MINUS_SIGN.sub(r"\1 minus ", text)


def _changes_the_order(brackets: re.Match[str]) -> bool:
    """Whether a sum would have another answer without these brackets, as "(2 + 3) * 4" would."""
    before = brackets.string[: brackets.start()].rstrip(" (")
    after = brackets.string[brackets.end() :].lstrip(" )")
    inside, left, right = (
        [level for level, signs in enumerate(_PRECEDENCE) if re.search(pattern % signs, text)]
        for pattern, text in (
            (r"\d\s*(?:%s)\s*[-.\d]", brackets[1]),
            (r"(?:%s)$", before),
            (r"^(?:%s)\s*[-.(\d]", after),
        )
    )
    if not inside:
        return False
    binds_left = bool(left) and left[-1] >= inside[0] and not before.endswith(("+", "plus"))
    return binds_left or (bool(right) and (right[-1] > inside[0] or right[-1] == 2))


def _fraction_words(found: re.Match[str]) -> str:
    whole = found[1] or found[2]
    return f"{whole} and {_FRACTIONS[found[3]]} " if whole else f"{_FRACTIONS[found[3]]} "


def spoken_forms(word: str) -> list[list[str]]:
    """The ways to say a written word, the likeliest first and the word itself last."""
    if word in _ABBREVIATIONS:
        forms = [[_ABBREVIATIONS[word]]]
    elif word == "x":
        forms = [["x"], ["times"]]
    else:
        forms = [*(_number_forms(word) or _compound_forms(word)), *_time_forms(word)]
    if re.fullmatch(r"0\d{1,8}", word, re.ASCII):
        forms.append(number_words(int(word)))  # For a grammar that cannot keep the zeros of "007".
    return [list(form) for form in dict.fromkeys(map(tuple, [*forms, word.split()]))]


def _number_forms(word: str) -> list[list[str]]:
    if found := re.fullmatch(r"(\d{1,9})(st|nd|rd|th)", word, re.ASCII):
        *head, last = number_words(int(found[1]))
        return [[*head, ordinal_word(last)]]
    if not (found := _NUMBER.fullmatch(word)):
        return []
    digits = found[1].replace(",", "")
    forms = digit_readings(digits)
    if len(digits) <= _MAX_DIGITS and digits[0] != "0":
        forms.insert(0, number_words(int(digits)))
    if found[2]:
        return [[*form, "point", *digit_words(found[2])] for form in forms]
    return forms


def _time_forms(word: str) -> list[list[str]]:
    """The ways to say "7:30", "07:30", "19.30" or "0730"."""
    found = re.fullmatch(r"([01]?\d|2[0-4])[:.-]([0-5]\d)|(0\d)([0-5]\d)", word, re.ASCII)
    if not found:
        return []
    hour_digits, minute = found[1] or found[3], int(found[2] or found[4])
    hour = int(hour_digits) % 24
    minutes = pair_words(minute) if minute else ["o'clock"]
    forms = []
    if hour == 0 or hour_digits[0] == "0":
        forms.append(
            [*(["oh", *number_words(hour)] if hour else ["zero"] * 2), *pair_words(minute)]
        )
    if hour:
        forms.append([*number_words(hour), *minutes])
    if not 0 < hour <= 12:  # Only this form can go with a part of the day: "21:30 tonight".
        forms.append([*number_words(hour % 12 or 12), *minutes, "p.m" if hour else "a.m"])
    return forms


def _compound_forms(word: str) -> list[list[str]]:
    """The ways to say a word of several parts: "7pm", "50%", "10-3", "ten-minute", "ctrl+c"."""
    parts = _PART.findall(word)
    if not 1 < len(parts) <= _MAX_PARTS:
        return []
    choices = []
    for before, part, after in zip(["", *parts], parts, [*parts[1:], ""], strict=False):
        follows_number = before[-1:].isdigit()
        if follows_number and part[0].isdigit():
            return []  # Joining the numbers of "20(3)" would make twenty three.
        if part in _INFIXES and follows_number and after[:1].isdigit():
            choices.append(_INFIXES[part])
        elif part in _UNIT_LETTERS and follows_number:
            choices.append([[_UNIT_LETTERS[part]], [part]])
        elif part == "+":
            choices.append([["+"]])
        else:
            forms = spoken_forms(part)
            choices.append(forms[:-1] or forms)
    return [
        [said for form in choice for word in form for said in (plus if word == "+" else [word])]
        for choice in islice(product(*choices), _MAX_COMPOUND_FORMS)
        for plus in (["plus"], [])  # A plus sign may only be there to join the keys of a shortcut.
    ]
