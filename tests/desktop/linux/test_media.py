"""Media commands mean what they say, whatever state the player is in."""

import pytest
from helpers import Chat

from assistant.desktop.linux import mpris
from assistant.desktop.pretend import pretend_desktop

AFTER = {"Play": "Playing", "Pause": "Paused", "Stop": "Stopped"}


@pytest.fixture
def player(serve):
    """Starts a stand-in MPRIS player, and gives the list of the states that it has been in."""

    def player(name, state):
        states = [state]

        def answer(path, method):
            if method == "org.freedesktop.DBus.Properties.Get":
                return "v", (("s", states[-1]),)
            command = method.removeprefix("org.mpris.MediaPlayer2.Player.")
            states.append(AFTER.get(command, command))
            return None

        serve(f"org.mpris.MediaPlayer2.{name}", answer)
        return states

    return player


def test_each_verb_is_heeded(player):
    states, chat = player("vlc", "Paused"), Chat(dry_run=False)
    assert chat.say("pause the music") == "Nothing is playing."
    assert [command.intent for command in chat.result.commands] == ["play_pause"]
    assert chat.say("resume", "play the music") == "It is playing already."
    chat.say("pause", "undo that", "stop the video", "stop the music", "next track")
    assert states == ["Paused", "Playing", "Paused", "Playing", "Stopped", "Next"]


def test_resume_goes_to_the_player_that_was_paused(player):
    idle, busy = player("audacious", "Paused"), player("firefox.instance7", "Playing")
    proxy = player("playerctld", "Playing")
    Chat(dry_run=False).say("pause the video", "resume")
    assert (idle, busy, proxy) == (["Paused"], ["Playing", "Paused", "Playing"], ["Playing"])


def test_without_a_player_each_verb_has_its_own_key():
    notes = []
    media = mpris.extend(pretend_desktop(notes.append)).media
    for action in ("pause", "play", "stop"):
        media.control(action)
    assert notes == ["press media_pause", "press media_play", "press media_stop"]


def test_a_dry_run_stays_paused_too(chat):
    chat.say("pause the music", "pause the music")
    assert chat.actions == ["press play_pause"]
