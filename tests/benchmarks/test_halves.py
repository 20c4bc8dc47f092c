import subprocess
import sys
from contextlib import nullcontext

import numpy as np
import pytest
import soundfile
from helpers import ROOT, speak, write

from assistant import HarkenError
from assistant.training.corpora.halves import Half
from benchmarks import policy_fit
from benchmarks.data import Data, Take
from benchmarks.scoring import save_picture


def run(*arguments):
    command = [sys.executable, "-m", "benchmarks", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)


def write_set(manifest, *sounds):
    """Ada is in the tuning half, and Eve in the reporting half."""
    write(manifest, "path\tspeaker\ttext\nada.wav\tada\tyes\neve.wav\teve\tno\n")
    for speaker, sound in zip(("ada", "eve"), sounds or [np.ones(4000) / 2] * 2, strict=True):
        soundfile.write(manifest.with_name(f"{speaker}.wav"), sound, 16000)


def data_of(folder, half):
    return Data(folder, folder, folder / "work", half=half)


@pytest.mark.parametrize(("half", "speaker"), [(Half.TUNING, "ada"), (Half.REPORTING, "eve")])
def test_a_suite_gets_one_half_of_each_set_and_the_whole_sets_grammar(tmp_path, half, speaker):
    write_set(tmp_path / "spelled-dev.tsv")
    write_set(tmp_path / "speech/digits/manifest.tsv")
    data = data_of(tmp_path, half)
    for takes in data.corpus("spelled-dev"), data.speech("digits"):
        assert [take.clip.speaker for take in takes] == [speaker]
    assert data.word_loop("spelled-dev").interpret(["yes", "no"])


def test_an_empty_half_is_reported(tmp_path):
    write(tmp_path / "one-dev.tsv", "path\tspeaker\nada.wav\tada\n")
    with pytest.raises(HarkenError, match="no clip in the reporting half"):
        data_of(tmp_path, Half.REPORTING).clips("one-dev")


def test_a_training_set_is_whole_unless_it_holds_reporting_clips(tmp_path):
    write_set(tmp_path / "talk-train.tsv")
    assert len(data_of(tmp_path, Half.TUNING).clips("talk-train")) == 2
    write_set(tmp_path / "talk-dev.tsv")
    with pytest.raises(HarkenError, match="lists the reporting half"):
        data_of(tmp_path, Half.TUNING).clips("talk-train")


def test_the_tuning_half_is_not_drawn_for_the_manual(tmp_path):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    for half in Half:
        save_picture(data_of(tmp_path, half), figure, tmp_path / f"{half}.svg")
    assert [path.name for path in tmp_path.glob("*.svg")] == ["reporting.svg"]


@pytest.mark.slow
def test_the_default_is_the_reporting_half_and_only_the_tuning_half_shows_misses(tmp_path):
    write_set(tmp_path / "talk-dev.tsv", speak("what time is it"), speak("what day is it"))
    arguments = "talk", "--light", "--corpora", tmp_path
    default, tuning = run(*arguments).stdout, run(*arguments, "--half", "tuning").stdout
    assert "on the reporting half" in default
    assert "| Awake | 0.0 | 1 |" in default
    assert "is it" not in default
    assert "heard as what time is it" in tuning
    assert "what day" not in tuning


@pytest.mark.slow
def test_the_policy_is_fitted_on_the_tuning_half_and_refuses_the_other():
    assert "on the tuning half" in run("fit-policy").stdout
    done = run("fit-policy", "--half", "reporting")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert line.endswith("The reporting half is kept for the figures. Fit with --half tuning.")


def test_kept_measurements_are_used_again_only_for_the_same_data(tmp_path, monkeypatch):
    write_set(tmp_path / "words-dev.tsv")
    data, fits = data_of(tmp_path, Half.TUNING), []
    (clip,) = data.clips("words-dev")
    monkeypatch.setattr(policy_fit, "choose_whisper", lambda name: name)
    monkeypatch.setattr(policy_fit, "WhisperWorker", nullcontext)
    monkeypatch.setattr(policy_fit, "print_fit", fits.append)

    def fit(seed):
        hiss = np.random.default_rng(seed).standard_normal(4000, np.float32)
        grammar = policy_fit._of('start: "go" -> go')
        sets = [policy_fit.FitSet("words", "quiet", grammar, [Take(clip, hiss)])]
        monkeypatch.setattr(policy_fit, "_sets", lambda _: sets)
        policy_fit.fit_policy(data)
        return fits[-1]

    measured = fit(0)
    (kept,) = data.work.rglob("*.json")
    kept.write_text('"kept"')
    assert fit(0) == ["kept"]
    assert fit(1) == measured
