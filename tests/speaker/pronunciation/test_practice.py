import json
import shutil
from datetime import date

import numpy as np
import pytest
import soundfile
from helpers import (
    ROOT,
    Chat,
    harken,
    json_lines,
    known_failure,
    real_go_forward,
    room,
    speak,
    write,
)
from utterances import MODELS

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import PHONE_INDEX, parse_phones
from assistant.speaker.pronunciation.assessment import OTHER_SENTENCE, SILENCE_HEARD, Examiner
from assistant.speaker.pronunciation.events import ProgressShown
from assistant.speaker.pronunciation.lessons import FOR_FIRST_LANGUAGE, MINIMAL_PAIRS
from assistant.speaker.pronunciation.ratings import Rating
from assistant.speaker.pronunciation.signal import Signal
from assistant.speaker.pronunciation.stress import stress_is_right, syllable_features
from assistant.speech.search.phone_strings import edits
from assistant.support.messages.events import Prompted


def assess(said, text):
    return Examiner(Lexicon(), models=MODELS).assess(room(0.3, said, 0.3), text)


def test_a_native_reading_has_no_fault():
    found = assess(real_go_forward(), "Go forward ten meters.")
    assert found.score > 80
    assert not [word for word in found.words if word.advice]


@pytest.mark.parametrize(
    ("said", "meant", "advice"),
    [
        (
            "price",
            "prize",
            'The last sound of "prize" had no voicing, and so the word was heard as "price".',
        ),
        ("free", "three", "between your teeth"),
        ("light", "right", 'sounded like /l/ as in "leg"'),
        ("bell", "belt", 'The last sound of "belt" was missing'),
        pytest.param(
            *("sink", "think", "between your teeth"),
            marks=known_failure("the /s/ of this voice passes for /θ/, so nothing is flagged"),
        ),
        pytest.param(
            *("car", "cart", 'The last sound of "cart" was missing'),
            marks=known_failure('the missing /t/ is explained as a vowel, and "car" as "karrer"'),
        ),
    ],
)
def test_a_fault_is_named(said, meant, advice):
    found = assess(speak(f"now say {said}", "rms"), f"now say {meant}")
    assert [word.flagged for word in found.words] == [False, False, True]
    assert advice in found.words[2].advice


MISJUDGED_PAIRS = {
    ("slt", "ship, sheep", "ship, sheep"): 'a right "ship" is heard as "sheep"',
    ("slt", "boot, boat", "boot, boat"): 'the /t/ of a right "boot" is taken for missing',
    ("slt", "boot, boot", "boot, boat"): 'the /t/ of a right "boot" is taken for missing',
}


@pytest.mark.parametrize("voice", ["slt", "rms"])
@pytest.mark.parametrize("pair", [("ship", "sheep"), ("price", "prize"), ("boot", "boat")])
@pytest.mark.parametrize("said", [(0, 1), (0, 0), (1, 1)])
def test_the_wrong_word_of_a_pair_is_caught_and_named(request, voice, pair, said):
    spoken, text = ", ".join(pair[n] for n in said), ", ".join(pair)
    if reason := MISJUDGED_PAIRS.get((voice, spoken, text)):
        request.applymarker(known_failure(reason))
    found = assess(speak(spoken, voice), text)
    assert [word.flagged for word in found.words] == [said[0] != 0, said[1] != 1]
    assert all(f'heard as "{pair[said[0]]}"' in w.advice for w in found.words if w.flagged)


def test_a_lesson_for_a_first_language_and_progress_by_day(home):
    days = {"format": 1, "data": {"2026-01-02": [4, 280]}}
    write(home / "profiles/default/practice-days.json", json.dumps(days))
    chat = Chat()
    chat.say("practice pronunciation", "my language", "japanese")
    text = chat.of(Prompted)[-1].text
    assert text in FOR_FIRST_LANGUAGE["japanese"]
    chat.hear(text, 1)
    chat.say("cancel", "show my progress")
    assert chat.of(Prompted)[-1].activity is None
    (first, score), (today, _) = chat.of(ProgressShown)[-1].days
    assert (str(first), score, today) == ("2026-01-02", 70, date.today())


@pytest.mark.parametrize("text", sorted({*MINIMAL_PAIRS}.union(*FOR_FIRST_LANGUAGE.values())))
def test_each_lesson_is_a_minimal_pair(text):
    first, second = map(dictionary.look_up, text.split(", "))
    assert any(len(edits(a, b)) == 1 for a in first for b in second)


def test_a_fault_in_a_real_voice_comes_with_its_evidence():
    word = assess(real_go_forward(), "go forward ten beaters").words[3]
    assert word.flagged
    assert word.phones[0].fault.heard == PHONE_INDEX["M"]
    assert word.phones[0].fault.evidence.endswith("dB).")


def test_skipped_repeated_and_added_words():
    text = "the yellow garage is behind the house"
    skipped = assess("the garage is behind the house", text)
    assert [word.text for word in skipped.words if not word.phones] == ["yellow"]
    assert skipped.words[1].advice == '"yellow" was left out.'
    for said in (
        "the yellow garage, garage is behind the house",
        "the yellow garage is probably behind the house",
    ):
        found = assess(said, text)
        assert (len(found.added), [word for word in found.words if word.flagged]) == (1, [])


def test_silence_and_another_sentence_are_not_an_accent():
    assert assess(1, "hello there").reason == SILENCE_HEARD
    other = assess(real_go_forward(), "the kitchen smells of fish")
    assert (other.reason, len(other.words), other.score) == (OTHER_SENTENCE, 5, 0)


def test_halting_speech_is_less_fluent():
    text, examiner = "we were waiting for warmer weather", Examiner(Lexicon(), models=MODELS)
    halting = room(*(part for word in text.split() for part in (word, 0.5)))
    assert examiner.assess(halting, text).fluency < assess(text, text).fluency - 15


@pytest.mark.parametrize(
    ("samples_per_radian", "weak_level", "gap_samples"),
    [
        (4, 0.1, 320),
        pytest.param(
            *(20, 0.2, 0),
            marks=known_failure("a short syllable that is 14 dB down still passes for stressed"),
        ),
    ],
)
def test_stress_follows_length_and_loudness(samples_per_radian, weak_level, gap_samples):
    tone = np.sin(np.arange(8000) / samples_per_radian).astype("f")
    sound = Signal(np.concatenate([tone[:1600] * weak_level, tone[:gap_samples] * 0, tone]))
    spans = np.array([[0, 10], [10, 12], [12, 50], [50, 52]])
    syllables = syllable_features(dictionary.look_up("about")[0], spans, sound)
    assert stress_is_right(MODELS.phonetics["stress"], syllables, [1]) is True
    assert stress_is_right(MODELS.phonetics["stress"], syllables, [0]) is False


def test_raters_marks_are_laid_on_our_phones():
    rating = Rating(1, 1, [1], [["K {AR0}", "(K) AA0 R [ AX0 ]"]])
    assert rating.phones(0, parse_phones("K AA R")) == [0.5, 0.75, 0.75]


def test_the_verb_gives_a_line_for_each_recording(tmp_path):
    soundfile.write(tmp_path / "a.wav", real_go_forward(), 16000)
    manifest = write(
        tmp_path / "m.tsv", "path\ttext\nnone.wav\ttwo words\na.wav\tGO FORWARD TEN METERS"
    )
    done = harken("practice", "--manifest", manifest, "--json")
    lost, scored = json_lines(done)
    assert (done.returncode, len(lost["words"]), "none.wav" in lost["error"]) == (1, 2, True)
    assert [word["text"] for word in scored["words"]] == ["go", "forward", "ten", "meters"]
    assert scored["words"][0]["start"] == pytest.approx(0.47, abs=0.1)
    assert "score " in harken("practice", "go forward ten meters", tmp_path / "a.wav").stdout


def test_the_dialogue_asks_again_for_the_worst_word_and_tracks_sounds():
    chat = Chat()
    chat.say("practice pronunciation", "my own text", "now say think")
    chat.hear("the bus is late again", 1)
    assert chat.replies[-2:] == [OTHER_SENTENCE, "Read: now say think"]
    chat.hear("now say sink", 1)
    assert chat.replies[-1] == "Now only: think"
    chat.hear("think", 1)
    assert "and now" in chat.replies[-2]
    assert chat.say("play think", "finish").startswith("Weakest sounds: /θ/")


def test_stored_progress_chooses_what_comes_next(home):
    (home / "profiles/default").mkdir(parents=True)
    shutil.copy(ROOT / "tests/speaker/learning/format-1/practice.json", home / "profiles/default")
    chat = Chat()
    chat.say("practice minimal pairs")
    first, second = (dictionary.look_up(w)[0] for w in chat.of(Prompted)[-1].text.split(", "))
    assert PHONE_INDEX["TH"] in first + second  # It has the lowest stored score.
