"""Editing on a pretend desktop, whose text Harken knows only from typing it."""

import pytest
from dialogue.test_dictation import on_screen
from helpers import ROOT, SHARED, Chat, needs_shared, write

TEXT = "dictate A red cat sat. The red dog ran. We left"


@pytest.fixture
def editor(chat):
    chat.say("open editor", TEXT)
    return chat


@pytest.mark.parametrize(
    ("said", "text"),
    [
        (["delete the first sentence"], None),  # Only a part of the text may be known.
        (["delete previous sentence"], "A red cat sat. We left"),
        (["delete from cat to dog"], "A red ran. We left"),
        (["uppercase cat through the"], "A red CAT SAT. THE red dog ran. We left"),
        (["delete red"], None),
        (["delete red", "cancel"], None),
        (["delete red", "choose one"], "A cat sat. The red dog ran. We left"),
        (["replace red with big", "two"], "A red cat sat. The big dog ran. We left"),
        (["select red", "dictate big"], "A red cat sat. The big dog ran. We left"),
        (["select red", "one", "dictate big"], "A big cat sat. The red dog ran. We left"),
        (["delete cad", "no"], None),
        (["delete cad", "yes"], "A red sat. The red dog ran. We left"),
        (["insert after dog", "dictate then"], "A red cat sat. The red dog then ran. We left"),
        (["no caps that"], "a red cat sat. the red dog ran. we left"),
        (["select cat", "spell that", "r a t"], "A red rat sat. The red dog ran. We left"),
        (["delete that"], ""),
        (["delete that", "undo that"], None),
        (["delete the", "undo that"], None),
        (["type select all comma"], "A red cat sat. The red dog ran. We left select all comma"),
        (["bold cat"], None),
    ],
)
def test_a_verb_with_a_target(editor, said, text):
    editor.say(*said)
    assert on_screen(editor) == (TEXT.removeprefix("dictate ") if text is None else text)


def test_prose_that_begins_with_a_verb_is_typed(editor):
    prose = [
        "Select a date that suits you.",
        "Read it before Monday.",
        "Cut cad.",
        "Type your name.",
    ]
    editor.say("start dictating", *prose, "uppercase cat", "type select all")
    assert on_screen(editor).endswith(" ".join([*prose, "select all"]))
    assert "CAT" in on_screen(editor)


def test_numbers_lapse_with_the_next_command(editor):
    editor.say("select red", "press escape", "two")
    assert not editor.result.accepted


@pytest.mark.parametrize(
    ("said", "keys"),
    [
        ("select next three words", ["shift+ctrl+right x3"]),
        ("delete next 2 characters", ["shift+right x2", "backspace"]),
        ("copy previous line", ["home", "shift+up", "ctrl+c"]),
        ("move back two words", ["ctrl+left x2"]),
        ("backspace four", ["backspace x4"]),
        ("scratch word", ["ctrl+backspace"]),
        ("tab three times", ["tab x3"]),
        ("bold that", []),
        ("delete next paragraph", []),
    ],
)
def test_keys_stand_in_where_the_text_cannot_be_read(chat, said, keys):
    chat.say("open editor", said)
    assert [each[6:] for each in chat.actions if each.startswith("press ")] == keys


@pytest.mark.parametrize(
    "said", ["select next three words", "cut previous line", "bold that", "clear selection"]
)
def test_a_terminal_gets_no_editing_keys(chat, said):
    chat.say("open terminal", "dictate ls -l", said)
    assert chat.actions[-1] == "type ls -l"


def test_a_users_copy_of_the_grammar_of_dictation_keeps_its_handlers(home):
    built_in = (ROOT / "grammars/dictation.lark").read_text()
    write(home / "grammars/dictation.lark", built_in.replace('"delete"', '"erase"'))
    chat = Chat()
    chat.say("open editor", "dictate a red cat", "erase red")
    assert (on_screen(chat), chat.problems) == ("a cat", [])


@needs_shared
def test_the_phrases_of_other_tools_are_commands(chat):
    rows = (row.split("\t") for row in (SHARED / "wording/switchers.tsv").read_text().splitlines())
    chat.say("open editor")
    for phrase in (row[0] for row in rows if row[2] in ("select", "edit", "format", "move")):
        chat.say(phrase.replace("<n>", "3").replace("<words>", "cat").replace("<word>", "cat"))
        (command,) = chat.result.commands
        assert chat.result.confidence == 1
        assert command.slots.get("text", "cat") == "cat", phrase
        chat.say("cancel")
