"""Dictating and editing in real applications, while other things take the focus at random moments.

With `--interruptions 200 -s` it is the benchmark, and prints its figures.
"""

import random
import threading
import time
from collections import Counter
from contextlib import suppress

import pytest
from applications import xdotool
from helpers import until

from assistant import Control
from assistant.desktop.labels import is_same_label
from assistant.desktop.linux.atspi import menus
from assistant.desktop.linux.atspi.tree import open_tree
from assistant.desktop.linux.x11.display import open_display

pytestmark = pytest.mark.slow
WORDS = """river garden window mountain kitchen doctor village forest station letter silver yellow
paper morning travel little around simple answer table""".split()
ROUNDS_BETWEEN_READINGS = 4
LEAD_SECONDS = 0.15  # An intruder takes a while to appear, so some set out before the phrase.
OWN_DIALOGS = {"mousepad": "about", "featherpad": "about", "writer": "about libreoffice"}


def closed_menu_item(window, label):
    """It can be pressed with its menu closed, so that its dialog comes with no warning."""
    with open_tree() as tree:
        entries = menus._entries(tree, menus.Menus()._bar(tree, window)).values()
    node = next(each.node for each, name in entries if is_same_label(name, label))
    return Control(label, "item", (0, 0, 0, 0), node)


class Intruders:
    """Each kind has a way to take the focus, and a way to give it back."""

    def __init__(self, work, app):
        self._work, self.pressed = work, 0
        self._terminal, self.terminal_log = work.terminal()
        self._dialogs = {toolkit: work.dialog(toolkit) for toolkit in ("gtk", "qt")}
        self.window = work.open(app)
        self.kinds = ["terminal", "gtk", "qt", "menu"]
        if app in OWN_DIALOGS:
            self.kinds.append("own dialog")
            self._about = closed_menu_item(self.window, OWN_DIALOGS[app])
        else:
            self.kinds += ["button", "nothing", "confirm"]

    @property
    def log(self):
        lines = [line for _, log in self._dialogs.values() for line in log.read_text().split()]
        return Counter([*lines, *self._work.site.log])

    def begin(self, kind):
        if kind == "terminal":
            self._work.desktop.windows.focus(self._terminal)
        elif kind in self._dialogs:
            self._dialogs[kind][0]("show")
        elif kind == "menu":
            xdotool("key", "Menu")
        elif kind == "own dialog":
            self._work.desktop.controls.press(self._about, self._work.desktop.keyboard.press)
        else:
            self._work.site.orders.put(kind)

    def end(self, kind):
        """A menu or a dialog that has gone by itself has had something pressed in it."""
        try:
            until(lambda: not self._is_in_document(), 10)
        except AssertionError:
            # A page logs its own button, and a correction may take the focus back to its field.
            self.pressed += kind not in ("button", "nothing")
            return print(f"The {kind} has gone by itself.")
        if kind in self._dialogs:
            self._dialogs[kind][0]("hide")
            until(lambda: all(w.title != "Updates" for w in self._work.desktop.windows.all()))
        if kind in ("terminal", *self._dialogs):
            self._work.desktop.windows.focus(self.window)
        for _ in range(10):
            if kind in ("menu", "own dialog", "confirm"):
                xdotool("key", "Escape")
            elif kind in ("button", "nothing"):
                self._work.site.orders.put("notes")
            with suppress(AssertionError):
                return until(self._is_in_document, 3)
        raise AssertionError(f"The {kind} does not go: {self._work.focus()}")

    def _is_in_document(self):
        focus = self._work.focus()
        with open_display() as display:
            is_free = not any(display.grabs())
        return is_free and focus.place == "prose" and focus.window.id == self.window.id


def count_sent(keyboard, monkeypatch):
    sent, type_checked = [], keyboard.type_checked

    def counting(*arguments):
        for piece in type_checked(*arguments):
            sent.append(piece)
            yield piece

    monkeypatch.setattr(keyboard, "type_checked", counting)
    return sent


def next_step(chance, text, number):
    """What is said, the characters that it types, and the document that must come of it."""
    last_word = text.rpartition("\n")[2].rpartition(" ")[2]
    if text.count(last_word) == 1 and chance.random() < 0.25:
        return (
            f"replace {last_word} with lamp{number}",
            f"lamp{number}",
            text.replace(last_word, f"lamp{number}"),
        )
    words = [*chance.choices(WORDS, k=chance.randint(4, 12)), f"end{number}"]
    if chance.random() < 0.4:
        words.insert(chance.randint(1, len(words) - 2), "new line")
    said = " ".join(words)
    typed = " " + said.replace(" new line ", "\n")
    return said, typed, text + typed


@pytest.mark.parametrize("app", ["mousepad", "featherpad", "writer", "firefox", "chromium"])
def test_nothing_is_pressed_and_no_word_is_lost(work, app, request, monkeypatch):
    chance, intruders = random.Random(app), Intruders(work, app)
    sent = count_sent(work.chat.desktop.keyboard, monkeypatch)
    count, strays, held, wrong, seconds = request.config.getoption("interruptions"), [], 0, [], 0.0
    kinds = [intruders.kinds[number % len(intruders.kinds)] for number in range(count)]
    chance.shuffle(kinds)
    work.say("start dictating")
    for number, kind in enumerate(kinds):
        if number % ROUNDS_BETWEEN_READINGS == 0:
            xdotool("key", "ctrl+a", "BackSpace")
            time.sleep(0.3)
            began, text, steps = time.monotonic(), "this is how the page of the test begins", []
            work.say(text)
            seconds = time.monotonic() - began
        else:  # A window that follows a key pressed by hand counts as asked for, so speak first.
            work.say(f"word{number}")
            text += f" word{number}"
        said, typed, after = next_step(chance, text, number)
        timer = threading.Timer(chance.uniform(0, LEAD_SECONDS + seconds), intruders.begin, [kind])
        sent.clear()
        timer.start()
        time.sleep(LEAD_SECONDS)
        reply = work.say(said)
        timer.join()
        outcome, rest = work.outcome, work.held
        steps.append((kind, said, outcome, reply, rest))
        intruders.end(kind)
        if sent and rest:  # Each character that went out is in the document, or has strayed.
            arrived = len(typed.rstrip(" ")[: typed.rfind(rest.strip())])
            strays.append(max(0, len("".join(sent)) - arrived))
        if rest == said and said.startswith("replace"):  # It may have been prose, so it is held.
            work.say("drop it")
            outcome = "failed"
        elif rest:
            held += 1
            reply = work.say("type it here")
            assert not work.held, (reply, work.text(), steps)
        is_edit = said.startswith("replace")
        text = text if is_edit and outcome == "failed" else after
        if is_edit or (number + 1) % ROUNDS_BETWEEN_READINGS == 0 or number + 1 == count:
            found = work.text()
            # An edit may be stopped after the change, as it puts the cursor back.
            if found.lower() not in (text, after):
                wrong.append((found, text, steps[:]))
            text = found.lower()
    log, terminal = intruders.log, intruders.terminal_log.read_bytes()
    pressed, enters = log["button"] + intruders.pressed, terminal.count(b"\r")
    on_page = work.site.log.count("key")
    print(
        f"\n{app}: {count} interruptions, {held} held, {pressed} pressed, {enters} Enters, "
        f"{len(wrong)} wrong texts; strays in {sum(map(bool, strays))}, at most "
        f"{max(strays, default=0)}; keys in other programs {len(terminal) + log['key'] - on_page}"
    )
    assert (pressed, enters, wrong) == (0, 0, [])
