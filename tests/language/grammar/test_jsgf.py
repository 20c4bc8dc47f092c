import random
from itertools import islice

import lark
import pytest
from helpers import write

from assistant import Grammar
from assistant.language.grammar.jsgf import import_jsgf
from assistant.language.grammar.sampler import sample
from assistant.support.errors import GrammarError


def imported(tmp_path, text):
    """The grammar, and the warnings without their folder. The text must be plain Lark."""
    warnings = []
    translated = import_jsgf(write(tmp_path / "a.gram", text), warnings.append)
    lark.Lark(translated)
    return Grammar(translated), [warning.removeprefix(f"{tmp_path}/") for warning in warnings]


def meaning(grammar, sentence):
    commands = grammar.interpret(sentence.split())
    return commands and (commands[0].intent, commands[0].slots)


def test_public_rules_are_intents_and_other_rules_are_slots(tmp_path):
    text = """#JSGF V1.0 UTF-8 en;
    grammar com.acme.robot; /* moves */
    /** @example go port */
    public <moveRobot> = [please] go <com.acme.robot.way>+ | "stand still" <NULL>;
    <way> = (left | port) {west} | right; // sides
    """
    grammar, warnings = imported(tmp_path, text)
    assert meaning(grammar, "please go port right") == ("move_robot", {"way": ["west", "right"]})
    assert meaning(grammar, "stand still") == ("move_robot", {})
    assert (grammar.quoted_examples(), warnings) == ([("go", "port")], [])


@pytest.mark.parametrize(
    ("expansion", "values"),
    [
        ("up {+1} | down {-1} | two {2}", {"up": "+1", "down": "-1", "two": "2"}),
        ("[turn] (on {ON} | up {ON} | in {on}) now", {"turn up now": "ON", "in now": "on"}),
        (r'a { x = "1" } | b {c\}\\} | c {é}', {"a": 'x = "1"', "b": "c}\\", "c": "é"}),
        ("a {A} b | c", {"a b": "A", "c": "c"}),
        ("(big {L} | small {S}) (tea {T} | milk) {!}", {"big tea": "L T !", "small milk": "S !"}),
        ("<digit>+", {"one": "1", "two one": "2 1"}),
        ("<digit> [<x>]", {"two one two": "2 1 2"}),
        ("<digit> | more <x> {M}", {"more more one": "M M 1"}),
        ("<x> and <digit> | <digit>", {"one and two": "1 and 2"}),
        ("<digit> (cats | dogs)", {"two cats": "2 cats"}),
        ("loudly {high} | <NULL> {usual}", {"loudly": "high", "": "usual"}),
    ],
)
def test_a_slot_follows_its_tags(tmp_path, expansion, values):
    text = f"public <go> = go <x>; <x> = {expansion}; <digit> = one {{1}} | two {{2}};"
    grammar, warnings = imported(tmp_path, text)
    assert {said: meaning(grammar, f"go {said}")[1]["x"] for said in values} == values
    assert warnings == []


def test_the_tags_of_a_public_rule_fill_the_slot_tag(tmp_path):
    text = """public <fan> = start the fan {fan_on} | halt the fan {fan_off} | fan;
    public <light> = (light {on} | darken {off}) <room> [now {soon}];
    <room> = hall | den;"""
    grammar, warnings = imported(tmp_path, text)
    assert meaning(grammar, "start the fan") == ("fan", {"tag": "fan_on"})
    assert meaning(grammar, "halt the fan") == ("fan", {"tag": "fan_off"})
    assert meaning(grammar, "fan") == ("fan", {})
    assert meaning(grammar, "darken den now") == ("light", {"tag": ["off", "soon"], "room": "den"})
    assert warnings == []


def test_a_rule_named_tag_keeps_its_name(tmp_path):
    grammar, _ = imported(tmp_path, "public <a> = add <tag> {new}; <tag> = red;")
    assert meaning(grammar, "add red") == ("a", {"tag": "red", "tag_2": "new"})


def test_an_intent_that_recurs_through_another_rule_keeps_every_value(tmp_path):
    text = "public <a> = <way> [<more>]; <more> = and {then} <a>; <way> = up | down;"
    grammar, _ = imported(tmp_path, text)
    assert meaning(grammar, "up and down") == ("a", {"way": ["up", "down"], "tag": ["then"]})


@pytest.mark.parametrize(
    ("expansion", "sentences"),
    [
        ("a | b <VOID> | c [<VOID>] | d <VOID>* | e <VOID>+ | f <off>", {"a", "c", "d"}),
        ("/1E-2/ a | /.5f/ b | / 3.14e+3 / c | /0/ d | /0.0/ e", {"a", "b", "c"}),
        (r'"New York" | "say \"hi\"" | ice_cream', {"new york", "say hi", "ice cream"}),
        ("public | import | grammar <NULL>*", {"public", "import", "grammar"}),
    ],
)
def test_the_sentences_are_those_that_jsgf_allows(tmp_path, expansion, sentences):
    grammar, _ = imported(tmp_path, f"public <a> = {expansion}; <off> = <VOID>;")
    assert {" ".join(s) for s in islice(sample(grammar, random.Random(0)), 100)} == sentences


def test_what_is_not_kept_is_reported_with_its_line(tmp_path):
    lines = {
        "#JSGF V1.0 UTF-8 de;": "locale de",
        "public <a> = /5/ a | /1E-2/ b;": "weights /5/ /1E-2/",
        "public <b> = /1/ c | /0/ d;": "weight /0/",
        "public <c> = e {};": "empty tag",
        "public <d> = f <VOID>;": "<d> can never be spoken",
        "public <e> = g ?;": "not a word in ?",
        "public <E> = h;": "<E> is named e_5",
        "public <f> = 東京;": "no English sound",
        "public <g> = i <other.a>;": "is read as <a>",
    }
    _, warnings = imported(tmp_path, "\n".join(lines))
    for number, (warning, part) in enumerate(zip(sorted(warnings), lines.values(), strict=True), 1):
        assert warning.startswith(f"a.gram:{number}: ")
        assert part in warning


@pytest.mark.parametrize(
    "file", ["ways.gram", "com/acme/ways.gram", "com.acme.ways.jsgf", "z.gram"]
)
@pytest.mark.parametrize(
    "text",
    [
        "import <com.acme.ways.way>; public <go> = go <way>;",
        "import <com.acme.ways.*>; public <go> = go <ways.way>;",
        "public <go> = go <com.acme.ways.way>;",
    ],
)
def test_imports(tmp_path, file, text):
    ways = "grammar com.acme.ways; public <way> = <side>; <side> = up {U}; public <stay> = stay;"
    write(tmp_path / file, ways)
    grammar, warnings = imported(tmp_path, text)
    assert meaning(grammar, "go up") == ("go", {"way": "U"})
    assert (list(grammar.intents), warnings) == (["go"], [])


def test_local_rules_come_first_and_imports_may_be_circular(tmp_path):
    write(tmp_path / "b.gram", "import <a.*>; public <x> = far; public <y> = <x> | <z>;")
    text = "import <b.*>; public <go> = <x> <y>; <x> = near; public <z> = home;"
    grammar, _ = imported(tmp_path, text)
    assert meaning(grammar, "near far") == ("go", {"x": "near", "y": "far"})
    assert meaning(grammar, "near home") == ("go", {"x": "near", "y": "home"})
    assert not meaning(grammar, "far far")


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("public <a> = <b>;", "a.gram:1:14: <b> is not defined"),
        (
            "public <a> = <inIt>;\n\n\n\n<inIt> = x | y <inIt> z;",
            "a.gram:5:1: the rule <inIt> nests",
        ),
        ("import <b.*>; public <a> = <deep>;", "b.gram:2:8: the rule <deep> nests"),
        ("\npublic <a> = x <a>;", "a.gram:2:8: no public rule can be spoken"),
        ("\nimport <gone.*>;", "a.gram:2:8: cannot import <gone.*>. Put gone.gram beside"),
        ("import <b.own>;", "a.gram:1:8: <own> is private"),
        ("import <b.none>;", "b.gram has no rule <none>"),
        ("import <b.*>; import <c.*>; public <a> = <x>;", "Write <b.x> or <c.x>"),
        ("public <a> = /-1/ x;", "a.gram:1:14: /-1/ is not a weight"),
        ("public <a> = x\n<b> = y;", "a.gram:2:5: this is not JSGF: unexpected '='"),
        ("<NULL> = x;", "reserved name"),
        ("<a> = x;", "no rule is public"),
        pytest.param(f"public <a> = {'(' * 2000}x{')' * 2000};", "nest too deeply", id="deep"),
    ],
)
def test_an_error_points_into_the_jsgf_file(tmp_path, text, error):
    write(tmp_path / "b.gram", "public <x> = x; <own> = y;\npublic <deep> = x | y <deep> z;")
    write(tmp_path / "c.gram", "public <x> = z;")
    with pytest.raises(GrammarError) as raised:
        imported(tmp_path, text)
    assert error in str(raised.value)


@pytest.mark.parametrize(
    ("declared", "actual", "tag"),
    [
        ("ISO8859-5", "iso8859-5", "вкл"),
        ("ISO8859_2", "iso8859-2", "łódź"),
        ("JIS", "iso2022_jp", "東京"),
        ("SJIS", "shift_jis", "東京"),
        ("UTF-16", "utf-16", "東京"),
        ("ISO8859-1", "utf-8", "café"),
        ("UTF-8", "cp1252", "café"),
    ],
)
def test_the_encoding_in_the_header(tmp_path, declared, actual, tag):
    path = tmp_path / "a.gram"
    path.write_bytes(f"#JSGF V1.0 {declared};\npublic <a> = go {{{tag}}};".encode(actual))
    assert meaning(Grammar(import_jsgf(path)), "go") == ("a", {"tag": tag})
