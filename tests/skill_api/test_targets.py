"""Keys reach the window that they were meant for, or no window."""

import json
from dataclasses import replace

import pytest
from helpers import Chat, write

from assistant import Window
from assistant.desktop import target
from assistant.support.errors import DesktopError
from assistant.support.messages.requests import ClaimKeys, TypeText

HARKEN = Window("0", "xterm", "harken", own=True)
SKILL = """
from assistant import Skill
mine = Skill(grammar="mine.lark")

@mine.on("twice")
def twice(turn):
    turn.desktop.keyboard.press("home")
    turn.memory["between"]()
    turn.desktop.keyboard.type("x")
"""


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(target, "_LAUNCH_SECONDS", 0.1)
    monkeypatch.setattr(target, "_FOCUS_SECONDS", 0.1)
    monkeypatch.setattr(target, "_SHIFT_SECONDS", 0.0)


def bring_up(chat, window):
    """A window takes the focus without Harken's doing."""
    windows = chat.desktop.windows._windows
    windows[:] = [*(other for other in windows if other.id != window.id), window]
    chat.say("what time is it")  # Harken looks at the desktop after each command.


def keys(chat):
    return [action for action in chat.actions if action.startswith(("press", "type"))]


@pytest.mark.parametrize(
    ("app", "command"),
    [
        ("editor", "go to line five"),
        ("editor", "comment this line"),
        ("browser", "bookmark this page"),
        ("browser", "tab three"),
    ],
)
def test_an_applications_command_does_not_follow_a_switch(chat, app, command):
    reply = chat.say("open terminal", f"open {app}", f"switch to terminal and {command} and paste")
    assert reply == f"'{command}' is no command in xterm, so I stopped."
    assert keys(chat) == []


@pytest.mark.parametrize("repeat", ["again", "two more times"])
def test_a_repeat_is_for_the_window_that_has_the_focus_now(chat, repeat):
    chat.say("open browser", "bookmark this page")
    chat.desktop.programs.launch(["xterm"])
    assert "no command in xterm" in chat.say(repeat)
    assert keys(chat) == ["press ctrl+d"]


def test_a_command_takes_the_meaning_that_it_has_in_the_new_window(chat):
    chat.say("open terminal", "open browser", "new tab and switch to terminal and new tab")
    assert keys(chat) == ["press ctrl+t", "press ctrl+shift+t"]


def test_each_step_of_a_macro_is_for_its_own_window(home):
    steps = [
        "switch to browser",
        "reader view",
        "switch to terminal",
        "bookmark this page",
        "paste",
    ]
    write(home / "data/macros.json", json.dumps({"format": 1, "data": {"macros": {"go": steps}}}))
    write(home / "bindings.toml", '[[command]]\nsay = "reader view"\nkeys = "f9"\napps = "browser"')
    chat = Chat()
    assert "cannot do 'bookmark this page'" in chat.say("open browser", "open terminal", "go")
    assert keys(chat) == ["press f9"]
    refusal = chat.say("switch to browser", "switch to terminal and reader view")
    assert "'reader view' is no command in xterm" in refusal
    assert keys(chat) == ["press f9"]


@pytest.mark.parametrize("rest", ["select all and delete that", "maximize window", "click"])
@pytest.mark.parametrize("opening", ["open browser", "open my home folder"])
def test_a_chain_stops_when_no_window_appears(chat, monkeypatch, opening, rest):
    chat.say("open editor")
    monkeypatch.setattr(chat.desktop.programs, "launch", lambda _command: None)
    monkeypatch.setattr("harken_built_in_apps._WINDOW_WAIT_SECONDS", 0.1)
    chat.events.clear()
    reply = chat.say(f"{opening} and {rest}")
    assert "window" in reply and reply.endswith("so I stopped.")
    assert [action for action in chat.actions if not action.startswith("open")] == []


def test_an_utterance_that_waited_for_the_window_stops_too(chat, monkeypatch):
    chat.say("open editor")
    monkeypatch.setattr(chat.desktop.programs, "launch", lambda _command: None)
    monkeypatch.setattr("harken_built_in_apps._WINDOW_WAIT_SECONDS", 0.1)
    for text in ("open browser", "select all"):
        chat.engine.send(TypeText(text))
    assert chat.say("delete that") == "Firefox has not shown a window, so I stopped."
    assert keys(chat) == []
    chat.say("select all")  # The user has been told, and has seen what is in front.
    assert keys(chat) == ["press ctrl+a"]


def test_a_chain_stops_after_opening_where_windows_cannot_be_seen(chat, monkeypatch):
    def blind():
        raise DesktopError("I cannot see the windows.")

    monkeypatch.setattr(chat.desktop.windows, "all", blind)
    assert "cannot see whether" in chat.say("open browser and select all")
    chat.say("copy that")
    assert keys(chat) == ["press ctrl+insert"]


@pytest.mark.parametrize("command", ["list files", "sign off", "press enter", "spell a b"])
def test_keys_go_past_harkens_own_window_or_nowhere(home, command):
    write(home / "bindings.toml", '[[command]]\nsay = "sign off"\ntext = "Bye"')
    chat = Chat()
    bring_up(chat, HARKEN)
    reply = chat.say(command)
    if command == "list files":  # Only a terminal has this command, and Harken's does not count.
        assert not chat.result.accepted
    else:
        assert "Only my own window" in reply
    assert keys(chat) == []
    chat.say("open browser", "open terminal")
    other = chat.desktop.windows.focused()
    bring_up(chat, HARKEN)
    chat.say(command)
    assert len(keys(chat)) == 1
    assert chat.desktop.windows.focused() == other


def test_harkens_own_dialogs_take_the_keys_that_they_claim(chat):
    chat.say("open editor")
    bring_up(chat, HARKEN)
    for claimed, command in ((frozenset({"f5"}), "press f five"), (None, "press tab")):
        chat.engine.send(ClaimKeys(claimed))
        chat.say(command)
    assert keys(chat) == ["press f5", "press tab"]
    assert chat.desktop.windows.focused().own


@pytest.mark.parametrize(
    ("intruder", "typed"),
    [
        (Window("9", "xterm", "a new terminal"), False),
        (Window("1", "mousepad", "another document"), False),
        (Window("9", "mousepad", "a dialog that the key opened"), True),
    ],
)
def test_the_focus_is_checked_before_every_press(home, intruder, typed):
    write(home / "grammars/mine.lark", 'start: "two keys" -> twice')
    write(home / "skills/mine.py", SKILL)
    chat = Chat()
    chat.say("open editor", "open editor")
    windows = chat.desktop.windows._windows
    chat.engine._services.memory["between"] = lambda: windows.append(replace(intruder))
    assert ("The focus moved from mousepad" in chat.say("two keys")) != typed
    assert keys(chat) == ["press home", "type x"][: 1 + typed]


def test_a_binding_may_switch_windows_with_its_own_keys(home, monkeypatch):
    write(home / "bindings.toml", '[[command]]\nsay = "across"\nkeys = ["alt+tab", "ctrl+v"]')
    chat = Chat()
    chat.say("open browser", "open editor")
    pretend, press = chat.desktop.keyboard, chat.desktop.keyboard._press

    def switch(chord, times):
        press(chord, times)
        if chord.key == "tab":
            pretend._windows.reverse()

    monkeypatch.setattr(pretend, "_press", switch)
    chat.say("across")
    assert keys(chat) == ["press alt+tab", "press ctrl+v"]


def test_a_confirmed_key_goes_only_to_the_window_that_was_asked_about(chat):
    assert chat.say("open terminal", "interrupt") == "Interrupt the program?"
    chat.desktop.programs.launch(["xterm"])
    assert "The focus moved" in chat.say("yes")
    assert keys(chat) == []
    chat.say("interrupt")
    chat.desktop.windows._windows.append(HARKEN)  # The answer is typed into Harken.
    chat.say("yes")
    assert chat.actions[-2:] == ["focus xterm", "press ctrl+c"]


@pytest.mark.parametrize(
    ("app", "command"),
    [("terminal", "interrupt"), ("terminal", "close tab"), ("editor", "close tab")],
)
def test_what_cannot_be_undone_is_confirmed(chat, app, command):
    assert chat.say(f"open {app}", command).endswith("?")
    assert keys(chat) == []
    chat.say("yes")
    assert len(keys(chat)) == 1


def test_media_keys_need_no_window(chat):
    bring_up(chat, HARKEN)
    chat.say("next track")
    assert keys(chat) == ["press next_track"]


@pytest.mark.parametrize(
    ("app", "chord"),
    [
        *[(app, "ctrl+shift+c") for app in "kgx org.gnome.console st st-256color guake".split()],
        *[
            (app, "ctrl+shift+c")
            for app in "org.kde.yakuake tilda dev.warp.warp footclient".split()
        ],
        *[(app, None) for app in ("xterm", "rxvt", "urxvt")],
        ("mintty", "ctrl+insert"),
        ("something-unheard-of", "ctrl+insert"),
        ("firefox", "ctrl+c"),
    ],
)
def test_copying_never_interrupts(chat, app, chord):
    bring_up(chat, Window("1", app, "title"))
    chat.say("copy")
    assert keys(chat) == ([f"press {chord}"] if chord else [])
