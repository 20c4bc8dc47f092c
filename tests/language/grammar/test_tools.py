import random
from itertools import islice

import pytest
from helpers import ROOT, harken, write

from assistant import Command, Grammar
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.checks import check
from assistant.language.grammar.sampler import sample
from assistant.language.grammar.typed import understand
from assistant.language.lexicon.lexicon import Lexicon
from assistant.support.paths import vocabulary_files


def test_the_sampler_gives_exactly_the_sentences():
    grammar = Grammar('start: "go" ("up" | "down")? -> go | "stop" -> stop')
    sentences = {" ".join(words) for words in islice(sample(grammar, random.Random(0)), 200)}
    assert sentences == {"go", "go up", "go down", "stop"}


def test_check_finds_each_kind_of_trouble():
    text = 'start: "write" -> a | "right" -> b | "zorblax" -> c | "stop" -> d | "stop" -> e'
    report = check(Grammar(text), Lexicon())
    assert report.guessed == ["zorblax"]
    assert report.alike == [(("write",), ("right",))]
    assert report.ambiguous == [(("stop",), [[Command("d")], [Command("e")]])]
    assert report.perplexity == pytest.approx(2)  # four choices, then one


@pytest.mark.parametrize("path", sorted((ROOT / "grammars").glob("*.lark")), ids=lambda p: p.stem)
def test_built_in_grammars_need_no_guess_and_quote_true_examples(path):
    text = path.read_text() + "\nstart: key" * (path.stem == "spoken")
    grammar, lexicon = Grammar(text), Lexicon(vocabulary_files())
    assert not [word for word in grammar.graph.words() if lexicon.is_guessed(word)]
    for name in grammar.lists:
        grammar.fill(name, ["terminal", "browser", "editor", "home", "tokyo"])
    alone, quoted = ActiveGrammars((grammar,)), [*map(" ".join, grammar.quoted_examples())]
    assert quoted or path.stem in ("bindings", "spoken")  # These have no commands of their own.
    assert not [text for text in quoted if not understand(alone, text)]


@pytest.mark.slow
def test_the_grammar_verbs(tmp_path, home):
    source = write(tmp_path / "a.gram", "public <hi> = /1/ hello zorblax | /0/ bye;")
    write(home / "vocab/mine.txt", "\n!SIL SIL")
    imported = harken("grammar", "import", source, "-o", tmp_path / "a.lark")
    assert imported.returncode == 0
    assert imported.stderr == f"{source}:1: the alternative with the weight /0/ is left out.\n"
    assert "exists" in harken("grammar", "import", source, "-o", tmp_path / "a.lark").stderr
    assert harken("grammar", "sample", tmp_path / "a.lark", "-n", 2).stdout == "hello zorblax\n" * 2
    checked = harken("grammar", "check", tmp_path / "a.lark")
    assert checked.returncode == 0
    assert "guessed: zorblax = Z" in checked.stdout
    assert "mine.txt:2: '!SIL' is left out" in checked.stdout
