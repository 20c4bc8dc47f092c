from pathlib import Path

import numpy as np
import pytest
from helpers import SHARED, needs_shared

from assistant.support.manifest import Clip, read_manifest
from assistant.training.corpora.halves import (
    Half,
    clips_in,
    development_set,
    half_of,
    half_of_sentence,
    stretch_in,
)


def halves_of(names, speaker=""):
    return {half_of(Clip(Path(name), "", speaker, {})) for name in names}


def test_the_rule_never_changes():
    """A change would put clips that were tuned on into the reporting half."""
    halves = (half_of(Clip(Path("a.wav"), "", f"speaker{n}", {})) for n in range(24))
    assert "".join(half[0] for half in halves) == "trrtrtrtrtrrtrrrrrttrrrt"


def test_all_of_a_speakers_clips_are_on_one_side():
    assert len(halves_of((f"set{n}/{n}.wav" for n in range(40)), "ada")) == 1


@pytest.mark.parametrize("speaker", ["", "notes"])
def test_clips_of_no_known_speaker_or_of_a_sets_only_one_are_split_by_name(speaker):
    assert halves_of((f"{n}.wav" for n in range(40)), speaker) == set(Half)
    assert len(halves_of((f"copy{n}/a.{n}" for n in range(40)), speaker)) == 1


@pytest.mark.parametrize(
    "name",
    [
        "air_binaural_office_{}.mat",
        "air_phone_{}_meeting_hhp.mat",
        "device_doubletalk_{}_mic.wav",
        "common_voice_en_12345{:03}.mp3",
        "0123abcd-{:04}-4000-8000-000000000000.wav",
    ],
)
def test_related_clips_of_no_known_speaker_stay_together(name):
    assert len(halves_of(map(name.format, range(40)))) == 1


def test_an_order_keeps_its_side_when_its_uuid_is_shortened():
    for start in (f"{n:08x}" for n in range(20)):
        assert len(halves_of([f"{start}.flac", f"{start}-0000-4000-8000-000000000000.wav"])) == 1


def test_a_sentence_keeps_its_side_however_it_is_written():
    plain = [half_of_sentence(f"wait {n} hours") for n in range(20)]
    assert plain == [half_of_sentence(f"Wait,  {n} hours!") for n in range(20)]
    assert set(plain) == set(Half)


def test_the_halves_of_one_recording_do_not_overlap():
    assert [stretch_in(half, np.arange(4)).tolist() for half in Half] == [[0, 1], [2, 3]]


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("corpora/words-dev.tsv", "words-dev"),
        ("speech/orders/manifest.tsv", "orders"),
        ("corpora/words-train.tsv", None),
        ("speech/mine/manifest.tsv", None),
        ("mine/digits/manifest.tsv", None),
    ],
)
def test_a_development_set_is_known_by_its_path(path, name):
    assert development_set(Path(path)) == name


@needs_shared
def test_every_real_set_has_two_usable_halves():
    manifests = [*SHARED.glob("corpora/*-dev.tsv"), *SHARED.glob("speech/*/manifest.tsv")]
    assert manifests
    for manifest in manifests:
        reporting = clips_in(Half.REPORTING, clips := read_manifest(manifest))
        assert 0.4 <= len(reporting) / len(clips) <= 0.6, manifest
        if 2 <= (speakers := len({clip.speaker for clip in clips})) <= 10:
            assert 2 * len({clip.speaker for clip in reporting}) == speakers, manifest
