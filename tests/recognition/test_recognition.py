import io
import json

import numpy as np
import pytest
import soundfile
import soxr
from helpers import REAL_SPEECH, SHARED, known_failure, needs_shared, real_go_forward, room, speak
from hypothesis import given, settings
from hypothesis import strategies as st
from utterances import FORWARD, ROBOT, listen

from assistant import Grammar, HarkenError, Recognizer, Result
from assistant.audio.files import read_file
from assistant.audio.pipe import stream_pipe
from assistant.recognition.listener import Listener, Partial
from assistant.support.manifest import read_manifest


@pytest.fixture(scope="module")
def recognizer():
    return Recognizer(ROBOT)


@pytest.mark.parametrize("rescore", [True, False])
def test_a_real_voice(rescore):
    result = Recognizer(ROBOT, rescore=rescore).recognize(real_go_forward())
    assert (result.text, result.commands) == ("go forward ten meters", FORWARD)
    assert (result.start, result.end) == pytest.approx((0.47, 2.15), abs=0.15)


@pytest.mark.parametrize("rescore", [True, False])
def test_real_talk_is_refused(rescore):
    recognizer, files = Recognizer(ROBOT, rescore=rescore), list(REAL_SPEECH.glob("*/*.wav"))
    assert len(files) >= 10
    assert not [file for file in files if recognizer.recognize(file).accepted]


@pytest.mark.parametrize(
    "text",
    [
        "go forward",
        "go forward ten miles",
        "please don't stop",
        pytest.param("shop", marks=known_failure('in this voice it is accepted as "stop"')),
    ],
)
def test_near_misses_are_refused(recognizer, text):
    result = recognizer.recognize(room(0.3, text, 0.3))
    assert (result.accepted, result.commands, bool(result.reason)) == (False, (), True)


@pytest.mark.parametrize("samples", [[], [0.1] * 9, np.zeros(16000), room(2)], ids=range(4))
def test_silence_is_no_speech(recognizer, samples):
    assert recognizer.recognize(samples).reason == "no speech was heard"


def test_a_short_command_with_one_wrong_sound_is_refused(recognizer):
    heard = {
        w: recognizer.recognize(room(0.3, speak(w, "rms"), 0.3)) for w in ("stop", "step", "shop")
    }
    assert [word for word, result in heard.items() if result.accepted] == ["stop"]


@pytest.mark.parametrize(("word", "was_said"), [("amiable", True), ("terrible", False)])
def test_a_long_command_with_one_wrong_word_is_refused(word, was_said):
    grammar = Grammar(f'start: "he might even have been made {word} himself" -> tell')
    (file,) = REAL_SPEECH.glob("librivox/*-0930.wav")
    assert Recognizer(grammar).recognize(file).accepted == was_said


def test_no_caution_accepts_the_nearest_sentence():
    assert Recognizer(ROBOT, caution=0).recognize(room(0.3, "shop", 0.3)).text == "stop"


@pytest.mark.parametrize(
    ("name", "rate", "subtype", "channels"),
    [
        ("a.wav", 96000, "PCM_24", [1, -1]),
        ("a.wav", 8000, "ULAW", [1]),
        ("a.wav", 44100, "FLOAT", [0, 0.001]),
        ("a.rf64", 22050, "PCM_32", [1]),
        ("a.aiff", 48000, "PCM_16", [1, 1]),
        ("a.flac", 16000, "PCM_16", [1]),
        ("a.ogg", 48000, "OPUS", [1]),
        ("a.ogg", 32000, "VORBIS", [1]),
        ("a.mp3", 44100, "MPEG_LAYER_III", [1, 1]),
    ],
)
def test_formats(recognizer, tmp_path, name, rate, subtype, channels):
    samples = np.outer(soxr.resample(real_go_forward(), 16000, rate), channels)
    soundfile.write(tmp_path / name, samples, rate, subtype)
    assert recognizer.recognize(tmp_path / name).commands == FORWARD


@pytest.mark.parametrize(
    ("samples", "message"), [([], "holds no sound"), ([0.0, np.nan], "not numbers")]
)
def test_unusable_audio_is_explained(tmp_path, samples, message):
    soundfile.write(tmp_path / "a.wav", np.array(samples), 16000, "FLOAT")
    with pytest.raises(HarkenError, match=message):
        read_file(tmp_path / "a.wav")


@pytest.mark.parametrize("length", [None, b"\0\0\0\0", b"\xff\xff\xff\xff"])
def test_a_wav_stream_needs_no_length(length):
    samples, file = speak("stop"), io.BytesIO()
    soundfile.write(file, np.column_stack([samples, samples]), 16000, "PCM_16", format="WAV")
    data = file.getvalue()
    data = data[:40] + (length or data[40:44]) + data[44:]
    np.testing.assert_allclose(
        np.concatenate(list(stream_pipe(io.BytesIO(data)))), samples, atol=1e-4
    )


@settings(max_examples=8)
@given(st.integers(100, 50000))
def test_listening_does_not_depend_on_the_block_size(recognizer, block):
    samples = room(1, real_go_forward(), 0.5, "turn left", 1.5, "stop")
    results, whole = listen(recognizer, samples, block), listen(recognizer, samples, len(samples))
    assert [r.text for r in results if r.accepted] == ["go forward ten meters", "turn left", "stop"]
    assert [(r.start, r.end) for r in results] == [(r.start, r.end) for r in whole]
    assert results[0].start == pytest.approx(1.47, abs=0.15)


def test_a_pause_does_not_cut_off_an_unfinished_command(recognizer):
    samples = room(0.5, "go forward", 0.6, "ten meters", 1)
    assert [result.commands for result in listen(recognizer, samples)] == [FORWARD]
    assert Partial("go forward") in listen(recognizer, samples, kind=Partial)


def test_it_waits_only_while_more_may_follow(recognizer):
    def wait(text):
        listener = Listener(recognizer)
        return next(
            listener.time - e.end for e in listener.push(room(1, text, 2)) if type(e) is Result
        )

    assert wait("turn left slowly") < 0.35 < wait("turn left") < 1


def test_endless_talk_is_cut_and_listening_goes_on(recognizer):
    talk = speak("and so the story went on and on through the night")[3000:-4000]
    results = listen(recognizer, room(*[talk] * 16, 2.5, "stop", 1), 16000)
    assert "too long" in results[0].reason
    assert [result.text for result in results if result.accepted] == ["stop"]


@needs_shared
def test_strangers_orders():
    recognizer = Recognizer(SHARED / "speech/orders/grammar.lark")
    clips = read_manifest(SHARED / "speech/orders/manifest.tsv")[::7]
    right = [
        json.loads(clip.columns["slots"])
        in [c.slots for c in recognizer.recognize(clip.path).commands]
        for clip in clips
    ]
    assert np.mean(right) > 0.9


@needs_shared
def test_every_valid_wav_opens(recognizer):
    files = list((SHARED / "formats").glob("*.wav"))
    assert files
    assert not [file for file in files if recognizer.recognize(file).accepted]


@pytest.mark.parametrize("text", ["stop", "shop", "go forward ten miles"])
def test_the_terms_add_up_to_the_confidence(recognizer, text):
    result = recognizer.recognize(room(0.3, text, 0.3))
    odds = np.exp(sum(term.log_odds for term in result.terms))
    assert sum(a.confidence for a in result.alternatives) == pytest.approx(odds / (1 + odds))


def test_replies_back_to_back_do_not_move_the_clock(recognizer):
    listener, reply = Listener(recognizer), speak("it is noon")
    for _ in range(3):
        listener.echo.begin(reply)
        list(listener.push(room(1)))
        listener.echo.end()
    sound = room(2, real_go_forward(), 1)
    blocks = np.array_split(sound, 50)
    (result,) = (e for block in blocks for e in listener.push(block) if isinstance(e, Result))
    assert result.start == pytest.approx(5.47, abs=0.15)
    first = round((result.start - 3.25) * 16000)
    np.testing.assert_array_equal(listener.samples_of(result)[:999], sound[first : first + 999])
