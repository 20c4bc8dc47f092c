"""Dictation and correction on a pretend desktop, whose text Harken knows only from typing it."""

import re

import numpy as np
import pytest
from helpers import Chat, known_failure, room, speak, until, write

from assistant.skill_api.messages import Heard
from assistant.support.messages.events import Mode, PartlyHeard, Status


def on_screen(chat):
    """Play the keys into a text field."""
    text, cursor, anchor = "", 0, 0
    for action in chat.actions:
        verb, _, rest = action.partition(" ")
        key, times = re.fullmatch(r"(.*?)(?: x(\d+))?", rest, re.S).groups()
        for _ in range(int(times or 1) if verb == "press" else verb == "type"):
            start, end = sorted((cursor, anchor))
            if key == "shift+left":
                cursor -= 1
                continue
            if verb == "type":
                text, cursor = text[:start] + rest + text[end:], start + len(rest)
            elif key == "backspace":
                start -= start == end
                text, cursor = text[:start] + text[end:], start
            elif key in ("left", "right"):
                cursor = start - (start == end) if key == "left" else end + (start == end)
            anchor = cursor
    return text


@pytest.fixture
def editor(chat):
    chat.say("open editor")
    return chat


@pytest.mark.parametrize(
    ("said", "text"),
    [
        (["dictate Café №5, 漢字"], "Café №5, 漢字"),
        (["dictate one", "dictate two", "fly away", "scratch that", "scratch that"], ""),
        (["dictate a red cat sat", "replace cat with dog", "dictate down"], "a red dog sat down"),
        (["dictate a red cat sat", "delete red"], "a cat sat"),
        (["dictate a cat sat", "go before cat", "dictate big"], "a big cat sat"),
        (["dictate a cat sat", "select cat", "dictate dog"], "a dog sat"),
        (["dictate a cat", "select cat", "dictate dug", "scratch that", "dictate dog"], "a dog"),
        (["dictate a", "dictate new york", "capitalize that"], "a New York"),
        (["dictate by their barn", "correct there", "spell it", "the"], "by the barn"),
        (["dictate a cat", "replace cat with dog", "undo that"], "a cat"),
        (["dictate copy and paste"], "copy and paste"),
        (["start dictating", "please copy", "literally undo"], "please copy undo"),
    ],
)
def test_writing_and_correcting(editor, said, text):
    editor.say(*said)
    assert on_screen(editor) == text


def test_after_a_click_the_cursor_is_unknown_and_nothing_is_changed(editor):
    assert "cannot read the text" in editor.say("dictate a cat", "click", "delete cat")
    assert on_screen(editor) == "a cat"


def test_a_terminal_gets_no_enter(chat):
    chat.say("open terminal", "dictate ls new line rm")
    assert on_screen(chat) == "ls rm"
    assert not [action for action in chat.actions if action.startswith("press")]


@pytest.mark.slow
def test_dictated_text_is_not_stored(x11, tmp_path):
    chat = Chat(dry_run=False)
    chat.say("open terminal", "start dictating", "a secret zeppelin", "stop dictating")
    chat.say("press enter", "remind me in an hour to feed the walrus")
    assert until(lambda: x11.exists() and x11.read_text()) == "a secret zeppelin\n"
    chat.engine.close()
    files = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert [path.name for path in files if b"walrus" in files[path]] == ["timers.json"]
    assert [path for path in files if b"zeppelin" in files[path]] == [x11]


def test_without_a_model_it_says_how_to_get_one(empty_cache):
    chat = Chat(awake=True)
    chat.hear("start dictating")
    assert "harken models install" in chat.replies[-1]
    assert chat.of(Status)[-1].mode is Mode.AWAKE


def test_free_text_in_a_users_grammar(home):
    write(home / "grammars/note.lark", '%import spoken.text\nstart: "note" text "please" -> note')
    chat = Chat()
    chat.say("note Call Dr. Who please")
    assert chat.result.commands[0].slots == {"text": "Call Dr. Who"}


@pytest.mark.slow
def test_speech_is_typed_in_order_and_noise_is_not(whisper_tiny):
    chat = Chat(dictate=True)
    chat.say("stop dictating", "open editor", "start dictating")
    bang = np.random.default_rng(0).standard_normal(8000) * np.hanning(8000) / 3
    chat.hear("The weather is very good today.", 1.5, bang, 1.5, "We will walk to the market.")
    assert on_screen(chat) == "The weather is very good today. We will walk to the market."
    chat.hear("scratch that")
    assert on_screen(chat) == "The weather is very good today."
    chat.hear(200)
    assert chat.of(Status)[-1].mode is not Mode.DICTATING
    chat.engine.close()


@pytest.mark.slow
def test_talk_with_no_pause_is_cut_with_no_word_lost_or_doubled(request, whisper_tiny):
    chat = Chat(dictate=True)
    things = "river garden window mountain kitchen doctor village forest station".split()
    verbs = "walked ran drove went came looked waved pointed hurried".split()
    clauses = map("the children {} very slowly to the old {}".format, verbs, things)
    chat.hear(speak(" and then after that ".join(clauses), "rms"))
    chat.engine.close()
    typed = re.findall(r"\w+", on_screen(chat).lower())
    assert len(chat.of(Heard)) > 1
    assert [typed.count(word) for word in ("children", "slowly", "old", "that")] == [9, 9, 9, 8]
    request.applymarker(known_failure('whisper-tiny writes "first" for "forest"', strict=False))
    assert [word for word in typed if word in things] == things


@pytest.mark.slow
@pytest.mark.parametrize(
    ("said", "text"),
    [
        ("the trial period ends on monday", "trial period ends"),
        ("she was ill for a long period", "long period"),
        ("he has colon cancer", "colon cancer"),
        ("our new line of shoes", "new line of shoes"),
        ("there are no spaces left in the car park", "no spaces left"),
        ("if it rains comma we will stay at home", "rains, we will"),
        pytest.param(
            "dear sam comma thank you for your letter",
            ", thank you",
            marks=known_failure('whisper-tiny may write "then Q" for "thank you"', strict=False),
        ),
        ("the meeting is on monday period please bring your notes", ". please bring"),
        ("comma", ","),
        ("correct me if I am wrong", "correct me if"),
        ("select a date that suits you", "select a date"),
        ("the code is five five five five five five", " 555555."),
    ],
)
def test_a_mark_is_told_from_a_word(whisper_tiny, said, text):
    chat = Chat(dictate=True)
    chat.say("stop dictating", "open editor", "start dictating")
    chat.hear(speak(said, "rms"))
    chat.engine.close()
    assert text in on_screen(chat).lower()


@pytest.mark.slow
def test_a_listed_name_is_written_so_in_any_free_text(whisper_tiny, home):
    write(home / "vocab/names.txt", "Zoë O'Neill = zoe oh neal")
    chat = Chat(awake=True)
    chat.hear(speak("search the web for zoey oh neal", "rms"))
    assert chat.result.commands[0].slots["text"] == "Zoë O'Neill"
    chat.say("open editor", "start dictating")
    chat.hear(speak("please ask zoey oh neal about the meeting", "rms"))
    chat.engine.close()
    assert "ask Zoë O'Neill about" in on_screen(chat)


@pytest.mark.slow
def test_live_words_come_while_the_phrase_goes_on_and_are_never_typed(whisper_tiny):
    chat = Chat(real_time=True, dictate=True)
    chat.engine.load_recognizer()
    sound = room(0.3, speak("the weather is very good today and we will walk home", "rms"))
    chat.engine.feed(sound[:32000])
    blocks = iter(np.array_split(sound[32000:], 4))

    def has_live_words():
        """The sound waits for the draft, so that the computer's speed plays no part."""
        chat.engine.pump(0)
        listener = chat.engine._listening.listener
        return "weather" in listener._words_so_far(listener._segmenter.segment)

    until(has_live_words, 90)
    list(map(chat.engine.feed, blocks))
    assert any("weather" in event.text for event in chat.of(PartlyHeard))
    assert not chat.actions
    chat.engine.feed(room(1.5))
    until(lambda: chat.engine.settle() or chat.actions, 60)
    chat.engine.close()
    assert on_screen(chat).lower().count("weather") == 1
