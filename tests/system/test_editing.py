"""Editing in real applications, judged by the saved file or by the page's HTML."""

import re
import subprocess
from xml.etree import ElementTree

import pytest
from applications import read_sheet, xdotool
from helpers import known_failure, until

pytestmark = pytest.mark.slow

FILLER = [f"Filler number {number} fills the page." for number in range(150)]
RICH = """<!doctype html><meta charset="utf-8"><title>Notes</title>
<button onclick="document.execCommand('bold')">Bold (Ctrl+B)</button>
<button onclick="document.execCommand('insertUnorderedList')">Bulleted list</button>
<div id="body" contenteditable aria-label="Message"><h2>Old title</h2><p>See <a href="/a">the
<b>blue</b> link</a> and <i>a red</i> one.</p><p>A red door. It is shut.</p><p>Buy milk</p></div>
<textarea id="plain" aria-label="Plain">plain words</textarea>
<script>
const tell = () => fetch('/log', {method: 'POST', body: body.innerHTML});
new MutationObserver(tell).observe(body, {subtree: true, childList: true, characterData: true});
addEventListener('keydown', event => {
  if (event.ctrlKey && event.target == plain) fetch('/log', {method: 'POST', body: 'shortcut'});
  else if (event.ctrlKey && event.key == 'i') {
    event.preventDefault();
    document.execCommand('italic');
  }
});
body.focus();
</script>"""


def do(work, *commands):
    for command in commands:
        reply = work.say(command)
        assert work.outcome in ("done", "sent", "asked"), (command, reply)
    return reply


def saved(work, name="notes.fodt"):
    path = work.folder / name
    before = path.stat().st_mtime_ns
    xdotool("key", "ctrl+s")
    until(lambda: path.stat().st_mtime_ns != before and path.stat().st_size)
    return path


def paragraphs(work):
    """Each paragraph of the saved document, with *bold*, /italic/, # heading and - bullet."""
    path = saved(work)
    until(lambda: path.read_text().rstrip().endswith("</office:document>"))
    root = ElementTree.fromstring(re.sub(r"(</?|\s)[\w-]+:(?=[\w-]+[\s=/>])", r"\1", _body(path)))
    looks = {style.get("name"): style.find("text-properties") for style in root.iter("style")}

    def written(element):
        look = looks.get(element.get("style-name")) if element.tag != "h" else None
        look = {} if look is None else look.attrib
        mark = "*" * (look.get("font-weight") == "bold") + "/" * (
            look.get("font-style") == "italic"
        )
        inner = "".join(written(child) + (child.tail or "") for child in element)
        return mark + (element.text or " " * (element.tag == "s")) + inner + mark

    listed = {item[0] for item in root.iter("list-item")}
    return [
        "# " * (each.tag == "h") + "- " * (each in listed) + written(each)
        for each in root.find("text").iter()
        if each.tag in ("p", "h")
    ]


def _body(path):
    found = re.findall(
        r"<office:(automatic-styles|text)\b(.*?)</office:\1>", path.read_text(), re.S
    )
    return "<all>" + "".join(f"<{tag}{inside}</{tag}>" for tag, inside in found) + "</all>"


def clipboard():
    return subprocess.run(["xclip", "-o", "-sel", "c"], capture_output=True, text=True).stdout


def test_writer_is_edited_on_every_page(work):
    body = ["The sky is blue. A cat sat.", "A cat ran.", *FILLER, "Kind regards"]
    title = '<text:h text:outline-level="1">Old title</text:h>'
    work.office("notes.fodt", title + "".join(f"<text:p>{text}</text:p>" for text in body))
    work.wait_for("prose", 60)
    do(work, "go to the bottom", "bold blue", "bold blue", "replace blue with green")
    assert do(work, "italicize a cat").startswith("Which one?")
    do(work, "two", "uppercase from is to sat", "delete first paragraph")
    do(work, "dictate it's me new paragraph and you", "scratch that", "dictate from Sam")
    do(work, "bold that", "dictate and Ann", "delete from number 1 fills to number 148")
    edited = ["The sky IS *GREEN*. A CAT SAT.", "/A cat/ ran.", FILLER[0], "Filler fills the page."]
    edited += [FILLER[149], "Kind regards *from Sam* and Ann"]
    assert paragraphs(work) == edited
    do(work, "delete the first two paragraphs", "undo that", "bullet previous paragraph")
    edited[4] = f"- {edited[4]}"
    assert paragraphs(work) == edited
    do(work, "go before green", "select this sentence", "remove formatting", "clear selection")
    document = work.chat.desktop.controls.document_text(work.focus().window, 200)
    starts = [document.layout.position(start) for start, _ in document.paragraphs()[:3]]
    (x, first), (_, second), (last_x, third) = starts  # The numbers of matches go there.
    assert (last_x, third - second) == pytest.approx((x, second - first), abs=2)
    assert second > first + 10
    do(work, "read the next two sentences")
    assert work.chat.reading.split() == "A CAT SAT. A cat ran.".split()
    do(work, "select the next three sentences", "dictate gone", "scratch that")
    assert paragraphs(work) == [edited[0].replace("*", ""), *edited[1:]]


@pytest.mark.parametrize("browser", ["firefox", "chromium"])
def test_rich_text_keeps_its_markup(request, work, browser):
    def shows(html):
        def now():
            return " ".join(work.site.log[-1].replace("&nbsp;", " ").replace("<br>", "").split())

        try:
            until(lambda: work.site.log and html in now(), 5)
        finally:
            assert html in now()

    work.site.page = RICH
    work.open(browser)
    do(work, "go to the bottom", "dictate it's cheap new paragraph or tea", "scratch that")
    shows("<p>Buy milk</p>")
    do(work, "replace blue with green", "uppercase the green link")
    shows('<p>See <a href="/a">THE <b>GREEN</b> LINK</a> and')
    do(work, "delete from link to and", "undo that")
    shows("<b>GREEN</b> LINK</a> and <i>a red</i> one.")
    do(work, "replace red with pink", "choose one", "bold door", "bold door", "italicize shut")
    shows("<i>a pink</i> one.</p><p>A red <b>door</b>. It is <i>shut</i>.</p>")
    do(work, "undo that", "unbold door", "delete the first paragraph")
    shows("<p>A red door. It is shut.</p>")
    first_block = work.site.log[-1][:6]
    do(work, "bullet this line", "cut previous sentence")
    shows("<li>Buy milk</li>")
    shows("<p>A red door.</p>")
    assert clipboard() == "It is shut."
    do(work, "click message", "click plain")
    assert "plain text" in work.say("bold words")
    assert "shortcut" not in work.site.log
    if browser == "chromium":
        reason = "Chromium gives the first paragraph's block to the one that moves up"
        request.applymarker(known_failure(reason))
    assert first_block == "<p>See"


def test_a_mail_is_edited_as_it_is_written(work):
    mail = work.thunderbird()
    do(work, "new message to sam at example dot com")
    work.sees("Write:")
    do(work, "go to the subject", "dictate Tea", "go to the body", "dictate It's a blue day")
    do(work, "dictate new paragraph Buy milk", "dictate and it's jam", "scratch that")
    do(work, "replace blue with green", "bold green", "bullet the last paragraph")
    xdotool("key", "ctrl+s")
    (draft,) = until(lambda: mail.folder("Drafts"))
    html = " ".join(draft.get_body("html").get_content().replace("&nbsp;", " ").split())
    assert "It's a <b>green</b> day" in html
    assert re.search(r"<li>\s*Buy milk\s*(<br>)?\s*</li>", html)


def test_a_plain_editor(work):
    work.open("mousepad", "One two. Three apples.\n\nFive six\nseven\n\nEight nine ten.")
    do(work, "go to the top", "move down two paragraphs", "delete line", "copy previous line")
    assert clipboard() == "Five six"
    do(work, "go to the bottom", "scratch word", "dictate eleven", "capitalize previous two words")
    do(work, "go to apples", "delete to the end of the sentence", "all caps the first word")
    do(work, "go before six", "select next 2 characters", "spell that", "f o")
    expected = "ONE two. Three \n\nFive fox\n\nEight Nine Eleven"
    assert saved(work, "notes.txt").read_text().strip() == expected


def test_the_cells_of_a_sheet_are_left_alone(work):
    work.calc(rows=[["Tea", "Milk", "Jam"], [1, 2, 3]])
    work.wait_for("cell", 60)
    for command in ("delete line", "delete next two words", "scratch word", "cut tea"):
        assert "not open for editing" in work.say(command)
    work.say("press down", "press down", "dictate Eggs", "press enter")
    cells = read_sheet(saved(work, "sheet.fods"))
    assert list(cells.values()) == ["Tea", "Milk", "Jam", "1", "2", "3", "Eggs"]
