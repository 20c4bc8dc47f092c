"""Finds the command that a request means, when it is no sentence of any grammar."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, islice

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.free_text import read_free_text
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.quantities import NUMBER_WORDS
from assistant.language.grammar.templates import Template, templates
from assistant.language.grammar.typed import typed_readings
from assistant.language.lexicon.words import split_words
from assistant.language.wording.alignment import Alignment, align
from assistant.language.wording.word_classes import (
    FILLERS,
    IDIOMS,
    LIGHT_WORDS,
    NEGATIONS,
    PREPOSITIONS,
    QUESTION_WORDS,
    Words,
    is_number,
    related,
)
from assistant.text.transcript import Transcript

_MAX_WORDS, _MAX_READINGS = 28, 5
_SURE_COST = 0.95
_RIVAL_COST = 0.03  # Another meaning that costs hardly more makes a match a guess.
_LONGEST_IDIOM = max(map(len, IDIOMS))
_REMARK_BREAK = re.compile(r"[,;.!] (?=\D)| (?=just |so |please )", re.IGNORECASE)
_CLAUSE_BREAK = re.compile(r",? (?:and then|and|then) ", re.IGNORECASE)


@dataclass(frozen=True)
class Match:
    commands: tuple[Command, ...]
    cost: float
    is_unambiguous: bool  # Every word that matters is in both, and nothing else fits as well.
    has_key_word: bool = True  # It was not matched by fillers alone, as "do it" would be.

    @property
    def text(self) -> str:
        return " and ".join(command.text for command in self.commands)


def loose_matches(active_grammars: ActiveGrammars, request: Transcript) -> list[Match]:
    """The likeliest meaning of the text, with its rival if it has one."""
    text = request.text
    whole = _matches(active_grammars.grammars, text)
    if whole and whole[0].is_unambiguous:
        return whole
    found = (
        _with_free_text(active_grammars, request) or _as_two_clauses(active_grammars, text) or whole
    )
    return found or _after_a_remark(active_grammars, text)


def nearest_commands(
    grammars: Sequence[Grammar], text: str, count: int, least_share: float = 0.6
) -> list[Template]:
    """The commands that share the most words that matter with the text, for help.

    A command must have `least_share` of those words.
    """
    words = [w for w in _plain(split_words(text)) if w not in FILLERS | QUESTION_WORDS]
    scored: dict[tuple[str, str], tuple[float, Template]] = {}
    for grammar in grammars:
        for template in templates(grammar):
            own = set(
                re.findall(r"[\w']+", f"{template.pattern} {template.intent}".replace("_", " "))
            )
            shared = [word for word in words if related(word) & own and not is_number(word)]
            key_words = [word for word in words if word not in LIGHT_WORDS and not is_number(word)]
            if not (common := set(shared) & set(key_words)) or len(common) < least_share * len(
                key_words
            ):
                continue
            score = sum((0.4 if w in LIGHT_WORDS else 1.0) + 0.2 * (w in own) for w in shared)
            score -= 0.1 * len(set(template.pattern.split()) - FILLERS) - 0.1 * template.is_main
            key = grammar.source, template.intent
            if key not in scored or score > scored[key][0]:
                scored[key] = score, template
    ranked = sorted(scored.values(), key=lambda pair: -pair[0])
    return [template for score, template in ranked[:count] if score > ranked[0][0] - 0.7]


def _matches(grammars: Sequence[Grammar], text: str) -> list[Match]:
    best: dict[str, tuple[Alignment, tuple[Command, ...]]] = {}
    for number, request in enumerate(_requests(text)):
        wanted = {form for word in request if word not in FILLERS for form in related(word)}
        for grammar in grammars:
            if not (grammar.lists or wanted & grammar.graph.words()):
                continue
            for found in filter(_is_plausible, align(grammar.graph, request)[:6]):
                commands = tuple(grammar.interpret(found.words) or ())
                key = "; ".join(map(str, commands))
                if commands and (key not in best or found.cost < best[key][0].cost):
                    best[key] = found, commands
        if any(not found.guesses for found, _ in best.values()) or (best and number):
            break  # The likeliest way to read its numbers has served.
    ranked = sorted(best.values(), key=lambda pair: pair[0].cost)
    close = [pair for pair in ranked if pair[0].cost < ranked[0][0].cost + _RIVAL_COST]
    if len(close) > 2:
        return []
    return [
        Match(commands, found.cost, len(close) == 1 and _is_sure(found), found.matched > 0)
        for found, commands in close
    ]


def _is_plausible(found: Alignment) -> bool:
    if not found.matched:
        return found.cost < _RIVAL_COST and len(found.words) > 1
    return found.guesses < found.matched and found.guesses <= 2


def _is_sure(found: Alignment) -> bool:
    return not found.guesses and found.cost <= _SURE_COST


def _requests(text: str) -> Iterator[Words]:
    """The ways to say the text, without its idioms. Digits are in no grammar."""
    text = re.sub(r"[$\xa3\u20ac](?=\d)", "", text)
    readings = dict.fromkeys(map(_plain, islice(typed_readings(text), 4 * _MAX_READINGS)))
    sayable = [words for words in readings if not any(map(str.isdigit, "".join(words)))]
    return (words for words in (sayable or [*readings])[:_MAX_READINGS] if len(words) <= _MAX_WORDS)


def _plain(words: Words) -> Words:
    plain: list[str] = []
    at = 0
    while at < len(words):
        sizes = (n for n in range(_LONGEST_IDIOM, 0, -1) if words[at : at + n] in IDIOMS)
        size = next(sizes, 0)
        plain += IDIOMS[words[at : at + size]] if size else words[at : at + 1]
        at += size or 1
    # "The time in the eastern timezone" asks for a time, but "which timezone" does not.
    return tuple(word for word in plain if word != "timezone" or "time" not in plain)


def _with_free_text(active_grammars: ActiveGrammars, request: Transcript) -> list[Match]:
    """A sentence with free text, after words that mean nothing: "I need you to search for ..."."""
    tokens = request.text.split()
    for at in range(1, len(tokens)):
        if not FILLERS.issuperset(split_words(tokens[at - 1])):
            break
        rest = request.part(" ".join(tokens[at:]))
        if commands := read_free_text(active_grammars, rest)[1]:
            return [Match(tuple(commands), 0.0, True)]
    return []


def _as_two_clauses(active_grammars: ActiveGrammars, text: str) -> list[Match]:
    """Two requests in one. Where both mean the same, the user has only said it twice."""
    for found in _CLAUSE_BREAK.finditer(text) if active_grammars.chained else ():
        clauses = text[: found.start()], text[found.end() :]
        for pair, is_completed in ((_completed(*clauses), True), (clauses, False)):
            first = _matches(active_grammars.grammars, pair[0]) if pair else []
            second = _matches(active_grammars.grammars, pair[1]) if pair and len(first) == 1 else []
            if len(second) != 1 or not first[0].is_unambiguous:
                continue
            (a,), (b,) = first, second
            if not is_completed or a.commands[0].intent == b.commands[0].intent:
                commands = a.commands + b.commands * (a.commands != b.commands)
                return [Match(commands, a.cost + b.cost, b.is_unambiguous)]
    return []


def _completed(first: str, second: str) -> tuple[str, str] | None:
    """Share the words around two values: "alarms for one and two a.m." asks for two alarms."""
    head, tail = first.lower().split(), second.lower().split()
    while tail[1:] and tail[0] in PREPOSITIONS | {"another"}:
        tail = tail[1:]
    starts = [at for at, word in enumerate(head) if _is_value(word) and at]
    if not (starts and tail and _is_value(tail[0])):
        return None
    is_bare = is_number(head[-1]) and not head[-1].endswith("m")
    shared = re.sub(r"^[\d:]+", "", " ".join(dropwhile(NUMBER_WORDS.get, tail))).split() * is_bare
    return " ".join(head + shared), " ".join(head[: starts[0]] + tail)


def _is_value(word: str) -> bool:
    return is_number(word) or word in ("noon", "midnight")


def _after_a_remark(active_grammars: ActiveGrammars, text: str) -> list[Match]:
    """The last clause, as in "I hate this song, skip the track". It is only ever suggested."""
    for found in _REMARK_BREAK.finditer(text):
        remark, matches = split_words(text[: found.start()]), []
        if remark and remark[-1] not in NEGATIONS and not any(map(is_number, remark)):
            matches = _matches(active_grammars.grammars, text[found.end() :])
        if len(matches) == 1 and matches[0].is_unambiguous and matches[0].has_key_word:
            return [replace(matches[0], is_unambiguous=False)]
    return []
