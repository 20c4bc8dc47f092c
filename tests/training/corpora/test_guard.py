import shutil
import subprocess
import sys

import pytest
from helpers import SHARED, needs_shared, write

from assistant import HarkenError
from assistant.support.manifest import read_manifest
from assistant.training.__main__ import RECIPES
from assistant.training.corpora.guard import refuse_reporting_clips, write_tuning_half
from assistant.training.corpora.manifests import write_manifest

REFUSAL = "lists the reporting half"


@pytest.fixture(params=["corpora/words-dev.tsv", "speech/digits/manifest.tsv"])
def dev(request, tmp_path):
    """Ada is in the tuning half, and Eve in the reporting half."""
    path = tmp_path / "data" / request.param
    for speaker in "ada", "eve":
        write(path.parent / f"audio/{speaker}.wav", f"{speaker}'s sound")
    return write(path, "path\tspeaker\naudio/ada.wav\tada\naudio/eve.wav\teve\n")


@pytest.fixture
def elsewhere(tmp_path):
    (folder := tmp_path / "far/away/from/it").mkdir(parents=True)
    return folder


def run(tmp_path, *arguments):
    command = [sys.executable, "-m", "assistant.training", *arguments]
    command += ["--work", tmp_path / "work", "--out", tmp_path / "out"]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_a_development_manifest_is_refused_with_the_cause_and_the_remedy(dev):
    with pytest.raises(HarkenError, match=rf"{REFUSAL} .*1 of its 2 clips.* 'tuning-half'"):
        refuse_reporting_clips([dev])


def test_a_copy_elsewhere_that_points_to_the_same_recordings_is_refused(dev, elsewhere):
    copy = write(elsewhere / "mine.tsv", f"path\n{dev.parent / 'audio/eve.wav'}\n")
    with pytest.raises(HarkenError, match=REFUSAL):
        refuse_reporting_clips([copy])


def test_a_renamed_recording_is_known_by_its_bytes(dev, tmp_path):
    shutil.copy(dev.parent / "audio/eve.wav", tmp_path / "data/new.wav")
    with pytest.raises(HarkenError, match=REFUSAL):
        refuse_reporting_clips([write(tmp_path / "data/mine.tsv", "path\nnew.wav\n")])


def test_another_recording_of_a_reporting_speaker_is_refused(dev):
    with pytest.raises(HarkenError, match=REFUSAL):
        refuse_reporting_clips([write(dev.with_name("mine.tsv"), "path\tspeaker\nnew.wav\teve\n")])


def test_a_built_manifest_is_refused_after_it_is_renamed(dev):
    write_manifest(dev, read_manifest(dev))
    with pytest.raises(HarkenError, match="1 of its 2 clips"):
        refuse_reporting_clips([dev.rename(dev.with_name("words-train.tsv"))])


def test_other_speakers_beside_a_development_set_are_let_through(dev):
    write(dev.with_name("requests-dev.tsv"), "text\tlabel\nhello\tunrelated\n")
    write(dev.with_name("new.wav"), "rms's sound")  # It is as long as Eve's.
    rows = "path\tspeaker\nnew.wav\trms\nmissing.wav\t\n"  # The hash would have rms report.
    refuse_reporting_clips([write(dev.with_name("words-train.tsv"), rows)])


@needs_shared
def test_the_real_training_sets_are_let_through():
    refuse_reporting_clips([*SHARED.glob("corpora/*-train.tsv"), SHARED / "corpora/noise.tsv"])


def test_the_tuning_half_is_written_and_let_through(dev, tmp_path):
    done = run(tmp_path, "tuning-half", dev)
    (path,) = (tmp_path / "work").glob("*-tuning.tsv")
    assert done.stdout == f"{path}\n"
    assert [clip.path.read_text() for clip in read_manifest(path)] == ["ada's sound"]
    refuse_reporting_clips([path])


def test_a_set_with_no_tuning_half_says_so(tmp_path):
    dev = write(tmp_path / "one-dev.tsv", "path\tspeaker\na.wav\teve\n")
    with pytest.raises(HarkenError, match="no clip in the tuning half"):
        write_tuning_half(dev, tmp_path)


@pytest.mark.parametrize(
    "arguments",
    [
        *([recipe, "--voice", "a.onnx"] for recipe in RECIPES if recipe != "tuning-half"),
        *(
            ["letter-to-sound", f"--{sound}"]
            for sound in ("noise", "household", "music", "talk", "rooms")
        ),
    ],
    ids=" ".join,
)
def test_every_recipe_refuses_in_one_line_before_any_work(arguments, tmp_path):
    dev = write(tmp_path / "one-dev.tsv", "path\tspeaker\na.wav\teve\n")
    done = run(tmp_path, *arguments, dev)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert line.startswith(f"harken: {dev} {REFUSAL}")
    assert not (tmp_path / "work").exists()
