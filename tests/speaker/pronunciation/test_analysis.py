import itertools
import json
import re

import numpy as np
import pytest
import soundfile
from helpers import harken, known_failure, real_go_forward, room, speak, write
from scipy import linalg, signal
from utterances import MODELS

from assistant import HarkenError
from assistant.language.lexicon.phones import PHONE_INDEX, parse_phones
from assistant.speaker.learning.hearing import hear
from assistant.speaker.learning.voice import Voice
from assistant.speaker.pronunciation.front_ends import FRONT_ENDS
from assistant.speaker.pronunciation.measurements import Stretch
from assistant.speaker.pronunciation.rules import Reader, combine
from assistant.speaker.pronunciation.segments import boundaries, dendrogram
from assistant.speaker.pronunciation.signal import Signal, levinson
from assistant.speaker.pronunciation.typewriter import Typewriter
from assistant.speech.search.phone_strings import edits


def vowel(pitch=125, formants=(500, 1500, 2500)):
    samples = (np.arange(8000) % (16000 // pitch) == 0).astype(float)
    for hz in formants:
        samples = signal.lfilter([1], [1, -1.96 * np.cos(2 * np.pi * hz / 16000), 0.9604], samples)
    return samples.astype(np.float32)


def test_levinson_solves_the_normal_equations():
    x = np.random.default_rng(0).standard_normal(400)
    r = np.correlate(x, x, "full")[399:406]
    np.testing.assert_allclose(
        -levinson(r[None])[0][0, 1:], linalg.solve_toeplitz(r[:-1], r[1:]), rtol=1e-5
    )


@pytest.mark.parametrize(
    ("pitch", "formants"), [(100, (300, 2200, 3000)), (200, (700, 1200, 2600))]
)
def test_pitch_and_formants_of_a_made_vowel(pitch, formants):
    sound = Signal(vowel(pitch, formants))
    assert np.median(sound.voice[1]) == pytest.approx(pitch, rel=0.02)
    assert sound.formants(25) == pytest.approx(formants, abs=90)


def test_voice_onset_time_and_voicing():
    burst = np.diff(np.random.default_rng(0).standard_normal(961)) * vowel().std() / 8
    sound = Signal(np.concatenate([np.zeros(800), burst, vowel()]).astype("f"))
    assert Stretch(sound, 0, 11).measure("voice_onset") == pytest.approx(60, abs=10)
    assert (
        Stretch(sound, 0, 8).measure("voicing")
        < 20
        < 90
        < Stretch(sound, 20, 40).measure("voicing")
    )


def test_certainties_combine_in_any_order():
    assert combine([0.5, 0.5]) == 0.75
    assert combine([0.6, -0.6]) == combine([]) == 0
    assert len({round(combine(o), 9) for o in itertools.permutations([0.9, -0.5, 0.2, -0.7])}) == 1


def test_the_dendrogram_merges_the_most_alike_first():
    features = np.repeat([0, 1, 9, 11], 5).astype("f")[:, None]
    edges = boundaries(features)
    assert edges.tolist() == [0, 5, 10, 15, 20]
    assert dendrogram(features, edges)[0][4:] == [(0, 2), (2, 4), (0, 4)]


@pytest.mark.parametrize("name", FRONT_ENDS)
def test_each_front_end_tells_a_hiss_from_a_vowel(name):
    hiss = np.diff(np.random.default_rng(0).standard_normal(8001)) * vowel().std() / 4
    heard = hear(MODELS.acoustic, np.concatenate([vowel(), hiss, vowel(), hiss]).astype("f"))
    rows = FRONT_ENDS[name](heard.frames, heard.samples)
    first, noise, second, _ = (rows[n + 20 : n + 40].mean(axis=0) for n in range(0, 200, 50))
    assert np.linalg.norm(first - noise) > 2 * np.linalg.norm(first - second)


@pytest.mark.parametrize(
    "voice",
    ["kal16", pytest.param("slt", marks=known_failure("the rules take this voice's /ʃ/ for /s/"))],
)
def test_the_rules_tell_s_from_sh_and_keep_their_evidence(voice):
    def certainty(text, hypothesis):
        samples = room(0.5, speak(text, voice), 0.5)
        first = Typewriter(Voice.unadapted(MODELS), joined=False).type(samples)[0]
        stretch = Stretch(Signal(samples), round(first.start * 100), round(first.end * 100))
        found = Reader().findings(stretch, PHONE_INDEX[hypothesis], 0, PHONE_INDEX["IY"])
        assert any(re.fullmatch(r"had a \w+ hiss \(hiss height: -?\d+ dB\)", str(f)) for f in found)
        return combine(finding.certainty for finding in found)

    assert certainty("seat", "S") > certainty("seat", "SH")
    assert certainty("sheet", "SH") > certainty("sheet", "S")


def test_a_phonetician_can_replace_the_rules(home):
    rule = '[[rule]]\nfor = "nasal"\nmeasure = "length"\nnever = 0\nfully = 100\n'
    rule += 'support = 0.8\ndoubt = 0.5\nsays = "was long"\ndenies = "no"'
    write(home / "spectrogram-rules.toml", rule)
    (finding,) = Reader().findings(Stretch(Signal(vowel()), 0, 20), PHONE_INDEX["M"], 0, 0)
    assert (str(finding), finding.certainty) == ("was long (length: 200 ms)", 0.8)
    write(home / "spectrogram-rules.toml", rule.replace("length", "colour"))
    with pytest.raises(HarkenError, match="rule 1: 'colour' is missing or unknown"):
        Reader()


@pytest.mark.parametrize("joined", [False, True])
def test_the_typewriter_on_a_real_voice(joined):
    typed = Typewriter(Voice.unadapted(MODELS), joined).type(real_go_forward())
    said = parse_phones("G OW F AO R W ER D T EH N M IY T ER Z")
    assert len(edits(said, [phone.phone for phone in typed])) <= 3
    assert Typewriter(Voice.unadapted(MODELS), joined).type(room(1)) == []


def test_the_verb_writes_json_and_a_textgrid_that_tiles(tmp_path):
    soundfile.write(tmp_path / "a.wav", speak("sea shells"), 16000)
    done = harken("phones", tmp_path / "a.wav", "--json", "--textgrid", tmp_path / "a.TextGrid")
    first = json.loads(done.stdout)["phones"][0]
    assert (first["phone"], first["ipa"], bool(first["evidence"])) == ("S", "s", True)
    assert {"fricative", "voiceless"} <= set(first["features"])
    tier = (tmp_path / "a.TextGrid").read_text().split("item [")[2]
    spans = re.findall(r'xmin = (\S+)\s+xmax = (\S+)\s+text = "(.*)"', tier)
    assert [start for start, _, _ in spans] == ["0.000", *(end for _, end, _ in spans[:-1])]
    assert "ʃ" in [text for *_, text in spans]
