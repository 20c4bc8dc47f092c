"""In real applications, text goes only where text is taken, and a tick means that it happened."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest
from applications import xdotool
from helpers import Chat, until, write

from assistant.desktop.linux.x11.display import open_display

pytestmark = pytest.mark.slow
LETTER = "Dear Sam, here is my letter."


def test_an_open_menu_in_writer_gets_no_letters(work):
    work.open("writer", LETTER)
    work.say("go to the bottom", "press alt e")
    work.wait_for("menu")
    assert "A menu is open" in work.say("dictate Thank you again for everything")
    assert (work.outcome, work.held) == ("held", "Thank you again for everything")
    assert "A menu is open" in work.say("type it here")
    work.say("press escape", "type it here")
    assert (work.outcome, work.held) == ("done", "")
    work.say("dictate new paragraph", "dictate It's signed \N{GRINNING FACE} Ann")
    work.say("replace Ann with Zoë")
    assert work.outcome == "done"
    assert work.text() == f"{LETTER} Thank you again for everything\n\nIt's signed 😀 Zoë"


@pytest.mark.parametrize("toolkit", ["gtk", "qt"])
def test_a_dialog_between_two_phrases_gets_no_key(work, toolkit):
    order, log = work.dialog(toolkit)
    window = work.open("mousepad")
    work.say("start dictating", "the first")
    order("show")
    work.sees("Updates")
    work.say("really later")
    assert work.held == "really later"
    order("hide")
    work.desktop.windows.focus(window)
    work.wait_for("prose")
    work.say("type it here")
    assert (work.text(), log.read_text()) == ("the first really later", "ready\n")


@pytest.mark.parametrize("browser", ["firefox", "chromium"])
def test_a_page_takes_text_only_in_a_field(work, browser):
    work.open(browser)
    assert work.focus().url == work.site.address
    work.site.orders.put("nothing")
    work.wait_for("control")
    assert "No text field" in work.say("dictate just kidding")
    assert work.site.log == []
    work.say("spell juliet")  # A key that the user names goes anywhere.
    until(lambda: work.site.log == ["key"])
    work.say("drop it")

    # A new line would send the form, and the field is too short for the rest.
    reply = work.say("click name", "dictate Sam new line Jones of Green River")
    assert "did not take it all" in reply
    assert (work.text(), work.held) == ("Sam Jones of Green R", "iver")
    assert work.site.log == ["key"]
    work.say("press control l")
    assert work.focus().place == "address"


def test_a_terminal_that_takes_the_focus_in_mid_phrase_gets_nothing(work, monkeypatch):
    terminal, log = work.terminal()
    window = work.open("chromium")
    keyboard = work.chat.desktop.keyboard
    type_checked, phrase = keyboard.type_checked, "one two three four\nfive\nsix"

    def interrupted(*arguments):
        for piece in type_checked(*arguments):
            yield piece
            if piece == "w":
                work.desktop.windows.focus(terminal)
                work.sees("Shell")

    monkeypatch.setattr(keyboard, "type_checked", interrupted)
    assert "from chromium to xterm" in work.say("dictate " + phrase.replace("\n", " new line "))
    assert work.held == "o three four\nFive\nSix".lower()
    work.desktop.windows.focus(window)
    work.wait_for("prose")
    work.say("type it here")
    assert (work.text(), log.read_text()) == (phrase, "")


def test_a_space_that_strays_presses_no_button(work):
    """The check is switched off here, as if the focus had moved too late for it."""
    logs = []
    for toolkit in ("gtk", "qt"):
        order, log = work.dialog(toolkit)
        order("show")
        work.sees("Updates")
        list(work.desktop.keyboard.type_checked("  ", lambda _: None, is_field=True))
        until(lambda log=log: log.read_text().count("key") >= 2)
        time.sleep(0.5)
        logs.append(log.read_text())
        work.desktop.keyboard.press("space")
        until(lambda log=log: "button" in log.read_text())
        order("hide")
        until(lambda: not work.desktop.windows.all())
    assert "button" not in "".join(logs)


@pytest.mark.parametrize("editor", ["geany", "featherpad"])
def test_save_as_leaves_the_original(work, editor):
    work.open(editor, "the original")
    work.say("go to the bottom", "dictate and more")
    assert work.say("save as backup") == "Saved as backup."
    assert work.outcome == "done"
    assert (work.folder / "notes.txt").read_text() == "the original"
    assert until((work.folder / "backup").read_text).strip() == "the original and more"


def test_a_dialog_that_a_click_opens_in_gtk_3_can_be_used(work):
    """An action that runs a dialog would leave the application deaf, and then deadlocked."""
    work.open("geany", "my text")
    for opening in (["open the file menu", "click open"], ["click open"]):
        work.say(*opening)
        work.sees("Open File", 20)
        assert until(lambda: work.say("press tab") == "" and work.focus().is_responding)
        work.say("click cancel")
        work.sees("notes.txt", 20)
        work.say("go to the bottom", "dictate grows")
    assert work.text() == "my text grows grows"


def test_a_window_that_asks_about_saving_is_not_called_closed(work):
    work.open("mousepad")
    work.say("dictate unsaved words")
    assert work.outcome == "done"
    assert "still open" in work.say("close the window", "yes")
    assert work.outcome == "failed"
    work.say("click don't save")
    until(lambda: not work.desktop.windows.all())


def test_a_key_is_ticked_only_if_it_showed(work):
    work.open("mousepad", "two words")
    work.say("select all")
    assert work.outcome == "done"
    work.say("select all")
    assert work.outcome == "sent"
    work.terminal()
    work.say("dictate ls")
    assert work.outcome == "sent"


def test_find_never_types_into_the_document(work):
    work.open("chromium")
    work.site.page = work.site.page.replace(
        "<script>", "<script>onkeydown = e => !(e.ctrlKey && e.key == 'f');", 1
    ).replace("<title>Notes", "<title>Notes without a find bar")
    work.say("reload")
    work.sees("without a find bar")
    work.wait_for("prose")
    work.say("dictate my notes")
    assert "No field opened" in work.say("find notes")
    assert work.text() == "my notes"


def test_a_frozen_application_is_named_and_its_text_is_held(work):
    window = work.open("mousepad")
    work.say("dictate before")
    os.kill(window.pid, signal.SIGSTOP)
    assert "not answering" in work.say("show numbers")
    assert "not answering" in work.say("dictate and after")
    os.kill(window.pid, signal.SIGCONT)
    work.say("type it here")
    assert work.text() == "before and after"


def test_a_terminal_that_cannot_start_gives_way_to_one_that_can(work, monkeypatch):
    monkeypatch.setenv("XDG_DATA_DIRS", str(work.folder))
    for name, command in (("Foot", "foot"), ("XTerm", "xterm -T Shell")):
        entry = f"[Desktop Entry]\nName={name}\nExec={command}\nCategories=TerminalEmulator;"
        write(work.folder / f"applications/{name.lower()}.desktop", entry)
    assert work.say("open the terminal") == "Opening XTerm."
    assert work.desktop.windows.focused().title == "Shell"
    assert "failed as it started" in work.say("open foot")
    assert work.outcome == "failed"


def is_button_down():
    with open_display() as display:
        return bool(display.core.QueryPointer(display.root).reply().mask & 0x100)


def test_a_held_button_is_let_go(work):
    work.open("mousepad")
    xdotool("mousemove", 640, 400)
    for ending in (lambda: work.say("go to sleep"), work.chat.engine.close):
        work.say("click and hold")
        assert is_button_down()
        ending()
        assert not is_button_down()
    Chat(dry_run=False).say("click and hold")  # It is never closed, as if it had been killed.
    assert is_button_down()
    Chat(dry_run=False).engine.close()
    assert not is_button_down()


def sheet(rows):
    cell = '<table:table-cell office:value-type="string"><text:p>r{}</text:p></table:table-cell>'
    row = f"<table:table-row>{cell * 3}</table:table-row>"
    body = "".join(row.format(n, n, n) for n in range(rows)) or "<table:table-row/>"
    return f'<table:table table:name="Data">{body}</table:table>'


def open_large(work, kind):
    """Gives the window, and a key that changes what it shows."""
    if kind == "document":
        paragraph = f"<text:p>{'Some words of a long report. ' * 17}</text:p>"
        return work.office("long.fodt", paragraph * 1800), "x"
    if kind == "folder":
        for number in range(10_000):
            write(work.folder / f"many/file {number}.txt", "")
        work.session.start("thunar", work.folder / "many")
        return work.sees("many"), "End"
    return work.office("data.fods", sheet(50_000 * (kind == "full sheet"))), "x"


def picture(window):
    return subprocess.run(["xwd", "-silent", "-id", window.id], capture_output=True).stdout


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def wait_until_idle(pid):
    def is_idle():
        before = cpu_seconds(pid)
        time.sleep(1)
        return cpu_seconds(pid) - before < 0.05

    until(is_idle, 120)


@pytest.mark.parametrize("kind", ["empty sheet", "full sheet", "document", "folder"])
def test_a_large_window_takes_a_key_just_after_show_numbers(work, kind):
    """The bound is on the application's own work, which does not depend on the machine's load."""
    window, key = open_large(work, kind)
    work.say("what time is it")
    wait_until_idle(window.pid)
    before, began = cpu_seconds(window.pid), time.monotonic()
    work.say("show numbers")
    assert work.outcome == "done"
    shown, still = time.monotonic(), picture(window)
    xdotool("key", key)
    until(lambda: sum(map(int.__ne__, still[::7], picture(window)[::7])) > 20)
    taken, used = time.monotonic(), cpu_seconds(window.pid) - before
    print(f"\n{kind}: numbers {shown - began:.2f} s, key {taken - shown:.2f} s, CPU {used:.2f} s")
    assert used < 1.0
    wait_until_idle(window.pid)


def test_calc_takes_dictation_in_a_cell(work):
    work.office("data.fods", sheet(0))
    work.wait_for("cell")
    work.say("dictate rent and food", "press enter", "save file")
    until(lambda: "rent and food" in (work.folder / "data.fods").read_text().lower())


@pytest.mark.parametrize("desktop", ["gnome", "kde"])
def test_a_menu_gets_no_text_on_wayland(desktop, request, tmp_path):
    """No server tells of pop-ups there, so accessibility events alone must."""
    session = request.getfixturevalue(f"{desktop}_session")
    drivers, window = session.open("mousepad", write(tmp_path / "notes.txt", ""))
    chat = Chat(dry_run=False)
    if desktop == "gnome":
        chat.desktop.keyboard.prepare(wait=False)
        until(lambda: "Remote desktop" in drivers.windows.focused().title)
        until(lambda: chat.say("click allow remote interaction") == "" and chat.result.accepted)
        chat.say("click share")
        until(lambda: chat.desktop.keyboard.is_ready and drivers.windows.focused() == window)
    until(lambda: drivers.controls.focus(window).place == "prose")
    chat.say("dictate begun")
    for opening in ("open the edit menu", "press shift f ten"):
        assert "A menu is open" in chat.say(opening, "dictate and so on")
        chat.say("press escape", "type it here")
    assert (
        drivers.controls.focused_text(drivers.windows.focused()).text == "begun" + " and so on" * 2
    )
    chat.engine.close()
    drivers.controls.close()


def test_writer_keeps_its_cursor_and_its_formatting(work):
    work.open("writer", "ends here")
    work.say(
        "dictate this", "dictate one", "go to the bottom", "press control b", "dictate in bold"
    )
    work.say(
        "press control b", "dictate and wrong", "scratch that", "dictate and plain", "save file"
    )
    assert work.text() == "this one ends here in bold and plain"
    saved = work.folder / "notes.fodt"
    until(lambda: "plain" in saved.read_text())
    bold = re.search(
        r'style:name="(T\d+)"[^>]*>\s*<style:text-properties[^>]*"bold"', saved.read_text()
    )
    assert re.findall(rf'style-name="{bold[1]}">([^<]*)', saved.read_text()) == [" in bold"]
