"""Names in the focused text, and "remember that"."""

import pytest
from helpers import Chat

from assistant import Focus, Place
from assistant.desktop import guard
from assistant.desktop.controls import FieldText
from assistant.desktop.pretend import pretend_desktop
from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.skill_api.name_offer import corrected_name
from assistant.skill_api.ongoing import NewName
from assistant.speaker.profiles.remembered import remembered_path
from assistant.text.proper_names import names_near

OFFER = "Say 'remember that' to keep the spelling Kathryn."


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("We met Zoë O'Neill in Leeds. Then I left.", ["Leeds", "Zoë O'Neill"]),
        ("QuenTrix is late. Ask Dr. Patel's iPhone.", ["Patel's iPhone", "QuenTrix"]),
        ("Hello.\n- Buy milk\n\"Stop,\" I'd say to Sam's.", ["Sam"]),
        ("A Very Long Heading About Zorblax Things", ["Zorblax"]),
        ("to Ann " + "x " * 2000, []),
    ],
)
def test_the_names_near_the_end_of_a_text(text, names):
    assert names_near(text, len(text), dictionary.look_up) == names


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("Catherine", "Kathryn", NewName("Kathryn")),
        ("ask Quentrix today.", "ask QuenTrix today", NewName("QuenTrix")),
        ("Zoe", "Zoë O'Neill", NewName("Zoë O'Neill")),
        ("cube control", "kubectl", NewName("kubectl", "cube control")),
        ("Bob", "Zorblax", NewName("Zorblax")),
        ("Monday", "Tuesday", None),
        ("Their", "There", None),
        ("cat", "dog", None),
        ("five", "5", None),
        ("him", "sam@example.com", None),
    ],
)
def test_which_corrections_put_in_a_name(old, new, name):
    assert corrected_name("", old, new, Lexicon()) == name


@pytest.fixture
def writer(monkeypatch):
    """A chat that dictates into a pretend editor, and stores what it is told to."""

    def begin(dry_run=False):
        chat = Chat(dry_run=dry_run)
        chat.place = Place.PROSE
        monkeypatch.setattr(chat.desktop.controls, "focus", lambda w: Focus(w, chat.place))
        chat.say("start dictating", "Ask Catherine today")
        return chat

    monkeypatch.setattr(
        "assistant.skill_api.services.detect_desktop",
        lambda: pretend_desktop(lambda _: None, window="mousepad:To Leeds - Mousepad"),
    )
    for name in ("_OPENING_SECONDS", "_ARRIVAL_SECONDS"):
        monkeypatch.setattr(guard, name, 0.0)
    return begin


def forms(chat):
    return chat.engine._runner.catalogue.lexicon.written_forms


def test_a_correction_is_remembered_only_when_asked_and_can_be_undone(writer):
    chat = writer()
    assert chat.say("replace Catherine with Kathryn") == OFFER
    assert not remembered_path().exists()
    assert chat.say("remember that") == "Remembered Kathryn."
    assert forms(chat) == Lexicon([remembered_path()]).written_forms == {"kathryn": "Kathryn"}
    chat.say("undo that")
    assert forms(chat) == Lexicon([remembered_path()]).written_forms == {}


def test_a_selected_name_is_remembered_listed_and_forgotten(writer):
    chat = writer()
    assert chat.say("select Catherine", "remember that") == "Remembered Catherine."
    assert chat.say("stop dictating", "list my words") == "Catherine."
    assert chat.say("forget the word catherine", "yes") == "Forgotten."
    assert forms(chat) == {}


def test_dictating_over_a_selection_makes_the_offer_and_the_next_phrase_ends_it(writer):
    chat = writer()
    assert chat.say("select Catherine", "Kathryn") == OFFER
    chat.say("and Sam", "remember that")
    assert chat.result.commands[0].intent == "dictate"
    assert not remembered_path().exists()


def test_a_dry_run_remembers_nothing(writer, home):
    chat = writer(dry_run=True)
    chat.say("stop dictating", "open editor", "dictate Ask Catherine today")
    chat.say("replace Catherine with Kathryn", "remember that")
    assert chat.actions[-1] == "remember kathryn"
    assert not home.exists()


@pytest.mark.parametrize("place", [Place.PASSWORD, Place.LOCKED, Place.CONTROL])
def test_the_hints_follow_the_text_and_end_where_there_is_none(writer, monkeypatch, place):
    chat, reads = writer(), []
    text = FieldText("We met Zoë O'Neill.", 0, 0)
    monkeypatch.setattr(chat.desktop.controls, "focused_text", lambda _: reads.append(1) or text)

    def hints():
        reads.clear()
        chat.engine._runner.refresh()
        chat.engine.settle()
        return chat.engine._listening._nearby_names

    assert hints() == ("Zoë O'Neill", "Leeds")
    chat.place = place
    assert (hints(), reads) == ((), [])


@pytest.mark.slow
def test_remember_that_is_heard(writer):
    chat = writer()
    chat.say("command mode", "replace Catherine with Kathryn")
    assert chat.hear("remember that") == ["remember_name"]
    assert chat.engine._listening.recognizer.compiler.lexicon.added_words == ["kathryn"]


def test_a_choice_after_correct_makes_the_offer(writer, monkeypatch):
    monkeypatch.setattr("assistant.skill_api.field.other_spellings", lambda *_: ["Kathryn"])
    assert writer().say("correct Catherine", "one") == OFFER
