"""Ctrl-C, SIGTERM and SIGHUP end the program quietly, wherever they land."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import HARKEN, until, write

PROGRAM = """
import ctypes, signal, sys, threading
from assistant.ui.cli.stopping import run_until_stopped

def interrupt(*_):
    signal.raise_signal(int(sys.argv[2]))

def plainly():
    interrupt()

def in_a_callback_from_c():
    ctypes.CFUNCTYPE(None)(interrupt)()

def in_a_finaliser():
    type("Doomed", (), {"__del__": interrupt})()

def wrapped_in_another_error():
    try:
        interrupt()
    except BaseException as error:
        raise ImportError from error

def dropped_twice():
    for act in (interrupt, threading.Event().wait):
        try:
            act()
        except BaseException:
            pass

def program():
    try:
        globals()[sys.argv[1]]()
        threading.Event().wait()
    finally:
        threading.Event().wait(0.1)  # long enough to be cut short by a signal that is sent again
        print("cleaned up")

run_until_stopped(program)
"""
PLACES = "plainly in_a_callback_from_c in_a_finaliser wrapped_in_another_error dropped_twice"
each_signal = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])


def outcome(command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    return done.returncode, done.stdout, done.stderr


@each_signal
@pytest.mark.parametrize("place", PLACES.split())
def test_a_signal_is_never_lost(place, number):
    command = [sys.executable, "-c", PROGRAM, place, str(number.value)]
    assert outcome(command) == (128 + number, "cleaned up\n", "")


def test_a_second_signal_does_not_cut_the_clean_ups_short():
    program = PROGRAM.replace('        print("cl', '        interrupt()\n        print("cl')
    assert outcome([sys.executable, "-c", program, "plainly", "15"]) == (143, "cleaned up\n", "")


def test_nohup_is_respected():
    program = PROGRAM.replace("        threading.Event().wait()\n", "")
    assert outcome(["nohup", sys.executable, "-c", program, "plainly", "1"])[0] == 0


@each_signal
@pytest.mark.slow
def test_a_signal_while_a_skill_loads_is_no_fault_of_the_skill(number, home):
    write(home / "skills/slow.py", f"import signal\nsignal.raise_signal({number.value})")
    assert outcome([*HARKEN, "say", "--dry-run", "what time is it"]) == (128 + number, "", "")


@pytest.mark.slow
def test_a_signal_ends_a_start_that_a_frozen_sound_server_holds_up(pulse):
    pulse.freeze()
    with subprocess.Popen([*HARKEN, "listen"], stderr=subprocess.PIPE) as process:
        try:
            until(lambda: "libpulse" in Path(f"/proc/{process.pid}/maps").read_text(), 60)
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(25) == 130
        finally:
            process.kill()


def alive_with(marker):
    found = []
    for path in Path("/proc").glob("[0-9]*/environ"):
        try:
            found += [path] * (marker.encode() in path.read_bytes())
        except OSError:
            continue
    return found


@pytest.mark.parametrize("delay", [0.25, 0.6, 1.2, 2.0, 3.5])
@pytest.mark.slow
def test_ctrl_c_at_any_point_is_quiet_and_leaves_no_child(delay, tmp_path):
    marker = f"marked-{tmp_path.name}"
    process = subprocess.Popen(
        [*HARKEN, "demo"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {"MARK": marker},
    )
    time.sleep(delay)
    process.send_signal(signal.SIGINT)
    assert b"Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode in (0, 130, -signal.SIGINT)
    until(lambda: not alive_with(marker), 3)
