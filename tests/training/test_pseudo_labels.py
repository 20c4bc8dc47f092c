from concurrent.futures import Future
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
import soundfile
from helpers import speak, write

from assistant.language.lexicon.lexicon import Lexicon
from assistant.pretrained.choice import WhisperChoice
from assistant.pretrained.whisper.results import WhisperTranscript
from assistant.support.errors import HarkenError
from assistant.support.manifest import read_manifest
from assistant.support.weights import SHIPPED
from assistant.training import pseudo_labels
from assistant.training.frame_scorer import FrameScorer, read_acoustic_weights

SAID = "we walked two miles along the river"


@pytest.fixture(scope="module")
def scorer():
    return FrameScorer.from_weights(read_acoustic_weights(SHIPPED))


@pytest.mark.parametrize(
    ("text", "log_prob", "runaway", "kept"),
    [
        ("We walked two miles along the river.", -0.2, False, True),
        ("We walked two miles along the river.", -1.5, False, False),
        ("We walked two miles along the river.", -0.2, True, False),
        ("We walked 2 miles along the river.", -0.2, False, False),
        ("We walked two miles along the rivver.", -0.2, False, False),
        ("We walked along the river.", -0.2, False, False),
        ("Thanks for watching!", -0.2, False, False),
        ("", -0.2, False, False),
    ],
)
def test_only_a_sure_transcript_that_fits_the_sound_is_kept(text, log_prob, runaway, kept, scorer):
    transcript = WhisperTranscript(text, log_prob, 0.0, runaway)
    assert pseudo_labels.is_trustworthy(transcript, speak(SAID), scorer, Lexicon()) == kept


def test_a_second_run_reuses_the_transcripts_of_the_same_model(scorer, tmp_path, monkeypatch):
    asked = []

    def transcribe(samples):
        asked.append(samples)
        future = Future()
        future.set_result(WhisperTranscript(f"{SAID.capitalize()}.", -0.1, 0.0, False))
        return future

    choice = WhisperChoice("stand-in", tmp_path, False)
    worker = nullcontext(SimpleNamespace(transcribe=transcribe))
    monkeypatch.setattr(pseudo_labels, "choose_whisper", lambda _: choice)
    monkeypatch.setattr(pseudo_labels, "WhisperWorker", lambda _: worker)
    for name, text in (("right", SAID), ("wrong", "nothing of the kind was ever spoken here")):
        soundfile.write(tmp_path / f"{name}.wav", speak(text), 16000)
    talk = write(tmp_path / "talk.tsv", "path\nright.wav\nmissing.wav\nwrong.wav")
    for model, requests in (("first", 2), ("first", 2), ("second", 4)):
        write(tmp_path / "model.bin", model)
        manifest = pseudo_labels.label_with_whisper([talk], scorer, Lexicon(), tmp_path / "work")
        assert [(c.path.name, c.text) for c in read_manifest(manifest)] == [("right.wav", SAID)]
        assert len(asked) == requests


def test_without_whisper_the_remedy_is_given(scorer, tmp_path):
    with pytest.raises(HarkenError, match="harken models install"):
        pseudo_labels.label_with_whisper([], scorer, Lexicon(), tmp_path)
