"""The Windows drivers, against stand-ins that behave as Microsoft's documentation says."""

import ctypes
import sys
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, call

import pytest
from helpers import write

from assistant import HarkenError, Window
from assistant.desktop.detect import detect_desktop

CALCULATOR = "Microsoft.WindowsCalculator_8wekyb3d8bbwe!App"
TERMINAL = "Microsoft.WindowsTerminal_8wekyb3d8bbwe!App"
SHORTCUTS = {
    "Google Chrome": (r"C:\Chrome\chrome.exe", ""),
    "Chrome Mail": (r"C:\Chrome\chrome_proxy.exe", "--app-id=abc"),
    "Microsoft Edge": (r"C:\Edge\msedge.exe", '--profile-directory="Profile 1"'),
    "Word": (r"C:\Office\WINWORD.EXE", ""),
    "Visual Studio Code": (r"C:\Code\Code.exe", ""),
    "Discord": (r"C:\Discord\Update.exe", "--processStart Discord.exe"),
    "Build Prompt": (r"C:\Windows\cmd.exe", "/k vars.bat"),
}


@dataclass
class Frame:
    program: str
    window_class: str = "Main"
    app_id: str = ""
    visible: bool = True
    cloaked: int = 0
    owner: int = 0
    parent: int = 0


FRAMES = {  # by handle, which is also the process id, from the top of the stack
    1: Frame("chrome"),
    2: Frame("msedge"),
    3: Frame("WINWORD"),
    4: Frame("Code"),
    5: Frame("Discord"),
    6: Frame("ApplicationFrameHost", "ApplicationFrameWindow"),
    7: Frame("CalculatorApp", app_id=CALCULATOR, parent=6),
    8: Frame("WindowsTerminal", "CASCADIA_HOSTING_WINDOW_CLASS", TERMINAL),
    9: Frame("WindowsTerminal", "CASCADIA_HOSTING_WINDOW_CLASS", TERMINAL),
    10: Frame("python", "PseudoConsoleWindow", visible=False, owner=9),
    11: Frame("ssh", "ConsoleWindowClass"),
    12: Frame("SystemSettings", cloaked=2),
    13: Frame("explorer", "Progman"),
}


class Win32Error(Exception):
    pass


class Win32:
    """All the modules of pywin32, and the functions of ctypes.windll."""

    error = com_error = Win32Error

    def __init__(self):
        self.posted = []
        self.dwmapi = self.kernel32 = self
        self.IsWindowVisible = lambda handle: FRAMES[handle].visible
        self.GetClassName = lambda handle: FRAMES[handle].window_class
        self.GetWindow = lambda handle, relation: FRAMES[handle].owner
        self.GetWindowText = lambda handle: f"title {handle}"
        self.GetWindowLong = lambda handle, index: 0
        self.GetForegroundWindow = lambda: 9
        self.GetConsoleWindow = lambda: 10
        self.FindWindow = lambda window_class, title: 13
        self.GetWindowThreadProcessId = lambda handle: (0, handle)
        self.OpenProcess = lambda access, inherit, pid: pid
        self.GetModuleFileNameEx = lambda pid, module: rf"C:\x\{FRAMES[pid].program}.exe"
        self.CoInitialize = lambda: None
        self.Dispatch = self.NameSpace = lambda name: self

    def EnumWindows(self, callback, extra):
        self.EnumChildWindows(0, callback, extra)

    def EnumChildWindows(self, parent, callback, extra):
        for handle, frame in FRAMES.items():
            if frame.parent == parent:
                callback(handle, extra)

    def PostMessage(self, handle, *message):
        if handle not in FRAMES:
            raise Win32Error(1400, "PostMessage", "Invalid window handle.")
        self.posted.append((handle, *message))

    def DwmGetWindowAttribute(self, handle, attribute, result, size):
        result[0] = FRAMES[handle.value].cloaked if attribute == 14 else 0

    def GetApplicationUserModelId(self, process, length, result):
        result.value = FRAMES[process.value].app_id
        return 0 if result.value else 15703

    def CreateShortcut(self, path):
        target, arguments = SHORTCUTS[Path(path).stem]
        return SimpleNamespace(TargetPath=target, Arguments=arguments)

    def Items(self):
        items = {"Calculator": CALCULATOR, "Terminal": TERMINAL, "Google Chrome": "Chrome"}
        return [SimpleNamespace(Name=name, Path=path) for name, path in items.items()]


@pytest.fixture
def system(monkeypatch, tmp_path):
    system = Win32()
    modules = "win32gui win32api win32process win32console win32com.client pythoncom pywintypes"
    for name in modules.split():
        monkeypatch.setitem(sys.modules, name, system)
    monkeypatch.setattr(ctypes, "windll", system, raising=False)
    monkeypatch.setenv("APPDATA", str(tmp_path))
    for name in SHORTCUTS:
        write(tmp_path / f"Microsoft/Windows/Start Menu/Programs/Folder/{name}.lnk", "")
    return system


def test_windows_and_their_applications(system):
    desktop = detect_desktop("win32")
    apps = desktop.programs.installed()
    assert [
        (window.id, [app.name for app in apps if app.owns(window)], window.kind, window.own)
        for window in desktop.windows.all()
    ] == [
        ("9", ["Terminal"], "terminal", True),
        ("1", ["Google Chrome"], "browser", False),
        ("2", ["Microsoft Edge"], "browser", False),
        ("3", ["Word"], "", False),
        ("4", ["Visual Studio Code"], "editor", False),
        ("5", ["Discord"], "", False),
        ("6", ["Calculator"], "", False),
        ("8", ["Terminal"], "terminal", False),
        ("11", [], "terminal", False),
    ]
    assert desktop.windows.focused().own
    calculator = next(app for app in apps if app.name == "Calculator")
    assert calculator.command == ("explorer.exe", f"shell:AppsFolder\\{CALCULATOR}")


def test_closing_and_pausing(system):
    desktop = detect_desktop("win32")
    desktop.windows.close(Window("3", "winword", ""))
    desktop.media.control("pause")
    assert system.posted == [(3, 0x10, 0, 0), (13, 0x319, 13, 47 << 16)]
    with pytest.raises(HarkenError, match="Invalid window handle"):
        desktop.windows.close(Window("99", "gone", ""))


def test_chords(monkeypatch):
    monkeypatch.setitem(sys.modules, "pynput.keyboard", pynput := MagicMock())
    keyboard = detect_desktop("win32").keyboard
    keyboard.press("super+escape")
    assert pynput.Controller().pressed.call_args == call(pynput.Key.cmd)
    assert pynput.Controller().tap.call_args == call(pynput.Key.esc)
    keyboard.press("ctrl+a")
    assert pynput.KeyCode.from_vk.call_args == call(0x41)
