"""Snapshots are the screen's text. UPDATE_SNAPSHOTS=1 writes them anew."""

import asyncio
import os
import queue
import re
import threading
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from helpers import room, until, write
from utterances import MODELS

from assistant.language.lexicon.lexicon import Lexicon
from assistant.runtime.options import Options
from assistant.runtime.spoken_replies import SpokenReplies
from assistant.speaker.learning import teacher
from assistant.speaker.profiles.profile import Profile, Word
from assistant.speaker.profiles.settings import load_settings
from assistant.support.messages.events import MicrophoneState, Notice
from assistant.support.messages.requests import Publish
from assistant.ui.tui.app import HarkenApp

listening = threading.Event()
sounds = queue.SimpleQueue()


def source(engine):
    listening.set()
    engine.send(Publish(MicrophoneState("USB headset", working=True)))
    while not engine.stopped:
        engine.pump(0.02)
        if not sounds.empty():
            engine.feed(sounds.get())


@pytest.fixture(autouse=True)
def no_speaker(monkeypatch):
    monkeypatch.setattr("assistant.runtime.spoken_replies.Speaker", lambda _hooks: None)


def screen(app):
    return "".join(strip.text.rstrip() + "\n" for strip in app.screen._compositor.render_strips())


async def see(pilot, text, present=True):
    for _ in range(2400):
        if (text in screen(pilot.app)) == present:
            return await pilot.pause()
        await asyncio.sleep(0.05)
    raise AssertionError(f"{text!r} in:\n{screen(pilot.app)}")


async def type_in(pilot, text):
    pilot.app.focused.value = text
    await pilot.press("enter")


def hear(text, pause=1):
    sounds.put(room(0.5, text, pause))


async def matches(pilot, name):
    await pilot.pause(0.3)
    path = Path(__file__).parent / "snapshots" / f"{name}.txt"
    text = screen(pilot.app)
    if pilot.app.screen.is_modal:  # what lies behind a dialog is drawn at its leisure
        text = "".join(line + "\n" for line in re.findall("[┏┃┗].*[┓┃┛]", text))
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text)
    return text == path.read_text()


@asynccontextmanager
async def opened(home, settings="set_up = true", dry_run=True, backend="cpu"):
    write(home / "settings.toml", settings)
    listening.clear()
    app = HarkenApp(Options(dry_run=dry_run, meters=True, backend=backend), source)
    async with app.run_test(size=(80, 24)) as pilot:
        await see(pilot, "USB headset" if settings else "Welcome")
        assert await asyncio.to_thread(listening.wait, 120)
        yield pilot
    assert not app._engine_thread.is_alive()


@pytest.mark.parametrize("theme", ["textual-dark", "textual-light"])
@pytest.mark.slow
async def test_a_conversation_at_80_by_24(home, theme):
    async with opened(home, f'set_up = true\ntheme = "{theme}"') as pilot:
        await see(pilot, "APPS")
        assert await matches(pilot, "start")
        for text, shown in [
            ("open browser", "focus firefox"),
            ("fly", "Refused"),
            ("close it", "ANSWERS"),
        ]:
            await type_in(pilot, text)
            await see(pilot, shown)
        assert pilot.app.theme == theme
        assert await matches(pilot, "question")


@pytest.mark.parametrize("how", ["mouse", "keys", "voice"])
@pytest.mark.slow
async def test_a_question_is_answered_any_way(home, how):
    async with opened(home) as pilot:
        await type_in(pilot, "open browser and close it")
        await see(pilot, "? Close firefox?")
        if how == "mouse":
            await pilot.click("QuestionBox Button")
        elif how == "keys":
            await type_in(pilot, "yes")
        else:
            hear("yes please")
        await see(pilot, "Closed firefox.")


@pytest.mark.parametrize("how", ["keys", "voice"])
@pytest.mark.slow
async def test_explain_that_is_about_the_utterance_before_it(home, how):
    async with opened(home) as pilot:
        hear("computer, what is two plus two")
        await asyncio.to_thread(until, lambda: pilot.app._last_heard)
        if how == "keys":
            await type_in(pilot, "explain that")
        else:
            hear("computer, explain that")
        await see(pilot, "Reasons to believe")
        assert re.search(r"1 +1 +\d+% +computer what is two plus two", screen(pilot.app))


@pytest.mark.slow
async def test_modes_by_key(home):
    async with opened(home) as pilot:
        for key, mode in [("f2", "AWAKE"), ("f3", "MUTED"), ("f4", "LISTENING")]:
            await pilot.press(key)
            await see(pilot, mode)
        hear("what is two plus two")
        await see(pilot, "« 4.")
        await see(pilot, "MUTED")
        assert any(each in screen(pilot.app) for each in "▘▝▖▗▚▞")  # the spectrogram
        await pilot.press("f6")
        await see(pilot, "At first")
        await see(pilot, "sounds like a command")
        await pilot.press("escape", "f3")
        await see(pilot, "AWAKE")


@pytest.mark.slow
async def test_searching_picking_and_the_palette(home):
    async with opened(home) as pilot:
        await pilot.press("f1", *"louder")
        await see(pilot, "APPS", present=False)
        await see(pilot, "make it louder")
        await pilot.press("enter", "enter", "enter")
        await see(pilot, "set the volume to 60%")
        await pilot.press("ctrl+p", *"mute")
        await see(pilot, "Close or open the microphone")
        await pilot.press("enter")
        await see(pilot, "MUTED")


@pytest.mark.slow
async def test_settings_are_checked_and_saved(home):
    async with opened(home, dry_run=False) as pilot:
        await pilot.press("f5")
        await see(pilot, "Caution")
        assert await matches(pilot, "settings")
        await type_in(pilot, "123")
        await see(pilot, "! name must be a word")
        await type_in(pilot, "Jeeves")
        await see(pilot, "Caution", present=False)
        await see(pilot, 'say "Jeeves" first')
    assert load_settings()[0].name == "Jeeves"


@pytest.mark.slow
async def test_the_first_run_needs_no_hands(home):
    async with opened(home, "", dry_run=False) as pilot:
        await see(pilot, "Welcome")
        await see(pilot, "4. To dictate")
        assert await matches(pilot, "first-run")
        hear("computer, what time is it")
        await see(pilot, "✓ good")
        await see(pilot, "Welcome", present=False)
    assert load_settings()[0].set_up


@pytest.mark.slow
async def test_the_first_runs_button_asks_before_it_downloads(home):
    async with opened(home, "", dry_run=False) as pilot:
        await see(pilot, "4. To dictate")
        await pilot.click("#download")
        await see(pilot, "Download whisper-base from Hugging Face?")


@pytest.mark.slow
async def test_hostile_text_stays_text_and_a_key_hushes(home, monkeypatch):
    async with opened(home) as pilot:
        pilot.app._inbox.send(Publish(Notice("[bold]x[/] \x1b[2J [/oops]")))
        await see(pilot, "[bold]x[/] \ufffd[2J [/oops]")
        hushed = []
        monkeypatch.setattr(SpokenReplies, "hush", lambda replies: hushed.append(replies))
        await pilot.press("x")
        assert await asyncio.to_thread(until, lambda: hushed)


@pytest.mark.slow
async def test_the_vocabulary_screen(home, tmp_path):
    takes = [room(0.3, "click", pause) for pause in (0.3, 0.4, 0.5)]
    teacher.enrol(Profile("default", print), Word("x[b]zap", ()), takes, Lexicon(), models=MODELS)
    async with opened(home, dry_run=False) as pilot:
        await pilot.press("f7")
        await see(pilot, "x[b]zap")
        assert await matches(pilot, "words")
        await pilot.click("#export")
        await see(pilot, "Words exported: 1.")
        await pilot.click("#forget")
        await see(pilot, "? Forget x[b]zap")
        await type_in(pilot, "yes")
        await see(pilot, "Forgotten.")
        await pilot.press("f7")
        await pilot.click("#load")
        await see(pilot, "Words added: 1.")


@pytest.mark.slow
async def test_practice_shows_words_sounds_and_pitch(home):
    async with opened(home) as pilot:
        await type_in(pilot, "practice my own text")
        await see(pilot, "? Type or say a text")
        await type_in(pilot, "the road is right")
        await see(pilot, "? Read it aloud")
        assert await matches(pilot, "practice")
        hear("the load is right", 2.5)
        await see(pilot, 'heard as "load"')
        await see(pilot, "? Read it aloud")
        hear("road", 2.5)
        await see(pilot, "✗\xa0road")
        await see(pilot, "Go on, or hear it?")
        parts = "kHz", "sound", "pitch", "ɹ", "fluency", "finish"
        for part in parts:  # The buttons and the chart are drawn a moment after the question.
            await see(pilot, part)
        shown = screen(pilot.app)
        assert all(part in shown for part in parts)
        await type_in(pilot, "finish")
        await see(pilot, "Your weakest sounds")
        assert "take" not in screen(pilot.app)
        await pilot.press("escape")
        await see(pilot, "You can say")


@pytest.mark.slow
async def test_teaching_and_adapting_have_screens_of_their_own(home):
    async with opened(home) as pilot:
        await type_in(pilot, "learn a new word")
        await see(pilot, "0 of 3 takes done")
        await see(pilot, "? Say the word.")
        hear("kubernetes")
        await see(pilot, "Second take")
        await pilot.press("escape")
        await see(pilot, "You can say")
        await type_in(pilot, "adapt to my voice")
        await see(pilot, "0 of 15 phrases done")


@pytest.mark.slow
async def test_the_accelerator_reports_its_load(home):
    async with opened(home, backend="sim") as pilot:
        hear("computer, what is two plus two")
        await see(pilot, "« 4.")
        await pilot.press("f8")
        await see(pilot, "Simulated, over")
        await see(pilot, "Processors in use")


@pytest.mark.slow
async def test_held_text_is_shown_and_a_failure_gets_no_tick(home):
    async with opened(home) as pilot:
        await type_in(pilot, "open terminal and select all and dictate [b]my words")
        await see(pilot, 'Held: "[b]my words"')
        await see(pilot, "✗ open terminal")
        await type_in(pilot, "drop it")
        await see(pilot, "✓ drop it")
        await see(pilot, "Held:", present=False)
