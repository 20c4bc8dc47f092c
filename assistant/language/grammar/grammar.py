"""A compiled task grammar."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from pathlib import Path

from assistant.language.grammar.analysis import find_intents, find_loops, unnamed_intent
from assistant.language.grammar.compiled_cache import (
    Compiled,
    cache_file,
    read_compiled,
    write_compiled,
)
from assistant.language.grammar.lists import FREE_TEXT, LiveList
from assistant.language.grammar.meaning import Command, parses, read_commands
from assistant.language.grammar.syntax import START, TEXT_LIST, Phrase, Rules, plain_name, walk
from assistant.language.grammar.tags import resolve_tags
from assistant.language.grammar.transducer import (
    FIRST,
    LAST,
    Mark,
    MarkKind,
    Transducer,
    build_states,
    too_large,
)
from assistant.language.grammar.word_graph import TooLargeError, determinise, without
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import split_words
from assistant.support.errors import GrammarError
from assistant.support.textfiles import read_text

MAX_CHARACTERS = 2_000_000


class Grammar:
    """A Lark grammar, compiled to a minimal word graph. Raises GrammarError."""

    def __init__(
        self,
        text: str,
        source: str = "<grammar>",
        folder: Path | None = None,
        *,
        _answer: str | None = None,
        _lists: dict[str, LiveList] | None = None,
    ) -> None:
        self.source, self._text, self._folder, self._answer = source, text, folder, _answer
        self.lists = {} if _lists is None else _lists
        if len(text) > MAX_CHARACTERS:
            raise GrammarError(f"over {MAX_CHARACTERS} characters. Split the grammar.", source)
        cached = None if _answer else cache_file(source, text)
        compiled = read_compiled(cached, self._live_list) if cached else None
        if not compiled:
            compiled = self._compile()
            if cached:
                write_compiled(cached, compiled)
        self.intents, self.graph = compiled.intents, compiled.graph
        self._transducer = compiled.transducer

    @cached_property
    def rules(self) -> Rules:
        from assistant.language.grammar.lark_adapter import (
            parse_rules,  # A cached grammar needs no Lark.
        )

        return parse_rules(self._text, self.source, self._folder, self._answer)

    @cached_property
    def without_free_text(self) -> "Grammar":
        """The same grammar, less its sentences with free text. The two share their lists."""
        if (graph := without(self.graph, FREE_TEXT)) is self.graph:
            return self
        closed = copy(self)
        closed.graph = graph
        return closed

    @classmethod
    def load(cls, path: Path | str) -> "Grammar":
        return cls(read_text(Path(path)), str(path), Path(path).parent)

    def fill(self, name: str, entries: Iterable[str] | Mapping[str, str]) -> None:
        """Set a declared list to these phrases, or to these phrases with their values."""
        if name not in self.lists:
            raise GrammarError(f"no list {name} is used. Add '%declare {name}'.", self.source)
        self.lists[name].replace(entries)

    def answer_grammar(self, rule: str) -> "Grammar":
        """A grammar for answering a question with one rule or list, from here or the library."""
        source = f"{self.source} ({rule})"
        try:
            return Grammar(self._text, source, self._folder, _answer=rule, _lists=self.lists)
        except GrammarError as missing:
            try:
                return Grammar(f"%import spoken.{rule}", source, _answer=rule)
            except GrammarError:
                raise missing from None

    def interpret(self, words: Sequence[str]) -> list[Command] | None:
        """The commands that the words stand for, or None if the grammar does not allow them."""
        return next(self.readings(words, breadth=1), None)

    def readings(self, words: Sequence[str], breadth: int = 6) -> Iterator[list[Command]]:
        """Each way to interpret the words, the preferred first. `breadth` limits how many."""
        for marks in parses(self._transducer, words, breadth):
            yield read_commands(resolve_tags(marks, words), words, self.intents, self.source)

    def first_words(self, intents: Collection[str]) -> set[str]:
        """The words with which a command of one of these intents can begin."""
        words, frontier = set(), [(FIRST, False)]
        seen = set(frontier)
        for state, is_wanted in frontier:
            for label, target in self._transducer[state]:
                if isinstance(label, str) and is_wanted:
                    words.add(label)
                if label is None or isinstance(label, Mark):
                    begins = label is not None and label.kind is MarkKind.INTENT
                    step = target, (label.name in intents if label and begins else is_wanted)
                    frontier += [step] * (step not in seen)
                    seen.add(step)
        return words

    def quoted_examples(self) -> list[tuple[str, ...]]:
        """The sentences in comments such as `// "go down", "go up two"`, which help shows first."""
        comments = re.findall(r'^\s*// *(".*)', self._text, re.MULTILINE)
        return [split_words(text) for line in comments for text in re.findall(r'"(.+?)"', line)]

    def library_name(self, rule: str) -> str:
        """What the `spoken` library calls a rule that was imported from it, or else nothing."""
        for name, alias in re.findall(r"%import\s+spoken\.(\w+)(?:\s*->\s*(\w+))?", self._text):
            if rule == (alias or name):
                return str(name)
        listed = re.findall(r"%import\s+spoken\s*\((.*?)\)", self._text, re.DOTALL)
        return rule if rule in re.findall(r"\w+", " ".join(listed)) else ""

    def check_words(self, lexicon: Lexicon, taught: Iterable[str] = ()) -> None:
        """Refuse a word that cannot be said, which would make its command unreachable."""
        known = {word for spelling in taught for word in spelling.split()}
        for rule, body in self.rules.bodies.items():
            for word in (w for node in walk(body) if isinstance(node, Phrase) for w in node.words):
                if word not in known and not lexicon.pronounce(word):
                    raise GrammarError(
                        f"'{word}' has no English sound. Respell it, or enroll it.",
                        *self.rules.place(rule),
                    )

    def _compile(self) -> Compiled:
        try:
            loops = find_loops(self.rules)
            intents = find_intents(self.rules, loops)
            states = build_states(self.rules, loops, self._live_list)
            compiled = Compiled(intents, determinise(states), Transducer(states))
        except RecursionError as error:
            problem = "the rules nest too deeply. Flatten them."
            raise GrammarError(problem, self.source, 1, 1) from error
        except TooLargeError as error:
            raise too_large(self.rules) from error
        if not compiled.graph.arcs[0]:
            raise GrammarError(
                "no sentence of this grammar ever ends. Give each rule a way out of its recursion.",
                *self.rules.place(START),
            )
        self._check_intents(compiled.transducer)
        return compiled

    def _live_list(self, name: str) -> LiveList:
        if name == TEXT_LIST:
            return FREE_TEXT
        return self.lists.setdefault(plain_name(name), LiveList(plain_name(name)))

    def _check_intents(self, transducer: Transducer) -> None:
        """Refuse a grammar in which some sentence has no intent."""
        frontier = [(FIRST, False)]
        seen = set(frontier)
        for state, spoke in frontier:
            for label, target in transducer[state]:
                reached = target, spoke or isinstance(label, str | LiveList)
                named = isinstance(label, Mark) and label.kind is MarkKind.INTENT
                if not named and reached not in seen:
                    seen.add(reached)
                    frontier.append(reached)
        if (LAST, True) in seen:
            raise unnamed_intent(self.rules)
