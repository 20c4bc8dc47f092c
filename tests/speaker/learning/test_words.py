import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr
from helpers import Chat, harken, json_lines, known_failure, room, speak, write
from safetensors.numpy import load_file, save_file
from utterances import MODELS

from assistant import Grammar, HarkenError, Recognizer
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import format_phones
from assistant.recognition.bundle import ModelBundle
from assistant.speaker.learning import teacher
from assistant.speaker.learning.voice import load_voice
from assistant.speaker.profiles.exchange import export_words, import_words
from assistant.speaker.profiles.profile import Profile, Word
from assistant.speaker.profiles.settings import load_settings
from assistant.speech.backends.cpu.matching import warp_cost
from assistant.support.weights import SHIPPED

GRAMMAR = 'start: "call" who "now" -> call\nwho: "qxz" | "mother" | "the doctor"'


def takes(text, voice="slt"):
    return [
        room(0.3, soxr.resample(speak(text, voice), 16000, r), 0.3) for r in (15400, 16000, 16700)
    ]


def enrol(profile, spelling="qxz", text="benjamin"):
    return teacher.enrol(profile, Word(spelling, ()), takes(text), Lexicon(), models=MODELS)


def heard(profile, text, grammar=GRAMMAR, voice="rms"):
    recognizer = Recognizer(Grammar(grammar))
    load_voice(profile, Lexicon(), models=recognizer.models).apply(recognizer, Lexicon())
    result = recognizer.recognize(room(0.3, speak(text, voice), 0.3))
    return result.accepted and result.text


@pytest.fixture
def reports():
    return []


@pytest.fixture
def profile(reports):
    return Profile("default", reports.append)


def test_dtw_finds_a_planted_path_inside_longer_sound():
    distances = np.random.default_rng(0).uniform(0.5, 1, (6, 14)).astype("f")
    distances[range(6), [3, 4, 4, 6, 8, 9]] = 0.1
    room = np.empty(distances.size, "f")
    assert warp_cost(distances, 4, room) == pytest.approx(0.1)
    assert warp_cost(distances, 0, room) > 0.2


def test_the_sound_decides_inside_a_command_and_in_another_voice(profile):
    assert not heard(profile, "call benjamin now")
    voice = enrol(profile)
    assert format_phones(voice.sounds["qxz"][0]).startswith("B EH N JH")
    assert heard(profile, "call benjamin now") == "call qxz now"
    assert heard(profile, "call mother now") == "call mother now"
    assert not heard(profile, "call stephanie now")


@known_failure("the /k/ of this voice is learned as /g/")
def test_the_phones_that_are_learned_are_those_that_were_said(profile):
    assert format_phones(enrol(profile, text="click").sounds["qxz"][0]) == "K L IH K"


def test_a_misleading_spelling_is_overruled_and_may_have_two_words(profile):
    enrol(profile, "mother")
    enrol(profile, "the doctor", "alexandria")
    assert not heard(profile, "call mother now")
    assert heard(profile, "call alexandria now") == "call the doctor now"


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda take: room(1), "silent"),
        (lambda take: (take * 12).clip(-1, 1), "clipped"),
        (lambda take: takes("chocolate")[0], "unlike the others"),
        (lambda take: np.tile(take, 4), "too long"),
    ],
)
def test_bad_takes_are_refused_by_name(spoil, reason):
    first, second, third = takes("benjamin")
    teacher.check_takes([first, second, third], "abc", models=MODELS)
    with pytest.raises(HarkenError, match=f"^b: .*{reason}"):
        teacher.check_takes([first, spoil(second), third], "abc", models=MODELS)


@pytest.mark.slow
def test_the_verbs(tmp_path):
    files = [tmp_path / f"{n}.wav" for n in range(3)]
    for file, take in zip(files, takes("click"), strict=True):
        soundfile.write(file, take, 16000)
    assert (
        "sounds like: click" in harken("enroll", "\u4e2d\u6587", *files, "--profile", "ann").stderr
    )
    grammar = write(tmp_path / "g.lark", 'start: "\u4e2d\u6587" -> hello')
    command = "recognize", files[0], "--grammar", grammar, "--json"
    assert json_lines(harken(*command, "--profile", "ann"))[0]["accepted"]
    assert "no English sound" in harken(*command).stderr
    harken("words", "export", tmp_path / "w.zip", "--profile", "ann")
    harken("words", "import", tmp_path / "w.zip")
    harken("words", "forget", "\u4e2d\u6587", "--profile", "ann")
    assert harken("words", "list", "--profile", "ann").stdout == ""
    assert re.fullmatch("\u4e2d\u6587  /[KG] L IH K/  itself\n", harken("words", "list").stdout)
    assert "cannot name a profile" in harken("words", "list", "--profile", "../up").stderr


def teach(chat, text, *answers):
    chat.say("learn a new word")
    for take in takes(text):
        assert chat.hear(take) == ["answer"]
    return chat.say(*answers)


@pytest.mark.slow
def test_a_word_for_a_command_works_in_the_very_next_utterance():
    chat = Chat(awake=True)
    assert teach(chat, "shazam", "zz", "a command", "scroll down") == "Learned zz."
    assert chat.actions == []
    assert chat.hear("shazam") == ["learned_command"]
    chat.say("again")
    assert chat.actions == ["scroll by 0, 5"] * 2
    assert chat.say("forget the word zz", "yes", "list my words") == "No word has been learned."
    assert chat.hear("shazam") == []


def test_a_written_form_is_stored_exported_and_kept(profile, tmp_path):
    enrol(profile, "zoë o'neill")
    for text in ("Zoë O'neill", "Zoë O'Neill", "zoë o'neill"):
        word = profile.read().word_or_new(text)
        profile.change(lambda contents, word=word: contents.with_words([word]))
    export_words(profile, tmp_path / "w.zip")
    import_words(other := Profile("other", print), tmp_path / "w.zip")
    recognizer = Recognizer(Grammar(GRAMMAR))
    load_voice(other, Lexicon(), models=MODELS).apply(recognizer, Lexicon())
    assert recognizer.compiler.lexicon.written_forms == {"zoë o'neill": "Zoë O'Neill"}
    (row,) = json.loads((other.folder / "profile.json").read_text())["data"]["words"]
    assert "written" not in row  # An earlier release would take the profile for damaged.


def test_a_typed_spelling_gives_the_written_form():
    chat = Chat(awake=True)
    assert teach(chat, "benjamin", "QuenTrix", "just the word") == "Learned QuenTrix."
    assert chat.say("list my words") == "QuenTrix."
    assert chat.engine._runner.catalogue.lexicon.written_forms == {"quentrix": "QuenTrix"}
    chat.say("forget the word quentrix", "yes")
    assert chat.engine._runner.catalogue.lexicon.written_forms == {}


def test_a_spelling_that_is_refused_is_asked_for_again_and_then_lapses():
    chat = Chat(awake=True)
    teach(chat, "benjamin")
    assert chat.hear("the weather is lovely for the time of year", 1) == []
    assert chat.replies[-1] == "I did not catch that. Spell it, type it, or say it once more."
    assert chat.hear(31, "what time is it") == ["tell_time"]
    assert chat.replies[-2] == "No answer, so I did nothing."


@pytest.mark.slow
def test_a_list_entry_is_taught_by_voice_alone():
    chat = Chat(awake=True)
    teach(chat, "benjamin")
    assert chat.hear("papa echo november") == ["answer"]
    assert chat.replies[-1] == "I heard P, E, N: pen. Is that right?"
    assert chat.hear("no", 2, "bravo echo november", 2, "yes") == ["no", "answer", "yes"]
    for answer in ("a list entry", "the first one", "terminal"):
        assert chat.hear(answer) == ["answer"]
    assert chat.replies[-1] == "Learned ben."
    chat.hear("open benjamin")
    assert chat.actions[0] == "start xterm"


@pytest.mark.slow
def test_a_macro_and_the_assistants_name_survive_a_restart():
    chat = Chat(dry_run=False)
    assert "There are no macros." in teach(chat, "benjamin", "hotel", "a macro")
    chat.say("your name", "start recording", "what is 2 plus 2", "stop recording", "sum")
    teach(chat, "shazam", "zz", "a macro", "sum")
    assert load_settings()[0].name == "hotel"
    later = Chat()
    assert later.hear("benjamin, shazam") == ["learned_command"]
    assert later.replies == ["4."]


def test_the_dialogue_asks_again_for_an_odd_take_and_can_be_cancelled(home):
    chat = Chat(dry_run=False)
    chat.say("learn a new word")
    for text in ("chocolate", "benjamin", "benjamin"):
        chat.hear(text)
    assert chat.replies[-1].startswith("Take 1 is unlike the others.")
    assert chat.hear("never mind") == ["cancel"]
    assert not (home / "profiles").exists()


def test_profiles_are_private_and_forgetting_deletes(profile):
    enrol(profile)
    files = [path for path in profile.folder.rglob("[!.]*") if path.is_file()]
    assert len(files) > 4
    assert not [path for path in (profile.folder, *files) if path.stat().st_mode & 0o077]
    teacher.forget(profile, "qxz", models=MODELS)
    assert [p.name for p in profile.folder.rglob("[!.]*") if p.is_file()] == ["profile.json"]


def test_a_profile_rebuilds_itself_for_a_new_model(profile, tmp_path, monkeypatch):
    enrol(profile)
    before, weights = (
        set(os.listdir(profile.folder / "derived")),
        load_file(SHIPPED / "acoustic.safetensors"),
    )
    old = ModelBundle.load().checksum("acoustic")
    save_file(
        {**weights, "input_bias": weights["input_bias"] * 0.99}, tmp_path / "acoustic.safetensors"
    )
    monkeypatch.setenv("HARKEN_MODELS", str(tmp_path))
    assert ModelBundle.load().checksum("acoustic") != old
    assert heard(profile, "call benjamin now") == "call qxz now"
    assert not before & set(os.listdir(profile.folder / "derived"))


@pytest.mark.slow
def test_the_sample_of_format_1_opens_whole(profile, reports):
    shutil.copytree(Path(__file__).parent / "format-1", profile.folder)
    contents = profile.read()
    assert [(w.spelling, w.kind, w.value) for w in contents.words] == [("qxz", "command", "click")]
    assert (len(contents.adaptations[0].readings), len(contents.pending)) == (4, 1)
    assert heard(profile, "call benjamin now") == "call qxz now"
    assert reports == ["The acoustic model is new: fitting it to your stored readings again."]


def test_damaged_files_are_set_aside_and_named(profile, reports):
    enrol(profile)
    take = next(profile.folder.glob("takes/*.flac"))
    for path in (take, *profile.folder.glob("derived/*")):
        path.write_bytes(b"junk")
    assert heard(profile, "call benjamin now") == "call qxz now"
    assert str(take) in reports[0]
    (profile.folder / "profile.json").write_text('{"format": 1, "data": {"words": [{"takes": 1}]}}')
    enrol(profile, "other", "chocolate")
    assert "profile.json was damaged" in reports[1]
    assert len(list(profile.folder.rglob("*.damaged-*"))) == 2
    assert len(list(profile.folder.glob("takes/*.flac"))) == 5


def test_a_full_disk_loses_nothing(profile, monkeypatch):
    enrol(profile)
    before = profile.read()

    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(HarkenError, match="No space left"):
        patch.setattr(os, "fsync", full)
        enrol(profile, "qxz", "chocolate")
    assert profile.read() == before
    assert heard(profile, "call benjamin now") == "call qxz now"


WRITER = """
import itertools, sys, numpy
from assistant.speaker.profiles.profile import Profile, Word
profile = Profile("default", sys.exit)
for n in itertools.count():
    word = Word(f"{sys.argv[1]}{n}", (profile.hold_take(numpy.random.rand(900)),))
    profile.change(lambda contents: contents.with_words([word]))
    print(word.spelling, flush=True)
"""


def test_two_writers_that_are_killed_lose_nothing(profile, reports):
    writers = [
        subprocess.Popen([sys.executable, "-c", WRITER, n], stdout=subprocess.PIPE, text=True)
        for n in "ab"
    ]
    saved = [writer.stdout.readline() for writer in writers for _ in range(15)]
    for writer in writers:
        time.sleep(0.013)
        writer.send_signal(signal.SIGKILL)
        saved += writer.stdout.readlines()
    contents = profile.read()
    assert {line.strip() for line in saved} <= {word.spelling for word in contents.words}
    assert all(profile.take(take) is not None for take in contents.takes())
    assert reports == []


def test_an_import_cannot_reach_outside_or_replace_a_word(profile, tmp_path):
    enrol(profile)
    export_words(profile, tmp_path / "good.zip")
    assert import_words(profile, tmp_path / "good.zip") == ([], ["qxz"])
    with zipfile.ZipFile(tmp_path / "bad.zip", "w") as archive:
        words = [{"spelling": "x", "takes": ["../../skills/x"]}]
        archive.writestr("words.json", json.dumps({"format": 1, "words": words}))
    with pytest.raises(HarkenError, match="damaged or not from"):
        import_words(profile, tmp_path / "bad.zip")
