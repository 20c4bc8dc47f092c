import threading

import pytest
from helpers import Chat, harken, until, write

from assistant.runtime import offline
from assistant.runtime.watcher import FilesReloaded
from assistant.skill_api import importing, jobs
from assistant.support.messages.events import Notice


def install(home, body, grammar='start: "ping" -> ping'):
    write(home / "grammars/mine.lark", grammar)
    head = 'from assistant import Skill\nmine = Skill(grammar="mine.lark")\n@mine.on("ping")\n'
    return write(home / "skills/mine.py", f"{head}async def ping(turn):\n    {body}\n")


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ("1 / 0", "mine.py:5: ZeroDivisionError"),
        ("raise SystemExit", "mine.py:5: SystemExit"),
        ("import time; time.sleep(30)", "'ping and click' is taking too long"),
        ("await turn.ask('?', 'nothing')", "no rule 'nothing'"),
    ],
)
def test_a_failing_skill_is_reported_and_the_rest_of_its_breath_dropped(
    home, monkeypatch, body, problem
):
    install(home, body)
    chat = Chat()
    monkeypatch.setattr(jobs, "PATIENCE_SECONDS", 2)
    chat.say("ping and click")
    assert problem in chat.problems[0]
    assert chat.say("what is 1 plus 1") == "2."
    assert chat.actions == []


def test_a_broken_edit_keeps_the_last_good_version(home):
    skill = install(home, "await turn.say('one')")
    chat = Chat()

    def reload():
        chat.engine.send(FilesReloaded(catalogue := chat.engine._loader.load()))
        return " ".join(catalogue.problems)

    for path, text, problem in [
        (home / "grammars/mine.lark", 'start: "ping" (', "mine.lark:1:"),
        (home / "grammars/mine.lark", 'start: "pong" -> pong', "has no intent 'ping'"),
        (skill, "def (", "mine.py:1:5"),
        (home / "vocab/mine.txt", "ping QQ", "mine.txt:1"),
    ]:
        write(path, text)
        assert problem in reload()
        assert chat.say("ping") == "one"
    (home / "vocab/mine.txt").unlink()
    install(home, "await turn.say('two')", 'start: "ping" "me"? -> ping')
    assert (reload(), chat.say("ping me")) == ("", "two")


def test_a_missing_ability_is_reported():
    assert "cannot press keys on this desktop. Start" in Chat(dry_run=False).say("press enter")


ROBOT = """
%import spoken.number
start: "take a photo" -> click | "go" heading distance -> move | "beep" -> beep
heading: "north" | "south"
distance: number
"""
BORROWED = "the intent 'click' borrows the handler of the skill 'pointer'"
NOT_BORROWED = "the intent 'move' has the name of a handler of the skill 'keys', which takes no "


def test_a_handler_is_borrowed_only_if_it_takes_the_slots_and_each_is_named(home):
    write(home / "grammars/robot.lark", ROBOT)
    chat = Chat()
    notes = " ".join(notice.text for notice in chat.of(Notice))
    assert BORROWED in notes and NOT_BORROWED in notes and "beep" not in notes
    assert (chat.say("go north five"), chat.result.accepted) == ("", True)
    chat.say("take a photo")
    assert chat.actions == ["click left"]


def test_a_borrowed_handler_is_that_of_the_application_in_front(home):
    write(home / "grammars/mine.lark", 'start: action -> app_action\naction: "fresh" -> new_tab')
    chat = Chat()
    chat.say("open browser", "fresh", "open terminal", "fresh")
    assert [a for a in chat.actions if "press" in a] == ["press ctrl+t", "press ctrl+shift+t"]


def test_borrowed_dictation_follows_the_focus_as_the_command_does(home, monkeypatch):
    write(home / "grammars/mine.lark", '%import spoken.text\nstart: "jot" text -> dictate')
    monkeypatch.setattr("assistant.desktop.inputs.Inputs.has_come_unasked", lambda *_: True)
    chat = Chat()
    chat.say("open editor", "jot hello")
    assert chat.actions[-1] == "type hello"


@pytest.mark.slow
def test_the_grammar_tools_name_borrowed_handlers(tmp_path):
    checked = harken("grammar", "check", write(tmp_path / "robot.lark", ROBOT)).stdout
    assert BORROWED in checked and NOT_BORROWED in checked
    jsgf = write(tmp_path / "r.gram", "#JSGF V1.0;\ngrammar r;\npublic <click> = take a photo;")
    assert BORROWED in harken("grammar", "import", jsgf).stderr


def test_listing_the_grammars_fills_their_lists_without_an_engine(monkeypatch):
    monkeypatch.delattr("assistant.runtime.engine.Engine.__init__")
    active_grammars = offline.all_grammars(pytest.fail)
    assert active_grammars.interpret(["open", "browser"])[0].slots == {"app": "Firefox"}


@pytest.mark.parametrize("block", ["import time; time.sleep(600)", "while True: pass"])
def test_a_skill_that_blocks_while_it_loads_is_named_and_skipped(home, monkeypatch, block):
    monkeypatch.setattr(importing, "PATIENCE_SECONDS", 0.5)
    before = threading.enumerate()
    count = f"open({str(home / 'count')!r}, 'a').write('+')"
    write(home / "skills/blocker.py", f"{count}\n{block}")
    skill = install(home, "await turn.say('one')")
    chat = Chat()
    assert "blocker.py:2: still loading" in chat.problems[0]
    assert chat.say("ping") == "one"
    write(skill, block)
    chat.engine.send(FilesReloaded(catalogue := chat.engine._loader.load()))
    assert "mine.py:1: still loading" in catalogue.problems[1]
    assert (chat.say("ping"), (home / "count").read_text()) == ("one", "+")
    if "while" in block:
        for thread in threading.enumerate():
            if thread.name.startswith("importing") and thread not in before:
                until(lambda thread=thread: not thread.is_alive())


@pytest.mark.parametrize("delay", ["0", "-1"])
def test_a_function_that_books_itself_at_once_lets_the_start_end(home, delay):
    text = install(home, "pass").read_text()
    write(
        home / "skills/mine.py",
        f"{text}from datetime import timedelta\n@mine.refresh\ndef again(turn):\n"
        "    turn.memory['calls'] = turn.memory.get('calls', 0) + 1\n"
        "    assert turn.memory['calls'] < 50\n"
        f"    turn.later(timedelta(seconds={delay}), again)\n",
    )
    chat = Chat()
    assert (chat.say("what is 1 plus 1"), chat.problems) == ("2.", [])
