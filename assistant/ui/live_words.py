"""Fits the words of a phrase that is still being said into a line."""

from assistant.support.textfiles import printable


def last_words(text: str, width: int) -> str:
    """The newest words matter most, so it is the start that is cut off."""
    text = " ".join(printable(text).split())
    return text if len(text) <= width else "\u2026" + text[len(text) - width + 1 :].lstrip()
