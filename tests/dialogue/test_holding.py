"""Held text, secrets and outcomes, on a pretend desktop whose focus the test sets."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import Chat, write

from assistant import Focus, Place
from assistant.desktop import guard, held
from assistant.recognition.results import Alternative, Result
from assistant.skill_api.secrecy import masked_partial
from assistant.support.messages.events import Holding, Mode, PartlyHeard, Replied, Status
from assistant.support.messages.requests import SetMode
from assistant.text.joining import as_password
from assistant.text.transcript import Transcript
from assistant.ui.caption.content import CaptionWriter


class Editor(Chat):
    def __init__(self, monkeypatch):
        super().__init__()
        self.place, self.is_locked = Place.PROSE, False
        monkeypatch.setattr(self.desktop.controls, "focus", lambda w: Focus(w, self.place))
        monkeypatch.setattr(self.desktop.screen, "is_locked", lambda: self.is_locked)
        for name in ("_OPENING_SECONDS", "_ARRIVAL_SECONDS", "_FIELD_SECONDS"):
            monkeypatch.setattr(guard, name, 0.0)
        self.say("open editor")

    @property
    def typed(self):
        return "".join(a.removeprefix("type ") for a in self.actions if a.startswith("type "))

    @property
    def held(self):
        return next((event.text for event in reversed(self.of(Holding))), "")

    @property
    def caption(self):
        captions = [*filter(None, map(CaptionWriter().follow, self.events))]
        return [text for _, text in captions[-1].lines]

    def look(self):
        self.engine._runner.refresh()
        self.engine.settle()

    def pass_time(self, seconds):
        self.engine._clock.follow_audio(self.engine.now + seconds)
        self.engine.settle()

    def arrive(self, text, **details):
        """A phrase of the dictation mode comes from the recogniser."""
        conversation = self.engine._conversation
        result = replace(self.spoken_in_mode[text], start=1.0, end=2.0, addressed=False)
        conversation.hear(result, np.zeros(0, np.float32), self.engine.now, **details)
        self.engine.settle()

    def prepare(self, text):
        self.spoken_in_mode = {text: self.engine._conversation._chooser.read_typed(text, None)}


@pytest.fixture
def editor(monkeypatch):
    return Editor(monkeypatch)


@pytest.mark.parametrize("place", [Place.MENU, Place.CONTROL])
def test_text_is_held_and_shown_until_it_is_placed(editor, place):
    editor.place = place
    editor.say("dictate thank you", "dictate for all")
    assert (editor.typed, editor.held) == ("", "thank you for all")
    assert editor.caption[0] == "✗ dictate for all"
    assert "Held: “thank you for all”" in editor.caption
    assert not editor.of(Replied)[-1].aloud
    editor.say("spell alpha bravo")
    editor.place = Place.PROSE
    editor.say("type it here")
    assert (editor.typed, editor.held) == ("abthank you for all", "")
    assert not any("Held" in line for line in editor.caption)


def test_held_text_is_scratched_dropped_and_brought_back(editor):
    editor.say("start dictating", "kept")
    editor.place = Place.MENU
    editor.say("one", "two", "scratch that")
    assert (editor.typed, editor.held) == ("kept", "one")
    editor.say("drop it")
    assert editor.held == ""
    editor.say("undo that")
    assert editor.held == "one"


def test_drop_it_lets_go_of_a_button_first(editor):
    editor.place = Place.CONTROL
    editor.say("dictate my words", "click and hold", "drop it")
    assert (editor.actions[-1], editor.held) == ("release left", "my words")


def test_the_user_may_insist_on_a_control_but_not_on_a_menu(editor):
    editor.place = Place.MENU
    assert "A menu is open" in editor.say("dictate my words", "type it here")
    editor.place = Place.CONTROL
    assert editor.say("type it here").endswith("Type it?")
    editor.say("yes")
    assert (editor.typed, editor.held) == ("my words", "")


def test_held_text_has_a_limit_that_is_told(editor, monkeypatch):
    monkeypatch.setattr(held, "MAX_HELD_CHARACTERS", 10)
    editor.place = Place.MENU
    assert "cannot hold more" in editor.say("dictate one two", "dictate three four")
    assert editor.held == "one two"


def test_a_bindings_text_is_held_but_a_pages_shortcut_is_not(home, monkeypatch):
    entries = (
        f'[[command]]\nsay = "{s}"\ntext = "{t}"'
        for s, t in (("bye", "Best wishes"), ("inbox", "gi"))
    )
    write(home / "bindings.toml", "\n".join(entries))
    editor = Editor(monkeypatch)
    editor.place = Place.CONTROL
    editor.say("bye", "inbox")
    assert (editor.typed, editor.held) == ("gi", "Best wishes")


def test_the_text_of_a_chain_that_fails_is_held(editor):
    editor.say("open terminal", "select all and dictate my words")
    assert (editor.typed, editor.held) == ("", "my words")


@pytest.mark.parametrize(
    "said", [["start dictating", "yes that is what we agreed"], ["dictate my words"]]
)
def test_a_phrase_is_held_while_a_question_waits(editor, said):
    *before, phrase = said
    editor.say(*before, "computer close the window")
    editor.say(phrase)
    assert editor.held == phrase.removeprefix("dictate ")
    assert editor.of(Status)[-1].question
    assert editor.say("yes").startswith("Closed")


@pytest.mark.parametrize(
    ("stop", "is_typed"),
    [("stop dictating", True), ("cancel", False), ("go to sleep", False), (Mode.MUTED, False)],
)
def test_a_phrase_that_was_overtaken_is_typed_or_held(editor, stop, is_typed):
    editor.say("start dictating")
    editor.prepare("my words")
    editor.engine.send(SetMode(stop)) if isinstance(stop, Mode) else editor.say(stop)
    editor.engine.settle()
    editor.arrive("my words", overtaken=True)
    assert (editor.typed, editor.held) == (("my words", "") if is_typed else ("", "my words"))


def test_a_transcript_alone_confirms_nothing(editor):
    editor.say("start dictating", "computer close the window")
    conversation = editor.engine._conversation
    yes = tuple(conversation.active_grammars().interpret(["yeah"]))
    for rank, is_closed in ((0, False), (1, True)):
        heard = Result(
            True, "yeah", yes, end=1.0, alternatives=(Alternative("yeah", yes, 1, rank),)
        )
        conversation.hear(replace(heard, heard="Yeah."), np.zeros(0, np.float32), editor.engine.now)
        editor.engine.settle()
        assert ("close mousepad" in editor.actions) == is_closed


def test_a_window_that_comes_unasked_gets_no_dictation(editor):
    editor.say("start dictating", "one")
    editor.desktop.programs.launch(["xterm"])
    editor.say("two")
    assert (editor.typed, editor.held) == ("one", "two")
    editor.say("drop it", "computer switch to editor", "computer open browser", "three")
    assert editor.typed == "onethree"


def test_a_phrase_stays_with_the_kind_of_place_that_it_began_in(editor):
    editor.say("start dictating")
    window = editor.desktop.windows.focused()
    editor.prepare("walrus")
    editor.arrive("walrus", began_in=Focus(window, Place.PASSWORD))
    assert (editor.typed, editor.held) == ("", "")
    assert "walrus" not in str(editor.events)
    editor.prepare("my words")
    editor.place = Place.PASSWORD
    editor.arrive("my words", began_in=Focus(window, Place.PROSE))
    assert (editor.typed, editor.held) == ("", "my words")


def test_a_doubt_in_a_password_field_is_not_read_out(editor):
    editor.say("start listening")
    assert editor.hear_unsurely(("spell alpha zulu", 0.4)) == ["Did you mean spell alpha zulu?"]
    editor.say("no")
    editor.place = Place.PASSWORD
    editor.look()
    editor.hear_unsurely(("spell quebec zulu", 0.4))
    assert "quebec" not in str(editor.events)


def test_a_spoken_password_gets_no_capital_or_stop():
    assert (
        as_password(Transcript("Correct horse, battery", True, "."), literally=False)
        == "correct horse battery"
    )
    assert as_password(Transcript("Pa55, Word"), literally=False) == "Pa55, Word"


def test_the_words_so_far_stop_at_what_may_be_a_password(editor):
    catalogue = editor.engine._runner.catalogue
    for opener in ("spell", "type", "number", "press", "hit"):
        assert masked_partial(f"click password {opener} two", catalogue).endswith(f"{opener} ...")
    assert masked_partial("click password go down", catalogue) == "click password go down"
    editor.place = Place.PASSWORD
    editor.look()
    editor.hear("spell alpha bravo charlie")
    assert {event.text for event in editor.of(PartlyHeard)} == {"...", ""}


def test_a_reminder_waits_for_the_screen_to_be_unlocked(editor):
    editor.say("remind me in one minute to call the clinic", "set a timer for two minutes")
    editor.is_locked, before = True, len(editor.replies)
    for _ in range(3):
        editor.pass_time(70)
    assert editor.replies[before:] == [
        "You have a reminder. Unlock the screen to hear it.",
        "Your timer for 2 minutes is done.",
    ]
    assert "locked" in editor.say("list my reminders")
    editor.is_locked = False
    editor.pass_time(3)
    assert editor.replies[-1].startswith("Reminder: call the clinic.")


def test_a_question_cannot_be_answered_through_the_lock(editor):
    editor.say("close the window")
    editor.is_locked = True
    assert "locked" in editor.say("yes")
    assert editor.desktop.windows.all()


@pytest.mark.parametrize(
    ("said", "line"),
    [
        (["what time is it"], "✓ what time is it"),
        (["press enter"], "→ press enter (sent)"),
        (["what time is it", "undo that"], "✗ undo that"),
        (["cancel the timer"], "✗ cancel the timer"),
        (["close the window"], "? close the window"),
    ],
)
def test_only_what_happened_gets_a_tick(editor, said, line):
    editor.say(*said)
    assert editor.caption[0] == line


def test_repeating_lapses_and_is_only_for_what_can_repeat(editor):
    assert "do not repeat" in editor.say("set an alarm in two hours", "eighteen times")
    editor.pass_time(360)
    assert "a while ago" in editor.say("again")
    assert len(editor.engine._services.store("timers").get("pending")) == 1
    editor.say("press tab", "three times")
    editor.pass_time(40)
    assert "a while ago" in editor.say("three times")
    assert editor.actions.count("press tab") == 3


def test_a_shortcut_is_never_guessed(editor):
    windows = editor.desktop.windows._windows
    windows[-1] = replace(windows[-1], app="geany")
    assert "no 'save as' in geany" in editor.say("save as backup")
    assert not [action for action in editor.actions if action.startswith(("press", "type"))]


def test_the_backlog_stays_in_the_caption():
    caption = CaptionWriter().follow(Status(Mode.DICTATING, False, backlog=3))
    assert (caption.lines[-1][1], caption.seconds) == ("3 phrases are still to be written.", 0)
