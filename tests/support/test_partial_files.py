import os
import subprocess
import sys

import pytest
from helpers import write

from assistant.support.partial_files import remove_leftovers
from assistant.support.textfiles import write_atomically

WRITER = """
import os, pathlib, sys
from assistant.support.textfiles import write_atomically

setattr(os, sys.argv[2], lambda *_: (print(flush=True), input()))
write_atomically(pathlib.Path(sys.argv[1]), b"new")
"""


def paused_writer(path, at):
    command = [sys.executable, "-c", WRITER, path, at]
    writer = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    writer.stdout.readline()
    return writer


def test_a_writer_that_is_killed_while_it_writes_leaves_nothing(home):
    path = write(home / "a.json", "old")
    try:
        os.close(os.open(home, os.O_TMPFILE | os.O_WRONLY))
    except (AttributeError, OSError):
        pytest.skip("this file system has no unnamed files")
    with paused_writer(path, "fsync") as writer:
        writer.kill()
    assert (os.listdir(home), path.read_text()) == (["a.json"], "old")


def test_the_next_write_removes_a_dead_writers_file_but_not_a_live_ones(home):
    path = write(home / "a.json", "old")
    with paused_writer(path, "replace") as writer:
        write_atomically(path, b"one")
        assert len(list(home.glob(".*.part"))) == 1
        writer.kill()
    write_atomically(path, b"two")
    assert (os.listdir(home), path.read_text()) == (["a.json"], "two")
    assert path.stat().st_mode & 0o077 == 0


def test_writing_works_without_unnamed_files(home, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    write_atomically(home / "a.json", b"one")
    assert (os.listdir(home), (home / "a.json").read_text()) == (["a.json"], "one")


def test_the_start_removes_what_an_earlier_release_left(home):
    for name in (".k3j_a9x2.part", "data/.k3j_a9x2.part", "profiles/me/takes/.k3j_a9x2.part"):
        write(home / name, "half")
    mine = write(home / "data/film.part", "mine")
    remove_leftovers(home)
    assert list(home.rglob("*.part")) == [mine]
