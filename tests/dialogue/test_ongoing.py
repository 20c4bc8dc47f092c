"""What goes on after its command: reading, scrolling, held keys and the limited modes."""

import time

import pytest
from helpers import Chat, until, write

from assistant.desktop import held_keys, motion
from assistant.desktop.focus import Focus, Place
from assistant.desktop.held_keys import HeldKeys
from assistant.recognition.results import Alternative, Reason, Result
from assistant.support.messages.events import Holding, Mode, Status
from assistant.text.speakable import MAX_READ_CHARACTERS, passages

STORY = "The tutorial says to select all and then delete that. " * 3
READER = f"""
from assistant import Skill

reader = Skill('start: "tell the story" -> story', modes=("command", "dictation"))

@reader.on("story")
async def story(turn):
    await turn.read_aloud({STORY!r})
"""


@pytest.fixture
def chat(home):
    write(home / "skills/reader.py", READER)
    chat = Chat(awake=True, light=True, window="mousepad:notes.txt")
    yield chat
    chat.engine.close()


def is_heard(chat, text):
    chat.say(text)
    return chat.result.accepted and chat.result.text == text


def lock(chat, monkeypatch):
    monkeypatch.setattr(chat.desktop.screen, "is_locked", lambda: True)
    chat.say("what time is it")


def enter_password_field(chat, monkeypatch):
    monkeypatch.setattr(chat.desktop.controls, "focus", lambda w: Focus(w, Place.PASSWORD))


def test_passages_are_short_and_lose_no_word():
    text = "Title\nOne. Two!\n" + "A clause of a few words, " * 40 + "end.\n---\n" + "word " * 200
    found = passages(text)
    assert found[0].startswith("Title. One. Two! A clause")
    assert max(map(len, found)) < 300
    bare = [word.strip(".!") for word in " ".join(found).split()]
    assert bare == [word.strip(".!") for word in text.split() if word != "---"]
    assert len(" ".join(passages("word " * 50_000))) <= MAX_READ_CHARACTERS + 1
    assert (passages(" \n"), passages("?")) == ([], ["?"])


def test_a_reading_is_in_no_event_and_is_steered_only_meanwhile(chat):
    assert not is_heard(chat, "stop reading")
    chat.say("cancel", "tell the story")
    assert chat.reading == STORY.strip()
    assert chat.say("faster", "read faster", "slower") == "200 words a minute."
    assert is_heard(chat, "stop")
    assert not is_heard(chat, "faster")
    assert is_heard(chat, "continue reading")
    assert is_heard(chat, "stop reading")
    assert "tutorial" not in repr(chat.events)


def test_a_late_stop_is_not_dictated(chat):
    chat.say("start dictating", "start scrolling", "stop", "stop")
    assert not [action for action in chat.actions if action.startswith("type")]
    chat.hear(7)
    chat.say("stop")
    assert chat.actions[-1] == "type stop"


def test_a_lock_ends_a_reading_and_forgets_it(chat, monkeypatch):
    chat.say("tell the story")
    lock(chat, monkeypatch)
    assert chat.reading == ""
    assert "locked" in chat.say("tell the story")


def test_nothing_is_read_in_a_password_field(chat, monkeypatch):
    enter_password_field(chat, monkeypatch)
    for text in ("tell the story", "read the page"):
        assert "password" in chat.say(text)
    assert chat.reading == ""


def test_asleep_only_the_steering_needs_no_name(chat):
    chat.say("go to sleep")
    assert chat.hear("stop reading") == []
    chat.say("tell the story")
    assert chat.hear("select all", 1.5, "stop reading", 1.5, "select all") == ["stop_reading"]
    chat.say("tell the story")
    assert chat.hear("computer, select all") == ["shortcut"]
    chat.say("tell the story")
    assert chat.hear("computer", 1.5, "select all") == ["wake", "shortcut"]


def heard_over_reading(chat, monkeypatch, text, end):
    """The reading sounds for the first two seconds, and the echo guard has let these words by."""
    chat.say("tell the story")
    engine = chat.engine
    monkeypatch.setattr(type(engine._reading), "is_sounding", True)
    engine._steering.sound_began(0.0)
    engine._steering.sound_ended(2.0)
    commands = engine._conversation._chooser.read_typed(text, None).commands
    result = Result(True, text, commands, 1.0, start=1.5, end=end)
    return engine._steering.admit(result, is_secret=False, is_answer=False)


@pytest.mark.parametrize(
    ("text", "end", "is_obeyed"),
    [
        ("select all", 2.1, False),
        ("select all", 4.0, False),
        ("paste", 2.1, False),
        ("what time is it", 3.0, True),
        ("stop", 2.1, True),
        ("cancel", 2.1, True),
    ],
)
def test_what_may_have_been_the_reading_is_not_obeyed(chat, monkeypatch, text, end, is_obeyed):
    result = heard_over_reading(chat, monkeypatch, text, end)
    assert (result.accepted, result.reason) == (
        is_obeyed,
        None if is_obeyed else Reason.OVER_READING,
    )


@pytest.mark.parametrize(("text", "held"), [("tutorial says", ""), ("dear sam", "dear sam")])
def test_dictation_over_a_reading_is_held_unless_it_quotes_it(chat, monkeypatch, text, held):
    chat.say("start dictating")
    assert not heard_over_reading(chat, monkeypatch, text, 4.0).accepted
    chat.engine.settle()
    assert [event.text for event in chat.of(Holding)] == [held] * bool(held)


def scrolled(chat):
    chat.engine.pump(0)
    return sum(action.startswith("scroll by") for action in chat.actions)


@pytest.mark.parametrize(
    "ending", ["stop", "cancel", "go to sleep", "click", "focus", "lock", "time"]
)
def test_scrolling_goes_on_until_something_ends_it(chat, monkeypatch, ending):
    chat.say("start scrolling", *["faster"] * 5)
    until(lambda: scrolled(chat) > 3)
    if ending == "focus":
        chat.desktop.windows.add_window("xterm", "Shell")
    elif ending == "lock":
        monkeypatch.setattr(chat.desktop.screen, "is_locked", lambda: True)
    elif ending == "time":
        monkeypatch.setattr(motion.time, "monotonic", lambda now=time.monotonic: now() + 121)
    else:
        chat.say(ending)
    until(lambda: not chat.engine._services.ongoing.is_moving, 5)
    time.sleep(0.1)
    before = scrolled(chat)
    time.sleep(0.25)
    assert scrolled(chat) == before


@pytest.mark.parametrize(
    "ending", ["release shift", "release all keys", "cancel", "go to sleep", "undo that"]
)
def test_a_held_key_is_let_go_by_voice(chat, ending):
    chat.say("press and hold shift")
    assert chat.actions == ["hold shift"]
    chat.say(ending)
    assert chat.actions == ["hold shift", "release shift"]


def test_a_held_key_is_let_go_at_a_lock_in_time_and_at_the_end(chat, monkeypatch):
    def released():
        chat.engine.pump(0.01)
        return [action for action in chat.actions if action.startswith("release")]

    monkeypatch.setattr(held_keys, "_REPEATING_SECONDS", 0.2)
    chat.say("press and hold alt", "press and hold down arrow")
    assert until(released) == ["release down"]
    with monkeypatch.context() as meanwhile:
        lock(chat, meanwhile)
    assert released()[1:] == ["release alt"]
    chat.say("press and hold control")
    chat.engine.close()
    assert released()[2:] == ["release ctrl"]


def test_a_held_modifier_joins_named_keys_and_clicks_but_no_text_or_shortcut(chat):
    chat.say("press and hold control", "press control tab", "click", "dictate what a day")
    assert chat.actions == [
        "hold ctrl",
        "press tab",
        "click left",
        "release ctrl",
        "type what a day",
    ]
    chat.say("press and hold shift", "select all")
    assert chat.actions[-2:] == ["release shift", "press ctrl+a"]


def test_a_key_that_a_killed_run_held_is_known_to_the_next(chat, tmp_path):
    HeldKeys(tmp_path).hold(chat.desktop.keyboard, "shift", "")
    keys = HeldKeys(tmp_path)
    assert keys.down == ("shift",)
    keys.release(chat.desktop.keyboard)
    assert HeldKeys(tmp_path).down == ()


@pytest.mark.parametrize("before", ["command mode", "dictation mode"])
def test_the_limited_modes_take_only_their_characters(chat, before):
    chat.say(before, "spell mode on", "capital alpha b four", "select all", "cancel")
    chat.say("numbers mode on", "zero seven seven", "hotel", "cancel", "numbers mode on")
    assert chat.of(Status)[-1].limit == "numbers"
    chat.say("one point five zero", "scratch that", "numbers mode off", "select all")
    assert chat.actions == [
        *("type Ab4", "type 077", "type 1.50", "press backspace x4", "press ctrl+a")
    ]


def test_turning_the_microphone_off_leaves_a_way_back_by_voice(chat):
    assert "wake up" in chat.say("turn off microphone")
    assert chat.of(Status)[-1].mode is Mode.ASLEEP
    assert chat.hear("computer, unmute") == ["microphone_on"]
    assert chat.of(Status)[-1].mode is Mode.AWAKE
    chat.say("unmute", "mute")
    assert chat.actions == ["unmute", "mute"]


def test_the_history_has_no_password_and_no_overheard_talk(chat, monkeypatch):
    assert chat.say("what time is it", "what did I say", "what did I say").endswith("time is it")
    with monkeypatch.context() as meanwhile:
        enter_password_field(chat, meanwhile)
        chat.say("spell hotel india", "hunter two")
    assert "password" in chat.say("what did I say")
    chat.say("go to sleep")
    chat.hear("I think that we should leave before the rain begins")
    assert chat.say("view recognition history").splitlines() == [
        *("what time is it", "(not kept)", "(not kept)  \u2717", "go to sleep")
    ]


@pytest.mark.parametrize(
    ("text", "start", "is_obeyed"),
    [("faster", 1.0, True), ("faster", 3.0, False), ("paste", 1.0, False)],
)
def test_only_steering_over_a_reading_may_be_nearly_sure(chat, monkeypatch, text, start, is_obeyed):
    heard_over_reading(chat, monkeypatch, "stop", 2.0)
    commands = chat.engine._conversation._chooser.read_typed(text, None).commands
    close = (Alternative(text, commands, 0.4, 1),)
    unsure = Result(False, text, confidence=0.4, start=start, end=start + 0.5, close_calls=close)
    assert chat.engine._steering.admit(unsure, False, False).accepted == is_obeyed


@pytest.mark.parametrize(
    ("text", "goes_on"), [("a cat", True), ("a cat sat down on our mat", False)]
)
def test_a_few_dictated_words_do_not_stop_a_reading(chat, monkeypatch, text, goes_on):
    assert not heard_over_reading(chat, monkeypatch, f"dictate {text}", 2.0).accepted
    assert chat.engine._reading.is_on == goes_on
