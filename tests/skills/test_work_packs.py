"""The packs for browsers, the terminal and code, on the pretend desktop."""

import pytest
from helpers import ROOT, Chat

from assistant import Focus, Window
from assistant.language.grammar.sampler import covering
from assistant.text.transcript import TextSpan

PACKS = {
    **{"browser": "firefox", "firefox": "firefox", "chromium": "chromium", "terminal": "xterm"},
    **{"git": "xterm", "python": "geany", "geany": "geany", "vscode": "code"},
}
SESSIONS = {
    "firefox:News": """
        go to example dot com => press ctrl+l; type example.com; press delete; press enter
        open www.Example.org/A?b=1 => type www.Example.org/A?b=1; press delete; press enter
        visit b b c dot co dot uk slash news => type bbc.co.uk/news
        go to example.com/two => type example.com/two
        go to one dot com slash twenty three => type one.com/23
        go to alpha bravo dot org => type ab.org
        go to local host colon eighty eighty => type localhost:8080
        go to one two seven dot zero dot zero dot one colon eight thousand => type 127.0.0.1:8000
        open example dot com in a new tab => press ctrl+t; press ctrl+l; type example.com
        search for example.com => type ?; type example.com; press delete; press enter
        find next => press ctrl+g
        go to the last tab => press alt+9
        go to the bathroom =>
    """,
    "xterm:Shell": """
        git status => type git status
        git status, enter => type git status; press enter
        run git diff staged => type git diff --staged; press enter
        get commit with message don't panic; ok => type git commit -m 'don'"'"'t panic; ok'
        git commit add totals and enter => type  && git commit -m 'add totals'; press enter
        run git push =>
        git add main dot pie => type git add main.py
        git add dash rf => type  && git add ./-rf
        create a branch called fix login => type  && git switch -c fix-login
        change directory to my notes => type  && cd 'my notes'
        undo that => press backspace x17
        run python hello dot py => type python3 hello.py; press enter
    """,
    "code:main.py - Visual Studio Code": """
        define function greet taking name => type def greet(name):; press escape; press enter
        for number in numbers => type for number in numbers:
        set total to zero => type total = 0
        set a timer for five minutes =>
        return plus plus =>
        format the document => press ctrl+shift+i
    """,
    "mousepad:letter.txt": "if you like =>",
}


@pytest.mark.parametrize("window", SESSIONS)
def test_what_a_phrase_does(window):
    chat = Chat(window=window)
    for line in SESSIONS[window].strip().splitlines():
        said, expected = map(str.strip, line.split("=>"))
        before = len(chat.actions)
        chat.say(said)
        done = "; ".join(chat.actions[before:])
        assert expected in done if expected else not done, said
        assert ("press enter" in done) == ("enter" in expected) or "xterm" not in window, said
        chat.say("cancel")
    assert chat.problems == []


def test_the_lines_of_python_in_the_docs():
    page = (ROOT / "docs/web-and-code.md").read_text()
    rows = page.split("| Say | Line |\n|---|---|\n")[1].split("\n\n")[0].splitlines()
    chat = Chat(window="geany:main.py - Geany")
    for _, said, line, _ in (row.split("|") for row in rows):
        chat.say(said.strip())
        assert chat.actions[-3] == f"type {line.strip(' `')}"


@pytest.mark.slow
def test_no_pack_takes_a_sentence_of_a_skill_that_is_heard_everywhere(chat):
    catalogue, taken = chat.engine._runner.catalogue, []
    general = catalogue.active(Focus(Window("1", "gimp", "")))
    for loaded in catalogue.skills:
        if loaded.is_pack and loaded.skill.name in PACKS:
            for words in covering(loaded.grammar.graph):
                if not any(isinstance(word, TextSpan) for word in words):
                    taken += [" ".join(words) for each in general if each.interpret(words)]
    assert taken == []


def test_a_shell_command_is_kept_apart_from_one_that_still_waits():
    chat = Chat(window="xterm:Shell")
    chat.say("git add all", "git commit with message fix it", "press enter", "git log")
    typed = [action for action in chat.actions if action.startswith("type ")]
    assert typed == ["type git add -A", "type  && git commit -m 'fix it'", "type git log"]
