"""Writes a grammar's commands for people to read, with placeholders such as <duration>."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.lists import FREE_TEXT
from assistant.language.grammar.syntax import (
    START,
    TEXT_LIST,
    Alias,
    Choice,
    ListUse,
    Node,
    Phrase,
    Repeat,
    Sequence,
    Use,
    groups_only,
    plain_name,
    walk,
)
from assistant.language.grammar.typed import understand

# For each rule of the `spoken` library: its placeholder, and words that can stand there.
_LIBRARY = {
    **dict.fromkeys(("number", "small_number", "digit", "decimal"), ("number", "three")),
    "ordinal": ("position", "third"),
    "percent": ("percentage", "twenty percent"),
    "duration": ("duration", "five minutes"),
    "duration_after_an": ("duration", "eight minute"),
    "clock_time": ("time", "seven thirty"),
    "part_of_day_time": ("time", "tonight at nine"),
    "day": ("day", "tomorrow"),
    "letter": ("letter", "alpha"),
    "key": ("key", "enter"),
}
_SMALL_WORDS = {"a", "an", "the", "this", "my", "to", "for", "at", "in", "on", "of", "is"}
_ARTICLES = {"a", "an", "the", "this", "my"}
_MAX_WORDINGS, _FEW_WORDINGS = 200, 8  # of one part of a rule


@dataclass(frozen=True)
class Template:
    intent: str
    pattern: str  # with placeholders
    sentence: str  # with an example in the place of each
    is_main: bool  # It is the first wording of something that the grammar can do.


_Wording = tuple[str, str]  # a pattern and a sentence


def templates(grammar: Grammar) -> list[Template]:
    """Wordings that together use every word of the grammar. Its own examples come first."""
    return _templates(grammar, tuple(live.version for live in grammar.lists.values()))


def examples(grammar: Grammar) -> dict[str, str]:
    """One sentence for each intent."""
    return _examples(grammar, tuple(live.version for live in grammar.lists.values()))


@lru_cache(maxsize=128)
def _examples(grammar: Grammar, _list_versions: object) -> dict[str, str]:
    """It reads far fewer wordings than `templates`, so that help comes at once."""
    alone = ActiveGrammars((grammar,), courteous=False)
    quoted = ([(" ".join(words),) * 2] for words in grammar.quoted_examples())
    found: dict[str, str] = {}
    for wordings in (*quoted, *_Writer(grammar, most=_FEW_WORDINGS).alternatives()):
        for _, sentence in wordings:
            if commands := understand(alone, sentence):
                found.setdefault(commands[0].intent, sentence)
                break
    return found


@lru_cache(maxsize=64)
def _templates(grammar: Grammar, _list_versions: object) -> list[Template]:
    writer, alone = _Writer(grammar), ActiveGrammars((grammar,), courteous=False)
    quoted = (" ".join(words) for words in grammar.quoted_examples())
    found: dict[str, Template] = {}
    shown: set[object] = set()
    for pattern, sentence in (*((text, text) for text in quoted), *chain(*writer.alternatives())):
        if pattern in found or not (commands := understand(alone, sentence)):
            continue
        command = commands[0]
        # A rule that is a whole command, such as a list of shortcuts, does many things.
        whole = [str(v) for slot, v in command.slots.items() if slot in writer.whole_commands]
        kind = command.intent, *whole, "<" in pattern
        found[pattern] = Template(command.intent, pattern, sentence, kind not in shown)
        shown.add(kind)
    return list(found.values())


class _Writer:
    """Each part gives its plainest wording first, and then others that change one choice."""

    def __init__(self, grammar: Grammar, most: int = _MAX_WORDINGS) -> None:
        self._grammar, self._bodies, self._most = grammar, grammar.rules.bodies, most
        self._known: dict[str, list[_Wording]] = {}
        self.whole_commands = {
            plain_name(node.item.rule)
            for node in walk(self._bodies[START])
            if isinstance(node, Alias) and isinstance(node.item, Use)
        }

    def alternatives(self) -> Iterator[list[_Wording]]:
        start = self._bodies[START]
        for item in start.items if isinstance(start, Choice) else (start,):
            yield self._wordings(item)

    def _wordings(self, node: Node) -> list[_Wording]:
        match node:
            case Phrase(words):
                return [(" ".join(words),) * 2]
            case Alias(item):
                return self._wordings(item)
            case Choice(items):
                options = [found for item in items if (found := self._wordings(item))]
                firsts = [found[0] for found in options]
                return [*firsts, *(w for found in options for w in found[1:])][: self._most]
            case Sequence(items):
                parts = _without_stray_words(list(map(self._wordings, items)))
                return _one_change_at_a_time(parts)[: self._most]
            case Repeat(item, least):
                found = [_joined([wording] * max(1, least)) for wording in self._wordings(item)]
                if least:
                    return found
                reads_better = found and (self._has_slot(item) or found[0][0] in _SMALL_WORDS)
                return [*found, ("", "")] if reads_better else [("", ""), *found]
            case ListUse(name):
                return self._list(name)
            case Use(rule):
                return self._rule(rule)
        return [("", "")]

    def _list(self, name: str) -> list[_Wording]:
        live = FREE_TEXT if name == TEXT_LIST else self._grammar.lists[plain_name(name)]
        entries = [" ".join(words) for words in live.entries]
        if live is FREE_TEXT:
            return [("<text>", entries[0])]
        return [(f"<{live.name.lower().replace('_', ' ')}>", entry) for entry in entries[:1]]

    def _rule(self, rule: str) -> list[_Wording]:
        if rule not in self._known:
            self._known[rule] = []  # A rule that uses itself is written once.
            if library := _LIBRARY.get(self._grammar.library_name(rule)):
                self._known[rule] = [(f"<{library[0]}>", library[1])]
            else:
                self._known[rule] = self._wordings(self._bodies[rule])
        return self._known[rule]

    def _has_slot(self, node: Node) -> bool:
        return any(
            isinstance(part, ListUse) or (isinstance(part, Use) and not groups_only(part.rule))
            for part in walk(node)
        )


def _joined(parts: list[_Wording]) -> _Wording:
    pattern, sentence = (" ".join(filter(None, texts)) for texts in zip(*parts, strict=True))
    return pattern, sentence


def _without_stray_words(parts: list[list[_Wording]]) -> list[list[_Wording]]:
    """An optional article reads well only with its neighbours: not in "save [the] [file] as"."""
    is_left_out = [options[:1] == [("", "")] for options in parts]
    tidied = []
    for at, options in enumerate(parts):
        is_article = ("", "") in options and options[0][0] in _ARTICLES
        lacks_noun = is_left_out[at + 1 : at + 2] == [True]
        is_stray = is_article and ((at > 0 and all(is_left_out[:at])) or lacks_noun)
        tidied.append(sorted(options, key=any) if is_stray else options)
    return tidied


def _one_change_at_a_time(parts: list[list[_Wording]]) -> list[_Wording]:
    if not all(parts):
        return []
    plain = [("", ""), *(options[0] for options in parts)]
    changed = (
        _joined([*plain[:at], option, *plain[at + 1 :]])
        for at, options in enumerate(parts, 1)
        for option in options[1:]
    )
    return [_joined(plain), *changed]
