"""Which application a window belongs to, and what kind it is."""

import pytest
from helpers import Chat

from assistant import Window
from assistant.desktop.apps import identify
from assistant.desktop.detect import detect_desktop

WEB_APP = "abcdefghijklmnop" * 2
ENTRIES = {
    "libreoffice-writer": (
        "Writer",
        "libreoffice --writer %U",
        "StartupWMClass=libreoffice-writer",
    ),
    "libreoffice-calc": ("Calc", "libreoffice --calc %U", ""),
    "libreoffice-startcenter": ("LibreOffice", "libreoffice %U", ""),
    "google-chrome": ("Chrome", "google-chrome-stable %U", "Categories=WebBrowser;"),
    f"chrome-{WEB_APP}-Default": ("Mail", f"google-chrome-stable --app-id={WEB_APP}", ""),
    "chat": ("Chat", "google-chrome-stable --app=https://chat.example/a", ""),
    "steam": ("Steam", "steam %U", ""),
    "portal": ("Portal", "steam steam://rungameid/400", ""),
    "org.gnome.Calculator": ("Sums", "flatpak run org.gnome.Calculator", ""),
    "io.other.Calculator": ("Figures", "flatpak run io.other.Calculator", ""),
    "painter": ("Painter", "env A=1 gimp-2.10 --new", ""),
    "shell": ("Shell", "flatpak run shell", "Categories=TerminalEmulator;\nStartupWMClass=Odd"),
    "dropdown": ("Drop", "flatpak run drop", "Categories=TerminalEmulator;\nNoDisplay=true"),
    "vim": ("Vim", "true", "Terminal=true\nCategories=TextEditor;"),
}


@pytest.fixture
def apps(entry, program):
    for name in ("libreoffice", "google-chrome-stable", "steam", "flatpak"):
        program(name)
    for entry_id, (name, command, more) in ENTRIES.items():
        entry(entry_id, f"Name={name}", f"Exec={command}", more)
    return detect_desktop().programs.known()


@pytest.mark.parametrize(
    ("instance", "app", "owner", "kind"),
    [
        ("libreoffice", "libreoffice-writer", "Writer", ""),
        ("libreoffice", "libreoffice-calc", "Calc", ""),
        ("libreoffice", "libreoffice-draw", None, ""),
        ("google-chrome", "google-chrome", "Chrome", "browser"),
        (f"crx_{WEB_APP}", "google-chrome", "Mail", "browser"),
        ("", f"chrome-{WEB_APP}-default", "Mail", ""),
        ("crx_other", "google-chrome", None, "browser"),
        ("chat.example__a", "google-chrome", "Chat", "browser"),
        ("steamwebhelper", "steam", "Steam", ""),
        ("steam_app_400", "steam_app_400", "Portal", ""),
        ("steam_app_620", "steam_app_620", None, ""),
        ("", "org.gnome.calculator", "Sums", ""),
        ("gimp", "gimp", "Painter", ""),
        ("", "odd", "Shell", "terminal"),
        ("", "dropdown", "Drop", "terminal"),
        ("", "", None, ""),
    ],
)
def test_a_window_has_one_owner(apps, instance, app, owner, kind):
    window = identify(Window("1", app, "Steam - Writer", instance=instance), apps)
    assert [each.name for each in apps if each.owns(window)] == [owner] * bool(owner)
    assert window.kind == kind


def test_a_member_of_a_suite_answers_to_its_own_name(entry, program):
    for name in ("calligrawords", "calligrasheets", "disks", "diskuse"):
        program(name)
    entry("words", "Name=Calligra Words", "Exec=calligrawords")
    entry("sheets", "Name=Calligra Sheets", "Exec=calligrasheets")
    entry("tool", "Name=Storage Tool", "Exec=disks")
    entry("usage", "Name=Storage Usage", "Exec=diskuse")
    chat = Chat(dry_run=False)
    chat.say("switch to sheets")
    assert chat.result.commands[0].slots == {"app": "Calligra Sheets"}
    chat.say("switch to usage")
    assert not chat.result.accepted


def test_a_terminal_program_owns_only_the_terminal_that_shows_it(apps):
    vim = next(app for app in apps if app.name == "Vim")
    titles = ("notes.txt - VIM", "Vim", "me@host: ~/vim")
    assert [vim.owns(Window("1", "xterm", title)) for title in titles] == [True, True, False]


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("terminal", "kgx org.gnome.console st st-256color rxvt urxvt guake org.kde.yakuake tilda"),
        ("terminal", "dev.warp.warp warp footclient mintty windowsterminal org.wezfurlong.wezterm"),
        ("browser", "firefox-esr org.mozilla.firefox google-chrome msedge vivaldi-stable"),
        ("editor", "code code-oss sublime_text org.gnome.texteditor dev.zed.zed notepad++"),
        ("", "dconf-editor qr-code-maker app.drey.warp edge-impulse st-link bloomberg-terminal"),
        ("", "chrome-remote-desktop db-browser foot-manager google-play-console"),
    ],
)
def test_kinds_by_name(kind, names):
    for name in names.split():
        window = Window("1", name, "terminal")
        assert window.kind == kind, name
        assert window.belongs_to("browser", "terminal", "editor") == bool(kind), name
