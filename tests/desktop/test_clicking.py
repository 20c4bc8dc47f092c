"""Whatever is on the screen can be clicked, in real applications."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from helpers import until, write

from assistant.desktop.linux.atspi.tree import REGISTRY, Tree, bus_address, open_tree
from assistant.desktop.linux.bus import Refused, open_bus

pytestmark = pytest.mark.slow

PAGE = """<!doctype html><meta charset="utf-8"><title>Inbox</title>
<h3>Post</h3><button onclick="tell('compose')">Compose</button>
<a href="#mail" onclick="tell('mail')">Mail</a>
<table><tr><th>From<th>Subject
<tr onclick="event.detail < 2 && tell('anna')" ondblclick="tell('open')"
 oncontextmenu="tell('context'); return false"><td>Anna Berg<td>Figures for the Lisbon office
<tr onclick="tell('omar')"><td>Omar<td>Invoice 42</table>
<label><input type="checkbox" checked onchange="tell('news ' + checked)"> Newsletter</label>
<label>Size <select onchange="tell(value)"><option>Small<option>Large</select></label>
<label>Volume <input type="range" value="50" oninput="tell('volume ' + value)"></label>
<input placeholder="Your town" onfocus="tell('town')">
<div contenteditable aria-label="Message body" onfocus="tell('body')"><p>Hello</div>
<details ontoggle="tell('details ' + open)"><summary>Delivery</summary>Two days</details>
<button onclick="tell('discard')">Don&rsquo;t Save</button>
<canvas id="art" width="300" height="50" onclick="tell('canvas ' + (event.offsetX > 200))"></canvas>
<script>
let told = Promise.resolve();
const tell = line => told = told.then(() => fetch('/log', {method: 'POST', body: line}));
const pen = art.getContext('2d');
pen.font = '18px sans-serif'; pen.fillText('Launch rocket', 10, 30); pen.fillText('Abort', 220, 30);
onload = () => tell('loaded');
</script>"""
# Each phrase, and what the page then tells.
ON_THE_PAGE = [
    ("click compose", ["compose"]),
    ("click mail", ["mail"]),
    ("tap anna berg", ["anna"]),
    ("click invoice forty two", ["omar"]),
    ("double click lisbon office", ["anna", "open"]),
    ("right click anna", ["context"]),
    ("check newsletter", []),
    ("uncheck newsletter", ["news false"]),
    ("toggle newsletter", ["news true"]),
    ("choose large", ["Large"]),
    ("move slider right two times", ["volume 51", "volume 52"]),
    ("set the volume slider to twenty", ["volume 20"]),
    ("focus on your town", ["town"]),
    ("click message body", ["body"]),
    ("expand delivery", ["details true"]),
    ("expand delivery", []),
    ("collapse delivery", ["details false"]),
    ("click save", []),
    ("no", []),
    ("click don't save", ["discard"]),
    ("click abort", ["canvas true"]),
    ("click link", []),
    ("choose one", ["mail"]),
]
TK = """import sys, tkinter
root = tkinter.Tk()
root.title("Plain")
for label in ("Water plants", "Feed the cat", "Do not archive", "Cancel"):
    note = lambda label=label: print(label, file=open(sys.argv[1], "a"), flush=True)
    tkinter.Button(root, text=label, command=note).pack(padx=60, pady=10)
root.mainloop()"""


def start_chromium_by_voice(work):
    """Its entry has no option for accessibility, and keeps it off the network."""
    offline = "background-networking component-update sync quic gpu".split()
    options = [
        *(f"--disable-{feature}" for feature in offline),
        *["--no-sandbox"] * (os.geteuid() == 0),
        *("--no-first-run", "--password-store=basic"),
        '"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"',
    ]
    entry = f"[Desktop Entry]\nName=Chromium\nExec=chromium {' '.join(options)} {work.site.address}"
    write(Path(os.environ["XDG_DATA_HOME"]) / "applications/chromium.desktop", entry)
    work.say("open chromium")


def names(work):
    window = work.desktop.windows.focused()
    return [control.name for control in work.desktop.controls.all(window)] if window else []


@pytest.mark.parametrize("browser", ["firefox", "chromium"])
def test_a_page_that_has_just_loaded_takes_every_verb_at_the_first_try(work, browser):
    work.site.page = PAGE
    work.say("what time is it")
    work.firefox() if browser == "firefox" else start_chromium_by_voice(work)
    work.sees("Inbox")
    told = ["loaded"]
    until(lambda: work.site.log == told)
    for phrase, effects in ON_THE_PAGE:
        reply = work.say(phrase)
        told += effects
        assert work.outcome != "failed", (phrase, reply)
        until(lambda told=told: len(work.site.log) >= len(told), 10)
        assert work.site.log == told, phrase
    work.say("start dictating", "Click Abort.")  # The link has the focus, and takes no text.
    until(lambda: work.site.log == [*told, "canvas true"], 10)
    work.say("focus on message body", "Check the figures", "Focus on the budget")
    assert "check the figures focus on the budget" in work.text().lower().replace(".", "")


def test_files_in_thunar_and_in_a_file_dialog(work):
    folder = Path.home() / "Papers"
    write(folder / "Letters/refund.txt", "Dear Sir")
    for number in range(300):
        write(folder / f"Letters/report{number}.txt", "")
    write(folder / "notes.txt", "")
    work.files("thunar", folder)
    work.wait_for("control")  # Letters would be taken for a search.
    work.say("click create folder")  # Thunar fills its menus only as they open.
    work.sees("Create New Folder", 20)
    work.say("click cancel")
    work.sees("Papers")
    work.say("right click notes")
    work.wait_for("menu", 10)
    work.say("cancel")
    work.wait_for("control", 10)
    work.say("double click letters")
    work.sees("Letters", 20)

    work.open("mousepad")
    work.say("file menu open")
    work.sees("Open File", 20)
    for phrase, shown in [
        ("click home", "Papers"),
        ("double click papers", "Letters"),
        ("double click letters", "report12.txt"),  # This list is too long to be read whole.
    ]:
        work.say(phrase)
        until(lambda shown=shown: shown in names(work), 10)
    work.say("show numbers")
    work.say(f"double click {names(work).index('refund.txt') + 1}")
    work.sees("refund.txt", 20)


def test_libreoffice_has_menu_items_and_cells(work):
    work.open("writer", "Hello there")
    work.say("open the file menu")
    work.wait_for("menu", 10)
    work.say("close the menu")
    assert work.focus().place == "prose"
    assert work.say("close the menu") == "No menu is open."
    assert "greyed out" in work.say("edit menu redo")
    assert work.focus().place == "prose"
    work.say("click word count")
    work.sees("Word Count", 20)
    work.say("click close")
    work.sees("notes.fodt")
    work.say("file menu, export as pdf")
    work.sees("PDF Options", 20)
    work.say("click cancel")

    window = work.calc([["Food", "Rent"]])
    until(lambda: "Rent" in names(work))
    work.say("double click rent")
    until(
        lambda: (field := work.desktop.controls.focused_text(window)) and field.text == "Rent", 10
    )


def test_qt_has_menu_items_and_drop_downs(work):
    work.open("featherpad")
    work.say("open the file menu")
    work.wait_for("menu", 10)
    work.say("dismiss")
    work.wait_for("prose", 10)
    work.say("click preferences")
    work.sees("Preferences", 20)
    work.say("choose west")
    until(lambda: "West" in names(work) and "North" not in names(work), 10)


def test_a_program_with_no_tree_is_read_from_the_screen(work, monkeypatch):
    log = write(work.folder / "pressed.txt", "")
    work.session.start(sys.executable, "-c", TK, log)
    work.sees("Plain")
    until(lambda: not work.say("click feed the cat"))
    until(lambda: log.read_text() == "Feed the cat\n")
    assert work.say("click archive") == "Click Do not archive?"
    work.say("no", "show numbers", "click one", "click cancel")
    until(lambda: log.read_text() == "Feed the cat\nWater plants\nCancel\n")

    monkeypatch.setenv("PATH", str(work.folder))
    assert not shutil.which("tesseract")
    assert "Install tesseract-ocr" in work.say("click water plants")
    assert "Install tesseract-ocr" in work.say("show numbers")


def test_the_quick_connection_answers_as_jeepneys_does(work):
    work.open("mousepad")
    with open_tree() as quick, open_bus(bus_address()) as bus:
        nodes = [*quick.children(quick.children(REGISTRY)[0]), (REGISTRY[0], "/gone")]
        quick_answers, answers = (
            (tree.names(nodes), tree.roles(nodes), tree.extents(nodes), tree.attributes(nodes[0]))
            for tree in (quick, Tree(bus))
        )
        assert quick_answers == answers and "notes.txt" in " ".join(answers[0])
        with pytest.raises(Refused):
            quick.call(nodes[0], "Accessible.NoSuchMethod")
