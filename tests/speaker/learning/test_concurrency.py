"""Teaching a word while an adaptation ends, which loads the voice on another thread."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import room
from utterances import MODELS

from assistant.language.lexicon.lexicon import Lexicon
from assistant.speaker.learning import teacher, voice
from assistant.speaker.profiles import profile as profile_module
from assistant.speaker.profiles.profile import Adaptation, Profile, Word

LEXICON = Lexicon()


@pytest.fixture
def profile():
    return Profile("default", pytest.fail)


def enrol(profile, spelling, said):
    takes = [room(0.3, said, 0.3)]
    return teacher.enrol(profile, Word(spelling, ()), takes, LEXICON, models=MODELS)


def load(profile):
    return voice.load_voice(profile, LEXICON, models=MODELS)


def interrupt(monkeypatch, name, action):
    """Do the action once, in the middle of the next derivation of a voice."""
    original = getattr(voice, name)

    def interrupted(*arguments):
        monkeypatch.setattr(voice, name, original)
        action()
        return original(*arguments)

    monkeypatch.setattr(voice, name, interrupted)


def test_two_threads_may_cache_the_same_file(profile, monkeypatch):
    both_writing, write = threading.Barrier(2, timeout=30), profile_module.write_atomically

    def write_together(path, data):
        both_writing.wait()
        write(path, data)

    monkeypatch.setattr(profile_module, "write_atomically", write_together)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(profile.keep_derived, ["key"] * 2, [{"a": np.ones(3, "f")}] * 2))
    assert profile.derived("key")["a"].tolist() == [1, 1, 1]


def test_an_adaptation_that_ends_during_an_enrolment_leaves_both(profile, monkeypatch):
    fitted = Adaptation((), 0.96)

    def finish_adapting():
        assert not profile.read().words  # it has no sound yet
        profile.keep_derived(voice.adaptation_key(MODELS, fitted), {})
        profile.change(lambda now: now.with_adaptation(fitted))
        load(profile)

    interrupt(monkeypatch, "derive_word", finish_adapting)
    enrol(profile, "qxz", "benjamin")
    assert profile.read().word("qxz").phones.endswith("M AH N")
    loaded = load(profile)
    assert (loaded.warp, list(loaded.word_models)) == (0.96, ["qxz"])


def test_a_word_that_is_taught_while_a_voice_loads_is_in_it(profile, monkeypatch):
    enrol(profile, "qxz", "benjamin")
    profile.drop_derived(lambda _: set())
    interrupt(monkeypatch, "train_word_network", lambda: enrol(profile, "zzq", "chocolate"))
    assert set(load(profile).word_models) == {"qxz", "zzq"}
    assert len(list((profile.folder / "derived").iterdir())) == 4
