"""Tells whether the free text that a handler passes back to Harken was spoken or typed.

A handler gets free text as a plain string. Spoken text has marks and capitals that no one said, so
its transcript is kept here while the handler runs.
"""

from contextvars import ContextVar

from assistant.text import formatting
from assistant.text.transcript import Transcript

GIVEN_TEXT: ContextVar[list[Transcript]] = ContextVar("given text")


def given_transcript(text: str) -> Transcript | None:
    """The transcript of a slot or an answer that holds exactly this text."""
    return next((each for each in reversed(GIVEN_TEXT.get([])) if each.text == text), None)


def written(text: str) -> str:
    """The text with its spoken punctuation as marks, and with its formatters applied."""
    return formatting.written(given_transcript(text) or Transcript(text))
