"""Gives each sentence its capital, and keeps the letter case of the user's own words."""

import re
from collections.abc import Container, Iterable

_ABBREVIATIONS = set("etc vs cf approx incl mr mrs ms dr prof st inc ltd dept vol jr sr".split())
_DOTTED = re.compile(r"(?<![\w.@/])(?:[^\W\d_]\.){1,5}[^\W\d_]\Z|\b[Pp]h\.D\Z")
_EXACT = re.compile(r"\w[.@]\w\w|^~?\.{0,2}/|://|^localhost:")
_OPENING, _CLOSING = "\"'([\u201c\u2018", "\"')]\u201d\u2019"


def user_words_in(text: str, written_forms: Iterable[str]) -> frozenset[str]:
    """The single words of each written form, such as "Zoë O'Neill", that the text holds."""
    present = (form for form in written_forms if form in text and _whole(form).search(text))
    return frozenset(word for form in present for word in (*form.split(), *_words(form)))


def with_written_forms(text: str, original: str, written_forms: Iterable[str]) -> str:
    """Put back the letter case of each written form that the original text held."""
    for form in written_forms:
        if form in original and _whole(form).search(original):
            text = _whole(form, re.IGNORECASE).sub(form.replace("\\", r"\\"), text)
    return text


def with_sentence_capitals(text: str, user_words: Container[str] = ()) -> str:
    """Give a capital to each sentence but the first, which depends on the text before it."""
    parts = re.split(r"(\s+)", text)
    for at in range(2, len(parts), 2):
        if _ends_sentence(parts[at - 2]):
            parts[at] = capitalised(parts[at], user_words)
    return "".join(parts)


def capitalised(word: str, user_words: Container[str] = ()) -> str:
    """An address, a path, a user's word and a word such as "iPhone" stay as they are."""
    bare = word.lstrip(_OPENING)
    first = next(iter(_words(bare)), "")
    if not first.islower() or first in user_words or is_exact(bare):
        return word
    return word.removesuffix(bare) + bare[0].upper() + bare[1:]


def is_exact(word: str) -> bool:
    """Whether it is an address, a path or a file's name, whose letter case is its own."""
    return bool(_EXACT.search(word))


def ends_in_abbreviation(text: str) -> bool:
    """Whether it ends as "a.m" or "e.g" do, so that a full stop after it is part of the word."""
    return bool(_DOTTED.search(text[-16:]))


def _ends_sentence(word: str) -> bool:
    if word.endswith(("?", "!")):  # After a closing quote, the sentence may go on: "Why?" I asked.
        return True
    word = word.rstrip(_CLOSING)
    stem = word[:-1].lstrip(_OPENING)
    is_short = stem.lower() in _ABBREVIATIONS or ends_in_abbreviation(stem)
    return word.endswith(".") and bool(stem) and not stem.endswith(".") and not is_short


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text)


def _whole(form: str, flags: int = 0) -> re.Pattern[str]:
    return re.compile(rf"(?<!\w){re.escape(form)}(?!\w)", flags)
