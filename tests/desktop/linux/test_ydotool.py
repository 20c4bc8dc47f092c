"""ydotool presses keys by their place, so the keyboard layout decides which."""

import os
from pathlib import Path

import pytest
from helpers import write

from assistant import HarkenError
from assistant.desktop.detect import detect_desktop
from assistant.desktop.keys import NAMED_KEYS
from assistant.desktop.linux import layouts

# It behaves as 1.0.3 does: only `help` works without the daemon, and mousemove has no -x or -y.
YDOTOOL = """
import os, sys
words, folder = sys.argv[1:], os.environ["XDG_RUNTIME_DIR"]
if words == ["help"]:
    print("Use environment variable YDOTOOL_SOCKET to specify daemon socket.")
elif not os.path.exists(folder + "/daemon"):
    print("failed to connect socket: No such file or directory")
    sys.exit(2)
elif "--help" in words:
    print("-w, --wheel")
else:
    assert "-x" not in words
    open(folder + "/sent", "w").write(" ".join(w for w in words[1:] if "delay" not in w))
"""
CTRL_A, CTRL_Q = "29:1 30:1 30:0 29:0", "29:1 16:1 16:0 29:0"


@pytest.fixture
def desktop(program, monkeypatch):
    program("ydotool", YDOTOOL)
    Path(os.environ["XDG_RUNTIME_DIR"], "daemon").touch()
    monkeypatch.setenv("WAYLAND_DISPLAY", "none")
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "KDE")
    monkeypatch.setattr(layouts, "_SYSTEM_FILES", ())
    return detect_desktop("linux")


def sent():
    return Path(os.environ["XDG_RUNTIME_DIR"], "sent").read_text()


def kde_layouts(names, *more):
    write(Path.home() / ".config/kxkbrc", "\n".join(["[Layout]", f"LayoutList={names}", *more]))


@pytest.mark.parametrize(
    ("layout", "setting", "chord", "events"),
    [
        ("us", "", "ctrl+question", "29:1 42:1 53:1 53:0 42:0 29:0"),
        ("fr", "", "ctrl+a", CTRL_Q),
        ("fr", "", "1", "42:1 2:1 2:0 42:0"),
        ("de", "", "ctrl+z", "29:1 21:1 21:0 29:0"),
        ("de", "", "at", "84:1 16:1 16:0 84:0"),
        ("us", "VariantList=dvorak", "ctrl+c", "29:1 23:1 23:0 29:0"),
        ("ru", "", "ctrl+a", CTRL_A),
        ("fr,ru", "", "ctrl+a", CTRL_Q),
        ("us,fr", "", "ctrl+c", "29:1 46:1 46:0 29:0"),
        ("us", "Options=ctrl:swapcaps", "ctrl+a", "58:1 30:1 30:0 58:0"),
    ],
)
def test_the_right_key(desktop, layout, setting, chord, events):
    kde_layouts(layout, setting)
    desktop.keyboard.press(chord)
    assert sent() == events


def test_every_named_key_exists_under_us(desktop):
    kde_layouts("us")
    seen = set()
    for key in NAMED_KEYS:
        desktop.keyboard.press(key)
        seen.add(sent())
    assert len(seen) == len(NAMED_KEYS) - 1  # play_pause and media_play are one keysym


def test_text_is_typed_whole_or_not_at_all(desktop):
    kde_layouts("fr")
    desktop.keyboard.type("Aé\n")
    with pytest.raises(HarkenError, match="fr has no key for 'Ж'"):
        desktop.keyboard.type("bЖ")
    assert sent() == "42:1 16:1 16:0 42:0 3:1 3:0 28:1 28:0"


def test_doubt_about_the_layout_is_a_refusal(desktop):
    with pytest.raises(HarkenError, match="XKB_DEFAULT_LAYOUT"):
        desktop.keyboard.press("ctrl+a")
    kde_layouts("us,fr")
    with pytest.raises(HarkenError, match="us and fr differ on a"):
        desktop.keyboard.press("ctrl+a")
    desktop.keyboard.press("enter")
    assert sent() == "28:1 28:0"


def test_kde_and_gnome_tell_the_layout_in_use(desktop, serve, program, monkeypatch):
    kde_layouts("us,fr")
    serve("org.kde.keyboard", lambda *_: ("u", (1,)))
    desktop.keyboard.press("ctrl+a")
    assert sent() == CTRL_Q
    settings = {
        "sources": "[('xkb', 'fr'), ('xkb', 'us+intl')]",
        "mru-sources": "[('xkb', 'us+intl'), ('xkb', 'fr')]",
        "xkb-options": "@as []",
    }
    program("gsettings", f"import sys; print({settings}[sys.argv[-1]])")
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "ubuntu:GNOME")
    desktop.keyboard.press("ctrl+a")
    assert sent() == CTRL_A


def test_the_pointer_and_the_check(desktop):
    kde_layouts("fr")
    desktop.pointer.scroll(0, 3)
    assert desktop.keyboard.check() == "ydotool, with the layout fr"
    assert sent() == "--wheel -- 0 -3"
    Path(os.environ["XDG_RUNTIME_DIR"], "daemon").unlink()
    for driver in (desktop.keyboard, desktop.pointer):
        with pytest.raises(HarkenError, match="start ydotoold"):
            driver.check()


def test_a_desktop_says_what_it_lacks(desktop, program, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))  # so that wtype is missing too
    program("ydotool", "print('Usage: ydotool <cmd> <args>')")  # version 0
    with pytest.raises(HarkenError, match="Install xdg-desktop-portal"):
        detect_desktop("linux").keyboard.press("a")
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "another")
    desktop = detect_desktop("linux")
    with pytest.raises(HarkenError, match=r"Install ydotool 1\.0\.3"):
        desktop.keyboard.press("a")
    with pytest.raises(HarkenError, match="It needs X11, GNOME, KDE"):
        desktop.windows.check()
