"""The packs for LibreOffice, Thunderbird and the file managers, on the pretend desktop."""

import pytest
from helpers import Chat

CALC = "libreoffice-calc:Untitled 1 - LibreOffice Calc"
WRITER = "libreoffice-writer:Untitled 1 - LibreOffice Writer"
COMPOSER = "thunderbird:Write: Lunch - Thunderbird"


def test_cells_and_formulas_are_written_as_calc_wants_them():
    chat = Chat(window=CALC)
    for said, typed in {
        "go to cell b five": "B5",
        "go to B12": "B12",
        "cell alpha bravo one hundred": "AB100",
        "select b two to b five": "B2:B5",
        "select columns a through c": "A:C",
        "the minimum of a one to a nine": "=MIN(A1:A9)",
        "count b two to b five": "=COUNT(B2:B5)",
        "b two plus c two divided by one point five": "=B2+C2/1.5",
        "equals b two times twenty percent": "=B2*20%",
    }.items():
        before = len(chat.actions)
        chat.say(said)
        assert f"type {typed}" in chat.actions[before:], said
    assert not chat.problems


@pytest.mark.parametrize("window", [CALC, WRITER, COMPOSER, "thunar:Documents - Thunar"])
def test_the_commands_of_everywhere_keep_their_meaning(window):
    chat = Chat(window=window)
    for said, intent in {
        **{"select all": "shortcut", "copy that": "shortcut", "save file": "shortcut"},
        **{"go to the top": "jump", "go down three lines": "move", "undo that": "undo"},
        **{"search the web for tea": "search_web", "open terminal": "open_app"},
    }.items():
        chat.say(said)
        assert [command.intent for command in chat.result.commands] == [intent], said


def test_no_wording_sends_a_message_unasked():
    chat = Chat(window=COMPOSER)
    for said in ("send", "send it now", "please send off this email", "send the message two times"):
        chat.say(said, "cancel")
    assert "click Send" not in chat.actions
    chat.say("send it", "yes")
    assert "click Send" in chat.actions


def test_prose_that_begins_like_a_command_is_written():
    chat = Chat(window=COMPOSER)
    chat.say("start dictation")
    for said in ("To be honest, it is late", "Save as much as you can"):
        chat.say(said)
        assert said.lower() in chat.actions[-1].lower()
    chat.say("to sam at example dot com")
    assert "type <sam@example.com>" in chat.actions


def test_a_site_can_be_named_for_a_search(chat):
    assert chat.say("search on google for fish & chips") == "Searching Google for fish & chips."
    assert "https://www.google.com/search?q=fish+%26+chips" in chat.actions[-1]


def test_the_windows_are_listed(chat):
    listing = chat.say("open terminal", "what is open")
    with_titles = f"{listing} xterm: XTerm"
    assert chat.say("list all windows") == chat.say("show task switcher") == with_titles
