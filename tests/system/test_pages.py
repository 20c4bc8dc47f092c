"""Reading and scrolling pages, held keys and the caption, in real applications."""

import subprocess
from pathlib import Path

import pytest
from applications import xdotool
from helpers import Chat, until

from assistant.desktop.linux.x11.display import open_display
from assistant.speaker.profiles.events import SettingsInUse
from assistant.speaker.profiles.settings import Settings
from assistant.support.messages.events import Replied
from assistant.ui.caption.view import CaptionView

pytestmark = pytest.mark.slow

PAGE = """<!doctype html><meta charset="utf-8"><title>Notes</title>
<nav><a href="#a">Home</a> <a href="#b">About</a></nav>
<h1>Tide tables</h1>
<p id="first">High water is at <a href="#c">six <b>sharp</b></a>,
says the <code>harbour</code> office.</p>
<p hidden>Nobody sees this.</p>
<input type="password" value="hunter2"> <input value="shown secret">
<ul><li>Bring boots</li><li>Bring <i>tea</i></li></ul>
<table><tr><td>Monday</td><td>Neap</td></tr></table>
<input id="level" type="range" aria-label="Level" oninput="tell('level')">
<p><img alt="A gull" src="data:," width="20" height="20"></p>
<textarea id="foot"
style="position: fixed; bottom: 30px; left: 5%; width: 90%; height: 60px"></textarea>
<script>
for (let n = 1; n <= 150; n++) document.write(`<p>Line ${n} of the log.</p>`);
const tell = line => fetch('/log', {method: 'POST', body: line});
addEventListener('scroll', () => tell(`scroll ${Math.round(scrollY)}`));
for (const kind of ['keydown', 'keyup']) addEventListener(kind, e => tell(`${kind} ${e.key}`));
const acts = {select: () => getSelection().selectAllChildren(first), foot: () => foot.focus(),
  slider: () => level.focus()};
const next = () => fetch('/next').then(answer => answer.text()).catch(() => '');
(async () => { for (;;) { const act = await next(); acts[act]?.(); tell(act); } })();
</script>"""
SENTENCE = "High water is at six sharp, says the harbour office."


def order(work, act):
    work.site.orders.put(act)
    until(lambda: act in work.site.log)


def caption_box():
    search = ["xdotool", "search", "--onlyvisible", "--classname", "harken-caption"]
    found = until(lambda: subprocess.run(search, capture_output=True).stdout.split())
    with open_display() as display:
        return display.box(int(found[-1]))


@pytest.mark.parametrize("browser", ["firefox", "chromium"])
def test_a_page_is_read_in_order_without_its_fields(work, browser):
    work.site.page = PAGE
    getattr(work, browser)()
    work.sees("Notes")
    until(lambda: work.focus().url, 60)
    until(lambda: work.say("read the page") and "Line 150 of the log." in work.chat.reading)
    text = work.chat.reading
    parts = ["Tide tables", SENTENCE, "Bring boots", "Bring tea", "Monday", "Neap", "Line 1 of"]
    assert [text.index(part) for part in parts] == sorted(text.index(part) for part in parts)
    assert text.count("harbour") == 1
    assert not [word for word in ("About", "Nobody", "hunter2", "secret") if word in text]
    order(work, "select")
    until(lambda: work.say("read that") and work.chat.reading == SENTENCE, 10)
    if browser == "firefox":
        scroll_hold_and_caption(work)


def scroll_hold_and_caption(work):
    log, window = work.site.log, work.focus().window
    work.say("snap window right")
    until(lambda: work.desktop.windows.box(window)[0] > 100)
    xdotool("mousemove", 5, 5)
    work.say("start scrolling down", "faster")
    until(lambda: any(line.startswith("scroll") and int(line.split()[1]) > 400 for line in log))
    work.say("stop")

    order(work, "slider")
    until(lambda: any(c.is_focused for c in work.desktop.controls.all(window) if c.name == "Level"))
    work.say("scroll to bottom")
    until(lambda: any(line.startswith("scroll") and int(line.split()[1]) > 4000 for line in log))
    assert "level" not in log

    work.say("press and hold shift", "press alpha")
    until(lambda: "keyup A" in log)
    assert "keyup Shift" not in log
    work.say("maximize window")
    order(work, "foot")
    work.wait_for("prose")
    work.say("dictate high water")
    assert "keyup Shift" in log
    until(lambda: (now := work.desktop.controls.focused_text(window)) and now.text == "high water")

    work.say("press and hold control")
    until(lambda: "keydown Control" in log)
    Chat(dry_run=False).engine.close()  # as if the first had been killed
    until(lambda: "keyup Control" in log)
    work.say("cancel")

    caption = CaptionView(work.desktop)
    try:
        caption(SettingsInUse(Settings()))
        caption(Replied("A reply that would lie over the field.", False, unprompted=True))
        _, top, _, height = caption_box()
        assert top + height < work.desktop.pointer.screen()[3] / 2
        work.say("take a screenshot")
    finally:
        caption.close()
    (picture,) = (Path.home() / "Pictures").iterdir()
    assert picture.read_bytes().startswith(b"\x89PNG")
    work.say("minimize all windows")
    until(lambda: not work.focus().window)
    work.say("undo that")
    work.sees("Notes", 10)


def test_the_open_mail_is_read(work):
    work.thunderbird()

    def rows():
        return [c for c in work.desktop.controls.all(work.focus().window) if "Lunch" in c.name]

    left, top, width, height = until(rows, 60)[0].box
    xdotool("mousemove", left + width // 2, top + height // 2, "click", 1)
    until(lambda: work.say("read the message") and "Are you free" in work.chat.reading, 20)
    assert work.chat.reading == "Are you free at one?"
