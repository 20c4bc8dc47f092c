import sys
from types import SimpleNamespace

import pytest
from helpers import until

from assistant import HarkenError
from assistant.desktop.detect import detect_desktop
from assistant.desktop.windows.clipboard import Win32Clipboard

TEXT = "-n Z\u00fcrich \U0001f600 $(true)\n"


@pytest.mark.slow
@pytest.mark.parametrize("rig", ["x11", "sway"])
def test_text_comes_back_as_it_was_written(request, rig):
    request.getfixturevalue(rig)
    clipboard = detect_desktop().clipboard
    assert clipboard.read() == ""
    clipboard.write(TEXT)
    assert until(clipboard.read) == TEXT


def test_a_missing_program_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("WAYLAND_DISPLAY", str(tmp_path / "none"))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(HarkenError, match=r"needs wl-paste\. Install wl-clipboard"):
        detect_desktop().clipboard.read()


def test_windows_waits_for_its_turn_and_always_lets_go(monkeypatch):
    held, opened, turns = {}, [], iter([False, True, True, True])

    def open_clipboard():
        if not next(turns):
            raise OSError("busy")
        opened.append(True)

    stand_in = SimpleNamespace(
        OpenClipboard=open_clipboard,
        CloseClipboard=opened.pop,
        EmptyClipboard=held.clear,
        SetClipboardData=held.__setitem__,
        GetClipboardData=held.__getitem__,
        IsClipboardFormatAvailable=held.__contains__,
    )
    monkeypatch.setitem(sys.modules, "win32clipboard", stand_in)
    monkeypatch.setitem(sys.modules, "pywintypes", SimpleNamespace(error=OSError))
    clipboard = Win32Clipboard()
    assert clipboard.read() == ""
    clipboard.write(TEXT)
    assert (clipboard.read(), opened) == (TEXT, [])
