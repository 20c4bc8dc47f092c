"""Answers the views' questions that take time, each on a thread of its own."""

import threading
from collections.abc import Sequence
from pathlib import Path

from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.templates import templates
from assistant.language.lexicon.lexicon import Lexicon
from assistant.skill_api.services import SkillServices
from assistant.speaker.learning.requests import UseVoice
from assistant.speaker.profiles.events import WordsListed
from assistant.speaker.profiles.exchange import export_words, import_words
from assistant.support.errors import HarkenError
from assistant.support.messages.events import PhrasesListed
from assistant.support.messages.requests import (
    ExportWords,
    ImportWords,
    ListPhrases,
    ListWords,
    Publish,
    Send,
)

_MAX_PHRASES = 150  # for each topic


def list_phrases(
    request: ListPhrases, grammars: Sequence[Grammar], version: int, send: Send
) -> None:
    def answer() -> None:
        topics = tuple(_topic(grammar, request.search.lower().split()) for grammar in grammars)
        send(Publish(PhrasesListed(request.search, version, topics)))

    threading.Thread(target=answer, name="phrases", daemon=True).start()


def _topic(grammar: Grammar, search: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    is_question = grammar.source.endswith((">", ")"))
    topic = "answers" if is_question else Path(grammar.source).stem
    if search:
        found = [
            each.pattern
            for each in templates(grammar)
            if all(word in f"{topic} {each.intent} {each.pattern}" for word in search)
        ]
    else:
        found = [each.pattern for each in templates(grammar) if each.is_main or is_question]
    return topic, tuple(found[:_MAX_PHRASES])


def list_words(
    request: ListWords | ExportWords | ImportWords, services: SkillServices, lexicon: Lexicon
) -> None:
    """Do any export or import first, and then list the learned words."""
    profile, send = services.profile, services.send

    def exchange() -> str:
        if isinstance(request, ExportWords):
            return f"Words exported: {export_words(profile, request.path)}."
        if isinstance(request, ImportWords):
            added = import_words(profile, request.path)[0]
            send(UseVoice.load(profile, lexicon, services.models))
            return f"Words added: {len(added)}."
        return ""

    def answer() -> None:
        try:
            outcome, failed = exchange(), False
        except HarkenError as error:
            outcome, failed = str(error), True
        try:
            send(Publish(WordsListed(profile.read().words, outcome, failed)))
        except HarkenError as error:
            send(Publish(WordsListed((), str(error), failed=True)))

    threading.Thread(target=answer, name="words", daemon=True).start()
