"""Reaching the running assistant, and starting it at login."""

import json
import plistlib
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from helpers import Running, harken

from assistant.desktop import autostart
from assistant.runtime import control, control_server
from assistant.runtime.control import ask_running, private_folder
from assistant.runtime.control_server import ControlServer
from assistant.support.errors import HarkenError
from assistant.support.messages.requests import Publish


@pytest.mark.slow
def test_send_and_control_reach_the_one_running_copy(pulse):
    assert "not running" in harken("send", "what time is it").stderr
    with Running("--dry-run", "--light") as running:
        assert json.loads(harken("send", "--json", "what", "is", "2+2").stdout)["reply"] == "4."
        assert harken("control", "status").stdout == "asleep\n"
        assert json.loads(harken("control", "talk", "--json").stdout)["attentive"]
        pulse.play("what is two plus three", 1)
        assert [running.next()["reply"] for _ in range(2)] == ["4.", "5."]
        second = harken("listen", "--dry-run")
        assert (second.returncode, "already running" in second.stderr) == (1, True)
        assert private_folder().stat().st_mode & 0o077 == 0
        key = (private_folder() / "key").read_bytes()
        (private_folder() / "key").write_bytes(b"not the key")
        with pytest.raises(HarkenError):
            ask_running({"action": "quit"})
        (private_folder() / "key").write_bytes(key)
        harken("control", "quit")
        assert running.process.wait(20) == 0


def test_a_folder_that_others_can_open_is_refused():
    private_folder().chmod(0o755)
    with pytest.raises(HarkenError, match="Others can open"):
        ask_running({"action": "status"})


def test_the_login_entry_starts_the_assistant_and_is_removed(tmp_path, monkeypatch):
    program = tmp_path / 'a $HOME\'s "python"'
    program.write_text(f'#!/bin/sh\necho "$HARKEN_HOME" "$@" > {tmp_path}/ran')
    program.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(program))
    entry = autostart.turn_on("linux")
    subprocess.run(["gio", "launch", entry], check=True, capture_output=True)
    expected = f"{tmp_path / 'harken'} -P -m assistant listen --background\n"
    assert (tmp_path / "ran").read_text() == expected
    assert (autostart.turn_off("linux"), entry.exists()) == (True, False)
    agent = plistlib.loads(Path(autostart.turn_on("darwin")).read_bytes())
    assert agent["ProgramArguments"][0] == str(program)
    assert agent["KeepAlive"] == {"SuccessfulExit": False}
    assert agent["EnvironmentVariables"]["HARKEN_SUPERVISOR"] == "launchd"


def test_a_text_that_is_too_long_is_refused_with_the_limit():
    done = harken("send", *["x" * 100_000] * 15)
    assert "has 1,500,014 characters, and the limit is 10,000" in done.stderr


def test_a_frozen_harken_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(control, "GREETING_SECONDS", 0.5)
    program = f"from {ControlServer.__module__} import *; it = ControlServer(); print(); input()"
    command = [sys.executable, "-u", "-c", program]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(HarkenError, match=f"frozen or stopped. End process {process.pid}"):
                ask_running({"text": "what time is it"})
        finally:
            process.kill()


def test_a_starting_or_stuck_engine_is_named_and_is_left_no_command(monkeypatch):
    monkeypatch.setattr(control_server, "STUCK_SECONDS", 0.2)
    sent = []
    with closing(ControlServer()) as server:
        with pytest.raises(HarkenError, match="still starting"):
            ask_running({"text": "click"})
        server.serve(sent.append)
        with pytest.raises(HarkenError, match="is stuck"):
            ask_running({"text": "click"})
    assert [type(request) for request in sent] == [Publish]


def test_a_full_disk_costs_only_the_control_socket():
    (private_folder() / "key").symlink_to("/dev/full")
    sent = []
    with closing(ControlServer()) as server:
        server.serve(sent.append)
    assert "No space left on device" in sent[0].event.text
