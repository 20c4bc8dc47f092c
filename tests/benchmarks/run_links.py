"""The runs of `python -m benchmarks links`, which names this file. The tests do not collect it."""

import json
import os
import random
import time

import pytest
from applications import xdotool
from helpers import Chat, until

from assistant.skill_api.messages import Finished
from assistant.support.messages.requests import TypeText
from benchmarks.links import RESULTS_VARIABLE
from benchmarks.speed import plain_words

LINKS, LOADS, REST_SECONDS = 2000, 3, 3.0
LAYOUTS = {"in a list": ("<ul>", "<li>"), "in running text": ("<p>", " ")}
SCRIPT = """<script>const tell = line => fetch('/log', {method: 'POST', body: line});
onload = () => tell('loaded ' + Date.now());
onclick = event => { event.preventDefault(); tell('clicked ' + Date.now()); };</script>"""


@pytest.mark.parametrize("browser", ["firefox", "chromium"])
def test_run(work, browser):
    """Each page has new names, so nothing that was compiled for the last one helps."""
    work._chat = chat = Chat(real_time=True, dry_run=False, awake=True)
    engine, chance, words = chat.engine, random.Random(0), plain_words()
    engine.load_recognizer()
    work.open(browser)
    work.say("what time is it")  # Harken follows events from its first look into a window.

    def running(condition):
        return until(lambda: engine.pump(0.005) or condition())

    def told(event):
        line = running(lambda: next((x for x in work.site.log if x.startswith(event)), None))
        return int(line.split()[1]) / 1000

    def rest():
        end = time.monotonic() + REST_SECONDS
        running(lambda: time.monotonic() > end)

    def is_listed(name):
        commands = engine._conversation.commands().interpret(["click", *name.split()])
        return commands and commands[0].intent == "click_control"

    for layout, (opening, between) in [*LAYOUTS.items()] * LOADS:
        names = [" ".join(chance.sample(words, 2)) for _ in range(LINKS)]
        body = "".join(f'{between}<a href="#{at}">{name}</a>' for at, name in enumerate(names))
        work.site.page = f"<!doctype html><title>{names[0]} page</title>{SCRIPT}{opening}{body}"
        rest()
        work.site.log.clear()
        xdotool("key", "F5")
        loaded = told("loaded")
        running(lambda name=names[9]: is_listed(name))
        engine._listening.recognizer.graph(engine._conversation.active_grammars())
        heard = time.time() - loaded

        rest()
        began = time.time()
        engine.send(TypeText(f"click {names[9]}"))
        clicked = told("clicked") - began

        rest()
        began, before = time.time(), len(chat.of(Finished))
        engine.send(TypeText("show numbers"))
        running(lambda before=before: len(chat.of(Finished)) > before)
        numbered = time.time() - began
        assert work.outcome == "done"
        work.say("hide numbers")

        in_view = len(work.desktop.controls.all(work.desktop.windows.focused()))
        times = {"heard": heard, "clicked": clicked, "numbered": numbered}
        load = {"browser": browser.title(), "layout": layout, "in_view": in_view, **times}
        with open(os.environ[RESULTS_VARIABLE], "a") as file:
            print(json.dumps(load), file=file)
