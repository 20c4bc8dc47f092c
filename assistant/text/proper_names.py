"""Finds the names in a text by their capitals."""

import re

_TITLES = "Mr|Mrs|Ms|Mx|Dr|Prof|St"
_OPENERS = " \t\xa0\"'([\u201c\u2018*\u2022#>-"
_SENTENCE_END = re.compile(r"(^|[\n\r\u2029\ufffc]|[.!?:\u2026][\"')\]\u201d\u2019]*)\Z")
_TITLE_END = re.compile(rf"\b({_TITLES})\.\Z")
_LOOK_BACK_CHARACTERS = 40


def begins_sentence(before: str) -> bool:
    """Whether any word would have a capital after this text."""
    end = before[-_LOOK_BACK_CHARACTERS:].rstrip(_OPENERS)
    return bool(_SENTENCE_END.search(end)) and not _TITLE_END.search(end)
