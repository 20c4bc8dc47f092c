"""Reads Lark's grammar format. The only module that knows Lark's undocumented internals.

It takes the rules before Lark expands them, because `k` optional parts expand to `2^k` productions.
"""

import ast
import re
import warnings
from pathlib import Path
from typing import Any

from lark import Token, Tree, exceptions
from lark.grammar import Symbol
from lark.load_grammar import load_grammar

from assistant.language.grammar.library import needed_part
from assistant.language.grammar.lists import FREE_TEXT
from assistant.language.grammar.syntax import (
    ANSWER,
    START,
    TEXT_LIST,
    Alias,
    Choice,
    ListUse,
    Node,
    Phrase,
    Repeat,
    Rules,
    Sequence,
    Tag,
    Use,
    plain_name,
)
from assistant.language.lexicon.words import split_words
from assistant.support.errors import GrammarError
from assistant.support.paths import builtin_folder, library_folders
from assistant.support.textfiles import read_text

MAX_REPEATS = 200
_MAX_RULES = 20_000
_REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_NO_BREAK_SPACES = str.maketrans("\xa0\u202f", "  ")


def parse_rules(text: str, source: str, folder: Path | None, answer: str | None) -> Rules:
    """Parse a grammar's text, and return the rules that `start` leads to.

    `source` names the text in errors. Imports are sought in `folder`, then in the libraries.
    With `answer`, the only intent is "answer", which consists of that rule or list.
    """
    text = text.translate(_NO_BREAK_SPACES)
    folders = [*([folder] if folder else []), *library_folders()]

    def find_import(_base: object, name: str) -> tuple[str, str]:
        for path in (place / name for place in folders):
            if path.is_file():
                found = read_text(path)
                is_library = path == builtin_folder() / "grammars" / "spoken.lark"
                return str(path), needed_part(found, text) if is_library else found
        raise FileNotFoundError(name)

    try:
        grammar, _ = load_grammar(text, source, [find_import], False)
    except (exceptions.LarkError, OSError, AssertionError) as error:
        raise _explain(error, text, source) from error
    return _LarkReader(grammar, text, source).read(answer)


def _place_of(pattern: str, text: str, last: bool = False) -> tuple[int, int]:
    """The line and column of the pattern's first or last match outside comments."""
    uncommented = re.sub(r'("(?:\\.|[^"\n])*")|(//|#).*', lambda m: m[1] or "", text)
    found = list(re.finditer(pattern, uncommented, re.MULTILINE))
    if not found:
        return 1, 1
    before = uncommented[: found[-last].start()]
    return before.count("\n") + 1, len(before) - before.rfind("\n")


def _explain(error: Exception, text: str, source: str) -> GrammarError:
    """Turn any of Lark's many kinds of failure into one line with a place and a remedy."""
    message = str(error).strip().split("\n")[0]
    cause = error if isinstance(error, exceptions.UnexpectedInput) else error.__context__
    if isinstance(cause, exceptions.UnexpectedInput):
        problem = re.split(r",? at line", message)[0].lower()
        if problem.startswith("unexpected"):
            found = getattr(cause, "char", None) or str(getattr(cause, "token", "")).strip()
            problem = f"unexpected {found!r}" if found else "the rule ends too soon"
        remedy = 'Write rules as name: "words" | "other words", with straight quotes.'
        return GrammarError(f"{problem}. {remedy}", source, cause.line, cause.column)
    if isinstance(error, OSError | AssertionError):
        module = Path(getattr(error, "filename", None) or "").stem
        place = _place_of(rf"%import\s+\.?{re.escape(module)}", text)
        return GrammarError(f"cannot import '{module}'. Put it beside this file.", source, *place)
    name = re.search(r"'(\w+)'", message)
    pattern = rf"(?<![\w\"]){name[1]}(?![\w\"])" if name else "^"
    place = _place_of(pattern, text, last="more than once" in message)
    remedy = "Define it, or quote it if it is a word." if "not defined" in message else "Mend it."
    return GrammarError(f"{message.rstrip('.')}. {remedy}", source, *place)


class _LarkReader:
    """Converts Lark's trees to syntax nodes, expanding each template for each use of it."""

    def __init__(self, grammar: Any, text: str, source: str) -> None:
        self._text, self._source = text, source
        self._rules = {str(name): (params, tree) for name, params, tree, _ in grammar.rule_defs}
        self._terminals = {str(name): tree for name, (tree, _) in grammar.term_defs}
        self._places = {
            str(name): (name.line or 1, name.column or 1)
            for name, *_ in grammar.rule_defs
            if isinstance(name, Token)
        }
        self._pending: list[tuple[str, Tree[Token], dict[str, Node]]] = []
        self._seen: set[str] = set()

    def read(self, answer: str | None) -> Rules:
        bodies: dict[str, Node] = {}
        if answer in self._rules or (answer and answer.upper() in self._terminals):
            name = answer if answer in self._rules else answer.upper()
            bodies[START] = Alias(self._node(Symbol(name), {}), ANSWER)
        elif answer or START not in self._rules:
            problem = f"there is no rule '{answer or START}'. Add one that lists what may be said."
            raise GrammarError(problem, self._source, 1, 1)
        else:
            self._use(START, ())
        while self._pending:
            name, tree, arguments = self._pending.pop()
            bodies[name] = self._node(tree, arguments)
        return Rules(bodies, self._source, self._places)

    def _use(self, rule: str, arguments: tuple[Node, ...]) -> Use:
        name = f"{rule}{{{hash(arguments)}}}" if arguments else rule
        if name not in self._seen:
            self._seen.add(name)
            params, tree = self._rules[rule]
            if len(params) != len(arguments) or len(self._seen) > _MAX_RULES:
                raise GrammarError(
                    f"the template '{rule}' lacks its arguments or expands without end. Mend it.",
                    self._source,
                    *self._places.get(rule, (1, 1)),
                )
            self._pending.append((name, tree, dict(zip(params, arguments, strict=True))))
        return Use(name)

    def _node(self, tree: Any, arguments: dict[str, Node]) -> Node:
        if isinstance(tree, Symbol):
            name = str(tree.name)
            if name in arguments:
                return arguments[name]
            if name not in self._terminals:
                return self._use(name, ())
            if name.endswith(f"spoken__{FREE_TEXT.name}"):
                return ListUse(TEXT_LIST)
            body = self._terminals[name]
            return ListUse(name) if body is None else self._node(body, {})
        first, *rest = tree.children or [None]
        match tree.data:
            case "expansions" | "expansion":
                items = tuple(self._node(child, arguments) for child in tree.children)
                if len(items) == 1:
                    return items[0]
                return Choice(items) if tree.data == "expansions" else Sequence(items)
            case "alias":
                return Alias(self._node(first, arguments), str(rest[0].name))
            case "maybe":
                return Repeat(self._node(first, arguments), 0, 1)
            case "expr":
                return Repeat(self._node(first, arguments), *self._bounds(*rest))
            case "literal":
                return Phrase(split_words(self._string(tree.children[0])))
            case "range":
                low, high = (ord(token[1]) for token in tree.children)
                return Choice(tuple(Phrase(split_words(chr(c))) for c in range(low, high + 1)))
            case "template_usage" if self._is_tag(str(tree.children[0].name)):
                return self._tag(tree)
            case "template_usage":
                given = tuple(self._node(child, arguments) for child in rest)
                return self._use(str(tree.children[0].name), given)
            case _:
                return self._node(first, arguments)

    def _is_tag(self, template: str) -> bool:
        """A tag is a template with one parameter and an empty body, as in `tag{value}:`."""
        params, body = self._rules[template]
        return len(params) == 1 and not any(body.scan_values(lambda _: True))

    def _tag(self, usage: Any) -> Tag:
        name, literals = str(usage.children[0].name), list(usage.find_data("literal"))
        if len(literals) != 1:
            problem = f"the tag '{name}' takes one string. Write {name}{{\"a value\"}}."
            raise GrammarError(problem, self._source, *self._places.get(name, (1, 1)))
        return Tag(plain_name(name), self._string(literals[0].children[0]))

    def _bounds(self, operator: Token, *counts: Token) -> tuple[int, int | None]:
        if not counts:
            return _REPEATS[operator]
        least, most = int(counts[0]), int(counts[-1])
        if not 0 <= least <= most <= MAX_REPEATS:
            raise self._error_at(
                f"count from low to high, up to {MAX_REPEATS}, or use +.", operator
            )
        return least, most

    def _string(self, token: Token) -> str:
        if token.type != "STRING":
            raise self._error_at("a regular expression cannot be spoken. List the words.", token)
        try:
            with warnings.catch_warnings(action="ignore"):
                return str(ast.literal_eval(token.removesuffix("i")))
        except (SyntaxError, ValueError) as error:
            raise self._error_at(
                "a bad escape in a string. Remove the backslash.", token
            ) from error

    def _error_at(self, problem: str, token: Token) -> GrammarError:
        return GrammarError(problem, self._source, token.line, token.column)
