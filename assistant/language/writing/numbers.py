"""Writes the times, prices and runs of digits within a sentence. Other numbers stay words."""

import re
from itertools import pairwise

from assistant.language.digits import cardinal, digit_string
from assistant.language.lexicon.numbers import SCALES, SMALL, TENS


def _any(words: list[str]) -> str:
    return rf"(?:{'|'.join(words)})\b"


_UNIT, _TEN = _any(SMALL[1:10]), _any(list(TENS.values()))
_TWO_DIGITS = rf"(?:{_TEN}(?:[ -]{_UNIT})?|{_any(SMALL[10:])}|(?:oh|o|zero)[ -]{_UNIT}|\d\d\b)"
NUMBER_WORD = _any([*SMALL, *TENS.values(), *SCALES.values()])
_START, _END = r"(?<![\w'\u2019$\u00a3\u20ac/-])(?<!\d[.,:])", r"(?![\w'\u2019%/-]|[.,:]\d)"
# Before any other word, two numbers in a row may be two counts: "five dollars twenty times".
_NO_NOUN_FOLLOWS = re.compile(
    r"$|[,.;:?!)]| (?:a|an|and|at|but|each|for|if|in|on|or|per|plus|sharp|so|the|then|this|to|today"
    r"|tomorrow|tonight|with|yesterday|comma|period|full stop|new line|question mark)\b",
    re.IGNORECASE,
)

_TIME = re.compile(
    rf"{_START}(?P<hour>{_any(SMALL[1:13])}|1[0-2]|0?[1-9])"
    rf"(?:(?:[ .:-]|(?<=\d))(?P<minute>{_TWO_DIGITS}|(?<=\d)\d\d(?=[ap])))?"
    rf"(?P<half> ?[ap](?:\. ?| )?m(?![\w'\u2019-]))?{_END}",
    re.IGNORECASE,
)
_BEFORE_TIME = re.compile(r"\b(?:at|by|until|till|before|after|around) $", re.IGNORECASE)
_DAY = re.compile(r" (?:today|tomorrow|tonight|in the (?:morning|afternoon|evening))\b")

_CURRENCIES = {"dollar": "$", "euro": "\u20ac", "pound": "\u00a3"}
_AMOUNT = rf"(?:a (?=hundred|thousand))?{NUMBER_WORD}(?:(?:[ -]| and ){NUMBER_WORD}){{0,12}}"
_FIGURE = r"\d{1,9}(?:,\d{3}){0,3}"
_PRICE = re.compile(
    rf"{_START}(?:(?P<amount>{_AMOUNT}|{_FIGURE}) (?P<currency>dollar|euro|pound)(?P<plural>s?)\b"
    rf"|(?P<written>[$\u00a3\u20ac]{_FIGURE}))"
    rf"(?P<rest>(?: and)? (?P<cents>{_TWO_DIGITS}|{_UNIT}|\d\b)(?P<unit> (?:cents?|pence)\b)?)?"
    + _END,
    re.IGNORECASE,
)
_PART_OF_AMOUNT = re.compile(
    rf"(?:{NUMBER_WORD}|\d)(?: or| to| and| point|,)? $|\b(?:half|quarters? of) $", re.IGNORECASE
)

_DIGIT = rf"(?:(?:double |triple )?(?:{NUMBER_WORD}|oh\b|\d\b))"
_RUN = re.compile(rf"{_START}(?:plus )?{_DIGIT}(?:(?:,? |-){_DIGIT}){{1,40}}{_END}", re.IGNORECASE)
_TELEPHONE_CUE = "call|dial|ring|text|phone|telephone|mobile|fax"
_CUE = re.compile(
    rf"\b(?:(?P<telephone>(?:{_TELEPHONE_CUE})(?: number)?)|code|pin|passcode|postcode|zip|number"
    r"|extension|account|reference|id)(?: (?:is|was|me|us|him|her|them|on|at)){0,2}[:,]? $",
    re.IGNORECASE,
)
_LIST_GOES_ON = re.compile(rf",? (?:and|or) (?:{NUMBER_WORD}|\d)", re.IGNORECASE)
_LEAST_DIGITS, _LEAST_SEPARATED_DIGITS, _LEAST_TELEPHONE_DIGITS = 3, 5, 7
_CONTEXT_CHARACTERS = 40


def with_numbers(text: str, before: str = "") -> str:
    """The text `before` the phrase may announce a code or a telephone number."""
    text = _PRICE.sub(_price, _TIME.sub(_time, text))
    earlier = before[-_CONTEXT_CHARACTERS:].rstrip(" .") + " "
    return _RUN.sub(lambda found: _run(found, earlier + _before(found)), text)


def _before(found: re.Match[str]) -> str:
    return found.string[max(0, found.start() - _CONTEXT_CHARACTERS) : found.start()]


def _time(found: re.Match[str]) -> str:
    text, end, half = found.string, found.end(), found["half"] or ""
    minute = digit_string(found["minute"] or "")
    is_announced = bool(_BEFORE_TIME.search(_before(found)))
    if half:  # "Which one am I?" tells no time.
        is_time = is_announced or bool(minute) or text[end - 2 : end + 2].lower() != "am i"
    elif found["hour"].isdigit():  # "At 3.30" may be a price.
        is_time = is_announced and "." in found[0] and bool(_DAY.match(text, end))
    else:
        is_time = is_announced and bool(minute) and bool(_NO_NOUN_FOLLOWS.match(text, end))
    follows_number = re.search(rf"(?:{_TEN}|hundred) $", _before(found), re.IGNORECASE)
    if not is_time or follows_number or int(minute or 0) > 59:
        return found[0]
    if "." in half:
        half = " " + half.replace(" ", "") + "." * (text[end : end + 1] == " ")
    elif " " in half.strip() or not found["hour"].isdigit():
        half = half and " " + half.replace(" ", "").lower()
    return digit_string(found["hour"]) + f":{minute}" * bool(minute) + half


def _price(found: re.Match[str]) -> str:
    rest, cents = found["rest"] or "", digit_string(found["cents"] or "")
    stands_alone = _NO_NOUN_FOLLOWS.match(found.string, found.end()) and " and " not in rest
    has_cents = bool(found["unit"] or (len(cents) == 2 and stands_alone))
    tail = f".{cents:0>2}" if has_cents else rest
    if found["written"]:
        return found["written"] + tail
    currency, amount = found["currency"].lower(), _amount(found["amount"].lower(), has_cents)
    # Pounds may be a weight, and "a five dollar bill" names a thing.
    is_price = has_cents or (currency != "pound" and found["plural"])
    if not (amount and is_price) or _PART_OF_AMOUNT.search(_before(found)):
        return found[0]
    return _CURRENCIES[currency] + amount + tail


def _amount(said: str, has_cents: bool) -> str:
    if said[0].isdigit():
        return said
    count, _, scale = said.rpartition(" ")
    if scale in ("million", "billion") and not has_cents and (value := cardinal(count)):
        return f"{value:,} {scale}"
    value = cardinal(said)
    return "" if value is None else f"{value:,}"


def _run(found: re.Match[str], before: str) -> str:
    said, cue = found[0], _CUE.search(before)
    if interjection := re.match(r"oh, (?!oh\b)", said, re.IGNORECASE) if not cue else None:
        return interjection[0] + with_numbers(said[interjection.end() :])
    words = re.findall(r"\w+", said.lower())
    digits = digit_string(said).lstrip("+")
    singles = [word for word in words if word in SMALL[:10] or word == "oh" or word.isdigit()]
    is_spelled = len(singles) == len([w for w in words if w not in ("plus", "double", "triple")])
    is_mostly_spelled = len(singles) >= _LEAST_DIGITS and words[0] != "plus" and bool(cue)
    if len(digits) < _LEAST_DIGITS or set(words) == {"oh"} or not (is_spelled or is_mostly_spelled):
        return said
    if _LIST_GOES_ON.match(found.string, found.end()) and "," in said:
        return said
    if not cue and not _is_one_number(digits, said, is_alone=said == found.string):
        return said
    if words[0] == "plus":
        return ("+" if len(digits) > _LEAST_TELEPHONE_DIGITS else said[: len("plus ")]) + digits
    if cue and cue["telephone"] and len(digits) in (7, 10) and digits[0] not in "01":
        return "-".join(filter(None, (digits[:-7], digits[-7:-4], digits[-4:])))
    return digits


def _is_one_number(digits: str, said: str, *, is_alone: bool) -> bool:
    """Counting, a list of pages such as "3, 5, 7" and a formation such as "4-4-2" are several."""
    steps = {int(second) - int(first) for first, second in pairwise(digits)}
    if steps in ({1}, {-1}):
        return False
    is_long = len(digits) >= _LEAST_SEPARATED_DIGITS and (is_alone or "," not in said)
    return not re.search("[,-]", said) or steps == {0} or is_long
