"""Translates a JSGF grammar to Lark. Public rules become intents, and tags become values."""

import json
import re
import warnings
from collections.abc import Callable, Container
from pathlib import Path

from assistant.language.grammar.analysis import reachable_rules, used_rules
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.jsgf_reader import NULL, TAG_SLOT, VOID, JsgfRule, read_jsgf
from assistant.language.grammar.syntax import (
    START,
    Choice,
    Node,
    Phrase,
    Repeat,
    Sequence,
    Tag,
    Use,
    walk,
)
from assistant.language.lexicon.words import without_accents
from assistant.support.errors import GrammarError


def import_jsgf(path: Path, report: Callable[[str], None] = warnings.warn) -> str:
    """Return the grammar as Lark text. `report` is told, with its line, all that is not kept."""
    try:
        rules = read_jsgf(path, report)
        public = [rule for rule in rules.values() if rule.public and rule.path == path]
        if not public:
            raise GrammarError("no rule is public. Put 'public' before one.", path, 1, 1)
        names, bodies = _lark_names(rules, report), _speakable_bodies(rules)
        if not any(rule.key in bodies for rule in public):
            problem = "no public rule can be spoken. Give one a way past its <VOID> or recursion."
            raise GrammarError(problem, path, public[0].line, public[0].column)
        for rule in rules.values():
            if rule.key not in bodies:
                report(
                    f"{rule.path}:{rule.line}: <{rule.name}> can never be spoken, "
                    "so it is left out, with the alternatives that need it."
                )
        lines = _LarkWriter(rules, names, bodies).lines([r for r in public if r.key in bodies])
    except RecursionError as error:
        raise GrammarError("the rules nest too deeply. Flatten them.", path, 1, 1) from error
    text = "".join(f"{line}\n" for line, _ in lines)
    try:
        Grammar(text)
    except GrammarError as error:  # the user has only the JSGF text, so point into that
        rule = lines[min(error.line or 1, len(lines)) - 1][1]
        problem = error.problem.replace(f"'{names[rule.key]}'", f"<{rule.name}>")
        raise GrammarError(problem, rule.path, rule.line, rule.column) from error
    return text


def _identifier(text: str) -> str:
    split = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", text)
    name = "_".join(re.findall(r"[a-z0-9]+", without_accents(split)))
    return name if name[:1].isalpha() and name != START else f"the_{name}".rstrip("_")


def _unused_name(name: str, taken: Container[str], number: int = 2) -> str:
    candidate = name
    while candidate in taken:
        candidate, number = f"{name}_{number}", number + 1
    return candidate


def _lark_names(rules: dict[str, JsgfRule], report: Callable[[str], None]) -> dict[str, str]:
    """Each rule's name in snake case. Names that would then be the same are numbered."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for key, rule in rules.items():
        wanted = _identifier(rule.name)
        names[key] = _unused_name(wanted, taken, len(names))
        taken.add(names[key])
        if names[key] != wanted:
            message = f"<{rule.name}> is named {names[key]}, since another rule is named {wanted}."
            report(f"{rule.path}:{rule.line}: {message}")
    return names


def _speakable_bodies(rules: dict[str, JsgfRule]) -> dict[str, Node]:
    """The rules that some sentence matches, without the alternatives that none does."""
    speakable: set[str] = set()
    while found := {
        key
        for key in rules.keys() - speakable
        if _simplified(rules[key].body, speakable) is not VOID
    }:
        speakable |= found
    return {key: _simplified(r.body, speakable) for key, r in rules.items() if key in speakable}


def _simplified(node: Node, speakable: set[str]) -> Node:
    """The node with needless groups removed, or VOID if it cannot be spoken."""
    match node:
        case Use(rule) if rule not in speakable:
            return VOID
        case Sequence(items):
            parts: list[Node] = []
            for item in items:
                if (part := _simplified(item, speakable)) is VOID:
                    return VOID
                parts += part.items if isinstance(part, Sequence) else [part]
            return parts[0] if len(parts) == 1 else Sequence(tuple(parts))
        case Choice(items):
            parts = [part for item in items if (part := _simplified(item, speakable)) is not VOID]
            return VOID if not parts else parts[0] if len(parts) == 1 else Choice(tuple(parts))
        case Repeat(item, least, most):
            if (part := _simplified(item, speakable)) is VOID:
                return VOID if least else NULL
            return NULL if part == NULL else Repeat(part, least, most)
    return node


class _LarkWriter:
    def __init__(
        self, rules: dict[str, JsgfRule], names: dict[str, str], bodies: dict[str, Node]
    ) -> None:
        self._rules, self._names, self._bodies = rules, names, bodies
        self._uses = {key: used_rules(body) for key, body in bodies.items()}
        self._tag_name = _unused_name(TAG_SLOT, set(names.values()))

    def lines(self, intents: list[JsgfRule]) -> list[tuple[str, JsgfRule]]:
        """Each line of Lark, with the JSGF rule that it comes from."""
        start = f"{START}: {' | '.join(self._names[rule.key] for rule in intents)}"
        lines = [(start, intents[0]), ("", intents[0])]
        for key, body in self._bodies.items():
            rule = self._rules[key]
            first, *others = body.items if isinstance(body, Choice) else [body]
            written = [line for comment in rule.comments for line in _comment_lines(comment)]
            written.append(f"{self._names[key]}: {self._text(first, key)}")
            written += [f"    | {self._text(other, key)}" for other in others]
            lines += [(line, rule) for line in written]
        if any(isinstance(node, Tag) for body in self._bodies.values() for node in walk(body)):
            definition = f"{self._tag_name}{{value}}:  // gives a value, and is not spoken"
            lines += [("", intents[0]), (definition, intents[0])]
        return lines

    def _text(self, node: Node, rule: str) -> str:
        match node:
            case Phrase(words):
                return _quoted(" ".join(words))
            case Use(key):
                return self._names[key]
            case Tag(_, value):
                return f"{self._tag_name}{{{_quoted(value)}}}"
            case Choice(items):
                return f"({' | '.join(self._text(item, rule) for item in items)})"
            case Sequence(items) if items:
                return " ".join(self._text(item, rule) for item in self._in_order(items, rule))
            case Repeat(item, least, most):
                text = self._text(item, rule)
                if most == 1:
                    return f"[{text[1:-1] if isinstance(item, Choice) else text}]"
                text = f"({text})" if isinstance(item, Sequence | Repeat) else text
                return text + ("+" if least else "*")
        return "()"

    def _in_order(self, items: tuple[Node, ...], rule: str) -> list[Node]:
        """A recursive use must stay last, so the tags that follow one are put before it."""
        last = max((n for n, item in enumerate(items) if not isinstance(item, Tag)), default=-1)
        if 0 <= last < len(items) - 1 and any(
            used == rule or rule in reachable_rules(used, self._uses)
            for used in used_rules(items[last])
        ):
            return [*items[:last], *items[last + 1 :], items[last]]
        return list(items)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _comment_lines(comment: str) -> list[str]:
    """A JSGF comment as Lark comments. An @example becomes an example that help shows."""
    inside = comment[2:-2] if comment.startswith("/*") else comment[2:]
    lines = filter(None, (line.strip().lstrip("*").strip() for line in inside.splitlines()))
    return ["// " + re.sub(r'^@example\s+([^"<]+)$', r'"\1"', line) for line in lines]
