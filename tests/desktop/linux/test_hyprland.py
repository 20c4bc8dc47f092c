"""Hyprland, against a stand-in for hyprctl that answers as its documentation says."""

import json

import pytest

from assistant.desktop.detect import detect_desktop

CLIENTS = [
    {"address": address, "class": app, "title": "; rm", "pid": 0, "at": [0, 0], "size": [9, 9]}
    | {"mapped": True, "focusHistoryID": rank, "fullscreen": 0, "workspace": {"name": "1"}}
    for address, app, rank in (("0xa1", "Firefox", 1), ("0xb2", "foot", 0))
]
MONITOR = {"x": 1920, "y": 0, "width": 3840, "height": 2160, "scale": 2.0, "transform": 0}
ANSWERS = {
    "clients": CLIENTS,
    "activewindow": CLIENTS[1],
    "monitors": [MONITOR | {"focused": True, "reserved": [0, 30, 0, 0]}],
}


@pytest.fixture
def dispatched(program, tmp_path, monkeypatch):
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-9")
    monkeypatch.setenv("HYPRLAND_INSTANCE_SIGNATURE", "x")
    source = f"""import json, sys
if sys.argv[1] == "-j":
    print(json.dumps(json.loads({json.dumps(ANSWERS)!r})[sys.argv[2]]))
else:
    print(*sys.argv[3:], file=open({str(tmp_path / "log")!r}, "a"))
    print("ok")
"""
    program("hyprctl", source)
    return lambda: (tmp_path / "log").read_text().splitlines()


def test_windows_are_listed_and_snapped_on_their_own_monitor(dispatched):
    windows = detect_desktop().windows
    terminal, browser = windows.all()
    assert (terminal.focused, terminal.kind, browser.kind) == (True, "terminal", "browser")
    windows.place(browser, "right")
    assert dispatched()[-2:] == [
        "resizewindowpixel exact 960 1050,address:0xa1",
        "movewindowpixel exact 2880 30,address:0xa1",
    ]
