"""A transcript is mended by the first pass's frames: names, "comma" and repeats."""

import pytest
from helpers import speak, write
from utterances import evidence_of

from assistant.language.lexicon.lexicon import Lexicon
from assistant.recognition import keywords
from assistant.recognition.counting import with_counted_repeats
from assistant.recognition.timed_text import TimedText


def timed(said, heard, lexicon=None):
    parts = [speak(part, "rms") if isinstance(part, str) else part for part in said]
    return TimedText(heard, evidence_of(*parts).likelihoods, lexicon or Lexicon())


def mended(said, heard, lexicon, nearby=(), unsure=()):
    text = timed([said], heard, lexicon)
    sought = [*keywords.names_to_spot(lexicon, nearby), *keywords.marks_to_spot(lexicon)]
    doubts = dict.fromkeys(unsure, 2.0)
    return keywords.with_keywords(text, keywords.spot(sought, text.frames), doubts).text


@pytest.fixture
def lexicon(tmp_path):
    listed = "Zoë O'Neill = zoe oh neal\nQuenTrix K W EH N T R IH K S\nRose = rose\n"
    return Lexicon([write(tmp_path / "vocab/names.txt", listed)])


@pytest.mark.parametrize(
    ("said", "heard", "text"),
    [
        ("ask zoey oh neal today", "Ask Zoe O'Neil today.", "Ask Zoë O'Neill today."),
        ("we use kwen tricks now", "We use Quen tricks, now.", "We use QuenTrix, now."),
        ("kwen tricks and kwen tricks", "quentrix and Quintrix", "QuenTrix and QuenTrix"),
        ("it is zoey oh neal's turn", "It is Zoe O'Neal's turn.", "It is Zoë O'Neill's turn."),
        ("the sun rose early", "The sun rose early.", "The sun rose early."),
        ("he knows ten tricks", "He knows ten tricks.", "He knows ten tricks."),
    ],
)
def test_a_name_is_written_as_the_user_writes_it(lexicon, said, heard, text):
    assert mended(said, heard, lexicon) == text


def test_a_name_in_the_document_gives_its_spelling():
    said, heard = "I spoke to Steven about it", "I spoke to Steven about it."
    assert mended(said, heard, Lexicon(), unsure=["Steven"]) == heard
    text = mended(said, heard, Lexicon(), ["Stephen", "Whitby"], ["Steven"])
    assert text == "I spoke to Stephen about it."


@pytest.mark.parametrize(
    ("said", "heard", "text"),
    [
        ("comma", "Come here.", "comma."),
        ("it is common to feel tired", "It is common to feel tired.", None),
        ("come here", "Come here.", None),
    ],
)
def test_a_lone_comma_is_heard_by_its_sound(said, heard, text):
    unsure = ["karma", "Come", "here."]
    assert mended(said, heard, Lexicon(), unsure=unsure) == (text or heard)


@pytest.mark.parametrize(
    ("said", "heard", "text"),
    [
        (
            "the code is five five five five five five",
            "The code is 55555555.",
            "The code is 555555.",
        ),
        ("five five five five five five", "5, 5, 5, 5", "5, 5, 5, 5, 5, 5"),
        ("buy milk", "Buy milk. Buy milk.", "Buy milk."),
        ("down", "Down down.", "Down."),
        ("that is a very very good idea", "That is a very, very good idea.", None),
        ("no no no no", "No, no, no, no.", None),
        ("it costs five thousand", "It costs 5000.", None),
    ],
)
def test_a_repeat_stands_as_often_as_it_was_said(said, heard, text):
    assert with_counted_repeats(timed([said], heard)).text == (text or heard)


def test_a_pause_is_found_between_its_words():
    text = timed(["we are done", 0.4, "period"], "We are done - period.")
    assert [text.pause_before(place) > 0.3 for place in range(6)] == [False] * 4 + [True, False]


def test_words_that_cannot_fit_the_sound_are_left_alone(lexicon):
    heard = "word after word " * 40 + "Quen tricks"
    assert mended("yes", heard, lexicon) == heard
