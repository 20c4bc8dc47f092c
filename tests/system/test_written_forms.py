"""Dictation takes its form from the fields of real applications."""

import pytest
from applications import xdotool
from helpers import until, write

from assistant.desktop.purposes import form_at
from assistant.text.forms import Form

pytestmark = pytest.mark.slow

PAGE = """<!doctype html><meta charset="utf-8"><title>Notes</title>
<label>Full name <input autofocus></label>
<input type="search" aria-label="Trains">
<input type="tel" aria-label="Daytime">"""


def wait_for_form(work, form):
    until(lambda: form_at(work.focus()) is form, 60)


def wait_for_text(work, text):
    def shown():
        field = work.desktop.controls.focused_text(work.desktop.windows.focused())
        return field and field.text

    until(lambda: shown() == text)


def test_the_fields_of_a_form(work):
    work.site.page = PAGE
    work.firefox()
    work.sees("Notes")
    for form in (Form.NAME, Form.SEARCH):
        wait_for_form(work, form)
        xdotool("key", "Tab")
    wait_for_form(work, Form.TELEPHONE)
    work.do("dictate oh double seven one two three")
    wait_for_text(work, "077123")


def test_code_and_the_name_of_its_file(work):
    work.session.start("geany", write(work.folder / "main.js", ""))
    work.sees("main.js")
    work.wait_for("code", 60)
    work.do(
        "dictate if open paren done close paren open brace new line total equals zero",
        "dictate new line",
        "dictate close brace",
    )
    wait_for_text(work, "if (done) {\n    total = 0\n}")
    work.do("scratch that")
    wait_for_text(work, "if (done) {\n    total = 0\n    ")
    work.do("click file", "click save as")
    wait_for_form(work, Form.FILE_NAME)
    work.do("dictate sums dot txt")
    wait_for_text(work, "sums.txt")
