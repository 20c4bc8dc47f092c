"""Where and when a skill is heard, on a pretend desktop whose page and title the test sets."""

from dataclasses import replace

import pytest
from helpers import ROOT, Chat, write

from assistant import Focus, Place
from assistant.skill_api.messages import Heard


def skill(home, name, options, sentence="merge it"):
    lines = (
        "from assistant import Skill",
        f"""own = Skill('start: "{sentence}" -> act', {options})""",
        f"own.on('act')(lambda turn: turn.show({name!r}))",
    )
    write(home / f"skills/{name}.py", "\n".join(lines))


class Browsing(Chat):
    def __init__(self):
        super().__init__()
        self.url, self.place = "", Place.PROSE
        self.desktop.controls.focus = lambda window: Focus(window, self.place, self.url)
        self.say("open browser")

    def visit(self, title, url, is_seen=True):
        windows, self.url = self.desktop.windows._windows, url
        windows[-1] = replace(windows[-1], title=title)
        if is_seen:
            self.engine._runner.refresh()
            self.engine.settle()


@pytest.mark.parametrize(
    ("title", "url", "is_heard"),
    [
        ("PULL REQUEST 7", "https://example.org/7", True),
        ("A pull request", "http://git.Example.org:8080/", True),
        ("An issue", "https://example.org/7", False),
        ("Pull request", "https://notexample.org/", False),
        ("Pull request", "https://example.org.test/example.org", False),
        ("Pull request", "https://example.org@other.test/", False),
        ("Pull request", "https://[", False),
        ("Pull request", "", False),
    ],
)
def test_a_skill_is_heard_only_at_its_title_and_host(home, title, url, is_heard):
    skill(home, "merging", "title='Pull request', url='example.org'")
    (chat := Browsing()).visit(title, url)
    assert (chat.say("merge it") == "merging", chat.problems) == (is_heard, [])


def test_a_command_is_stopped_if_its_page_has_gone_by_the_time_that_it_runs(home):
    skill(home, "merging", "url='example.org'")
    (chat := Browsing()).visit("Work", "https://example.org/")
    chat.visit("Bank", "https://bank.test/", is_seen=False)
    assert chat.say("merge it") == "'merge it' is no command in firefox, so I stopped."


def test_the_narrowest_context_wins_and_then_the_highest_priority(home):
    skill(home, "a_low", "priority=-1")
    skill(home, "b_high", "")
    skill(home, "c_browser", "apps='browser'")
    skill(home, "d_site", "apps='browser', url='example.org'")
    chat = Browsing()
    assert chat.say("merge it") == "c_browser"
    chat.visit("Work", "https://example.org/")
    assert chat.say("merge it") == "d_site"
    assert chat.say("open editor", "merge it") == "b_high"


def test_a_command_of_the_dictation_mode_is_text_outside_its_context(home):
    skill(home, "merging", "modes='dictation', apps='browser'")
    chat = Browsing()
    assert chat.say("merge it") != "merging"
    assert chat.say("cancel", "start dictating", "merge it") == "merging"
    chat.say("computer open editor", "merge it")
    assert chat.actions[-1] == "type merge it"


@pytest.mark.parametrize(
    ("options", "sentence", "problem"),
    [
        ("modes='dictating'", "go", "no mode 'dictating'. Use 'command' or 'dictation'"),
        ("url='https://'", "go", "url must be a host"),
        ("title=['a']", "go", "title and url must be text"),
        ("", 'go" (', "faulty.py (grammar 1):1:"),
    ],
)
def test_a_fault_in_a_skills_options_is_named(home, options, sentence, problem):
    skill(home, "faulty", options, sentence)
    assert [problem in each for each in Chat().problems] == [True]


@pytest.mark.parametrize("name", ["dictation", "help", "settings"])
def test_a_users_file_of_these_names_is_loaded_beside_the_built_in_one(home, name):
    skill(home, name, "")
    chat = Browsing()
    assert chat.say("merge it") == name
    assert chat.say("speak faster") == "200 words a minute."
    assert chat.say("how do i set a timer").startswith("Say 'set")
    chat.say("dictate hello")
    assert (chat.actions[-1], chat.problems) == ("type hello", [])


def test_a_copy_of_a_built_in_skill_that_declares_less_is_heard_and_masked_alike(home):
    text = (ROOT / "skills/keys.py").read_text()
    for declared in (', modes=("command", "dictation")', ", types=True"):
        assert declared in text
        text = text.replace(declared, "")
    write(home / "skills/keys.py", text.replace('"dot": "."', '"dot": "!"'))
    chat = Browsing()
    chat.say("start dictating", "spell alpha dot")
    assert (chat.actions[-1], chat.of(Heard)[-1].result.text) == ("type a!", "\u2026")


def test_a_skill_may_name_its_grammar_by_a_path_and_keep_values_under_the_options_names(home):
    write(home / "skills/weather.lark", 'start: "forecast" -> tell')
    lines = (
        "from pathlib import Path",
        "from assistant import Skill",
        "own = Skill(Path('weather.lark'))",
        "own.url = own.title = own.modes = own.priority = 'rain'",
        "own.on('tell')(lambda turn: turn.show(own.url))",
    )
    write(home / "skills/weather.py", "\n".join(lines))
    assert Chat().say("forecast") == "rain"
