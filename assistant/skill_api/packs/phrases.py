"""Reads a phrase such as "(sum|add up) [cells] <first:cell> to <last:cell>", and the lists."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache

from assistant.language.grammar.syntax import Choice, Node, Phrase, Repeat, Sequence, Use, walk
from assistant.language.lexicon.words import split_words
from assistant.support.errors import HarkenError
from assistant.support.paths import builtin_folder
from assistant.support.textfiles import read_text

TEXT, WEB_ADDRESS, MAIL_ADDRESS = _FREE_TEXT = "text", "web_address", "mail_address"
_TOKEN = re.compile(r"(<[^<>]+>\+?|[()\[\]|])")
_SLOT = re.compile(r"<\s*(?:([^<>:]+?)\s*:\s*)?([^<>:]+?)\s*>(\+?)")
_CLOSERS = {"(": ")", "[": "]"}
_MAX_DEPTH = 20


@dataclass(frozen=True)
class Slot(Use):
    """A place for an entry of a list, or for a value of the `spoken` library."""

    name: str
    source: str  # the name of the list, or of the library's rule
    repeats: bool


@dataclass(frozen=True)
class Pattern:
    text: str  # as its file has it
    node: Node
    slots: tuple[Slot, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether it is always the same words."""
        return isinstance(self.node, Phrase)


@dataclass(frozen=True)
class Entry:
    """A phrase of a list. Its value may name the phrase's slots in braces."""

    pattern: Pattern
    value: str


Lists = Mapping[str, tuple[Entry, ...]]


class _NoPattern(HarkenError):
    """The marks do not make a pattern. In a binding they may be mere punctuation."""


@cache
def library_rules() -> frozenset[str]:
    library = read_text(builtin_folder() / "grammars" / "spoken.lark")
    return frozenset(re.findall(r"^([a-z]\w*):", library, re.MULTILINE)) | {*_FREE_TEXT}


def read_pattern(text: str, lists: Collection[str], *, lenient: bool = False) -> Pattern:
    """With `lenient`, brackets that make no pattern are punctuation. Raises HarkenError."""
    plain = Pattern(text, Phrase(split_words(text)))
    if not _TOKEN.search(text):
        if not (lenient or split_words(text)):
            raise HarkenError(f"'{text}' has no words. Write what is to be said.")
        return plain
    try:
        node = _group(_TOKEN.split(text)[::-1], "", lists, 0)
        if _may_begin_with(node, None):
            raise _NoPattern("may be said with no word. Make one part of it necessary.")
    except _NoPattern as error:
        if lenient and not any(_is_known(found[2], lists) for found in _SLOT.finditer(text)):
            return plain
        raise HarkenError(f"'{text}' {error}") from None
    if twice := [name for name, count in _slot_counts(node).items() if count > 1]:
        name = twice[0]
        raise HarkenError(
            f"'{text}' has <{name}> twice. Name them, as in <first:{name}> and <last:{name}>."
        )
    slots = tuple(dict.fromkeys(part for part in walk(node) if isinstance(part, Slot)))
    if not slots and not any(isinstance(part, Choice | Repeat) for part in walk(node)):
        return plain
    return Pattern(text, node, slots)


def is_free_text(slot: Slot, lists: Collection[str]) -> bool:
    return slot.source in _FREE_TEXT and slot.source not in lists


def may_begin_with_text(pattern: Pattern, lists: Collection[str]) -> bool:
    return any(is_free_text(s, lists) and _may_begin_with(pattern.node, s) for s in pattern.slots)


def first_words(node: Node) -> set[str]:
    """The words that it can begin with, apart from those of a slot."""
    match node:
        case Phrase(words):
            return set(words[:1])
        case Choice(items):
            return {word for item in items for word in first_words(item)}
        case Repeat(item):
            return first_words(item)
        case Sequence((first, *rest)):
            later = first_words(Sequence(tuple(rest))) if _may_begin_with(first, None) else set()
            return first_words(first) | later
    return set()


def plainest_words(node: Node) -> list[str]:
    """The first of each choice, and nothing that is optional. A slot gives its name."""
    match node:
        case Phrase(words):
            return list(words)
        case Slot():
            return [node.name]
        case Choice(items):
            return plainest_words(items[0])
        case Sequence(items):
            return [word for item in items for word in plainest_words(item)]
        case Repeat(item, least) if least:
            return plainest_words(item)
    return []


def _group(tokens: list[str], closer: str, lists: Collection[str], depth: int) -> Node:
    """Takes tokens from the end of the list, up to the closing bracket."""
    if depth > _MAX_DEPTH:
        raise _NoPattern("has too many brackets inside each other. Use a list.")
    options: list[list[Node]] = [[]]
    while tokens:
        token = tokens.pop()
        if token and token == closer:
            break
        if token in _CLOSERS:
            inner = _group(tokens, _CLOSERS[token], lists, depth + 1)
            options[-1].append(Repeat(inner, 0, 1) if token == "[" else inner)
        elif token == "|" and closer:
            options.append([])
        elif token == "|":
            raise _NoPattern("has a | outside brackets. Write it like (this|that).")
        elif token in _CLOSERS.values():
            raise _NoPattern(f"has a {token} that nothing opens. Remove it.")
        elif found := _SLOT.fullmatch(token):
            options[-1].append(_slot(found, lists))
        elif words := split_words(token):
            options[-1].append(Phrase(words))
    else:
        if closer:
            raise _NoPattern(f"lacks a {closer}. Add it.")
    nodes = [items[0] if len(items) == 1 else Sequence(tuple(items)) for items in options]
    return nodes[0] if len(nodes) == 1 else Choice(tuple(nodes))


def _slot(found: re.Match[str], lists: Collection[str]) -> Node:
    source = found[2].lower()
    if not _is_known(source, lists):
        raise _NoPattern(
            f"has <{source}>, which is no list. Add it under [lists], or use a rule of the "
            "spoken library, such as <number> or <text>."
        )
    name, repeats = (found[1] or source).lower(), bool(found[3])
    # The rule's name is in hexadecimal, since grammars give underscores and braces a meaning.
    slot = Slot("slot" + f"{name}:{source}:{repeats}".encode().hex(), name, source, repeats)
    if repeats and is_free_text(slot, lists):
        raise _NoPattern("repeats <text>, which is any number of words already. Remove the +.")
    return Repeat(slot, 1, None) if repeats else slot


def _is_known(source: str, lists: Collection[str]) -> bool:
    return source.lower() in lists or source.lower() in library_rules()


def _may_begin_with(node: Node, slot: Slot | None) -> bool:
    """Whether the slot may come first. With None, whether there may be no word at all."""
    match node:
        case Choice(items):
            return any(_may_begin_with(item, slot) for item in items)
        case Repeat(item, least):
            return (not slot and not least) or _may_begin_with(item, slot)
        case Sequence(()):
            return not slot
        case Sequence((first, *rest)):
            if slot and _may_begin_with(first, slot):
                return True
            return _may_begin_with(first, None) and _may_begin_with(Sequence(tuple(rest)), slot)
    return node == slot


def _slot_counts(node: Node) -> Counter[str]:
    """How many places one sentence can have for each name."""
    counts: Counter[str] = Counter()
    match node:
        case Slot():
            counts[node.name] = 1
        case Repeat(item):
            return _slot_counts(item)
        case Sequence(items):
            return sum(map(_slot_counts, items), counts)
        case Choice(items):
            for item in items:
                counts |= _slot_counts(item)
    return counts
