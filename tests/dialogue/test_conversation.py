import pytest
from helpers import Chat, write

from assistant import Command
from assistant.support.messages.events import Mode, Status


def test_asleep_it_hears_only_its_name(chat):
    assert chat.hear("what time is it") == []
    assert chat.hear("computer, what time is it") == ["tell_time"]
    assert chat.hear("what time is it") == []
    assert chat.hear("computer", 2, "what time is it") == ["wake", "tell_time"]
    assert chat.hear("computer", 8, "what time is it") == ["wake"]


def test_waking_dozing_and_sleeping(home):
    write(home / "settings.toml", 'doze_minutes = 0.2\nname = "Jeeves"')
    chat = Chat()
    assert chat.hear("jeeves, start listening", 2, "scroll down") == ["start_listening", "scroll"]
    assert chat.hear(13, "scroll down") == []
    awake = Chat(awake=True)
    assert awake.hear(13, "scroll down", 2, "go to sleep", 2, "scroll up") == [
        "scroll",
        "go_to_sleep",
    ]
    assert awake.of(Status)[-1].mode is Mode.ASLEEP


def test_a_missing_slot_is_asked_for_and_only_answers_are_heard(chat):
    assert chat.hear("computer, set a timer", 2, "scroll down") == ["set_timer"]
    assert chat.hear(1, "five minutes") == ["answer"]
    assert chat.replies == [
        "For how long?",
        "I did not catch that. For how long?",
        "Timer set for 5 minutes.",
    ]


@pytest.mark.parametrize("ending", ["cancel", "never mind", "go to sleep"])
def test_a_question_can_be_left(chat, ending):
    assert chat.say("set a timer") == "For how long?"
    chat.say(ending)
    assert not chat.of(Status)[-1].question
    assert chat.say("how much time is left") == "There is no timer."


def test_an_unanswered_confirmation_does_nothing(chat):
    assert chat.say("open browser", "close it") == "Close firefox?"
    assert chat.hear(16, "yes") == []
    assert "close firefox" not in chat.actions


def test_a_required_parameter_is_asked_for_by_itself(chat):
    assert chat.say("open an app") == "Which app?"
    assert chat.say("terminal") == "Opening XTerm."


@pytest.mark.parametrize(
    ("answer", "actions"),
    [
        ("the second one", ["press p"]),
        ("press b", ["press b"]),
        ("neither", []),
        ("click", ["click left"]),
    ],
)
def test_close_readings_are_put_to_the_user(answer, actions):
    chat = Chat(awake=True)
    assert chat.hear_unsurely(("press b", 0.5), ("press p", 0.4)) == [
        "Did you mean press b or press p?"
    ]
    assert not chat.result.accepted
    chat.say(answer)
    assert chat.actions == actions


def test_one_doubtful_reading_is_confirmed_and_a_poor_one_refused():
    chat = Chat(awake=True)
    assert chat.hear_unsurely(("click", 0.05)) == []
    assert chat.hear_unsurely(("click", 0.45)) == ["Did you mean click?"]
    chat.say("yes")
    assert chat.actions == ["click left"]


@pytest.mark.parametrize(
    ("texts", "actions"),
    [
        (["click and then press enter"], ["click left", "press enter"]),
        (["click, press tab", "again"], ["click left", "press tab"] * 2),
        (["click, press tab three times"], ["click left", *["press tab"] * 3]),
        (["click", "2 more times"], ["click left"] * 3),
        (["go down twice", "undo that"], ["press down", "press down", "press up", "press up"]),
        (["spell a b", "no, I said spell a p"], ["type ab", "press backspace x2", "type ap"]),
        (["go down", "click", "undo that"], ["press down", "click left"]),
    ],
)
def test_follow_ups(chat, texts, actions):
    chat.say(*texts)
    assert chat.actions == actions


def test_several_commands_in_one_spoken_breath():
    chat = Chat(awake=True)
    assert chat.hear("select all, copy that and then press enter")[-1] == "press_key"
    assert chat.actions == ["press ctrl+a", "press ctrl+insert", "press enter"]


def test_grammars_follow_the_focus(chat):
    chat.say("new tab")
    assert not chat.result.accepted
    chat.say("open browser", "new tab", "open terminal", "new tab")
    assert [a for a in chat.actions if "press" in a] == ["press ctrl+t", "press ctrl+shift+t"]
    assert "terminal: clear the screen" in chat.say("what can I say?")
    assert "browser:" not in chat.say("what can I say?")


def test_a_refusal_says_why(chat):
    chat.say("scroll sideways")
    assert chat.result.reason == 'after "scroll" comes to, up, down, left, right'


def test_a_replacement_grammar_reports_what_has_no_skill(tmp_path):
    chat = Chat(grammar=write(tmp_path / "g.lark", 'start: "ping" -> ping | "now" -> tell_time'))
    assert (chat.say("ping"), chat.result.commands) == ("", (Command("ping"),))
    assert chat.say("now").startswith("It is")
    chat.say("scroll down")
    assert not chat.result.accepted


def test_an_answer_that_is_refused_is_asked_for_again_and_then_given_up(chat):
    chat.say("set a timer")
    for _ in range(3):
        assert chat.hear("the weather is lovely for the time of year", 1) == []
    assert chat.replies[1:] == [
        *["I did not catch that. For how long?"] * 2,
        "I did not catch an answer, so I did nothing.",
    ]
    assert chat.hear(2, "computer, what time is it") == ["tell_time"]


def test_a_doubted_step_of_the_grid_holds_back_the_next():
    chat = Chat(awake=True)
    chat.say("show the grid")
    chat.hear_unsurely(("nine", 0.45))
    assert chat.say("click") == "First, did you mean nine?"
    assert "click left" not in chat.actions
    chat.say("yes")
    assert chat.actions[-2:] == ["show the grid over (1280, 720, 640, 360)", "click left"]


def test_a_step_that_was_held_back_is_dropped_with_the_doubted_one():
    chat = Chat(awake=True)
    chat.say("show the grid")
    chat.hear_unsurely(("nine", 0.45))
    assert chat.say("click", "no") == "Then I left out 'click' too."
    assert "click left" not in chat.actions


def test_saying_a_doubted_step_again_does_it_once():
    chat = Chat(awake=True)
    chat.say("show the grid")
    chat.hear_unsurely(("nine", 0.45))
    assert chat.say("nine") == ""
    grids = [a.removeprefix("show the grid over ") for a in chat.actions if "the grid" in a]
    assert grids == ["(0, 0, 1920, 1080)", "(1280, 720, 640, 360)"]


def test_a_doubted_step_of_a_macro_is_not_dropped_in_silence():
    chat = Chat(awake=True)
    chat.say("start recording")
    chat.hear_unsurely(("select all", 0.45))
    assert chat.say("press tab") == "I left out 'select all'."


def test_what_follows_a_declined_command_is_left_out(chat):
    assert chat.say("open editor", "close this tab and paste", "no") == "I left out the rest, too."
    assert not [action for action in chat.actions if "press" in action]


def test_settings_are_changed_by_voice_and_taken_back(chat):
    chat.say("move the caption to the top left", "turn the beeps off")
    assert (chat.engine.settings.caption, chat.engine.settings.sounds) == ("top left", False)
    chat.say("undo that", "turn learning from use on", "no")
    assert (chat.engine.settings.sounds, chat.engine.settings.learn_from_use) == (True, False)
