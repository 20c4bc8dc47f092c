"""Whole numbers as English words."""

SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen"
).split()
TENS = dict(
    zip(
        range(20, 100, 10),
        "twenty thirty forty fifty sixty seventy eighty ninety".split(),
        strict=True,
    )
)
SCALES = {1_000_000_000: "billion", 1_000_000: "million", 1_000: "thousand", 100: "hundred"}
_IRREGULAR_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}


def number_words(number: int) -> list[str]:
    """A number from zero up as it is said, without "and": "one hundred five"."""
    for scale, name in SCALES.items():
        if number >= scale:
            count, rest = divmod(number, scale)
            return [*number_words(count), name, *(number_words(rest) if rest else [])]
    if number < len(SMALL):
        return [SMALL[number]]
    return [TENS[number - number % 10], *([SMALL[number % 10]] if number % 10 else [])]


def ordinal_word(word: str) -> str:
    """The ordinal of one number word: "twenty" gives "twentieth"."""
    return _IRREGULAR_ORDINALS.get(word) or (word[:-1] + "ie" if word[-1] == "y" else word) + "th"


def digit_words(digits: str) -> list[str]:
    """The digits, said one by one."""
    return [SMALL[int(digit)] for digit in digits]


def pair_words(pair: int) -> list[str]:
    """The last two digits of a year or a time: "hundred", "oh five" or "eighty four"."""
    return ["oh"] * (pair < 10) + number_words(pair) if pair else ["hundred"]


def digit_readings(digits: str) -> list[list[str]]:
    """The ways to say a string of digits, the commonest first."""
    if len(digits) > 9 or digits[0] == "0":
        return [digit_words(digits)]
    readings = [number_words(int(digits))]
    if len(digits) in (3, 4):
        hundreds, pair = divmod(int(digits), 100)
        readings.append(number_words(hundreds) + pair_words(pair))
    return [*readings, digit_words(digits)]
