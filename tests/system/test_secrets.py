"""Passwords and locked screens, in real programs."""

import pytest
from applications import INTRUDER
from helpers import until, write

from assistant.ui.caption.content import CaptionWriter

pytestmark = pytest.mark.slow


def told(chat):
    """All that any view has been given."""
    captions = list(map(CaptionWriter().follow, chat.events))
    return f"{chat.events} {captions}".lower()


def stored(home):
    return b"".join(path.read_bytes() for path in home.rglob("*") if path.is_file()).decode()


def test_a_password_on_a_page_is_typed_bare_and_told_to_no_one(work, home):
    work.open("chromium")
    work.say("start recording", "click secret and spell quebec zulu")
    work.say("dictate walrus", "press x-ray", "select walrus", "walrus tusk")
    until(lambda: "secret qzwalrusx" in work.site.log)
    assert "do not keep" in work.say("again")
    assert "left out the password" in work.say("stop recording", "sign in")
    assert "click secret" in stored(home)
    for secret in ("quebec", "qz", "walrus", "x-ray", "'q'"):
        assert secret not in told(work.chat) + stored(home)
    assert "walrus" not in repr(work.chat.engine._runner._history)


def test_a_hidden_entry_of_gtk_4_is_never_read(work):
    work.session.start(*INTRUDER, "form", log := write(work.folder / "form.log", ""))
    window = work.sees("Sign in")
    for name, text in (("hidden", "hunterwalrus"), ("secret", "walrus")):
        work.wait_for("password")
        assert work.desktop.controls.focused_text(window) is None
        work.say("press end", "dictate walrus", "press tab")
        assert f"{name} {text}" in log.read_text()
    assert "walrus" not in told(work.chat) and "hunter" not in told(work.chat)
    work.wait_for("line")
    work.say("dictate a red cat", "replace red with black")
    assert work.outcome == "done"
    assert log.read_text().splitlines()[-1] == "plain a black cat"
    work.say("dictate sat down")
    assert (log.read_text().splitlines()[-1], work.held) == ("plain a black cat sat", "down")


def test_an_empty_hidden_entry_of_gtk_4_is_known_once_it_has_text(work):
    work.session.start(*INTRUDER, "form", log := write(work.folder / "form.log", ""))
    work.wait_for("password")
    work.say("select all", "press backspace", "spell quebec zulu")
    assert "hidden qz" in log.read_text()
    assert "quebec" not in told(work.chat)


def test_a_prompt_in_a_terminal_is_a_password_field(work):
    script = (
        f"import getpass; print(getpass.getpass(), file=open({str(work.folder / 'got')!r}, 'w'))"
    )
    work.session.start("xterm", "-T", "Shell", "-e", "python3", "-c", script)
    work.wait_for("password")
    work.say("spell quebec zulu and press enter")
    assert until(lambda: (got := work.folder / "got").exists() and got.read_text()) == "qz\n"
    assert "quebec" not in told(work.chat)


def lock(work, locker):
    """xsecurelock lets a test choose the password. i3lock asks PAM, so it is only ended."""
    if locker == "i3lock":
        return work.session.start("i3lock", "--nofork")
    check = write(work.folder / "auth_test", '#!/bin/sh\nread -r line; [ "$line" = qz ]')
    check.chmod(0o700)
    work.session.set(XSECURELOCK_AUTH=check, XSECURELOCK_DISCARD_FIRST_KEYPRESS=0)
    return work.session.start("xsecurelock")


@pytest.mark.parametrize("locker", ["i3lock", "xsecurelock"])
def test_a_locked_screen_is_respected(work, home, locker):
    marker = work.folder / "ran"
    write(home / "bindings.toml", f'[[command]]\nsay = "back up"\nrun = ["touch", "{marker}"]')
    work.open("mousepad", "my work")
    work.say("press alt e", "dictate private words", "press escape", "show numbers")
    assert work.held == "private words"
    process = lock(work, locker)
    work.wait_for("locked")
    for command in ("back up", "click file", "close the window", "select all", "type it here"):
        assert "locked" in work.say(command), command
    assert "locked" in work.say("dictate walrus")
    assert work.held == ""
    assert work.say("what time is it") and work.outcome == "done"
    work.say("spell quebec zulu", "press enter")
    if locker == "i3lock":
        process.terminate()
    process.wait(20)
    work.wait_for("prose")
    work.say("what time is it")
    assert work.held == "private words"
    assert not marker.exists() and work.text() == "my work"
    assert "walrus" not in told(work.chat) and "quebec" not in told(work.chat)
