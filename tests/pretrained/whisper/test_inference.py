"""Whisper's scores and transcripts, in this process."""

import json
from functools import reduce
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import known_failure, real_go_forward, speak
from miniature_whisper import reference_log_probs, repository_files

from assistant.language.lexicon.words import split_words
from assistant.pretrained.choice import choose_whisper
from assistant.pretrained.whisper.biasing import Bias
from assistant.pretrained.whisper.log_mel import log_mel
from assistant.pretrained.whisper.tokenizer import WhisperTokenizer
from assistant.pretrained.whisper.tree_decoder import TokenTree
from assistant.support.errors import HarkenError

pytest.importorskip("ctranslate2")

from assistant.pretrained.whisper import conversion as whisper_conversion
from assistant.pretrained.whisper import inference

NOISE = np.random.default_rng(0).normal(0, 0.1, 8000).astype(np.float32)
SENTENCES = ["Go forward ten meters.", "Go backward ten meters.", "Go forward", ""]
PROMPT = "Turn left. Go backward two meters."
ROUNDS_TOO_FAR = known_failure(
    "on some processors, CTranslate2's 8-bit arithmetic moves a score by about 0.4", strict=False
)


def own_model(folder, bands=80, multilingual=True):
    (folder / "model").mkdir(parents=True)
    for name, data in repository_files(bands, multilingual).items():
        (folder / name).write_bytes(data)
    whisper_conversion.convert_whisper({p.name: p for p in folder.iterdir()}, folder / "model")
    return folder / "model"


def all_log_probs(score):
    return [*score.token_log_probs, score.end_log_prob]


@pytest.fixture
def whisper(whisper_tiny):
    loaded = inference.LoadedWhisper(whisper_tiny.folder, threads=2)
    loaded.transcribe(NOISE, "")  # It encodes its silence once, which no test should count.
    return loaded


@pytest.fixture
def encoded_frames(whisper, monkeypatch):
    """The length of each window that is encoded."""
    lengths = []

    def counted(samples, bands, frames):
        lengths.append(frames)
        return log_mel(samples, bands, frames)

    monkeypatch.setattr(inference, "log_mel", counted)
    return lengths


@pytest.mark.parametrize(
    ("bands", "multilingual", "stored_as", "computed_in", "prompt"),
    [
        pytest.param(80, True, "int8", inference._COMPUTE_TYPE, "up, down", marks=ROUNDS_TOO_FAR),
        # In these, no rounding of the arithmetic can hide a small mistake.
        (80, True, "int8", "float32", "up, down"),
        (128, False, "float16", "float32", ""),
        (128, True, "float32", "float32", "a"),
        (80, False, "int16", "float32", "a"),
    ],
)
def test_scores_are_those_of_the_definition(
    tmp_path, monkeypatch, bands, multilingual, stored_as, computed_in, prompt
):
    optimize = whisper_conversion.WhisperSpec.optimize
    monkeypatch.setattr(
        whisper_conversion.WhisperSpec, "optimize", lambda spec, **_: optimize(spec, stored_as)
    )
    monkeypatch.setattr(inference, "_COMPUTE_TYPE", computed_in)
    folder = own_model(tmp_path / "mine", bands, multilingual)
    if not multilingual:  # as older converters wrote it
        tokens = json.loads((folder / "vocabulary.json").read_bytes())
        (folder / "vocabulary.txt").write_text("".join(f"{t}\n" for t in tokens), "utf-8")
        (folder / "vocabulary.json").unlink()
    whisper = inference.LoadedWhisper(choose_whisper(str(folder)).folder)
    sentences = ["go on", "go", "go up", "no", "go", ""]
    for text, score in zip(sentences, whisper.score(NOISE, prompt, sentences, 2), strict=True):
        expected = reference_log_probs(log_mel(NOISE, bands, 200), prompt, text, multilingual)
        tolerance = {"int8": 0.08, "int16": 0.01, "float16": 0.005, "float32": 1e-4}[stored_as]
        assert all_log_probs(score) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("tolerance", [0.5, pytest.param(0.25, marks=ROUNDS_TOO_FAR)])
def test_scores_agree_with_ctranslate2s_decoder(whisper, tolerance):
    ours = whisper.score(real_go_forward(), PROMPT, SENTENCES)
    whisper.device = "cuda"  # the way that a GPU scores, run here on the CPU
    for mine, theirs in zip(ours, whisper.score(real_go_forward(), PROMPT, SENTENCES), strict=True):
        assert all_log_probs(mine) == pytest.approx(all_log_probs(theirs), abs=tolerance, rel=0.08)


def test_the_scores_find_the_wrong_word_and_the_early_end(whisper):
    right, wrong, short, empty = whisper.score(real_go_forward(), PROMPT, SENTENCES)
    assert right.token_words == (0, 1, 2, 3, 3)
    assert right.log_prob > max(wrong.log_prob, short.log_prob, empty.log_prob) + 3
    assert np.argmin(wrong.word_log_probs) == 1
    assert short.end_log_prob < -4 < -2 < right.end_log_prob


def test_the_prompt_sets_the_style(whisper):
    styles = ["Go forward 10 meters.", "go forward ten meters"]
    for index, prompt in enumerate(["Go back 2 meters.", "turn left go back two meters"]):
        scores = whisper.score(real_go_forward(), prompt, styles)
        assert np.argmax([score.log_prob for score in scores]) == index


def test_shared_beginnings_are_one_branch():
    tree = TokenTree()
    root = tree.add([7, 8])[-1]
    paths = [tree.add(sentence, root) for sentence in ([1, 2], [1, 3], [1])]
    assert (tree.tokens, paths) == ([7, 8, 1, 2, 3], [[2, 3], [2, 4], [2]])
    assert tree.visible()[4].tolist() == [True, True, True, False, True]


@pytest.fixture
def passes(monkeypatch):
    """One item for each pass of the decoder."""
    counted, logits = [], inference.TreeDecoder.logits
    monkeypatch.setattr(
        inference.TreeDecoder, "logits", lambda *given: counted.append(1) or logits(*given)
    )
    return counted


def test_a_draft_saves_passes_and_changes_no_word(whisper, passes):
    sound = speak("the children walked very slowly to the old station", "rms")
    alone = whisper.transcribe(sound, "", beam_size=5)
    needed, right = len(passes), alone.text
    for draft in (right, right.replace("very", "ferry and"), "Nothing like it at all."):
        passes.clear()
        heard = whisper.transcribe(sound, "", beam_size=5, draft=draft)
        assert (heard.text, len(passes) <= needed) == (right, True)
        assert heard.mean_log_prob == pytest.approx(alone.mean_log_prob, abs=0.005)
        assert draft != right or len(passes) <= needed // 2


def test_a_short_window_gives_the_text_of_ctranslate2s_search_in_a_long_one(
    whisper, encoded_frames
):
    sound = speak("the orchard was sparkling in the sun", "rms")
    ours = whisper.transcribe(sound, "", beam_size=5)
    assert encoded_frames[0] <= 400
    whisper.device = "cuda"  # the way that a GPU searches, run here on the CPU
    theirs = whisper.transcribe(sound, "", beam_size=5)
    assert split_words(ours.text) == split_words(theirs.text)


def test_a_favoured_phrase_wins_only_where_it_was_said(whisper):
    favoured = {"Kathryn": [12.0]}
    said, unsaid = speak("please ask Catherine about it", "rms"), real_go_forward()
    assert "Kathryn" not in whisper.transcribe(said, "", beam_size=5).text
    assert "Kathryn" in whisper.transcribe(said, "", beam_size=5, favoured=favoured).text
    assert "Kath" not in whisper.transcribe(unsaid, "", beam_size=5, favoured=favoured).text


def test_a_favoured_phrase_gains_only_as_often_as_it_is_listed(whisper_tiny):
    tokenizer = WhisperTokenizer(whisper_tiny.folder)
    bias = Bias({"comma": [5.0, 2.0]}, tokenizer)
    earned = [
        reduce(bias.after, tokenizer.encode(text), bias.start).earned
        for text in (" Comma.", " a comma b comma c comma.", " commando.")
    ]
    assert earned == [5.0, 7.0, 0.0]


def test_the_same_samples_are_encoded_once(whisper, encoded_frames):
    whisper.score(real_go_forward(), PROMPT, SENTENCES, 25)
    whisper.score(real_go_forward(), "", ["Stop."], 25)
    heard = whisper.transcribe(real_go_forward(), PROMPT)
    assert encoded_frames == [2500]
    assert heard.text.replace("10", "ten") == SENTENCES[0]
    whisper.score(real_go_forward() / 2, "", ["Stop."], 1)
    assert encoded_frames == [2500, 400]  # the clip is never cut to fit


def test_a_transcripts_mean_is_that_of_its_scores(whisper):
    heard = whisper.transcribe(real_go_forward(), PROMPT, 30)
    (score,) = whisper.score(real_go_forward(), PROMPT, [heard.text], 30)
    assert heard.mean_log_prob == pytest.approx(np.mean(all_log_probs(score)), abs=0.04)
    assert not heard.runaway
    assert heard.no_speech_prob < 0.2 < whisper.transcribe(NOISE / 100, "").no_speech_prob


def test_a_model_that_never_ends_is_stopped(tmp_path):
    whisper = inference.LoadedWhisper(own_model(tmp_path / "mine"))
    heard = whisper.transcribe(NOISE, "a very long prompt " * 100)
    assert heard.runaway
    assert 1 <= heard.text.count("unused") <= 15


@pytest.mark.parametrize(
    ("attempts", "text", "runaway"),
    [
        ([" Buy milk."], "Buy milk.", False),
        ([" Buy milk." * 50, " Buy milk."], "Buy milk.", False),
        ([" That is a very very good idea."], "That is a very very good idea.", False),
        ([" No, no, no, no."], "No, no, no, no.", False),
        ([" So" + " buy milk," * 9], "So buy milk,", True),
        ([" Very very good." + " Buy milk." * 50] * 2, "Very very good. Buy milk", True),
    ],
)
def test_repeats(whisper, whisper_tiny, monkeypatch, attempts, text, runaway):
    answers = list(map(WhisperTokenizer(whisper_tiny.folder).encode, attempts))

    def generate(*_, max_length, **__):
        tokens = answers.pop(0)[: max_length // 2]
        return [SimpleNamespace(sequences_ids=[tokens], scores=[-1.0], no_speech_prob=0.0)]

    scripted = SimpleNamespace(encode=lambda *_, **__: None, generate=generate)
    monkeypatch.setattr(whisper, "_model", scripted)
    whisper.device = "cuda"  # There the search is CTranslate2's.
    heard = whisper.transcribe(np.tile(NOISE, 8), "")
    assert (heard.text, heard.runaway, answers) == (text, runaway, [])


def test_a_folder_that_is_no_model(home):
    with pytest.raises(HarkenError, match="'huge' is neither a Whisper model nor a folder"):
        choose_whisper("huge")
    folder = own_model(home / "mine")
    assert choose_whisper("mine/model").folder == folder
    (folder / "vocabulary.json").unlink()
    with pytest.raises(HarkenError, match=r"has no vocabulary\.json or vocabulary\.txt"):
        choose_whisper(str(folder))
