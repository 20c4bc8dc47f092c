"""Reads a text as a sentence with free text in it, such as "search the web for Tolstoy"."""

import re
from collections.abc import Iterator
from functools import cache

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.lists import FREE_TEXT, LiveList
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.notation import spoken_forms
from assistant.language.grammar.word_graph import WordGraph
from assistant.language.lexicon.words import split_words
from assistant.text.transcript import TextSpan, Transcript

Words = tuple[str, ...]
_Reading = tuple[int, Words]  # How many tokens the grammar's own words took, and the sentence.

_MAX_OWN_TOKENS = 60  # The grammar's own words lie this near to the start or the end of the text.
_ENDING = re.compile(r"[.,;:!?\u2026]*$")
_QUOTED = re.compile(r'["\u201c]([^"\u201d]+)["\u201d]([.,;:!?]*)')


def read_free_text(
    active_grammars: ActiveGrammars, text: Transcript
) -> tuple[Words, list[Command]]:
    """The sentence and its commands, or two empty values.

    The reading in which the grammar's own words explain the most wins. No command is chained after
    free text, so "dictate copy and paste" is one command.
    """
    if not active_grammars.has_free_text:
        return (), []
    reader = _Reader(active_grammars.graph, text)
    reading = reader.best(0, 0, False)
    commands = active_grammars.interpret(reading[1]) if reading else None
    # A slot may refuse its text, as one for an address does. The words may be dictation yet.
    if reading and not commands and active_grammars.may_begin_with_text:
        reading = reader.as_text_alone()
        commands = active_grammars.interpret(reading[1])
    return (reading[1], commands) if reading and commands else ((), [])


class _Reader:
    def __init__(self, graph: WordGraph, whole: Transcript) -> None:
        self._graph, self._whole = graph, whole
        self._tokens = list(re.finditer(r"\S+", whole.text))
        self._words = [" ".join(split_words(token[0])) for token in self._tokens]
        self.best = cache(self._best)

    def as_text_alone(self) -> _Reading:
        return 0, (TextSpan(self._part(0, len(self._tokens))),)

    def _best(self, state: int, at: int, has_text: bool) -> _Reading | None:
        """The best way from a state and a token to the end of both, with some free text in all."""
        if at == len(self._tokens) and state in self._graph.finals:
            return (0, ()) if has_text else None
        readings = []
        for target, end, words in self._steps(state, at, has_text):
            if rest := self.best(target, end, has_text):
                readings.append((rest[0] + end - at, words + rest[1]))
        if (after := self._graph.arcs[state].get(FREE_TEXT)) is not None:
            for end in self._text_ends(after, at):
                if (rest := self.best(after, end, True)) and (part := self._part(at, end)).text:
                    readings.append((rest[0], (TextSpan(part), *rest[1])))
        return max(readings, key=lambda reading: reading[0], default=None)

    def _steps(self, state: int, at: int, has_text: bool) -> Iterator[tuple[int, int, Words]]:
        """Each state and token that the grammar's own words lead to, with those words."""
        for target, _ in () if has_text else self._graph.links.get(state, ()):
            yield target, at, ()
        if at == len(self._tokens) or _MAX_OWN_TOKENS < at < len(self._tokens) - _MAX_OWN_TOKENS:
            return
        for form in filter(None, spoken_forms(self._words[at])):
            reached: int | None = state
            for word in form:
                reached = None if reached is None else self._graph.arcs[reached].get(word)
            if reached is not None:
                yield reached, at + 1, tuple(form)
        for symbol, target in self._graph.arcs[state].items():
            if isinstance(symbol, LiveList):
                for end, _ in symbol.matches(self._words, at):
                    yield target, end, tuple(self._words[at:end])

    def _text_ends(self, state: int, at: int) -> range:
        last = len(self._tokens)
        return range(at + 1 if self._graph.arcs[state] else max(at + 1, last), last + 1)

    def _part(self, at: int, end: int) -> Transcript:
        whole = self._whole
        text = whole.text[self._tokens[at].start() : self._tokens[end - 1].end()]
        if not whole.is_spoken:
            return Transcript(text)
        if at and (quoted := _QUOTED.fullmatch(text)):  # as in: Replace "cat" with "dog".
            text = quoted[1] + quoted[2]
        ending = _ENDING.search(text)
        assert ending
        boundary = None if at else whole.boundary
        return Transcript(text[: ending.start()], True, ending[0], boundary, marks=whole.marks)
