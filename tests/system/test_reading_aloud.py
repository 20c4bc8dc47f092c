"""Reading aloud in a room where the microphone hears the loudspeaker."""

import subprocess
import time
from contextlib import suppress

import pytest
from helpers import Running, intents, known_failure, until, write

STOPS_READING = known_failure(
    "a longer scrap of its own echo may pass for dictation, which stops the reading", strict=False
)
TEXT = (
    "To begin again, select all. Delete that. Press enter. Save the file. "
    "Computer, go to sleep. Then type number forty two, and close the window. "
) * 12
READER = f"""
from assistant import Skill

reader = Skill('start: "tell me the story" -> story', modes=("command", "dictation"))

@reader.on("story")
async def story(turn):
    await turn.read_aloud({TEXT!r})
"""


class Loudspeaker:
    """Harken's own way into the room, with a volume that does not change the user's."""

    def __init__(self):
        self._pactl("load-module", "module-remap-sink", "sink_name=loudspeaker", "master=room")
        rows = map(str.split, self._pactl("list", "short", "sinks").splitlines())
        self._sink = next(row[0] for row in rows if row[1] == "loudspeaker")

    def set_volume(self, percent):
        self._pactl("set-sink-volume", "loudspeaker", f"{percent}%")

    def streams(self):
        """PortAudio opens trial streams for an instant, before the one that it plays on."""
        before = self._streams()
        time.sleep(0.2)
        return before & self._streams()

    def wait_for_passages(self, count):
        seen = set()
        until(lambda: seen.update(self.streams()) or len(seen) >= count, 90)

    def is_silent(self):
        return not any(self.streams() for _ in range(10))

    def _streams(self):
        rows = map(str.split, self._pactl("list", "short", "sink-inputs").splitlines())
        return {row[0] for row in rows if row[1] == self._sink}

    def _pactl(self, *words):
        return subprocess.check_output(["pactl", *words], text=True)


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["--awake", "--dictate"])
def test_it_hears_the_user_and_never_its_own_reading(pulse, home, request, monkeypatch, mode):
    if mode == "--dictate":
        request.getfixturevalue("whisper_tiny")
    write(home / "skills/reader.py", READER)
    write(home / "settings.toml", "speak_replies = false\nsounds = false")
    loudspeaker = Loudspeaker()
    loudspeaker.set_volume(40)  # It is then 24 dB down.
    with monkeypatch.context() as for_harken:
        for_harken.setenv("PULSE_SINK", "loudspeaker")
        running = Running(mode)
    with running:
        pulse.play("tell me the story")
        assert intents(running.next()) == ["story"]
        loudspeaker.wait_for_passages(2)
        pulse.play("faster")
        assert running.next()["reply"] == "200 words a minute."
        loudspeaker.wait_for_passages(1)
        pulse.play(1.0, "stop")
        assert intents(running.next()) == ["stop_reading"]
        until(loudspeaker.is_silent, 10)
        pulse.play("continue reading")
        assert intents(running.next()) == ["continue_reading"]
        loudspeaker.wait_for_passages(1)
        loudspeaker.set_volume(100)  # This misleads the echo guard, in mid-sentence.
        goes_on = False
        with suppress(AssertionError):
            loudspeaker.wait_for_passages(3)
            goes_on = True
        assert not [result for result in running.results.queue if result["accepted"]]
    assert "forty two" not in "".join(running.log)
    if mode == "--dictate" and not goes_on:
        request.applymarker(STOPS_READING)
    assert goes_on
