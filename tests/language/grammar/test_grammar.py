import codecs
import itertools
import re
from datetime import datetime, time, timedelta

import lark
import pytest
from helpers import ROOT, write
from hypothesis import assume, given
from hypothesis import strategies as st

from assistant import Command, Grammar, next_occurrence
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.lark_adapter import parse_rules
from assistant.language.grammar.library import needed_part
from assistant.language.lexicon.numbers import number_words
from assistant.support.errors import GrammarError


def meaning(text, sentence):
    commands = Grammar(text).interpret(sentence.split())
    return commands and [(command.intent, command.slots) for command in commands]


@pytest.mark.parametrize(
    ("text", "sentence", "expected"),
    [
        ('start: "Hello There"i -> greet', "hello there", [("greet", {})]),
        ('start: go\ngo: "go" way\nway: "far left"', "go far left", [("go", {"way": "far left"})]),
        ('start: way -> go\nway: ("port" | "left") -> l', "port", [("go", {"way": "l"})]),
        ('start: _x -> go\n_x: a b?\na: "a"\nb: "b"', "a", [("go", {"a": "a"})]),
        ('start: a+ -> go\na: "a" | "b"', "a", [("go", {"a": ["a"]})]),
        ('start: a "to" a -> go\na: "a" | "b"', "b to a", [("go", {"a": ["b", "a"]})]),
        ('start: _x -> go\n_x: a | a _x\na: "a" | "b"', "a b", [("go", {"a": ["a", "b"]})]),
        ('start: a -> go\na: a "b" | "a"', "a b b", [("go", {"a": "a b b"})]),
        ('start: x ("and" x)*\nx: "x"', "x and x", [("x", {}), ("x", {})]),
        ('start: _all\n_all: x | y\nx: "x"\ny: "y"', "y", [("y", {})]),
        ('start: _two{a} -> go\n_two{x}: x x\na: "a"', "a a", [("go", {"a": ["a", "a"]})]),
        ('start: W "a".."c" -> go\nW: "w" | "v"', "v b", [("go", {})]),
        ('start: "a"~2..3 -> go', "a", None),
        ('start: "I\u2019d like" -> go', "i'd like", [("go", {})]),
        ("%import spoken.number\nstart: n -> go\nn: number", "ten", [("go", {"n": 10})]),
        ("%import spoken.number -> n\nstart: n -> go", "ten", [("go", {"n": 10})]),
        ('%import common.WS\n%ignore WS\nstart: "a" -> go', "a", [("go", {})]),
    ],
)
def test_conventions(text, sentence, expected):
    assert meaning(text, sentence) == expected


@pytest.mark.parametrize(
    ("rule", "sentence", "value"),
    [
        ("number", "a hundred and five", 105),
        ("number", "nineteen hundred eighty four", 1984),
        ("decimal", "minus three point oh five", -3.05),
        ("ordinal", "twenty third", 23),
        ("percent", "a hundred percent", 100),
        ("duration", "an hour and a half", timedelta(minutes=90)),
        ("duration", "two and a half minutes", timedelta(seconds=150)),
        ("duration", "three quarters of an hour", timedelta(minutes=45)),
        ("duration", "one hour and ten minutes", timedelta(minutes=70)),
        ("duration", "half an hour", timedelta(minutes=30)),
        ("duration", "a second", timedelta(seconds=1)),
        ("clock_time", "twelve oh five a.m", time(0, 5)),
        ("clock_time", "quarter to one p.m", time(12, 45)),
        ("clock_time", "ten to midnight", time(23, 50)),
        ("clock_time", "eleven at night", time(23)),
        ("clock_time", "twenty one thirty", time(21, 30)),
        ("clock_time", "twenty twenty five", time(20, 25)),
        ("letter", "x-ray", "x"),
        ("key", "f five", "f5"),
        ("key", "page up", "page_up"),
    ],
)
def test_spoken_library(rule, sentence, value):
    assert meaning(f"%import spoken.{rule}\nstart: {rule} -> x", sentence) == [("x", {rule: value})]


NUMBERS = Grammar("%import spoken.number\nstart: number")


@given(st.integers(0, 999_999_999))
def test_numbers_read_back(number):
    assert NUMBERS.interpret(number_words(number))[0].slots == {"number": number}


def test_a_time_without_a_period_is_the_next_one():
    grammar, now = Grammar("%import spoken.clock_time\nstart: clock_time"), datetime(2030, 1, 1, 9)
    bare, exact = (
        grammar.interpret(s.split())[0].slots["clock_time"] for s in ("seven", "seven a.m")
    )
    assert next_occurrence(bare, now) == datetime(2030, 1, 1, 19)
    assert next_occurrence(exact, now) == datetime(2030, 1, 2, 7)


def test_live_lists_change_in_place():
    grammar = Grammar('%declare APP\nstart: "open" APP -> open')
    assert grammar.interpret(["open", "mail"]) is None
    grammar.fill("APP", {"Web Mail": "id7"})
    assert grammar.interpret(["open", "web", "mail"]) == [Command("open", {"app": "id7"})]


def test_the_graph_is_minimal():
    graph = Grammar('start: "a" ("x" | "y") -> one | "b" ("y" | "x") -> two').graph
    assert len(graph.arcs) == 3


def test_many_optional_parts_do_not_explode():
    parts = " ".join(f'"w{n}"?' for n in range(60))
    assert len(Grammar(f'start: "go" {parts} -> go').graph.arcs) == 62


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('start: a\na: "x" a "y" | "z"', r"2:1: the rule 'a' nests inside itself"),
        ('start: a\n\na: "x" )', r"3:8: "),
        ('start: a\na: "x" missing', r"2:8: Rule 'missing' used but not defined"),
        ("start: a\na: \u201cx\u201d", r"2:4: unexpected.*straight quotes"),
        ("start: /a+/ -> a", r"1:8: a regular expression"),
        ('start: "hello"', r"1:1: an alternative of 'start' has no name"),
        ('start: a b\na: "a"\nb: "b"', r"1:1: an alternative of 'start' has no name"),
        ('start: a\na: "x" a', r"1:1: no sentence"),
        ('a: "x"', r"no rule 'start'"),
        ("%import nowhere.a\nstart: a", r"1:1: cannot import 'nowhere'"),
        ("%import spoken.colour\nstart: colour", r"1:16: Rule 'colour'"),
        ('start: "a"~999 -> a', r"1:11: count"),
        ('start: ("a" | "b")* "a" ("a" | "b")~40 -> a', r"too large"),
        ("start: " + "(" * 3000 + '"a"' + ")" * 3000 + " -> a", r"nest too deeply"),
    ],
    ids=range(14),
)
def test_faults_name_their_place(text, message):
    with pytest.raises(GrammarError, match=message) as caught:
        Grammar(text, "g.lark")
    assert str(caught.value).startswith("g.lark:")
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    ],
)
def test_encodings(tmp_path, encode):
    (tmp_path / "g.lark").write_bytes(encode('start: drink\n\ndrink: "Caf\xe9"\n'))
    assert Grammar.load(tmp_path / "g.lark").interpret(["caf\xe9"]) == [Command("drink")]


def test_imports_from_beside_the_file(tmp_path):
    write(tmp_path / "colours.lark", 'colour: "crimson" -> red')
    grammar = Grammar.load(
        write(tmp_path / "g.lark", "%import .colours.colour\nstart: colour -> c")
    )
    assert grammar.interpret(["crimson"]) == [Command("c", {"colour": "red"})]


@pytest.mark.parametrize("path", sorted((ROOT / "grammars").glob("*.lark")), ids=lambda p: p.stem)
def test_built_in_grammars_are_plain_lark(path):
    start = "number" if path.stem == "spoken" else "start"
    assert lark.Lark(path.read_text(), start=start, import_paths=[ROOT / "grammars"]).rules


EXPRESSIONS = st.recursive(
    st.sampled_from(['"a"', '"b"', '"c"', "x", "y"]),
    lambda inner: st.one_of(
        st.builds("{} {}".format, inner, inner),
        st.builds("({} | {})".format, inner, inner),
        st.builds("({}){}".format, inner, st.sampled_from(["?", "*", "+", "~2"])),
    ),
    max_leaves=3,
)


@given(EXPRESSIONS, EXPRESSIONS, EXPRESSIONS)
def test_the_graph_accepts_exactly_what_lark_parses(start, x, y):
    text = f'start: {start} -> go\nx: "a" | {x}\ny: "b" "c" | {y}'
    try:
        grammar, parser = Grammar(text), lark.Lark(text)
    except (GrammarError, lark.GrammarError):
        assume(False)
    for words in (w for size in range(1, 5) for w in itertools.product("abc", repeat=size)):
        try:
            parsed = bool(parser.parse("".join(words)))
        except lark.UnexpectedInput:
            parsed = False
        assert (len(words) in grammar.graph.ends(words)) == parsed, words
        assert (grammar.interpret(words) is not None) == parsed


def test_commands_in_a_row_and_the_name():
    grammars = (Grammar('start: "go" "on"? -> go | "on" -> on'),)
    awake, asleep = (
        ActiveGrammars(grammars, chained=True, name=("hal",), needs_name=needs)
        for needs in (False, True)
    )
    assert awake.interpret("go on and then on".split()) == [Command("go"), Command("on")]
    assert asleep.interpret(["go"]) is None
    assert asleep.interpret(["hal", "go"]) == [Command("go")]
    assert asleep.interpret(["hal"]) == [Command("wake")]


LIBRARY = (ROOT / "grammars/spoken.lark").read_text()


@pytest.mark.parametrize("rule", re.findall(r"^([a-z]\w*):", LIBRARY, re.MULTILINE))
def test_a_rule_is_the_same_from_the_part_of_the_library_that_it_needs(monkeypatch, rule):
    text = f"%import spoken.{rule} -> value\nstart: value -> say"
    assert len(needed_part(LIBRARY, text)) < len(LIBRARY)
    cut = parse_rules(text, "test", None, None)
    monkeypatch.setattr(
        "assistant.language.grammar.lark_adapter.needed_part", lambda whole, _: whole
    )
    assert cut == parse_rules(text, "test", None, None)


@pytest.mark.parametrize("module", ["mine", "spoken.mine"])
def test_an_imported_file_may_need_other_rules_of_the_library(tmp_path, module):
    write(
        tmp_path / f"{module.replace('.', '/')}.lark", '%import spoken.letter\ncode: "code" letter'
    )
    text = f"%import spoken.digit\n%import {module}.code\nstart: digit code -> say"
    assert Grammar.load(write(tmp_path / "top.lark", text)).interpret(["two", "code", "bravo"])
