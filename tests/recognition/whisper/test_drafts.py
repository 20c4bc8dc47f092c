"""Live words, with a worker that answers when the test says so."""

from concurrent.futures import Future
from types import SimpleNamespace

import numpy as np
import pytest

from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.recognition.judges.faults import Faults
from assistant.recognition.whisper import drafts

SOUND = np.random.default_rng(0).normal(0, 0.1, 160000).astype("f")
SOUND[64000:65600] = 0


class Rig:
    def __init__(self, monkeypatch):
        self.now, self.asked, self.notices = 0.0, [], []
        monkeypatch.setattr(drafts, "time", SimpleNamespace(monotonic=lambda: self.now))
        self.drafts = drafts.Drafts(self, Faults(self.notices.append))
        self.at(0.0)

    def transcribe(self, samples, prompt, draft, is_rough):
        self.asked.append((len(samples) / 16000, prompt, draft))
        self.answer = Future()
        return self.answer

    def at(self, seconds, start=0.0):
        self.now = seconds
        return self.drafts.words_so_far(SOUND[: round(16000 * (seconds - start))], start)

    def write(self, text, no_speech_prob=0.0):
        self.answer.set_result(WhisperTranscript(text, -0.2, no_speech_prob, runaway=False))


@pytest.fixture
def rig(monkeypatch):
    return Rig(monkeypatch)


def test_each_draft_begins_from_the_last_and_none_waits_behind_another(rig):
    assert (rig.at(0.5), rig.at(1.0)) == ("", "")
    rig.write("We walk.")
    assert rig.at(1.5) == "We walk"
    assert rig.asked == [(0.5, "", ""), (1.5, "", "We walk")]
    rig.write("We walked home.")
    assert (rig.at(1.6), rig.at(2.0, start=1.9)) == ("We walked home", "")


def test_only_the_end_of_a_long_phrase_is_drafted_again(rig):
    rig.at(5.0)
    rig.write("one two three four")
    rig.at(7.0)
    rig.write("One two three.")
    assert rig.at(7.5) == "One two three. four"
    assert rig.asked[1:] == [(4.05, "", "one two three four"), (3.45, "One two three.", "four")]


def test_the_final_text_is_guessed_from_its_own_draft_until_that_is_forgotten(rig):
    rig.at(0.5)
    rig.write("We walk")
    rig.at(3.0, start=2.0)
    assert (rig.drafts.guess_for(0.2), rig.drafts.guess_for(2.2)) == ("We walk.", "")
    rig.drafts.forget()
    assert rig.drafts.guess_for(0.2) == ""


def test_a_pause_gets_no_new_draft(rig):
    rig.at(4.0)
    rig.write("We walk")
    for pause in (0.3, 0.6):
        rig.now += 1
        rig.drafts.words_so_far(np.pad(SOUND[:64000], (0, round(16000 * pause))), 0.0)
    assert [seconds for seconds, _, _ in rig.asked] == [4.0]


def test_noise_shows_no_words_and_a_failure_is_told(rig):
    rig.at(0.5)
    rig.write("Thank you.", no_speech_prob=0.7)
    assert rig.at(1.0) == ""
    rig.answer.set_exception(WorkerError("Whisper stopped."))
    assert (rig.at(1.1), len(rig.notices)) == ("", 1)


def test_a_recording_that_is_read_at_full_speed_gets_no_draft(rig):
    assert (rig.drafts.words_so_far(SOUND, 0.0), rig.asked) == ("", [])
