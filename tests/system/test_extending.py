"""Another transcriber, and a command for the dictation mode, are each one file."""

import pytest
from helpers import Chat, real_go_forward, write

from assistant.runtime import judges
from assistant.support.messages.events import Mode, PartlyHeard, Status

SPHINX = '''
"""PocketSphinx, which writes as it listens."""

from pocketsphinx import Decoder

from assistant.text.transcript import Transcript


def load(settings, models, faults):
    return [Sphinx()]


def _pcm(samples):
    return (samples.clip(-1, 1) * 32767).astype("<i2").tobytes()


class Sphinx:
    _final = _live = _start = None

    def words_so_far(self, samples, start):
        if start != self._start:
            self._live, self._start, self._taken = Decoder(loglevel="FATAL"), start, 0
            self._live.start_utt()
        if len(samples) > self._taken:
            self._live.process_raw(_pcm(samples[self._taken :]))
        self._taken = len(samples)
        return found.hypstr if (found := self._live.hyp()) else ""

    def transcribe_dictation(self, request):
        self._final = self._final or Decoder(loglevel="FATAL")
        self._final.start_utt()
        self._final.process_raw(_pcm(request.samples), full_utt=True)
        self._final.end_utt()
        found = self._final.hyp()
        return Transcript(f"{found.hypstr}.") if found and found.hypstr else None

    transcribe_command = transcribe_dictation

    def close(self):
        self._final = self._live = None
'''
SIGN_OFF = """
from assistant import Skill

letters = Skill(grammar='start: "sign the letter" -> sign', modes="dictation")


@letters.on("sign")
def sign(turn):
    turn.dictate("Best regards, Robin")
"""


def typed(chat):
    return "".join(a.removeprefix("type ") for a in chat.actions if a.startswith("type "))


@pytest.fixture
def with_sphinx(empty_cache, home, tmp_path, monkeypatch):
    folder = write(tmp_path / "judges/sphinx.py", SPHINX).parent
    monkeypatch.setattr(judges, "__path__", [*judges.__path__, str(folder)])
    write(home / "settings.toml", 'transcriber = "sphinx"')


@pytest.mark.slow
def test_another_transcriber_and_a_users_command_in_the_dictation_mode(with_sphinx, home):
    write(home / "skills/letters.py", SIGN_OFF)
    chat = Chat(awake=True)
    chat.say("open editor")
    assert chat.hear("sign the letter") == []
    assert chat.hear("start dictating") == ["start_dictating"]
    assert chat.hear(real_go_forward()) == ["dictate"]
    assert typed(chat) == "Go forward ten meters."
    assert any(event.text.startswith("go forward") for event in chat.of(PartlyHeard))
    assert chat.hear("sign the letter") == ["sign"]
    assert typed(chat) == "Go forward ten meters. Best regards, Robin"
    assert chat.hear("scratch that") == ["undo"]
    assert (chat.actions[-1], chat.problems) == ("press backspace x20", [])


def test_a_transcriber_that_is_not_there_is_named_with_those_that_are(home):
    write(home / "settings.toml", 'transcriber = "parrot"')
    chat = Chat(awake=True)
    chat.hear("start dictating")
    assert chat.replies == ["There is no transcriber 'parrot'. Set transcriber to one of: whisper."]
    assert (chat.problems, chat.of(Status)[-1].mode) == (chat.replies, Mode.AWAKE)
