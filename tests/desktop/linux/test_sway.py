"""The sway drivers, under a headless sway."""

import json
import time
from unittest.mock import patch

import pytest
from helpers import Chat, until

from assistant import HarkenError, Window
from assistant.desktop.detect import detect_desktop
from assistant.desktop.drivers import tool
from assistant.desktop.linux import wlroots

pytestmark = pytest.mark.slow


@pytest.fixture
def windows(sway):
    return detect_desktop().windows


@pytest.fixture
def foot(windows, start):
    def foot(title):
        start("foot", "--title", title, "cat")
        return until(lambda: (w := windows.focused()) and w.title == title and w)

    return foot


def floating():
    spaces = json.loads(tool("swaymsg", "-rt", "get_workspaces"))
    return [node["name"] for space in spaces for node in space["floating_nodes"]]


def test_a_terminal_is_opened_typed_into_moved_and_closed(windows, entry, tmp_path):
    typed = tmp_path / "typed.txt"
    entry("foot", "Name=Foot", f"Exec=foot tee {typed}", "Categories=TerminalEmulator;")
    chat = Chat(dry_run=False)
    chat.say("open terminal")
    assert until(windows.focused).app == "foot"
    until(typed.exists)
    chat.say("spell x y, clear the line, spell capital hotel india, press comma, press enter")
    until(lambda: typed.read_text() == "Hi,\n")
    assert chat.say("mouse right, click, scroll down, full screen, restore window") == ""
    chat.say("move window to workspace two", "switch to terminal")
    assert windows.workspace() == 2
    chat.say("workspace two", "move window to workspace two")
    assert (windows.workspace(), windows.focused().app) == (2, "foot")
    chat.say("close it", "yes")
    until(lambda: not windows.all())
    assert chat.problems == []


def test_order_of_use_and_restoring(windows, foot):
    one, two, three = map(foot, ("one", "two", "three"))
    windows.focus(one)
    assert [window.title for window in windows.all()] == ["one", "three", "two"]
    tool("swaymsg", f"[con_id={two.id}] floating enable")
    for window in (one, two):
        windows.place(window, "minimize")
    assert windows.all()[0].id == three.id
    for window in (two, one):
        windows.place(window, "restore")
        assert windows.focused().id == window.id
    assert floating() == ["two"]


def test_an_error_gives_sways_reason(windows):
    with pytest.raises(HarkenError, match="sway refused: No matching node"):
        windows.close(Window("999", "gone", ""))


def test_one_click_of_the_wheel_scrolls_once(sway):
    """sway scrolls for both the press and the release of a wheel button."""
    with patch.object(wlroots, "_ask", wraps=wlroots._ask) as ask:
        wlroots.SwayPointer().scroll(-1, 2)
        sent = ask.call_args.args[1].split("; ")
    assert sent == [f"seat - cursor press button{number}" for number in (5, 5, 6)]


def test_swaylock_is_seen(sway, start):
    screen = detect_desktop().screen
    assert not screen.is_locked()
    locker = start("swaylock")
    until(screen.is_locked)
    time.sleep(1)
    assert locker.poll() is None
