"""A phrase that is heard whatever the name and the caution are, and puts both back."""

import copy
from functools import cache

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.grammar import Grammar
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import split_words
from assistant.recognition.recognizer import Recognizer
from assistant.recognition.results import Result
from assistant.speaker.profiles.settings import Settings
from assistant.support.messages.events import Notice, Replied
from assistant.support.messages.requests import ChangeSettings, Publish, Send
from assistant.support.units import Floats

_DEFAULTS = Settings()
_SHORTEST_SECONDS, _LONGEST_SECONDS = 1.0, 4.5
_MISSES_BEFORE_HINT = 3


@cache
def _active_grammars() -> ActiveGrammars:
    grammar = Grammar(f'start: "{" ".join(split_words(Settings.rescue_phrase))}" -> reset')
    return ActiveGrammars((grammar,), courteous=False)


def _is_the_phrase(samples: Floats, main: Recognizer) -> bool:
    second = copy.copy(main)  # It shares the models and the user's voice.
    second.active_grammars, second.caution, second.judges = (
        _active_grammars(),
        _DEFAULTS.caution,
        None,
    )
    return second.recognize(samples).accepted


class Rescue:
    """It lives on the engine's thread, and does nothing under the default name and caution."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._misses = 0
        self._proven: set[tuple[str, float]] = set()  # The user was heard, or told, under these.

    def check_name(self, settings: Settings, lexicon: Lexicon) -> None:
        """A name with no sound could never wake Harken. `lexicon` has the taught words too."""
        if not all(map(lexicon.pronounce, split_words(settings.name))):
            self._send(ChangeSettings({"name": _DEFAULTS.name}, save=False))
            problem = f"The name '{settings.name}' has no English sound, so it was left out."
            self._send(Publish(Notice(f"{problem} Say '{_DEFAULTS.name}', or teach the name.")))

    def hear(self, result: Result, samples: Floats, settings: Settings, main: Recognizer) -> None:
        if settings.name == _DEFAULTS.name and settings.caution <= _DEFAULTS.caution:
            return
        terms = settings.name, settings.caution
        if result.accepted:
            self._proven.add(terms)
        elif _SHORTEST_SECONDS < result.end - result.start < _LONGEST_SECONDS:
            if _is_the_phrase(samples, main):
                self._reset(settings)
            elif terms not in self._proven:
                self._count_miss(terms)

    def _reset(self, settings: Settings) -> None:
        caution = min(settings.caution, _DEFAULTS.caution)
        self._send(ChangeSettings({"name": _DEFAULTS.name, "caution": caution}))
        reply = f"My name is {_DEFAULTS.name}, and the caution is {caution:.0%}."
        self._send(Publish(Replied(reply, aloud=True, unprompted=True)))

    def _count_miss(self, terms: tuple[str, float]) -> None:
        self._misses += 1
        if self._misses >= _MISSES_BEFORE_HINT:
            self._misses = 0
            self._proven.add(terms)
            state = "My name is '{}', and the caution is {:.0%}.".format(*terms)
            self._send(
                Publish(Notice(f"{state} If I do not hear you, say '{Settings.rescue_phrase}'."))
            )
