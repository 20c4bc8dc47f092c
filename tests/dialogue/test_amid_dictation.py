"""Which utterances of the dictation mode are commands, and how a phrase suits its place."""

import numpy as np
import pytest
from helpers import Chat, intents, write

from assistant import Focus, Place, Result
from assistant.desktop import guard
from assistant.language.grammar.free_text import read_free_text
from assistant.support.messages.events import Holding
from assistant.text.transcript import Transcript

CELLS = """
from assistant import DoesNotApply, Skill

cells = Skill('start: "next cell" -> next_cell', apps="editor")
cells.on("next_cell")(lambda turn: turn.desktop.keyboard.press("right"))

GRAMMAR = '''
%import spoken.text
start: "fetch" text -> fetch | "brew tea" -> brew | "kettle" -> brew | "pour it" -> pour
'''
plain = Skill(GRAMMAR)
plain.on("fetch", "brew")(lambda turn: turn.show("done"))

@plain.on("pour")
def pour(turn):
    turn.desktop.keyboard.press("f2")
    raise DoesNotApply("There is no cup.")

seeking = Skill('%import spoken.text\\nstart: "seek" text -> seek', modes=("command", "dictation"))

@seeking.on("seek")
def seek(turn, text):
    raise DoesNotApply("It is not here.")
"""


class Writer(Chat):
    def __init__(self, monkeypatch):
        super().__init__()
        self.place = Place.PROSE
        monkeypatch.setattr(self.desktop.controls, "focus", lambda w: Focus(w, self.place))
        for name in ("_OPENING_SECONDS", "_ARRIVAL_SECONDS"):
            monkeypatch.setattr(guard, name, 0.0)
        self.say("open editor", "start dictating")

    def does(self, text, place=Place.PROSE):
        self.place, before = place, len(self.actions)
        self.engine._runner.refresh()
        self.engine.settle()
        self.say(text)
        return self.actions[before:]

    def speaks(self, text):
        """Gives the last action, after the text has come as if from the transcriber."""
        conversation = self.engine._conversation
        said = Transcript(text, is_spoken=True)
        commands = tuple(read_free_text(conversation.active_grammars(), said)[1])
        result = Result(True, text, commands, end=1.0, heard=text)
        conversation.hear(result, np.zeros(0, np.float32), self.engine.now)
        self.engine.settle()
        return self.actions[-1]


@pytest.fixture
def writer(home, monkeypatch):
    write(home / "skills/own.py", CELLS)
    return Writer(monkeypatch)


@pytest.mark.parametrize(
    ("text", "intent"),
    [
        ("maximize window", "place_window"),
        ("scroll down", "scroll"),
        ("new tab", "app_action"),
        ("set a timer for five minutes", "set_timer"),
        ("brew tea", "brew"),
        ("what can i say", "help"),
        ("undo", "undo"),
    ],
)
def test_a_whole_command_needs_no_name(writer, text, intent):
    writer.say(text)
    assert intents(writer.result.to_json()) == [intent]


@pytest.mark.parametrize(
    "text",
    [
        "scroll down to the end of it",
        "scroll down and maximize window",
        "bookmark this page",
        "what time is it",
        "what is two plus two",
        "three times",
        "pause",
        "kettle",
        "fetch the others",
        "seek a second opinion",
    ],
)
def test_all_else_is_typed(writer, text):
    assert writer.does(text) == [f"type {text}"]
    assert writer.result.commands[0].to_json() == {"intent": "dictate", "slots": {"text": text}}


def test_text_that_was_taken_for_a_command_can_be_scratched(writer):
    writer.does("seek help")
    assert writer.does("scratch that") == ["press backspace x9"]


def test_where_no_text_is_taken_the_refusal_is_told_and_the_words_are_held(writer):
    assert writer.does("seek help", Place.CONTROL) == []
    assert (writer.replies[-2], writer.of(Holding)[-1].text) == ("It is not here.", "seek help")


def test_a_command_is_not_typed_if_it_was_named_or_has_begun(writer):
    assert writer.does("computer seek help") == []
    assert writer.replies[-1] == "It is not here."
    assert writer.does("pour it") == ["press f2"]
    writer.say("stop dictating")
    assert writer.does("seek help") == []


@pytest.mark.parametrize(
    ("text", "place", "actions"),
    [
        ("food, next cell", Place.CELL, ["type food", "press right"]),
        (
            "rent next cell twelve hundred next cell",
            Place.CELL,
            ["type rent", "press right", "type 1200", "press right"],
        ),
        ("Sam Jones next field", Place.LINE, ["type Sam Jones", "press tab"]),
        ("trains to York, press enter", Place.LINE, ["type trains to York", "press enter"]),
        ("Thanks. Press enter", Place.PROSE, ["type Thanks.", "press enter"]),
        ("see the next cell", Place.CELL, ["type see the next cell"]),
        ("next cell is empty", Place.CELL, ["type next cell is empty"]),
        ("sign it and press enter", Place.LINE, ["type sign it and press enter"]),
        ("when ready press enter", Place.PROSE, ["type when ready press enter"]),
        ("food, next row", Place.CELL, ["type food, next row"]),
        ("literally food, next cell", Place.CELL, ["type food, next cell"]),
    ],
)
def test_a_phrase_may_end_in_a_key(writer, text, place, actions):
    assert writer.does(text, place) == actions


def test_the_key_is_left_out_if_its_phrase_is_held(writer):
    assert writer.does("yes I agree, press enter", Place.CONTROL) == []
    assert writer.of(Holding)[-1].text == "yes I agree"


@pytest.mark.parametrize(
    ("text", "place", "typed"),
    [
        ("sam dot jones at example dot com", Place.ADDRESS, "sam.jones@example.com"),
        ("example dot com slash pricing", Place.ADDRESS, "example.com/pricing"),
        ("localhost colon eight thousand", Place.ADDRESS, "localhost:8000"),
        ("dinner at eight", Place.LINE, "dinner at eight"),
        ("meet Sam at example.com", Place.LINE, "meet Sam at example.com"),
        ("twelve point five", Place.CELL, "12.5"),
        ("four oh four", Place.NUMBER, "404"),
        ("twelve point five", Place.PROSE, "twelve point five"),
        ("type rent", Place.CELL, "rent"),
        ("type rent", Place.PROSE, "type rent"),
        ("cap london", Place.PROSE, "London"),
        ("cap the bottle", Place.PROSE, "cap the bottle"),
        ("spacebar", Place.PROSE, " "),
        ("asterisk", Place.PROSE, "*"),
        ("it costs dollar sign 5", Place.PROSE, "it costs $5"),
    ],
)
def test_a_phrase_is_written_for_its_place(writer, text, place, typed):
    assert writer.does(text, place) == [f"type {typed}"]


def test_automatic_punctuation_can_be_switched_off(writer):
    assert writer.speaks("Well, we left.") == "type Well, we left."
    writer.say("autopunctuation off")
    assert writer.speaks("Well, we left comma late.") == "type  Well we left, late"


def test_written_forms_hold_without_automatic_punctuation(writer):
    writer.say("autopunctuation off")
    writer.engine._runner.catalogue.lexicon.written_forms["apple"] = "Apple"
    heard = "Um, mail Sam at example.com at 3.30 p.m. today. Apple pays 12 dollars 50."
    assert writer.speaks(heard) == "type Mail sam@example.com at 3:30 p.m. today Apple pays $12.50"


def test_a_filler_is_typed_only_literally(writer):
    writer.speaks("Um, uh.")
    assert not [action for action in writer.actions if action.startswith("type")]
    assert writer.speaks("Literally um, no.") == "type Um, no."


def test_a_password_gets_no_written_form(writer):
    assert writer.does("five five five", Place.PASSWORD) == ["type five five five"]


@pytest.mark.parametrize(
    ("window", "typed", "text"),
    [
        ("geany:main.js - Geany", "total equals zero", "total = 0"),
        ("geany:notes.txt - Geany", "total equals zero", "total equals zero"),
        ("mousepad:Save As", "letter dot pdf", "letter.pdf"),
        ("terminal:Shell", "ls dash dash all", "ls --all"),
    ],
)
def test_the_window_tells_the_form_where_no_field_is_seen(window, typed, text):
    chat = Chat(window=window)
    chat.say(f"dictate {typed}")
    assert chat.actions == [f"type {text}"]


def test_capitals_last_until_they_are_switched_off(writer):
    writer.say("all caps on", "one", "caps on", "it's new york", "caps off", "two")
    assert writer.actions[-3:] == ["type ONE", "type  It's New York", "type  two"]


def test_help_begins_with_the_application_and_the_place(writer):
    def topics():
        writer.does("what can i say", writer.place)
        return [line.partition(":")[0] for line in writer.replies[-2].splitlines()]

    assert topics().index("editor") < topics().index("dictation")
    assert "timers" not in topics()
    writer.place = Place.CONTROL
    assert topics().index("editor") < topics().index("controls")
    assert "dictation" not in topics()
    assert "timers: " in writer.say("show all commands")


def test_help_in_an_application_begins_with_its_packs_examples():
    chat = Chat(window="libreoffice-calc:Untitled 1 - LibreOffice Calc")
    assert chat.say("what can i say").startswith("calc: go to cell b five, select b two to b five")
