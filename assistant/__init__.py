"""Harken, an offline voice-command assistant. These names are its whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from assistant.desktop.controls import Control
    from assistant.desktop.drivers import App, Window
    from assistant.desktop.focus import Focus, Place
    from assistant.language.grammar.clock_times import next_day
    from assistant.language.grammar.grammar import Grammar
    from assistant.language.grammar.meaning import Command
    from assistant.language.grammar.values import next_occurrence
    from assistant.recognition.recognizer import Recognizer
    from assistant.recognition.results import Result
    from assistant.skill_api.field import Field
    from assistant.skill_api.given_text import written
    from assistant.skill_api.phrasing import spoken
    from assistant.skill_api.questions import Answer
    from assistant.skill_api.skill import Skill
    from assistant.skill_api.turn import Turn
    from assistant.speaker.profiles.settings import Settings
    from assistant.support.errors import DoesNotApply, HarkenError
    from assistant.text.buffer import TextBuffer

__all__ = [
    "Answer",
    "App",
    "Command",
    "Control",
    "DoesNotApply",
    "Field",
    "Focus",
    "Grammar",
    "HarkenError",
    "Place",
    "Recognizer",
    "Result",
    "Settings",
    "Skill",
    "TextBuffer",
    "Turn",
    "Window",
    "next_day",
    "next_occurrence",
    "spoken",
    "written",
]

_HOMES = {
    "App": "desktop.drivers",
    "Command": "language.grammar.meaning",
    "Control": "desktop.controls",
    "DoesNotApply": "support.errors",
    "Focus": "desktop.focus",
    "Place": "desktop.focus",
    "Grammar": "language.grammar.grammar",
    "HarkenError": "support.errors",
    "Recognizer": "recognition.recognizer",
    "Result": "recognition.results",
    "Skill": "skill_api.skill",
    "Turn": "skill_api.turn",
    "Window": "desktop.drivers",
    "next_day": "language.grammar.clock_times",
    "written": "skill_api.given_text",
    "Answer": "skill_api.questions",
    "Field": "skill_api.field",
    "Settings": "speaker.profiles.settings",
    "TextBuffer": "text.buffer",
    "next_occurrence": "language.grammar.values",
    "spoken": "skill_api.phrasing",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that `harken --help` need not load the recogniser."""
    if name not in _HOMES:
        raise AttributeError(f"module 'assistant' has no attribute {name!r}")
    return getattr(import_module(f"assistant.{_HOMES[name]}"), name)
