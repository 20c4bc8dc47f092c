"""Turns spoken words into names: of files, of web pages and in code."""

import re

from assistant.language.grammar.quantities import read_integer
from assistant.language.lexicon.numbers import SMALL, TENS
from assistant.text.addresses import is_mail_address, is_web_address
from assistant.text.formatting import written
from assistant.text.transcript import Transcript

_FILE_SIGNS = {"dot": ".", "slash": "/", "dash": "-", "hyphen": "-", "underscore": "_"}
_ADDRESS_SIGNS = {
    **_FILE_SIGNS,
    **{"forward slash": "/", "colon": ":", "at sign": "@", "at": "@", "question mark": "?"},
    **{"equals": "=", "ampersand": "&", "hash": "#", "tilde": "~", "plus": "+"},
}
_NUMBER_WORDS = {*SMALL, *TENS.values(), "hundred", "thousand", "million"}
_ALPHABET = {
    word: word[0]
    for word in """
    alpha bravo charlie delta echo foxtrot golf hotel india juliet kilo lima mike november oscar
    papa quebec romeo sierra tango uniform victor whiskey yankee zulu
    """.split()
}


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def words_of(text: str) -> list[str]:
    """In lower case and without punctuation. "userName" is two words, and "user's" is one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("['\u2019]", "", text))
    return re.findall(r"[^\W_]+", spaced.lower())


def letters_of(text: str) -> str:
    """What is compared of two names: "Notes_2" and "notes two" have the same."""
    return "".join(str(SMALL.index(word)) if word in SMALL else word for word in words_of(text))


def digits_of(words: list[str]) -> str:
    """The digits of "eight thousand", "eighty eighty" or "one two seven". Else it is empty."""
    if not words or words[0] == "oh" or not set(words) <= {*_NUMBER_WORDS, "oh"}:
        return ""
    if {"hundred", "thousand", "million"} & set(words):
        return str(read_integer(words))
    tens = {word: value for value, word in TENS.items()}
    parts: list[int] = []
    for before, word in zip(["", *words], words, strict=False):
        value = tens.get(word) or SMALL.index(word.replace("oh", "zero"))
        parts += [parts.pop() + value if before in tens and 0 < value < 10 else value]
    return "".join(map(str, parts))


def camel_case(text: str) -> str:
    words = words_of(text)
    return "".join([*words[:1], *map(str.capitalize, words[1:])])


def file_name(said: Transcript) -> str:
    """As in "report dot pdf". Its spaces and capitals stay, and it ends in no full stop."""
    text = one_line(written(said.part(_with_signs(said.text, _FILE_SIGNS))))
    text = text.rstrip(" .,;:!?") or text
    text = re.sub(r"\.\w([ -]\w)+$", lambda found: re.sub("[ -]", "", found[0]).lower(), text)
    return re.sub(r"(?<=\w)\.pie?$", ".py", text, flags=re.IGNORECASE)  # as it is pronounced


def address(said: Transcript, *, joins_words: bool = True) -> str:
    """A web or mail address, as in "example dot com slash pricing".

    Unless it `joins_words`, plain words keep their spaces, so that a sentence makes no address.
    """
    text = one_line(said.text)
    if said.is_spoken:  # A transcriber writes spelled letters as "B-B-C" or "B. B. C."
        text = re.sub(r"(?<![\w-])\w(-\w)+(?![\w-])", lambda m: m[0].replace("-", " "), text)
        text = re.sub(r",|\.(?= |$)", "", text.lower())
    parts = _sign_names(_ADDRESS_SIGNS).split(text)
    parts[1::2] = [_ADDRESS_SIGNS[name.lower()] for name in parts[1::2]]
    for at in range(0, len(parts), 2):
        words, after = parts[at].split(), parts[at + 1 : at + 3]
        is_site = len(words) == 1 and after[:1] == ["."] and not _is_number(after[1])
        # "One dot com" has no digit.
        parts[at] = words[0] if is_site else _run_together(words, "" if joins_words else " ")
    return "".join(parts)


def web_address(said: Transcript) -> str:
    """It is empty if the words make none."""
    return found if is_web_address(found := address(said)) else ""


def mail_addresses(said: Transcript) -> str:
    """One or more, which were joined by "and". It is empty unless the words are nothing else.

    A name of many words is rather a sentence, as in "to book a seat write to sam at example.com".
    """
    found = []
    for part in re.split(r"(?i),? and ", said.text):
        name = re.split(r"(?i)@| at ", _with_signs(part, _FILE_SIGNS))[0]
        words = [w for w in words_of(name.replace(".", "")) if len(w) > 1]
        is_name = len([w for w in words if w not in _NUMBER_WORDS and w not in _ALPHABET]) <= 2
        if not (is_name and is_mail_address(written_out := address(said.part(part)))):
            return ""
        found.append(written_out)
    return ", ".join(found)


def _is_number(text: str) -> bool:
    return text[:1].isdigit() or bool(digits_of(text.lower().split()))


def _run_together(words: list[str], gap: str) -> str:
    """One word of the radio alphabet is a word, and several in a row are letters."""
    lowered = [word.lower() for word in words]
    if len(words) > 1 and all(word in _ALPHABET or len(word) == 1 for word in lowered):
        return "".join(_ALPHABET.get(word, word) for word in lowered)
    return digits_of(lowered) or gap.join(words)


def _with_signs(text: str, signs: dict[str, str]) -> str:
    return _sign_names(signs).sub(lambda found: signs[found[1].lower()], text)


def _sign_names(signs: dict[str, str]) -> re.Pattern[str]:
    names = "|".join(sorted(signs, key=len, reverse=True))
    return re.compile(rf"[ ,]*(?<![^\s,])({names})(?![^\s,])[ ,]*", re.IGNORECASE | re.ASCII)
