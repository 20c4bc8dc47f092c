"""Finds the names in a text by their capitals."""

import re
from collections.abc import Callable
from itertools import pairwise

MAX_NAME_WORDS = 4
WORD = re.compile(r"(?<!\w)[^\W\d_][^\W_]*(?:['\u2019-][^\W_]+)*(?!\w)")
_REACH_CHARACTERS, _MAX_LETTERS = 3000, 30
_TITLES = "Mr|Mrs|Ms|Mx|Dr|Prof|St"
_OPENERS = " \t\xa0\"'([\u201c\u2018*\u2022#>-"
_SENTENCE_END = re.compile(r"(^|[\n\r\u2029\ufffc]|[.!?:\u2026][\"')\]\u201d\u2019]*)\Z")
_TITLE_END = re.compile(rf"\b({_TITLES})\.\Z")
_LOOK_BACK_CHARACTERS = 40


def begins_sentence(before: str) -> bool:
    """Whether any word would have a capital after this text."""
    end = before[-_LOOK_BACK_CHARACTERS:].rstrip(_OPENERS)
    return bool(_SENTENCE_END.search(end)) and not _TITLE_END.search(end)


def has_unusual_form(word: str) -> bool:
    """Whether it has an accent, or a capital after a small letter, as "QuenTrix" has."""
    has_accent = any(letter.isalpha() and not letter.isascii() for letter in word)
    return has_accent or any(a.islower() and b.isupper() for a, b in pairwise(word))


def names_near(text: str, cursor: int, is_word: Callable[[str], bool]) -> list[str]:
    """The names around the cursor, the nearest first. `is_word` knows the lower-case words."""
    first = max(0, cursor - _REACH_CHARACTERS)
    part, cursor = text[first : cursor + _REACH_CHARACTERS], cursor - first
    runs: list[list[re.Match[str]]] = []
    for word in WORD.finditer(part):
        is_cut = (first and not word.start()) or first + word.end() == first + len(part) < len(text)
        if is_cut or not _is_name(word, is_word):
            continue
        if runs and part[runs[-1][-1].end() : word.start()] == " ":
            runs[-1].append(word)
        else:
            runs.append([word])
    spans: list[tuple[int, int]] = []
    for run in runs:
        if len(run) <= MAX_NAME_WORDS:
            spans.append((run[0].start(), run[-1].end()))
        else:  # It is a heading, or shouting.
            spans += [word.span() for word in run if not is_word(word[0].lower())]
    spans.sort(key=lambda span: max(span[0] - cursor, cursor - span[1]))
    return list(dict.fromkeys(without_possessive(part[start:end]) for start, end in spans))


def without_possessive(name: str) -> str:
    return re.sub("['\u2019]s$", "", name)


def _is_name(word: re.Match[str], is_word: Callable[[str], bool]) -> bool:
    text = without_possessive(word[0]).replace("\u2019", "'")
    if text == text.lower() or not 1 < len(text) <= _MAX_LETTERS or text.startswith("I'"):
        return False
    if re.fullmatch(_TITLES, text):
        return False
    before = word.string[max(0, word.start() - _LOOK_BACK_CHARACTERS) : word.start()]
    is_known = all(map(is_word, text.lower().split("-")))
    return not (is_known and begins_sentence(before)) or has_unusual_form(text)
