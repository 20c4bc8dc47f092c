"""The macOS drivers, against stand-ins that behave as Apple's and pynput's documentation says."""

import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from helpers import ROOT, write

from assistant import HarkenError
from assistant.desktop.detect import detect_desktop
from assistant.desktop.macos import driver as macos

PYNPUT_KEYBOARD = """
import contextlib, threading, types
Key = types.SimpleNamespace(cmd="cmd", esc="esc", media_play_pause="toggle")
class Controller:
    def __init__(self):
        assert threading.current_thread() is threading.main_thread(), "macOS traps here"
    def type(self, text):
        open({log!r}, "a").write(text + " ")
    tap = type
    @contextlib.contextmanager
    def pressed(self, *keys):
        list(map(self.type, keys))
        yield
"""


class Element:
    def __init__(self, **attributes):
        self.attributes = attributes


class Mac:
    """ApplicationServices, Quartz and AppKit, with Notes open in three windows."""

    kAXValueCGPointType, kAXValueCGSizeType = 1, 2
    kCGWindowListOptionAll, kCGWindowListOptionOnScreenOnly, kCGNullWindowID = 0, 1, 0

    def __init__(self):
        self.trusted, self.windows = True, []
        for title in "ABC":
            window = Element(AXTitle=title, AXRole="AXWindow", AXPosition=(1500, 99), AXSize=(9, 9))
            window.attributes["AXCloseButton"] = Element(window=window)
            self.windows.append(window)
        bundle = SimpleNamespace(bundleURL=lambda: SimpleNamespace(path=lambda: "/x/Notes.app"))
        self.NSRunningApplication = SimpleNamespace(
            runningApplicationWithProcessIdentifier_=lambda pid: bundle
        )
        first = SimpleNamespace(
            frame=lambda: SimpleNamespace(size=SimpleNamespace(height=900)),
            visibleFrame=lambda: ((0, 60), (1440, 815)),
        )
        second = SimpleNamespace(visibleFrame=lambda: ((1440, -180), (1920, 1055)))
        self.NSScreen = SimpleNamespace(screens=lambda: [first, second])

    def AXIsProcessTrusted(self):
        return self.trusted

    def CGWindowListCopyWindowInfo(self, option, relative_to):
        notes = {"kCGWindowLayer": 0, "kCGWindowOwnerPID": 7, "kCGWindowOwnerName": "Notizen"}
        return [{"kCGWindowLayer": 25, "kCGWindowOwnerPID": 1}, *[notes] * len(self.windows)]

    def AXUIElementCreateApplication(self, pid):
        return Element(AXWindows=self.windows, AXFrontmost=True, AXFocusedWindow=self.windows[0])

    def AXUIElementSetMessagingTimeout(self, element, seconds):
        return 0

    def AXUIElementCopyAttributeValue(self, element, name, _):
        return (0, element.attributes[name]) if name in element.attributes else (-25205, None)

    def AXUIElementSetAttributeValue(self, element, name, value):
        element.attributes[name] = value
        return 0

    def AXUIElementPerformAction(self, element, action):
        window = element.attributes.get("window", element)
        if window not in self.windows:
            return -25202
        self.windows.remove(window)
        self.windows[:0] = [window] * (action == "AXRaise")
        return 0

    def AXValueCreate(self, value_type, value):
        return value

    def AXValueGetValue(self, value, value_type, _):
        return True, value


@pytest.fixture
def mac(monkeypatch, tmp_path):
    mac = Mac()
    for name in ("ApplicationServices", "Quartz", "AppKit"):
        monkeypatch.setitem(sys.modules, name, mac)
    mac.keys = tmp_path / "keys"
    write(tmp_path / "site/pynput/keyboard.py", PYNPUT_KEYBOARD.format(log=str(mac.keys)))
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path / 'site'}:{ROOT}")
    for bundle in ("Notes.app/Contents/Helper.app", "Adobe/2024/Photo.app", "Finder.app"):
        (tmp_path / "Applications" / bundle).mkdir(parents=True)
    monkeypatch.setattr(macos, "_FOLDERS", [tmp_path / "Applications"])
    yield mac
    for name in ("pynput", "pynput.keyboard"):
        sys.modules.pop(name, None)


def test_ids_outlast_closing_and_raising(mac):
    windows = detect_desktop("darwin").windows
    a, b, c = windows.all()
    windows.focus(c)
    assert windows.focused().id == c.id
    windows.close(a)
    windows.close(b)
    assert [window.title for window in windows.all()] == ["C"]
    with pytest.raises(HarkenError, match="has closed"):
        windows.close(a)


def test_snapping_keeps_to_the_windows_monitor(mac):
    windows = detect_desktop("darwin").windows
    windows.place(windows.focused(), "right")
    placed = mac.windows[0].attributes
    assert (placed["AXPosition"], placed["AXSize"]) == ((2400, 25), (960, 1055))


def test_applications_in_subfolders_and_under_translated_names(mac):
    desktop = detect_desktop("darwin")
    apps = desktop.programs.installed()
    assert [app.name for app in apps] == ["Photo", "Finder", "Notes"]
    assert [app.name for app in apps if app.owns(desktop.windows.focused())] == ["Notes"]


@pytest.mark.parametrize("set_up_on_main_thread", [True, False])
def test_keys_from_another_thread(mac, set_up_on_main_thread):
    with ThreadPoolExecutor(1) as thread:
        if set_up_on_main_thread:
            keyboard = detect_desktop("darwin").keyboard
        else:
            keyboard = thread.submit(detect_desktop, "darwin").result().keyboard
        thread.submit(keyboard.press, "super+escape").result()
        thread.submit(keyboard.type, "é").result()
    assert mac.keys.read_text() == "cmd esc é "


def test_a_missing_permission_is_named(mac):
    mac.trusted, desktop = False, detect_desktop("darwin")
    for action in (
        desktop.keyboard.check,
        desktop.windows.check,
        lambda: desktop.keyboard.type("a"),
    ):
        with pytest.raises(HarkenError, match="Accessibility"):
            action()


def test_a_click_of_the_wheel_is_about_three_lines(mac, monkeypatch):
    pixels = []
    mouse = SimpleNamespace(scroll=lambda right, up: pixels.append((10 * right, 10 * up)))
    monkeypatch.setitem(sys.modules, "pynput.mouse", SimpleNamespace(Controller=lambda: mouse))
    detect_desktop("darwin").pointer.scroll(0, 5)
    assert pixels == [(0, -200)]


def test_paused_music_stays_paused(mac, program, tmp_path):
    state = write(tmp_path / "state", "playing")
    program("pgrep", "import sys; sys.exit(sys.argv[-1] != 'Music')")
    program(
        "osascript",
        "import sys\n"
        "new = {'play': 'playing', 'pause': 'paused'}.get(sys.argv[-1].split()[-1])\n"
        f"open('{state}', 'w').write(new) if new else print(open('{state}').read())",
    )
    media = detect_desktop("darwin").media
    assert [media.control(action) for action in ("play", "pause", "pause")] == [False, True, False]
    assert state.read_text() == "paused"
    assert not mac.keys.exists()
