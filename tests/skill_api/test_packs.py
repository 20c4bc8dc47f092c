"""The format of bindings and packs."""

import json
import re
import shlex
import subprocess
import sys

import pytest
from helpers import ROOT, Chat, write

from assistant import HarkenError
from assistant.skill_api.packs import waiting
from assistant.skill_api.packs.cache import cache_file, read_built_in
from assistant.skill_api.packs.reading import read_pack
from assistant.support.textfiles import parse_toml

CELLS = """
[lists]
branch = { "main" = "main", "the release" = "release/2", "odd" = "{number} ctrl+q" }
colour = ["Red", "[light] green"]
cell = { "<letter>+ <number>" = "{letter:upper}{number}" }
"""


def binding(say, lines):
    return f"[[command]]\nsay = {json.dumps(say)}\n{lines}\n"


def chat_with(home, text, window="xterm:Shell", file="bindings.toml"):
    write(home / file, text)
    chat = Chat(window=window)
    assert chat.problems == []
    return chat


def actions(chat, text):
    before = len(chat.actions)
    chat.say(text)
    return chat.actions[before:]


@pytest.mark.parametrize(
    ("say", "template", "said", "typed"),
    [
        (
            "fetch <branch>",
            "{branch} {x} {{branch}}",
            "fetch the release",
            "release/2 {x} {release/2}",
        ),
        ("fetch <branch> <number>", "{branch}", "fetch odd five", "{number} ctrl+q"),
        ("paint <colour>+", "{colour:commas}", "paint red light green", "Red, green"),
        ("(sum|total) [up] <a:cell> to <b:cell>", "{a}:{b}", "total b2 to a c 55", "B2:AC55"),
        ("jot [<number>] <text>", "{number}/{text}", "jot Buy {number}", "/Buy {number}"),
        ("jot <text>", "{text:snake} {text:camel} {text:pascal}", "jot my id", "my_id myId MyId"),
        ("jot <text>", "{text:filename}", "jot Tax report dot pdf.", "Tax report.pdf"),
        ("jot <text>", "{text:written:upper}", "jot yes comma please", "YES, PLEASE"),
        ("jot <text>", "{text:address}", "jot sam at b b c dot org", "sam@bbc.org"),
        ("wait <duration>", "{duration}", "wait two minutes", "120"),
    ],
)
def test_a_slots_value_is_typed(home, say, template, said, typed):
    chat = chat_with(home, CELLS + binding(say, f"text = '{template}'"))
    assert actions(chat, said) == [f"type {typed}"]
    assert chat.result.commands[0].slots["phrase"] == say


def test_plain_phrases_keep_their_marks_and_their_json(home):
    phrases = ["Sign off!", "c++ (mine)", "smile :)", "<b> tag", "yes | no", "[laughs]"]
    chat = chat_with(home, binding(phrases, 'text = "{text} <number>"'))
    for phrase in phrases:
        assert actions(chat, phrase) == ["type {text} <number>"]
        assert chat.result.commands[0].to_json() == {
            "intent": "binding",
            "slots": {"phrase": phrase},
        }


def test_spoken_words_stay_text_for_a_program_and_a_shell(home):
    words = "it's $(touch x); `y` \\ {text}"
    text = binding("jot <text>", 'run = "jot --title={text} {text}"')
    chat = chat_with(home, text + binding("shout <text>", 'text = "printf %s {text:shell}"'))
    launched = []
    chat.desktop.programs.launch = launched.append
    chat.say(f"jot {words}")
    assert launched == [("jot", f"--title={words}", words)]
    assert "taken for an option" in chat.say("jot -rf") and len(launched) == 1
    line = actions(chat, f"shout {words}")[0].removeprefix("type ")
    assert shlex.split(line) == ["printf", "%s", words]


def test_the_narrowest_context_wins_and_the_user_beats_a_built_in_pack(home):
    contexts = ['apps = "xterm"\ntitle = "WORK"', 'apps = "xterm"', 'apps = "terminal"', ""]
    contexts += ['title = "work"\nos = "windows"\napps = "xterm"', 'url = "example.org"']
    text = "".join(
        binding(["git pull", "git push [now]"], f'text = "{n}"\n{context}')
        for n, context in enumerate(contexts)
    )
    for window, winner in (("xterm:my work", 0), ("xterm:play", 1), ("kitty:", 2), ("gimp:", 3)):
        chat = chat_with(home, text, window)
        assert actions(chat, "git pull") == actions(chat, "git push") == [f"type {winner}"]
    assert actions(chat_with(home, binding("git pull", 'text = "x"')), "git pull") == ["type x"]


def test_a_users_pack_replaces_the_built_in_one_and_keeps_its_last_good_form(home):
    text = 'apps = "terminal"\n' + binding("git tidy <number>", 'keys = "f5"\ntimes = 2')
    write(home / "packs/git.toml", text)
    chat = Chat(window="xterm:Shell")
    assert re.search(r"git.toml, command 1: 'times' is unknown. Use say, ", chat.problems[0])
    assert actions(chat, "git pull") == ["type git pull"]  # One that never loaded replaces nothing.
    write(home / "packs/git.toml", text.replace("times = 2", ""))
    chat.say("what time is it")
    assert actions(chat, "git tidy two") == ["press f5"]
    assert chat.result.commands[0].to_json() == {
        "intent": "git_tidy_number",
        "slots": {"number": 2},
    }
    assert actions(chat, "git pull") == []
    assert "git: git tidy three" in chat.say("show all commands")
    write(home / "packs/git.toml", "[[command")
    chat.say("what time is it")
    assert "git.toml" in chat.problems[1] and actions(chat, "git tidy two") == ["press f5"]


def test_steps_with_counts_conditions_a_question_and_undo(home):
    lines = """defaults = { number = 2 }
    confirm = "Go {number} down?"
    undo = [{ keys = "up", times = "{number}" }]
    steps = [{ keys = "down", times = "{number}" }, { text = "a", if_title = "shell" },
      { text = "b", unless = "terminal" }, { menu = "File > Save" }, { click = "OK" },
      { keys = { windows = "f1", default = "f2" } }]"""
    chat = chat_with(home, binding("dive [<number>]", lines))
    assert chat.say("dive") == "Go 2 down?" and actions(chat, "no") == []
    chat.say("dive three")
    expected = ["press down x3", "type a", "choose File > Save", "click OK", "press f2"]
    assert actions(chat, "yes") == expected
    assert actions(chat, "undo that") == ["press up x3"]
    assert "at most 200" in chat.say("dive five hundred")


def test_no_text_is_typed_if_the_dialog_does_not_come(home, monkeypatch):
    monkeypatch.setattr(waiting, "_WAIT_SECONDS", 0.2)
    steps = 'steps = [{ keys = "%s" }, { wait = "dialog" }, { text = "{text}" }]'
    text = binding("keep as <text>", steps % "primary+shift+s") + binding(
        "ship <text>", steps % "f7"
    )
    chat = chat_with(home, text, "mousepad:Notes")
    chat.engine._services.is_dry_run = False  # A dry run does not wait.
    assert actions(chat, "ship plans") == ["press f7"]
    assert chat.replies[-1] == "No dialog opened, so I stopped."
    assert actions(chat, "keep as plans")[-1] == "type plans"


def test_free_text_is_heard_while_dictating_only_if_the_binding_says_so(home):
    text = binding("shout <text>", 'text = "{text:upper}"\ndictation = true')
    chat = chat_with(home, text + binding("whisper <text>", 'keys = "f1"'), "mousepad:Notes")
    chat.say("start dictating")
    assert actions(chat, "shout hello") == ["type HELLO"]
    assert "hisper hello" in actions(chat, "whisper hello")[0]


def test_a_grammar_with_no_skill_borrows_no_handler_of_a_pack(home):
    write(home / "grammars/mine.lark", 'start: "test it" -> run_tests')
    chat = Chat(window="xterm:Shell")
    assert actions(chat, "test it") == [] and chat.result.accepted


def test_built_in_packs_are_not_compiled_until_they_are_listened_for(chat):
    chat.say("what time is it", "copy that")
    packs = [loaded.grammar for loaded in chat.engine._runner.catalogue.skills if loaded.is_pack]
    assert packs and not any("graph" in vars(grammar) for grammar in packs)


def test_a_changed_or_damaged_cache_is_not_used(tmp_path):
    path = write(tmp_path / "mine.toml", binding("go on", 'keys = "a"'))
    for key in "ab":
        write(path, binding("go on", f'keys = "{key}"'))
        for _ in range(2):
            assert read_built_in(path, cache_file(path)).bindings[0].steps[0].values == (key,)
    assert list(tmp_path.glob("__pycache__/*")) == [cache_file(path)]
    cache_file(path).write_bytes(cache_file(path).read_bytes()[:99])
    assert read_built_in(path, cache_file(path)).bindings[0].name == "go_on"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (
            binding("go <brnch>", 'text = "{brnch}"'),
            "command 1: 'go <brnch>' has <brnch>, which is no",
        ),
        (binding("go (a <number>", 'text = "x"'), "lacks a )"),
        (binding("go <number> <number>", 'text = "x"'), "<number> twice. Name them"),
        (binding("[go] <text>", 'text = "x"'), "would match all speech"),
        (binding("go <text>", 'text = "{text:snek}"'), "unknown form 'snek'. Use written"),
        (binding("go <text>", 'keys = "{text}"'), "'keys' cannot hold free text"),
        (binding("go <text>", 'run = "{text}"'), "cannot name the program"),
        (binding("go <text>", 'run = ["env", "bash", "-lc", "echo {text}"]'), "part of a script"),
        (binding("go", 'steps = [{ keys = "a" }, { wait = "ages" }]'), "in step 2, I cannot wait"),
        (binding("go", 'steps = [{ keys = "a", text = "b" }]'), "give exactly one of"),
        (binding("go", 'keys = "a"\nplaces = "attic"'), "'places' cannot be 'attic'. Use prose"),
        (binding("go", 'keys = "a"\nsafe = "no"'), "'safe' must be true or false"),
        ('[lists]\na = ["x <b>"]\nb = ["y <a>"]', "it holds itself"),
        ('[lists]\na = "x"', "list 'a': write it as"),
        ('say = "go"', "begin each binding with a line [[command]]"),
    ],
)
def test_a_fault_is_named_with_its_place_and_remedy(text, problem):
    with pytest.raises(HarkenError, match=f"^mine.toml.*{re.escape(problem)}"):
        read_pack(parse_toml(text), "mine.toml", is_bindings=True)


def test_the_examples_of_the_docs_are_read():
    for text in re.findall(r"```toml\n(.*?)```", (ROOT / "docs/packs.md").read_text(), re.S):
        read_pack(parse_toml(text), "packs.md")


@pytest.mark.slow
def test_the_command_line_takes_the_window(home):
    write(home / "bindings.toml", binding("merge it", 'click = "Merge"\ntitle = "pull: 7"'))
    command = [sys.executable, "-m", "assistant", "say", "--window", "firefox:Pull: 7", "merge it"]
    done = subprocess.run([*command, "--dry-run"], capture_output=True, text=True)
    assert "click Merge" in done.stdout + done.stderr
    assert "Add --dry-run" in subprocess.run(command, capture_output=True, text=True).stderr
