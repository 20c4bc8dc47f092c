"""`harken listen --background` comes back after a crash, and only then."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from helpers import HARKEN, harken, until, write

from assistant.desktop import autostart
from assistant.runtime.control import ask_running, private_folder
from assistant.support.errors import HarkenError
from assistant.support.supervision import back_off_seconds
from assistant.ui.cli import supervisor

COMMAND = [*HARKEN, "listen", "--background", "--light"]
# It is Harken, with a caption that keeps what it is given.
WITH_CAPTION = """
import os
from assistant.__main__ import main
from assistant.ui.caption.view import CaptionView
from assistant.ui.cli import watchdog

def keep(_view, caption):
    with open(os.environ["CAPTIONS"], "a") as file:
        file.write("".join(f"{text}\\n" for _, text in caption.lines))

CaptionView._notify = keep
watchdog.FROZEN_SECONDS = float(os.environ.get("FROZEN", 60))
main()
"""


def listener(other_than=None):
    """Wait until a Harken answers, and return its process."""

    def answers():
        with suppress(HarkenError):
            ask_running({"action": "status"})
            pid = int((private_folder() / "pid").read_text())
            return pid != other_than and pid

    return until(answers, 240)


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setenv("CAPTIONS", str(write(tmp_path / "captions", "")))
    started = []

    def start():
        command = [sys.executable, "-c", WITH_CAPTION, *COMMAND[len(HARKEN) :]]
        started.append(subprocess.Popen(command, start_new_session=True))
        return started[-1]

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def shown(text):
    until(lambda: text in Path(os.environ["CAPTIONS"]).read_text())
    return Path(os.environ["CAPTIONS"]).read_text()


def is_gone(pid):
    return not Path(f"/proc/{pid}").exists()


@pytest.mark.slow
def test_it_comes_back_and_says_so_until_it_is_told_to_quit(pulse, home, start):
    write(home / "settings.toml", 'caution = "0.6"\nmicrophone = "unplugged"\nsounds = false')
    process, first = start(), listener()
    earlier, _, together = shown("caution must be a number").partition("caution must be a number")
    assert "'unplugged' is not connected" in together
    assert "started again" not in earlier + together
    second_copy = harken(*COMMAND[len(HARKEN) :])
    assert (second_copy.returncode, second_copy.stderr.count("already running")) == (1, 1)
    os.kill(first, signal.SIGSEGV)
    second = listener(other_than=first)
    shown("has started again")
    pulse.play(1, "computer, what is two plus three", 1)
    shown("5.")
    ask_running({"action": "mute"})
    os.kill(second, signal.SIGKILL)
    third = listener(other_than=second)
    assert ask_running({"action": "status"})["mode"] == "muted"
    os.kill(third, signal.SIGKILL)
    until(lambda: is_gone(third))
    ask_running({"action": "quit"})  # It comes between two runs.
    assert process.wait(30) == 0
    assert not (private_folder() / "run.json").exists()


SKILL = """import os, re
from assistant import Skill
mine = Skill(grammar="{name}.lark")
@mine.on("ping")
async def ping(turn):
    await turn.say("pong")
{body}
"""


def install(home, name, body=""):
    write(home / f"skills/{name}.lark", f'start: "ping {name}" -> ping')
    return write(home / f"skills/{name}.py", SKILL.format(name=name, body=body))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "spares_others"),
    [
        ("os._exit(3)", True),
        ("re.match('(a+)+$', 'a' * 99 + 'b')", True),  # No other thread can run meanwhile.
        ("mine.refresh(lambda turn: os.kill(os.getpid(), 9))", False),
    ],
)
def test_it_comes_up_without_a_skill_that_kills_it(home, start, monkeypatch, body, spares_others):
    monkeypatch.setenv("FROZEN", "6" if "match" in body else "60")
    install(home, "good")
    install(home, "bad", body)
    process, pid = start(), listener()
    assert ("good.py" in shown("bad.py: It was left out")) != spares_others
    assert (ask_running({"text": "ping good"})["replies"] == ["pong"]) == spares_others
    install(home, "bad")
    until(lambda: ask_running({"text": "ping bad"})["replies"] == ["pong"])
    process.terminate()
    assert (process.wait(30), is_gone(pid)) == (143, True)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["a signal to the listener", "a logout with no signal"])
def test_it_ends_for_good(start, monkeypatch, ending):
    monkeypatch.chdir(os.environ["XDG_RUNTIME_DIR"])
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-7")
    with socket.socket(socket.AF_UNIX) as display:
        display.bind("wayland-7")
    process, pid = start(), listener()
    os.unlink("wayland-7") if "logout" in ending else os.kill(pid, signal.SIGHUP)
    assert (process.wait(30), is_gone(pid)) == (0, True)


def test_the_supervisor_stays_light():
    program = "import sys, assistant.ui.cli.main, assistant.ui.cli.supervisor; print(*sys.modules)"
    assert "numpy" not in subprocess.check_output([sys.executable, "-c", program], text=True)


def test_the_wait_grows_to_a_limit(monkeypatch):
    assert [back_off_seconds(n) for n in (0, 1, 2, 3, 5, 6, 9999)] == [0, 0, 2, 4, 16, 30, 30]
    statuses, waits = iter([1, -9, -11, 1, 1, 0]), []
    monkeypatch.setattr(supervisor, "_run", lambda *_: next(statuses))
    monkeypatch.setattr(supervisor.time, "sleep", waits.append)
    assert supervisor.keep_running([]) == 0
    assert waits == pytest.approx([0.5, 0.5, 2, 4, 8], abs=0.3)


def stand_in_for_systemd(tmp_path, monkeypatch, status):
    script = (
        f"#!{sys.executable}\nimport json, os, sys\n"
        f"json.dump([sys.argv[1:], dict(os.environ)], open('{tmp_path}/part', 'w'))\n"
        f"os.rename('{tmp_path}/part', '{tmp_path}/asked')\nsys.exit({status})"
    )
    write(tmp_path / "bin/systemd-run", script).chmod(0o700)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")
    return tmp_path / "asked"


def test_the_login_entry_starts_a_systemd_service(tmp_path, monkeypatch):
    asked = stand_in_for_systemd(tmp_path, monkeypatch, 0)
    monkeypatch.setenv("DISPLAY", ":4242")
    monkeypatch.setenv("INVOCATION_ID", "of the entry")
    subprocess.run(["gio", "launch", autostart.turn_on("linux")], check=True)
    until(asked.exists)
    arguments, environment = json.loads(asked.read_text())
    assert arguments[-7:] == ["--", sys.executable, "-P", *HARKEN[1:], "listen", "--background"]
    wanted = "--user --property=Restart=on-failure --property=KillMode=process --setenv=DISPLAY"
    assert {*wanted.split(), "--setenv=HARKEN_SUPERVISOR"} <= set(arguments)
    assert not {"--setenv=INVOCATION_ID", "--setenv=HARKEN_AT_LOGIN"} & set(arguments)
    assert environment["HARKEN_SUPERVISOR"].startswith("systemd ")


def test_its_own_supervisor_stands_in_where_systemd_fails(tmp_path, monkeypatch):
    asked = stand_in_for_systemd(tmp_path, monkeypatch, 1)
    monkeypatch.setenv("HARKEN_AT_LOGIN", "1")
    monkeypatch.setattr(supervisor, "keep_running", lambda _command: 42)
    assert (supervisor.supervise(), asked.exists()) == (42, True)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "status"), [("systemd 1", 78), ("launchd", 0)])
def test_a_wrong_option_is_not_tried_again_by_the_platform(monkeypatch, kind, status):
    monkeypatch.setenv("HARKEN_SUPERVISOR", kind)
    done = harken("listen", "--background", "--grammar", "absent.lark")
    assert (done.returncode, "absent.lark" in done.stderr) == (status, True)
