"""A near voice is understood while someone further away goes on talking."""

import numpy as np
import pytest
from helpers import REAL_SPEECH, known_failure, real_go_forward, room, speak
from hypothesis import given
from hypothesis import strategies as st

from assistant import Grammar, Recognizer, Result
from assistant.audio.files import read_file
from assistant.language.grammar.active import ActiveGrammars
from assistant.recognition.listener import Listener
from assistant.speech.frontend.foreground import foreground

ROBOT = Grammar("""
%import spoken.number
start: "go forward" number "meters" softly? -> move | "turn around" -> turn
softly: "and come back again"
""")


def at(db, samples):
    return samples * np.float32(0.5 * 10 ** (db / 20) / np.abs(samples).max())


def trimmed(samples):
    loud = np.flatnonzero(np.abs(samples) > 0.05 * np.abs(samples).max())
    return samples[loud[0] : loud[-1]]


def reading(db):
    files = sorted(REAL_SPEECH.glob("librivox/*.wav"))
    return np.concatenate([at(db, trimmed(read_file(file))) for file in files])


def over_talk(db, *parts):
    near = room(*parts)
    return near + np.resize(reading(db), len(near))


def acted_on(samples):
    """Each accepted text, and when it was given."""
    listener = Listener(Recognizer(ROBOT))
    return [
        (event.text, listener.time)
        for start in range(0, len(samples), 1600)
        for event in listener.push(samples[start : start + 1600], start + 1600 >= len(samples))
        if isinstance(event, Result) and event.accepted
    ]


def test_a_recording():
    result = Recognizer(ROBOT).recognize(over_talk(-24, 3.0, at(0, real_go_forward()), 2.0))
    assert (result.accepted, result.text) == (True, "go forward ten meters")
    assert (result.start, result.end) == pytest.approx((3.47, 5.15), abs=0.25)


def test_each_command_is_acted_on_without_waiting_for_the_talk_to_end():
    command = at(0, real_go_forward())
    texts, times = zip(*acted_on(over_talk(-24, 3.0, command, 3.0, command, 5.0)), strict=True)
    assert texts == ("go forward ten meters",) * 2
    ends = np.array([5.15, 8.15 + len(command) / 16000])
    assert (times - ends).max() < 1.3


@pytest.mark.parametrize(
    "ending_db",
    [-20, pytest.param(-22, marks=known_failure("the first half of the command is acted on"))],
)
def test_a_sentence_that_ends_as_softly_as_the_talk_is_not_cut_short(ending_db):
    loud, soft = trimmed(speak("go forward ten meters")), trimmed(speak("and come back again"))
    sound = room(reading(-20)[:48000], at(0, loud), 0.1, at(ending_db, soft), 2.0)
    assert "go forward ten meters" not in [text for text, _ in acted_on(sound)]


def test_the_far_voice_gives_no_command_just_after_the_near_one():
    far = at(-26, trimmed(speak("turn around", "rms")))
    assert [text for text, _ in acted_on(room(1.0, far, 2.0))] == ["turn around"]
    sound = room(over_talk(-24, 3.0, at(0, real_go_forward()), 1.0), 3.0, far, 2.0)
    assert [text for text, _ in acted_on(sound)] == ["go forward ten meters"]


def test_far_speech_is_not_taken_as_one_more_command_of_a_chain():
    far, near = (trimmed(speak("turn around", "rms")), trimmed(speak("go forward ten meters")))
    for db, acted in ((-3, "turn around go forward ten meters"), (-24, "go forward ten meters")):
        listener = Listener(Recognizer(ActiveGrammars((ROBOT,), chained=True)))
        listener.patient = True  # so that the pause does not part them
        events = listener.push(room(1.0, at(db, far), 0.5, at(0, near), 2.0), last=True)
        assert [e.text for e in events if isinstance(e, Result) and e.accepted] == [acted]


def track(*stretches):
    return np.concatenate([np.full(frames, db, np.float32) for db, frames in stretches])


def test_a_voice_lasts_until_it_is_as_quiet_as_what_came_before():
    near = foreground(track((-30, 300), (0, 100), (-30, 30), (-20, 100), (-30, 200)), 0, 0)
    assert (near.frames.start, near.frames.stop) == pytest.approx((285, 550), abs=5)
    assert near.background_db == pytest.approx(-28)


def test_a_voice_that_is_not_much_louder_is_not_near():
    assert foreground(track((-8, 300), (0, 100), (-30, 200)), 0, 0) is None


def test_a_little_quieter_is_background_only_if_it_lasts():
    assert foreground(track((-10, 300), (0, 100), (-30, 200)), 0, 0)
    near = foreground(track((-60, 200), (-10, 40), (-60, 60), (0, 100), (-60, 200)), 0, 0)
    assert near.frames.start < 200


def test_a_voice_is_heard_over_talk_that_is_12_db_down():
    sound = over_talk(-12, 4.0, at(0, trimmed(speak("go forward ten meters"))), 4.0)
    assert [text for text, _ in acted_on(sound)] == ["go forward ten meters"]


@given(st.lists(st.tuples(st.integers(-120, 0), st.integers(1, 150)), min_size=1), st.data())
def test_any_levels_give_a_stretch_after_the_start_or_none(stretches, data):
    energy = track(*stretches)
    start = data.draw(st.integers(0, len(energy) - 1))
    near = foreground(energy, start, start)
    assert near is None or 0 <= near.frames.start < min(near.frames.stop, len(energy) - start)
