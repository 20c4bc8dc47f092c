"""Turns spoken words into names: of files, of web pages and in code."""

import re

from assistant.text.formatting import written
from assistant.text.transcript import Transcript

_FILE_SIGNS = {"dot": ".", "slash": "/", "dash": "-", "hyphen": "-", "underscore": "_"}
_ADDRESS_SIGNS = {
    **_FILE_SIGNS,
    **{"forward slash": "/", "colon": ":", "at sign": "@", "at": "@", "question mark": "?"},
    **{"equals": "=", "ampersand": "&", "hash": "#", "tilde": "~", "plus": "+"},
}


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def words_of(text: str) -> list[str]:
    """In lower case and without punctuation. "userName" is two words, and "user's" is one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("['\u2019]", "", text))
    return re.findall(r"[^\W_]+", spaced.lower())


def camel_case(text: str) -> str:
    words = words_of(text)
    return "".join([*words[:1], *map(str.capitalize, words[1:])])


def file_name(said: Transcript) -> str:
    """As in "report dot pdf". Its spaces and capitals stay, and it ends in no full stop."""
    text = one_line(written(said.part(_with_signs(said.text, _FILE_SIGNS))))
    return text.rstrip(" .,;:!?") or text


def address(said: Transcript) -> str:
    """A web or mail address, as in "example dot com slash pricing"."""
    text = "".join(_with_signs(one_line(said.text), _ADDRESS_SIGNS).split())
    return text.replace(",", "").rstrip(".").lower() if said.is_spoken else text


def _with_signs(text: str, signs: dict[str, str]) -> str:
    names = "|".join(sorted(signs, key=len, reverse=True))
    spoken = rf"[ ,]*(?<![^\s,])({names})(?![^\s,])[ ,]*"
    return re.sub(spoken, lambda found: signs[found[1].lower()], text, flags=re.IGNORECASE)
