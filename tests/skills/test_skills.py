import ast
import json
import random
from itertools import islice

import pytest
from helpers import ROOT, Chat, known_failure, write

import assistant
from assistant import Command
from assistant.language.grammar.sampler import covering, sample
from assistant.speaker.profiles.settings import load_settings, save_settings


@pytest.mark.parametrize(
    ("texts", "reply"),
    [
        (["set a timer for 90 seconds"], "Timer set for 1 minute and 30 seconds."),
        (["timer for an hour", "make it ten minutes", "add 2 minutes"], "12 minutes left."),
        (["timer for an hour", "cancel the timer", "undo that", "check my timer"], "1 hour left."),
        (["what is 2 + 3 * 4"], "14."),
        (["what is 10 - 4 - 3", "what is that to the power of 2"], "9."),
        (["what is 1 / 3"], "0.3333."),
        (["what is 1 divided by 0"], "That has no answer."),
        (["what is 999 to the power of 999"], "That is too large."),
        (["what is 20% of 50"], "10."),
        (["the square root of -4"], "That has no answer."),
        (
            ["volume 30", "louder", "undo that", "volume up by 5", "what is the volume"],
            "35 percent.",
        ),
        (["close browser"], "Firefox is not running."),
        (["open terminal", "save file"], "This terminal has no key for save."),
        (["spell a", "open editor", "undo", "no", "undo"], "That was in another window."),
    ],
)
def test_replies(chat, texts, reply):
    assert chat.say(*texts) == reply


def test_an_alarm_can_be_moved(chat):
    reply = chat.say("wake me up at 6:05 am", "make it noon", "check my alarms")
    assert reply in ("Alarm at 12 PM.", "Alarm at 12 PM tomorrow.")


@pytest.mark.parametrize(
    ("texts", "action"),
    [
        (["press control shift tango"], "press ctrl+shift+t"),
        pytest.param(
            ["open editor", "press x ray"], "press x", marks=known_failure('only "x-ray" is known')
        ),
        (["spell capital hotel i dot 4"], "type Hi.4"),
        (["type number -2.5"], "type -2.5"),
        (["select two words left"], "press shift+ctrl+left x2"),
        (["open terminal", "paste"], "press shift+insert"),
        (["open browser", "open editor", "switch to browser", "close it", "yes"], "close firefox"),
        (["open browser", "close it", "no"], "focus firefox"),
        (["open browser", "move window to workspace 2"], "send firefox to workspace 2"),
        (["next workspace", "undo that"], "go to workspace 1"),
        (["open editor", "go to line 120"], "press enter"),
        (["show the grid", "nine one"], "show the grid over (1280, 720, 213, 120)"),
        (["show grid", "nine one", "go back"], "show the grid over (1280, 720, 640, 360)"),
        (["show grid", "double click", "five"], "click left x2"),
        (["next song"], "press next_track"),
    ],
)
def test_actions(chat, texts, action):
    chat.say(*texts)
    assert chat.actions[-1] == action


@pytest.mark.parametrize("app", ["browser", "terminal", "editor"])
@pytest.mark.slow
def test_every_sentence_has_a_handler_that_does_not_crash(chat, app):
    chat.say(f"open {app}")
    catalogue, rng = chat.engine._runner.catalogue, random.Random(0)
    for loaded in catalogue.skills:
        sharers = catalogue.owners(Command("", grammar=loaded.grammar.source))
        assert {name for each in sharers for name in each.handlers} == set(loaded.grammar.intents)
        if loaded.is_pack:  # They are tried in their own applications.
            continue
        sentences = covering(loaded.grammar.graph)
        if sentences and (loaded.skill.name == app or app == "editor"):
            for words in [*sentences[:12], *islice(sample(loaded.grammar, rng), 25)]:
                if loaded.skill.name != "conversation":
                    chat.say(" ".join(words), "cancel")
    assert chat.problems == []


def test_skills_use_only_the_public_api():
    trees = [ast.parse(path.read_text()) for path in (ROOT / "skills").glob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    imports = [n for n in nodes if isinstance(n, ast.ImportFrom) and "assistant" in n.module]
    assert {node.module for node in imports} == {"assistant"}
    modules = [name.name for n in nodes if isinstance(n, ast.Import) for name in n.names]
    assert not [module for module in modules if module.startswith("assistant")]
    assert {name.name for node in imports for name in node.names} <= set(assistant.__all__)
    assert not [n.attr for n in nodes if isinstance(n, ast.Attribute) and n.attr.startswith("_")]


def test_a_timer_survives_a_restart_and_rings_once_on_the_audio_clock():
    Chat(dry_run=False).say("set a timer for 20 seconds")
    later = Chat(dry_run=False)
    later.hear(25)
    assert later.replies == ["Your timer for 20 seconds is done."]
    assert Chat(dry_run=False).say("check my timers") == "There is no timer."


def test_a_dry_run_stores_nothing(chat, home):
    assert chat.say("set a timer for 5 minutes") == "Timer set for 5 minutes."
    assert not home.exists()


def test_format_1_of_stored_data_opens(home):
    timer = {"id": "a", "kind": "timer", "set": 1e9, "due": 1e9 + 60}
    for name, data in (
        ("timers", {"pending": [timer]}),
        ("macros", {"macros": {"tap": ["click"]}}),
    ):
        write(home / f"data/{name}.json", json.dumps({"format": 1, "data": data}))
    chat = Chat()
    chat.say("tap")
    assert chat.actions == ["click left"]
    assert "while I was not running" in chat.replies[0]


def test_damaged_data_is_set_aside_and_newer_data_left_alone(home):
    write(home / "data/timers.json", '{"format": 1, "da')
    newer = write(home / "data/macros.json", '{"format": 99}')
    chat = Chat(dry_run=False)
    assert chat.say("timer for 5 minutes") == "Timer set for 5 minutes."
    assert next(home.glob("data/timers.json.damaged-*")).read_text() == '{"format": 1, "da'
    assert "newer Harken" in chat.say("list macros")
    assert newer.read_text() == '{"format": 99}'


def test_macros(chat):
    chat.say("start recording", "press tab twice", "go up", "undo that", "click", "stop recording")
    assert chat.say("click") == "That is a command already. What is its name?"
    assert chat.hear("morning routine") == ["answer"]
    chat.events.clear()
    assert chat.hear("computer, morning routine") == ["run_macro"]
    assert chat.actions == ["press tab", "press tab", "click left"]
    assert chat.say("delete macro morning routine", "yes", "list macros") == "There are no macros."


def test_a_macro_that_calls_itself_stops(home):
    write(home / "data/macros.json", '{"format": 1, "data": {"macros": {"loop": ["loop"]}}}')
    assert "without end" in Chat().say("loop")


def test_bindings(home):
    text = """
    [[command]]
    say = ["sign off", "Yours truly"]
    text = "Bye; $(true)"
    keys = ["enter", "Ctrl+S"]
    [[command]]
    say = "tidy up"
    run = "tidy --all 'my files'"
    confirm = true
    [[command]]
    say = "reader view"
    keys = "f9"
    apps = "firefox"
    """
    write(home / "bindings.toml", text)
    chat = Chat()
    chat.say("yours truly", "tidy up", "yes", "reader view", "open browser", "reader view")
    assert chat.actions[:4] == [
        "type Bye; $(true)",
        "press enter",
        "press ctrl+s",
        "start tidy --all my files",
    ]
    assert chat.actions.count("press f9") == 1
    write(home / "bindings.toml", text.replace("f9", "f99"))
    chat.say("click", "sign off")
    assert chat.result.accepted
    assert chat.problems == [
        "bindings.toml, command 3: 'f99' is not a key. "
        "Write it like ctrl+shift+t, page_up, plus or f5."
    ]


def test_folders(tmp_path):
    (tmp_path / "home" / "Tax 2024").mkdir()
    chat = Chat()
    assert chat.hear("computer, open the tax twenty twenty four folder") == ["open_folder"]
    assert chat.actions == [f"open {tmp_path}/home/Tax 2024"]


def test_settings_keep_comments_and_unknown_keys(home):
    path = write(home / "settings.toml", "# mine\nCaution = 0.7\nfuture = 1\n")
    save_settings(caution=0.8, name="hal")
    assert path.read_text() == '# mine\nCaution = 0.8\nfuture = 1\nname = "hal"\n'
    settings, warnings = load_settings()
    assert (settings.caution, settings.name, len(warnings)) == (0.8, "hal", 1)
    write(path, "caution = 7")
    settings, (warning,) = load_settings()
    assert (settings.caution, "settings.toml: caution must be from" in warning) == (0.5, True)
