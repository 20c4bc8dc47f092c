"""A setting that could leave Harken deaf has a way back, by voice."""

import pytest
from helpers import Chat, write

from assistant.audio import devices
from assistant.speaker.profiles.settings import Settings, load_settings


def in_use_and_saved(chat, key):
    return getattr(chat.engine.settings, key), getattr(load_settings()[0], key)


@pytest.fixture
def chat(monkeypatch):
    monkeypatch.setattr(devices, "microphones", lambda: ["headset"])
    return Chat(dry_run=False, awake=True, light=True)


@pytest.mark.parametrize(
    ("words", "key", "old", "new"),
    [
        (["change the microphone", "headset"], "microphone", "", "headset"),
        (["set the caution to ninety nine percent"], "caution", 0.5, 0.99),
    ],
)
@pytest.mark.parametrize("answer", ["yes", "no", "cancel", "go to sleep", None])
def test_a_setting_is_on_trial_until_it_is_confirmed(chat, words, key, old, new, answer):
    chat.say(*words)
    assert in_use_and_saved(chat, key) == (new, old)
    if answer:
        chat.say(answer)
    else:
        chat.hear(16)
    while chat.engine._runner._records:  # A cancelled job is no longer waited for.
        chat.engine.pump(0.05)
    assert in_use_and_saved(chat, key) == ((new, new) if answer == "yes" else (old, old))
    assert any("went back" in reply for reply in chat.replies) == (answer != "yes")


@pytest.mark.slow
def test_a_name_is_kept_only_once_it_has_been_recognised(chat):
    chat.say("change your name to jeremiah")
    chat.hear("yes")
    assert in_use_and_saved(chat, "name") == ("jeremiah", "computer")
    chat.hear("jeremiah")
    assert in_use_and_saved(chat, "name") == ("jeremiah", "jeremiah")
    assert "no English sound" in chat.say("change your name to \u5c0f\u7231")


@pytest.mark.slow
@pytest.mark.parametrize("text", ['name = "xqzzvt grrnk"', 'name = "hal"\ncaution = 0.99'])
def test_one_phrase_is_heard_under_any_name_and_caution(home, text):
    write(home / "settings.toml", text)
    chat = Chat(dry_run=False, light=True)
    for other in ("computer, what time is it", "computer, resume the music", "reset your password"):
        assert chat.hear(other) == []
    assert chat.engine.settings.name != "computer"
    assert Settings.rescue_phrase in chat.problems[-1]
    chat.hear(Settings.rescue_phrase)
    assert in_use_and_saved(chat, "name") == ("computer", "computer")
    assert in_use_and_saved(chat, "caution") == (0.5, 0.5)
    assert chat.hear("computer, what time is it") == ["tell_time"]
