import numpy as np
import pytest
import scipy.io
import soundfile
from helpers import speak, write

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import THIRDS, format_phones, parse_phones
from assistant.speech.search.alignment import phone_starts
from assistant.support.errors import HarkenError
from assistant.support.weights import SHIPPED
from assistant.training.data import SoundManifests, TrainingData
from assistant.training.rooms import load_rooms


def corpus(folder, name, *clips):
    """Each clip is its text and its samples."""
    rows = ["path\ttext"]
    for number, (text, samples) in enumerate(clips):
        soundfile.write(folder / f"{name}{number}.wav", samples, 16000)
        rows.append(f"{name}{number}.wav\t{text}")
    return write(folder / f"{name}.tsv", "\n".join(rows))


def training_data(manifest, lexicon=None, start=SHIPPED, **sounds):
    folder = manifest.parent / "work"
    return TrainingData([manifest], folder, lexicon or Lexicon(), SoundManifests(**sounds), start)


def labelled_phones(data):
    [item] = data.labelled()
    phones = item.thirds[phone_starts(item.thirds)] // THIRDS
    return format_phones(tuple(phones[phones > 0].tolist()))


def test_other_clips_in_the_same_work_folder_get_their_own_labels(tmp_path):
    for word, phones in (("left", "L EH F T"), ("stop", "S T AA P")):
        data = training_data(corpus(tmp_path, "speech", (word, speak(word))))
        assert labelled_phones(data) == phones


def test_new_audio_under_an_unchanged_manifest_is_decoded_and_aligned_again(tmp_path):
    keys = set()
    for voice in ("slt", "rms"):
        samples = speak("left", voice)
        data = training_data(corpus(tmp_path, "speech", ("left", samples)))
        [item] = data.labelled()
        assert len(item.recording.pcm) == len(samples)
        assert abs(len(item.thirds) - len(samples) / 160) <= 1
        keys.add(data.run_key)
    assert len(keys) == 2


def test_a_new_pronunciation_gives_new_labels(tmp_path):
    manifest = corpus(tmp_path, "speech", ("left", speak("left")))
    assert labelled_phones(training_data(manifest)) == "L EH F T"
    lexicon = Lexicon().with_sounds({"left": [parse_phones("L AE F T")]})
    assert labelled_phones(training_data(manifest, lexicon)) == "L AE F T"


def test_the_same_inputs_resume_and_other_sounds_or_weights_start_a_new_run(tmp_path):
    manifest = corpus(tmp_path, "speech", ("left", speak("left")))
    hum = corpus(tmp_path, "hum", ("", np.sin(np.arange(16000) / 20) / 2))
    first = training_data(manifest)
    first.labelled()
    written = {path: path.stat().st_mtime_ns for path in first.folder.iterdir()}
    (again := training_data(manifest)).labelled()
    assert {path: path.stat().st_mtime_ns for path in first.folder.iterdir()} == written
    assert again.run_key == first.run_key
    others = [{"noise": hum}, {"music": hum}, {"rooms": hum}, {"start": None}]
    assert len({first.run_key, *(training_data(manifest, **o).run_key for o in others)}) == 5


def test_household_recordings_that_hold_speech_are_not_taught_as_silence(tmp_path):
    rattle = np.random.default_rng(0).normal(0, 0.1, 24000) * (np.arange(24000) % 4000 < 900)
    household = corpus(tmp_path, "home", ("", speak("is anybody at home today")), ("", rattle))
    [kept] = training_data(household, household=household).library.household
    assert len(kept.pcm) == len(rattle)


def test_missing_labels_and_unusable_first_weights_are_explained(tmp_path):
    manifest = corpus(tmp_path, "speech", ("left", speak("left")))
    with pytest.raises(HarkenError, match="Run the recipe 'acoustic' first"):
        training_data(manifest, start=None).labelled()
    for content in (b"", (SHIPPED / "gate.safetensors").read_bytes()):
        (tmp_path / "acoustic.safetensors").write_bytes(content)
        with pytest.raises(HarkenError, match="not an acoustic model"):
            training_data(manifest, start=tmp_path).labelled()


def test_a_measured_room_is_resampled_and_begins_with_its_direct_sound(tmp_path):
    response = np.zeros(48000)
    response[[3000, 7800]] = 0.02, 0.01  # the echo comes 100 ms later
    scipy.io.savemat(tmp_path / "room.mat", {"h_air": response})
    [room] = load_rooms(write(tmp_path / "rooms.tsv", "path\nroom.mat"))
    direct = room.argmax()
    assert direct < 16
    assert room[[direct, direct + 1600]] == pytest.approx([1, 0.5], abs=0.01)


@pytest.mark.parametrize("arrays", [None, {"other": [1.0]}, {"h_air": np.zeros(100)}])
def test_an_unusable_room_is_named(arrays, tmp_path):
    write(tmp_path / "room.mat", "not a MATLAB file")
    if arrays:
        scipy.io.savemat(tmp_path / "room.mat", arrays)
    with pytest.raises(HarkenError, match=r"room\.mat"):
        load_rooms(write(tmp_path / "rooms.tsv", "path\nroom.mat"))
