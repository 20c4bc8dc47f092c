"""Requests as people word them."""

import pytest
from helpers import Chat, write

from assistant.support.messages.events import Countdowns


def shown(commands):
    return "; ".join(map(str, commands))


@pytest.mark.parametrize(
    "text", ["please water the roses", "could you water the roses for me", "water the roses thanks"]
)
def test_courtesy_is_free_in_a_users_grammar(home, text):
    write(
        home / "grammars/garden.lark", 'start: "water the" plant -> water\nplant: "roses" | "lawn"'
    )
    chat = Chat(light=True)
    chat.say(text)
    assert shown(chat.result.commands) == "water(plant=roses)"


def test_courtesy_is_heard_after_the_name():
    assert Chat(light=True).hear("hey computer, could you tell me the time please") == ["tell_time"]


@pytest.mark.parametrize(
    ("loose", "plain"),
    [
        ("i need a timer going for 12 minutes", "set a timer for twelve minutes"),
        ("do you know what time it is", "what time is it"),
        ("what's the time over in tokyo right now", "what time is it in tokyo"),
    ],
)
def test_a_harmless_request_with_one_clear_meaning_is_done(chat, loose, plain):
    chat.say(plain)
    wanted = shown(chat.result.commands)
    reply = chat.say(loose)
    assert (chat.result.accepted, shown(chat.result.commands)) == (True, wanted)
    assert reply.startswith(("Timer set", "It is"))


@pytest.mark.parametrize(
    "text",
    [
        "don't set a timer for five minutes",
        "do not close the window",
        "what time is it in gondor",
        "set a timer for five minutes or maybe ten minutes",
        "what time is the next train",
    ],
)
def test_words_that_change_the_meaning_are_never_dropped(chat, text):
    chat.say(text)
    assert (chat.result.accepted, shown(chat.result.suggested)) == (False, "")


@pytest.mark.parametrize("text", ["give me my next alarm", "change my next alarm"])
def test_naming_the_next_alarm_does_not_skip_it(chat, text):
    chat.say(text)
    assert "skip_alarm" not in shown(chat.result.commands)


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("i need alarms for 4am and 7:30pm", ["04:00", "19:30"]),
        ("make an alarm for one and two in the afternoon", ["13:00", "14:00"]),
        ("set alarms for 8 and 9pm", ["20:00", "21:00"]),
    ],
)
def test_two_values_share_one_request(chat, text, times):
    chat.say(text)
    assert shown(chat.result.commands) == "; ".join(f"set_alarm(clock_time={t})" for t in times)


@pytest.mark.parametrize("text", ["find me a flight", "i hate this one, skip the song"])
def test_a_guess_is_only_suggested(chat, text):
    assert chat.say(text).startswith("Did you mean")
    assert chat.actions == []


def test_a_request_with_no_skill_gets_a_short_answer(chat):
    assert chat.say("order me a pizza").startswith("I can't do that.")


def test_a_confirmed_wording_is_remembered_listed_and_forgotten():
    wording = "i want to do a double click there"
    chat = Chat()
    assert chat.say(wording).startswith("Did you mean")
    suggested = chat.result.to_json()
    assert (suggested["accepted"], suggested["commands"]) == (False, [])
    chat.say("yes", wording)
    assert chat.result.to_json()["commands"] == suggested["suggested"]
    assert wording in chat.say("list my wordings")
    chat.say("forget that wording", wording)
    assert not chat.result.accepted


@pytest.mark.slow
def test_only_speech_to_harken_is_matched_loosely(whisper_tiny):
    chat, request = Chat(awake=True), "do you happen to know what time it is"
    assert chat.hear(request) == []
    assert not chat.result.suggested
    chat.hear(2, f"computer, {request}")
    assert shown(chat.result.suggested) == "tell_time"
    assert "time" in chat.result.heard
    chat.engine.close()


def test_several_timers_are_told_apart(chat):
    chat.say("set a pasta timer for ten minutes", "set a timer for five minutes")
    assert len(chat.of(Countdowns)[-1].due) == 2
    assert chat.say("cancel the timer").startswith("Which")
    chat.say("pasta")
    assert [label for label, _ in chat.of(Countdowns)[-1].due] == ["five minute"]


def test_a_reminder_says_its_text_and_can_be_snoozed_and_repeated(chat):
    chat.say("remind me in 3 seconds to call Mum")
    chat.hear(3)
    assert "call Mum" in chat.replies[-1]
    assert chat.say("say that again") == chat.replies[-2]
    chat.say("snooze for 3 seconds")
    chat.hear(3)
    assert "call Mum" in chat.replies[-1]


def test_help_finds_a_command(chat):
    assert "timer" in chat.say("how do i start a timer")
