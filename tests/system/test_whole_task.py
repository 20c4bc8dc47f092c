"""Whole tasks by voice through the microphone, on real desktops, with no key pressed."""

import os
import subprocess
import time
from pathlib import Path

import pytest
from helpers import Running, intents, known_failure, speak, until, write

from assistant.desktop.detect import detect_desktop

pytestmark = pytest.mark.slow
DOUBTED_CONTROL = known_failure(
    'in some runs "click home town" is only suggested, or is found by its sound', strict=False
)
MISHEARD_VERB = known_failure('whisper-tiny writes "Brewery-place" for "replace"', strict=False)
MISHEARD_FORMATTER = known_failure('whisper-tiny writes "Nows Paces" for "no spaces"', strict=False)
PAGE = """<title>Front</title><h1>Front</h1><a href="form.html">Sign in</a>
<a href="#">Go to sleep</a><div style="height: 2000px"></div>{links}"""
FORM = """<title>Form</title>
<form onsubmit="document.title = 'Sent ' + town.value + ' ' + news.checked; return false">
<label>Home town <input id="town"></label>
<label><input id="news" type="checkbox"> Newsletter</label> <button>Submit</button></form>"""


class User:
    """Someone who speaks, waits for the result, and looks at the screen."""

    def __init__(self, pulse, running, voice):
        self._pulse, self._running, self._voice = pulse, running, voice
        self.desktop = detect_desktop()

    def speak(self, text):
        # Flite would say "mouse-a-pad".
        self._pulse.play(speak(text.replace("mousepad", "mouse pad"), self._voice), 0.2)
        return self._running.next()

    def say(self, text, expected):
        """The command must be carried out at once. A suggestion does not count."""
        result = self.speak(text)
        assert intents(result) == [expected], f"{result} {self._running.log}"
        return result

    def sees(self, title):
        return until(lambda: (w := self.desktop.windows.focused()) and title in w.title and w)

    def reads(self, text):
        def field_text():
            field = self.desktop.controls.focused_text(self.desktop.windows.focused())
            return field and field.text

        deadline = time.monotonic() + 10
        while field_text() != text and time.monotonic() < deadline:
            time.sleep(0.1)
        assert field_text() == text


def is_caption_shown():
    search = ["xdotool", "search", "--onlyvisible", "--classname", "harken-caption"]
    return subprocess.run(search, capture_output=True).stdout


@pytest.fixture
def listening(home, pulse, whisper_tiny):
    write(home / "settings.toml", "set_up = true\nspeak_replies = false")

    def start(voice="slt"):
        started.append(running := Running("--awake"))
        return User(pulse, running, voice)

    started = []
    yield start
    for running in started:
        running.__exit__()


@pytest.mark.parametrize("voice", ["slt", "rms"])
def test_writing_correcting_and_saving_in_mousepad(
    request, x11_session, listening, monkeypatch, voice
):
    monkeypatch.chdir(os.environ["HOME"])
    x11_session.open("mousepad")
    user = listening(voice)
    user.say("start dictating", "start_dictating")
    user.say("The weather is very good today.", "dictate")
    user.say("We will walk to the market.", "dictate")
    user.say("This sentence is a mistake.", "dictate")
    user.say("scratch that", "undo")
    if voice == "rms":
        request.applymarker(MISHEARD_VERB)
    user.say("replace market with station", "replace_text")
    user.say("stop dictating", "stop_dictating")
    user.say("save as morning", "save_as")
    saved = Path.home() / "morning"
    until(lambda: saved.exists() and saved.read_text())
    assert saved.read_text() == "The weather is very good today. We will walk to the station."


@pytest.mark.parametrize("kind", ["x11", "gnome", "kde"])
def test_a_task_from_opening_to_closing(kind, request, listening, monkeypatch, tmp_path):
    session = request.getfixturevalue(f"{kind}_session")
    monkeypatch.chdir(Path.home())
    typed = tmp_path / "typed.txt"
    session.open("xterm", "-T", "Other", "-e", "tee", typed)
    user = listening()
    if kind == "gnome":  # Its consent to press keys is given by voice too.
        user.sees("Remote desktop")
        user.say("click allow remote interaction", "click_control")
        user.say("click share", "click_control")
        user.sees("Other")
    user.say("open mousepad", "open_app")
    user.sees("Untitled 1")
    user.say("open the file menu", "open_menu")
    until(is_caption_shown)
    user.say("click new", "click_control")
    user.sees("Untitled 2")
    user.say("dictate, the train leaves in the morning", "dictate")
    user.reads("The train leaves in the morning.")
    user.say("save as journey", "save_as")
    user.sees("journey")
    user.say("next window", "cycle_windows")
    user.sees("Other")
    user.say("switch to mousepad", "switch_app")
    user.sees("journey")
    assert "?" in user.say("close the window", "close_window")["reply"]
    user.sees("journey")
    user.say("yes please", "yes")
    until(lambda: [window.title for window in user.desktop.windows.all()] == ["Other"])
    assert (Path.home() / "journey").read_text() == "The train leaves in the morning."
    assert typed.read_text() == ""


@pytest.mark.parametrize(
    ("formatter", "town"), [("snake case", "green_river"), ("no spaces", "greenriver")]
)
def test_following_a_link_and_filling_a_form(
    request, x11_session, listening, tmp_path, formatter, town
):
    links = "".join(f'<p><a href="#{n}">Story {n}</a>' for n in range(3000))
    page = write(tmp_path / "front.html", PAGE.format(links=links))
    write(tmp_path / "form.html", FORM)
    offline = "background-networking component-update sync quic gpu".split()
    x11_session.open(
        "chromium",
        *(f"--disable-{feature}" for feature in offline),
        *["--no-sandbox"] * (os.geteuid() == 0),
        *("--no-first-run", "--force-renderer-accessibility", "--password-store=basic"),
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path / 'chromium'}",
        page.as_uri(),
    )
    user = listening()
    window = user.sees("Front")
    until(lambda: "Sign in" in [control.name for control in user.desktop.controls.all(window)])
    user.say("click go to sleep", "click_control")
    user.say("click sign in", "click_control")
    user.sees("Form")
    home_town = user.speak("click home town")  # It is checked last, so that the rest is tested.
    if home_town.get("suggested"):
        user.say("yes please", "yes")
    user.say(f"dictate, {formatter}, green river", "dictate")
    if formatter == "no spaces":
        request.applymarker(MISHEARD_FORMATTER)
    user.reads(town)
    user.say("click newsletter", "click_control")
    user.say("click submit", "click_control")
    user.sees(f"Sent {town} true")
    request.applymarker(DOUBTED_CONTROL)
    assert intents(home_town) == ["click_control"]
