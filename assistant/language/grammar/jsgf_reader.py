"""Reads a JSGF 1.0 grammar, and the grammars that it imports, into syntax trees."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from assistant.language.grammar.syntax import Choice, Node, Phrase, Repeat, Sequence, Tag, Use
from assistant.language.lexicon.words import split_words, without_accents
from assistant.support.errors import GrammarError, HarkenError
from assistant.support.paths import files_in
from assistant.support.textfiles import decode_text, read_bytes

NULL, VOID = Sequence(()), Choice(())  # matched by no words at all; never matched
TAG_SLOT = "tag"
_SPECIAL_RULES: dict[str, Node] = {"<NULL>": NULL, "<VOID>": VOID}
_SUFFIXES = (".gram", ".jsgf", ".jsg", ".grammar", ".jgram")
_HEADER = re.compile(rb"\s*#JSGF[ \t]+[^\s;]+[ \t]+([\w.:-]+)", re.IGNORECASE)
_JAVA_ENCODINGS = {"jis": "iso2022_jp", "ms932": "cp932", "ms936": "gbk", "ms874": "cp874"}
_SYNTAX = r"""
start: [HEADER] ["grammar"i WORD ";"] (use | rule)*
use: "import"i NAME ";"
rule: [PUBLIC] NAME "=" choice ";"
choice: sequence ("|" sequence)*
sequence: [WEIGHT] item+
item: (WORD | QUOTED | NAME | group | optional) (REPEAT | TAG)*
group: "(" choice ")"
optional: "[" choice "]"
HEADER.2: /#JSGF[^;\n]*;?/i
PUBLIC: "public"i
NAME: /<[^<>\s]+>/
WEIGHT: /\/[^\/*\n;|]+\//
TAG: /\{(\\.|[^}\\])*\}/s
QUOTED: /"(\\.|[^"\\])*"/
REPEAT: "*" | "+"
WORD: /[^\s;=|*+<>()\[\]{}\/"]+/
COMMENT: /\/\/[^\n]*/ | /\/\*.*?\*\//s
%ignore /\s+/
%ignore COMMENT
"""


@dataclass(eq=False)
class JsgfRule:
    name: str  # without the angle brackets
    public: bool
    path: Path
    line: int
    column: int
    comments: list[str]
    body: Node = VOID  # each `Use` in it holds another rule's `key`

    @property
    def key(self) -> str:
        return f"{self.path}<{self.name}>"


@dataclass(eq=False)
class _JsgfFile:
    path: Path
    name: str  # as declared, with its package
    rules: dict[str, JsgfRule] = field(default_factory=dict)
    expansions: dict[str, Any] = field(default_factory=dict)  # each rule's parse tree
    imports: list[Token] = field(default_factory=list)
    imported: list[tuple["_JsgfFile", JsgfRule]] = field(default_factory=list)

    def is_called(self, name: str) -> bool:
        return name in (self.name, self.name.rpartition(".")[2], self.path.stem)

    def error(self, problem: str, token: Token) -> GrammarError:
        return GrammarError(problem, self.path, token.line, token.column)


def read_jsgf(path: Path, report: Callable[[str], None]) -> dict[str, JsgfRule]:
    """The file's own rules, and then the imported ones that they lead to, by their keys."""
    return _JsgfReader(report).read(path)


class _JsgfReader:
    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._comments: list[Token] = []
        self._parser = Lark(
            _SYNTAX,
            parser="lalr",
            propagate_positions=True,
            lexer_callbacks={"COMMENT": self._comments.append},
        )
        self._files: dict[Path, _JsgfFile] = {}
        self._needed: dict[str, JsgfRule] = {}
        self._queue: list[tuple[_JsgfFile, JsgfRule]] = []

    def read(self, path: Path) -> dict[str, JsgfRule]:
        main = self._load(path)
        for rule in main.rules.values():
            self._use(main, rule)
        for file, rule in self._queue:  # it grows as imported rules are used
            rule.body = self._choice(file, file.expansions[rule.name])
        return self._needed

    def _use(self, file: _JsgfFile, rule: JsgfRule) -> Use:
        if rule.key not in self._needed:
            self._needed[rule.key] = rule
            self._queue.append((file, rule))
        return Use(rule.key)

    def _warn(self, file: _JsgfFile, token: Token, message: str) -> None:
        self._report(f"{file.path}:{token.line}: {message}")

    def _load(self, path: Path) -> _JsgfFile:
        if path.resolve() not in self._files:
            file = self._files[path.resolve()] = self._parse(path)
            for token in file.imports:  # after the file is noted, since imports may be circular
                file.imported += self._import(file, token)
        return self._files[path.resolve()]

    def _parse(self, path: Path) -> _JsgfFile:
        self._comments.clear()
        try:
            parts: list[Any] = self._parser.parse(_read_source(path)).children
        except UnexpectedInput as error:
            found = getattr(error, "char", None) or str(getattr(error, "token", ""))
            cause = f"unexpected {found[:40]!r}" if found else "the file ends too soon"
            problem = f"this is not JSGF: {cause}. Rules are written <name> = words | words;"
            raise GrammarError(problem, path, error.line, error.column) from error
        header, name, *statements = parts
        file = _JsgfFile(path, str(name or path.stem))
        locale = header.rstrip(";").split()[3:4] if header else []
        if locale and not locale[0].lower().startswith("en"):
            self._warn(file, header, f"the locale {locale[0]} is dropped. Harken hears English.")
        comments = self._comments[::-1]
        for statement in statements:
            if statement.data == "use":
                file.imports.append(statement.children[0])
                continue
            public, token, expansion = statement.children
            if token in _SPECIAL_RULES:
                raise file.error(f"{token} is a reserved name. Rename the rule.", token)
            if token[1:-1] in file.rules:
                raise file.error(f"{token} is defined twice. Remove one.", token)
            rule = JsgfRule(token[1:-1], bool(public), path, token.line, token.column, [])
            last_line = math.inf if statement is statements[-1] else statement.meta.end_line
            while comments and (comments[-1].line or 0) <= last_line:
                rule.comments.append(str(comments.pop()))
            file.rules[rule.name], file.expansions[rule.name] = rule, expansion
        return file

    def _import(self, file: _JsgfFile, token: Token) -> list[tuple[_JsgfFile, JsgfRule]]:
        grammar, _, name = token[1:-1].rpartition(".")
        if not grammar:
            raise file.error("write an import as <grammar.rule> or <grammar.*>.", token)
        if not (source := self._find_grammar(file, grammar)):
            wanted = f"{grammar.rpartition('.')[2]}.gram"
            raise file.error(f"cannot import {token}. Put {wanted} beside this file.", token)
        if name == "*":
            return [(source, rule) for rule in source.rules.values() if rule.public]
        return [(source, _public_rule(file, token, source, name))]

    def _find_grammar(self, file: _JsgfFile, name: str) -> _JsgfFile | None:
        if name == file.name:
            return file
        if not re.fullmatch(r"[\w$-]+(\.[\w$-]+)*", name):
            return None
        paths = (path for path in _candidate_paths(file, name) if path.is_file())
        path = next((path for path in paths if path.resolve() != file.path.resolve()), None)
        return self._load(path) if path else None

    def _resolve(self, file: _JsgfFile, token: Token) -> Use:
        """A local rule comes before an imported one. A fully qualified name needs no import."""
        grammar, _, name = token[1:-1].rpartition(".")
        local = file.rules.get(name)
        if rule := file.rules.get(token[1:-1]) or (local if file.is_called(grammar) else None):
            return self._use(file, rule)
        matches = {
            rule: source
            for source, rule in file.imported
            if rule.name == name and (not grammar or source.is_called(grammar))
        }
        if len(matches) > 1:
            choices = " or ".join(f"<{source.name}.{name}>" for source in matches.values())
            raise file.error(f"{token} is imported from several grammars. Write {choices}.", token)
        if matches:
            rule, owner = matches.popitem()
            return self._use(owner, rule)
        if source := self._find_grammar(file, grammar):
            return self._use(source, _public_rule(file, token, source, name))
        if not local:
            raise file.error(f"{token} is not defined. Define it, or remove what uses it.", token)
        self._warn(file, token, f"no grammar {grammar} was found, so {token} is read as <{name}>.")
        return self._use(file, local)

    def _choice(self, file: _JsgfFile, choice: Any) -> Node:
        alternatives: list[Node] = []
        weights: dict[float, Token | None] = {}
        for sequence in choice.children:
            token, *items = sequence.children
            if weight := _weight(file, token) if token else 1.0:
                weights.setdefault(weight, token)
                alternatives.append(Sequence(tuple(self._item(file, item) for item in items)))
            else:
                self._warn(file, token, f"the alternative with the weight {token} is left out.")
        if len(weights) > 1:
            tokens = [token for token in weights.values() if token]
            message = f"the weights {' '.join(tokens)} are dropped. All choices are equally likely."
            self._warn(file, tokens[0], message)
        return Choice(tuple(alternatives))

    def _item(self, file: _JsgfFile, item: Any) -> Node:
        atom, *operators = item.children
        node: Node
        if isinstance(atom, Tree):
            node = self._choice(file, atom.children[0])
            node = Repeat(node, 0, 1) if atom.data == "optional" else node
        elif atom.type == "NAME":
            node = _SPECIAL_RULES.get(atom) or self._resolve(file, atom)
        else:
            node = self._phrase(file, atom)
        for operator in operators:
            if operator.type == "REPEAT":
                node = Repeat(node, int(operator == "+"), None)
            elif value := _unescaped(operator[1:-1]).strip():
                node = Sequence((node, Tag(TAG_SLOT, value)))
            else:
                self._warn(file, operator, "an empty tag is dropped.")
        return node

    def _phrase(self, file: _JsgfFile, token: Token) -> Node:
        text = _unescaped(token[1:-1]) if token.type == "QUOTED" else str(token)
        written = text.replace("_", " ").split()
        spoken = tuple(word for word in written if split_words(word))
        if len(spoken) < len(written) or not written:
            self._warn(file, token, f"what is not a word in {token} is dropped. Spell it out.")
        for word in spoken:
            if not re.search(r"[a-z0-9+&%#@=]", without_accents(word)):
                self._warn(file, token, f"'{word}' has no English sound. Respell it, or enroll it.")
        return Phrase(spoken) if spoken else NULL


def _read_source(path: Path) -> str:
    """The file's text, in the encoding that its header names."""
    data = read_bytes(path)
    encoding = header[1].decode().lower() if (header := _HEADER.match(data)) else ""
    return decode_text(data, path, _JAVA_ENCODINGS.get(encoding, encoding))


def _candidate_paths(file: _JsgfFile, name: str) -> Iterator[Path]:
    """Where the grammar `com.acme.x` may be: in package folders, or beside the importing file."""
    folder, parts = file.path.parent, name.split(".")
    roots = [folder]
    package = tuple(file.name.split(".")[:-1])
    if package and folder.resolve().parts[-len(package) :] == package:
        roots.append(folder.resolve().parents[len(package) - 1])
    for stem in (*(root.joinpath(*parts) for root in roots), folder / name, folder / parts[-1]):
        yield from (stem.with_name(stem.name + suffix) for suffix in _SUFFIXES)
    declaration = re.compile(rf"\bgrammar\s+{re.escape(name)}\s*;")
    for path in files_in(folder, *_SUFFIXES):
        try:
            if declaration.search(_read_source(path)):
                yield path
        except HarkenError:  # an unreadable neighbour need not be the grammar that is wanted
            continue


def _public_rule(file: _JsgfFile, token: Token, source: _JsgfFile, name: str) -> JsgfRule:
    if name not in source.rules:
        raise file.error(f"{source.path} has no rule <{name}>. Check the name.", token)
    if not source.rules[name].public and source is not file:
        raise file.error(f"<{name}> is private in {source.path}. Put 'public' before it.", token)
    return source.rules[name]


def _weight(file: _JsgfFile, token: Token) -> float:
    """A weight is written as a Java float, such as 56, .5, 1E-2 or 8f."""
    number = re.fullmatch(r"/\s*\+?((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)[fd]?\s*/", token.lower())
    if not number:
        raise file.error(f"{token} is not a weight. Write a number that is 0 or more.", token)
    return float(number[1])


def _unescaped(text: str) -> str:
    return re.sub(r'\\([\\"{}])', r"\1", text)
