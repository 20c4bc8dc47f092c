"""Desktop entries are started as `gio launch` starts them, and found by their spoken names."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import Chat, until, write

from assistant import HarkenError
from assistant.desktop.detect import detect_desktop


@pytest.fixture
def started(program, tmp_path):
    """Installs the program `run`. Gives the folder and the arguments of its next start."""
    log = tmp_path / "started.json"
    program(
        "run",
        "import json, os, sys\n"
        f"open('{log}.new', 'w').write(json.dumps([os.getcwd(), sys.argv[1:]]))\n"
        f"os.rename('{log}.new', '{log}')",
    )

    def started():
        until(log.exists)
        found = json.loads(log.read_text())
        log.unlink()
        return found

    return started


def launch(name):
    programs = detect_desktop().programs
    programs.launch(next(app for app in programs.installed() if app.name == name).command)


def installed():
    return sorted(app.name for app in detect_desktop().programs.installed())


@pytest.mark.parametrize(
    "lines",
    [
        "Exec=run --uri=%U %f a%Fb",
        "Exec=run -title %c %i\nIcon=my icon",
        "Exec=run -title=%c %i end",
        "Exec=run %i\nIcon=picture.png",
        "Exec=run %c\nName[de]=Größe\nName[fr]=Taille",
        'Exec=run "%u" "%c" 100%% %%U %d %m %v %z',
        r"Exec=run C:\\\\Tools\\\\Start\\ Menu\\\\a.lnk",
        r'Exec=run "\\$HOME" "a\\\\b" "\\`x\\`" "q\\"q" "\\n" $HOME ~ *',
        r'Exec=run a\sb "c\sd" e\tf "g\nh"',
        "Exec = run 'a  b'c\"d e\" '' a#b #comment",
        "Exec=env A=1 run @@u %U @@ ; | é  ",
        "Exec=run main\n\n[Desktop Action new]\nName=New\nExec=run action",
        "# Exec=run comment\nExec=run first\n  Exec=run second\nPath=/usr/share",
        "Exec=run crlf\r\nPath=\r",
    ],
)
def test_arguments_and_folder_are_those_of_gio(entry, started, monkeypatch, lines):
    monkeypatch.setenv("LANGUAGE", "de_AT")
    path = entry("tool", "Name=It's a %U tool", lines)
    subprocess.run(["gio", "launch", path], check=True, cwd=Path.home())
    expected = started()
    launch("It's a %U tool")
    assert started() == expected


def test_entries_that_differ_only_in_their_folder(entry, started, tmp_path):
    for name in ("one", "two"):
        (tmp_path / name).mkdir()
        entry(f"{name}/game", f"Name={name}", "Exec=run", f"Path={tmp_path / name}")
    for name in ("one", "two"):
        launch(name)
        assert started() == [str(tmp_path / name), []]
    (tmp_path / "two").rmdir()
    with pytest.raises(HarkenError, match="two is missing"):
        launch("two")


def test_which_entries_are_listed(entry, monkeypatch):
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "ubuntu:GNOME")
    lines = {
        "plain": "",
        "ours": "OnlyShowIn=XFCE;GNOME;",
        "not theirs": "NotShowIn=KDE;",
        "theirs": "OnlyShowIn=KDE;",
        "not ours": "NotShowIn=ubuntu;",
        "undisplayed": "NoDisplay=true",
        "uninstalled": "TryExec=no-such-program",
        "link": "Type=Link",
        "unfinished": 'Exec=true "a',
        "deleted": "Hidden=true",
    }
    for name, line in lines.items():
        entry(name, f"Name={name}", "Exec=true", line)
    shared = Path(os.environ["XDG_DATA_DIRS"], "applications")
    write(shared / "deleted.desktop", "[Desktop Entry]\nName=hidden by the user's\nExec=true")
    (shared / "binary.desktop").write_bytes(b"\xff\0\xfe")
    (shared / "circle").symlink_to(shared)
    assert installed() == ["not theirs", "ours", "plain"]


def test_an_edit_in_a_subfolder_is_noticed(entry):
    programs = detect_desktop().programs
    entry("wine/a", "Name=A", "Exec=true")
    assert len(programs.installed()) == 1
    entry("wine/b", "Name=B", "Exec=true")
    assert len(programs.installed()) == 2


def test_a_terminal_program_gets_a_terminal(entry, started, monkeypatch):
    monkeypatch.setenv("TERMINAL", "run --flag")
    entry("top", "Name=Top", "Exec=true 'a b'", "Terminal=true", "Path=/usr")
    launch("Top")
    assert started() == ["/usr", ["--flag", "-e", "true", "a b"]]


def test_dbus_activation_comes_before_exec(entry, started, serve):
    calls = []
    serve("org.example.My-Notes", lambda *call: calls.append(call))
    entry("org.example.My-Notes", "Name=Notes", "DBusActivatable=true", "Exec=run notes")
    entry("org.example.Absent", "Name=Absent", "DBusActivatable=true", "Exec=run absent")
    launch("Notes")
    assert calls == [("/org/example/My_Notes", "org.freedesktop.Application.Activate")]
    launch("Absent")
    assert started()[1] == ["absent"]


def test_the_bus_starts_an_application_that_has_no_exec(entry, started, bus, tmp_path):
    service = (
        f"[D-BUS Service]\nName=org.example.Maps\nExec={sys.executable} {tmp_path}/bin/run bus"
    )
    write(bus / "org.example.Maps.service", service)
    entry("org.example.Maps", "Name=Maps", "DBusActivatable=true")
    launch("Maps")
    assert started()[1] == ["bus"]


def test_spoken_names(entry, program):
    for name in ("gimp-2.10", "deja-dup", "fetcher"):
        program(name)
    entry("a", "Name=GNU Image Manipulation Program", "Exec=gimp-2.10 %U", "Keywords=paint;tool;")
    entry("b", "Name=Déjà Dup", "Exec=deja-dup --x", "GenericName=Backup Tool", "Keywords=tool;")
    entry("c", "Name=Paint Shop", "Exec=fetcher", "Keywords=downloads;window;gimp;")
    (Path.home() / "Téléchargements").mkdir()
    dirs = '# a comment\nXDG_DOWNLOAD_DIR="$HOME/Téléchargements"\nXDG_MUSIC_DIR="$HOME/"\n'
    write(Path.home() / ".config/user-dirs.dirs", dirs)
    chat = Chat()
    for text, action in {
        "open gimp": "start gimp-2.10",
        "open paint": "start gimp-2.10",
        "open deja dup": "start deja-dup --x",
        "open déjà dup": "start deja-dup --x",
        "open the backup tool": "start deja-dup --x",
        "open downloads": f"open {Path.home()}/Téléchargements",
        "open telechargements": f"open {Path.home()}/Téléchargements",
    }.items():
        before = len(chat.actions)
        chat.say(text)
        assert chat.actions[before] == action
    for text in ("open tool", "open music", "open window"):
        before = len(chat.actions)
        chat.say(text)
        assert chat.actions[before:] == []
