"""The X11 drivers, under Xvfb with Openbox."""

import re
import subprocess
import time
from types import SimpleNamespace

import pytest
from helpers import Chat, until

from assistant import HarkenError
from assistant.desktop.detect import detect_desktop
from assistant.desktop.drivers import tool
from assistant.desktop.linux.x11 import screen as x11_screen
from assistant.desktop.linux.x11.display import open_display

pytestmark = pytest.mark.slow

AWKWARD_TITLE = "[b]$(touch pwned); exec  x"
TEXT = "Lazy Quiz é 2^3 @ The five boxing wizards jump quickly; `~<|>(€) Größe Жук 😀\tend"


@pytest.fixture
def desktop(x11):
    return detect_desktop()


@pytest.fixture
def xterm(desktop, start):
    """Opens an xterm, and gives its window once that has the focus."""

    def xterm(title, *options, command=("cat",)):
        start("xterm", "-title", title, *options, "-e", *command)
        return until(lambda: (w := desktop.windows.focused()) and w.title == title and w)

    return xterm


def geometry(window):
    found = dict(re.findall(r"^ +(.+): +(-?\d+)$", tool("xwininfo", "-id", window.id), re.M))
    return int(found["Absolute upper-left X"]), int(found["Width"])


def test_windows_workspaces_and_the_grid(x11, desktop, xterm):
    chat, windows = Chat(dry_run=False), desktop.windows
    assert chat.say("close window") == "No window has the focus."
    xterm(AWKWARD_TITLE, "-class", "Notes")
    chat.say("open terminal", "switch to notes")
    assert windows.focused().belongs_to("notes")
    chat.say("next window")
    until(lambda: windows.focused().app == "xterm")
    chat.say("maximize window")
    until(lambda: geometry(windows.focused())[1] == 900)
    chat.say("press shift alpha, press question mark, type number 42, delete last letter, new line")
    until(lambda: x11.read_text() == "A?4\n")
    chat.say("workspace three")
    until(lambda: windows.workspace() == 3)
    assert chat.say("workspace nine") == "There is no workspace 9. There are 4."
    chat.say("show the grid", "nine one", "click")
    assert tool("xdotool", "getmouselocation").startswith("x:650 y:433")
    chat.say("mouse left fifty")
    assert tool("xdotool", "getmouselocation").startswith("x:600 y:433")
    chat.say("switch to notes")
    assert windows.workspace() == 1
    chat.say("close notes", "yes")
    until(lambda: [window.app for window in windows.all()] == ["xterm"])
    assert chat.problems == []


def test_order_of_use_sticky_windows_and_panels(desktop, xterm):
    windows = desktop.windows
    first, sticky, panel = map(xterm, ("first", "sticky", "panel"))
    with open_display() as display:
        for window in (sticky, panel):
            display.send(int(window.id, 16), "_NET_WM_DESKTOP", -1)
    window_type = "_NET_WM_WINDOW_TYPE"
    tool(
        "xprop",
        "-id",
        panel.id,
        "-f",
        window_type,
        "32a",
        "-set",
        window_type,
        f"{window_type}_DOCK",
    )
    xterm("last")
    windows.focus(first)
    until(lambda: windows.focused().id == first.id)
    assert [window.title for window in windows.all()] == ["first", "last", "sticky"]
    assert "4294967295" in tool("xprop", "-id", sticky.id, "_NET_WM_DESKTOP")
    windows.place(first, "minimize")
    until(lambda: windows.all()[-1].title == "first")
    assert not any(window.own for window in windows.all())


def test_the_grid_and_snapping_keep_to_the_monitor(desktop, xterm):
    tool("xrandr", "--setmonitor", "left", "400/100x600/150+0+0", "screen")
    tool("xrandr", "--setmonitor", "right", "500/125x600/150+400+0", "none")
    desktop.pointer.move_to(10, 10)
    assert desktop.pointer.screen() == (0, 0, 400, 600)
    window = xterm("there", "-geometry", "20x5+600+50")
    assert desktop.pointer.screen() == (400, 0, 500, 600)
    for side, left in (("left", 400), ("right", 650)):
        desktop.windows.place(window, side)
        until(lambda left=left: geometry(window) == pytest.approx((left, 250), abs=8))


def test_a_web_app_is_closed_without_its_browser(desktop, xterm, entry):
    entry("web", "Name=Web", "Exec=true", "StartupWMClass=Surfer")
    entry("mail", "Name=Mail", "Exec=true mail", "StartupWMClass=crx_mail")
    xterm("page", "-class", "Surfer")
    xterm("inbox", "-class", "Surfer", "-name", "crx_mail")
    chat = Chat(dry_run=False)
    assert chat.say("close web") == "Close Web?"
    chat.say("no", "close mail", "yes")
    until(lambda: [window.title for window in desktop.windows.all()] == ["page"])


def test_a_terminal_program_is_opened_and_closed_alone(desktop, xterm, entry, monkeypatch):
    monkeypatch.setenv("TERMINAL", "xterm")
    entry("monitor", "Name=Monitor", "Exec=cat", "Terminal=true")
    xterm("shell")
    chat = Chat(dry_run=False)
    chat.say("open monitor")
    until(lambda: len(desktop.windows.all()) == 2)
    chat.say("close monitor", "yes")
    until(lambda: [window.title for window in desktop.windows.all()] == ["shell"])


@pytest.mark.parametrize("layout", ["us", "de", "fr", "ru", "ru,us"])
def test_text_and_chords_arrive_whole_under_any_layout(x11, desktop, xterm, layout):
    subprocess.run(["setxkbmap", layout], check=True)
    xterm("typing", "-u8", command=("tee", x11))
    until(x11.exists)
    tool("xdotool", "key", "66")  # Caps Lock
    keyboard = desktop.keyboard
    keyboard.type("wrong")
    keyboard.press("ctrl+u")
    keyboard.type(TEXT)
    for chord in ("ctrl+a", "shift+z", "at", "slash", "1", "enter"):
        keyboard.press(chord)
    until(x11.read_text)
    assert x11.read_text() == f"{TEXT}\x01Z@/1\n"
    assert re.search(r"Caps Lock: +on", tool("xset", "q"))


def test_a_gtk_editor_gets_text_and_shortcuts_under_ru(desktop, start, tmp_path, monkeypatch):
    """GTK answers pings, so spare keycodes are used again without a fixed wait."""
    subprocess.run(["setxkbmap", "ru"], check=True)
    monkeypatch.setenv("XDG_DATA_DIRS", "/usr/share")
    monkeypatch.setenv("NO_AT_BRIDGE", "1")
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", f"unix:path={tmp_path}/no-bus")
    (file := tmp_path / "note.txt").write_text("old")
    start("mousepad", "--disable-server", file)
    until(lambda: (window := desktop.windows.focused()) and "note.txt" in window.title)
    desktop.keyboard.press("ctrl+a")
    desktop.keyboard.type(TEXT * 3)
    desktop.keyboard.press("ctrl+s")
    until(lambda: file.read_text() not in ("old", ""))
    assert file.read_text() == TEXT * 3


def test_checks(desktop, monkeypatch):
    assert desktop.windows.check() == "EWMH, which sees 0"
    assert desktop.keyboard.check() == desktop.pointer.check() == "XTEST"
    monkeypatch.setenv("DISPLAY", "no display")
    for driver in (desktop.windows, desktop.keyboard, desktop.pointer):
        with pytest.raises(HarkenError, match="cannot reach the X display"):
            driver.check()


@pytest.mark.slow
def test_typing_waits_after_a_key_that_someone_else_pressed(x11, monkeypatch):
    waits = []
    monkeypatch.setattr(
        x11_screen, "time", SimpleNamespace(monotonic=time.monotonic, sleep=waits.append)
    )
    for character in detect_desktop().keyboard.type_checked("aB cd", lambda _: None, True):
        if character == "a":
            waits.clear()  # The server counts its own start as input.
        if character == "c":
            assert waits == []
            subprocess.run(["xdotool", "key", "Menu"], check=True)
    assert waits == [x11_screen._MENU_SECONDS]
