import pytest
from hypothesis import given
from hypothesis import strategies as st

from assistant import TextBuffer, written
from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.wording.finding import find_words, other_spellings, with_names_by_sound
from assistant.language.writing.addresses import with_addresses
from assistant.recognition.sound_alikes import with_opening
from assistant.text import formatting
from assistant.text.formatting import FORMATTER_NAMES, without_automatic_marks
from assistant.text.forms import Form
from assistant.text.joining import Surroundings, fit
from assistant.text.transcript import MarkReading, PhraseBoundary, Transcript


@pytest.mark.parametrize(
    ("said", "text"),
    [
        ("hello comma world question mark", "hello, world?"),
        ("one new paragraph two", "one\n\ntwo"),
        ("a comma is a mark", "a comma is a mark"),
        ("the trial period was long", "the trial period was long"),
        ("the trial period ends on monday", "the trial period ends on monday"),
        ("he has colon cancer", "he has colon cancer"),
        ("our new line of shoes", "our new line of shoes"),
        ("there are no spaces left in the car park", "there are no spaces left in the car park"),
        ("the steps are colon one comma two period", "the steps are: one, two."),
        ("snake case John's world", "johns_world"),
        ("passwords must contain no spaces", "passwords must contain no spaces"),
        ("all caps don't", "DON'T"),
        ("snake case max retry count", "max_retry_count"),
        ("camel case Get User Name", "getUserName"),
        ("all caps to do", "TO DO"),
        ("no spaces notes dot txt", "notes.txt"),
        ("he said open quote no close quote", 'he said "no"'),
    ],
)
def test_spoken_marks_and_formatters(said, text):
    assert written(said) == text


@pytest.mark.parametrize(
    ("heard", "text"),
    [
        ("Nose Paces Green River", "greenriver"),
        ("know spaces green river", "greenriver"),
        ("All cabs are yellow", "All cabs are yellow"),
        ("No, spaces are fine", "No, spaces are fine"),
    ],
)
def test_a_formatter_is_known_by_its_sound(heard, text):
    assert written(with_names_by_sound(heard, FORMATTER_NAMES, Lexicon())) == text


def joined(before, phrase, ending=".", boundary=None, **facts):
    said = Transcript(phrase, True, ending, boundary)
    insertion = fit(said, Surroundings(before, **facts), dictionary.look_up, literally=False)
    return before[: len(before) - insertion.takes_back_stop] + insertion.text


def test_phrases_join_with_the_right_space_and_case():
    assert joined("", "buy milk") == "Buy milk."
    assert joined("Buy milk.", "call mum") == "Buy milk. Call mum."
    assert joined("We went to", "The market") == "We went to the market."
    assert joined("On", "Monday I left") == "On Monday I left."
    assert joined("", "We walked to the") == "We walked to the"


def test_a_pause_in_mid_sentence_takes_back_the_automatic_stop():
    goes_on = {"boundary": PhraseBoundary("", False), "has_automatic_stop": True}
    assert joined("We walked.", "To the shop", **goes_on) == "We walked to the shop."
    assert joined("We walked.", "comma", has_automatic_stop=True) == "We walked,"


@given(st.text(min_size=1) | st.just("ls new line rm"), st.booleans())
def test_a_terminal_never_gets_a_control_character(text, literally):
    typed = fit(Transcript(text), Surroundings(is_terminal=True), bool, literally=literally).text
    assert not [c for c in typed if ord(c) < 32 or 127 <= ord(c) < 160]


def test_words_are_found_by_sound_and_nearest_the_cursor():
    text, lexicon = "Their house is by their barn.", Lexicon()
    assert find_words(TextBuffer(text, len(text), len(text)), "there", lexicon) == (18, 23)
    assert find_words(TextBuffer(text, 6, 6), "their house", lexicon) == (0, 11)
    assert find_words(TextBuffer(text), "elephant", lexicon) is None
    assert "there" in other_spellings("their", lexicon)


@pytest.mark.parametrize(
    ("heard", "opening", "mended"),
    [
        ("Dick Tate buy milk", "dictate", "dictate buy milk"),
        ("Computer, bake a cake.", "computer set a", "Computer, bake a cake."),
    ],
)
def test_an_opening_is_mended_only_where_it_sounds_the_same(heard, opening, mended):
    assert with_opening(heard, tuple(opening.split()), Lexicon()) == mended


def test_an_entry_gets_no_full_stop():
    assert joined("", "Sam Jones", form=Form.ENTRY) == "Sam Jones"
    assert joined("", "Are you there", "?", form=Form.ENTRY) == "Are you there?"


def test_only_a_domain_is_joined_in_prose():
    said = Transcript("Look at Example dot com now", is_spoken=True)
    assert with_addresses(said) == "Look at example.com now"
    assert with_addresses(Transcript("in the dot com boom")) == "in the dot com boom"


def test_automatic_marks_can_be_left_out():
    said = without_automatic_marks(Transcript("Well, it's 2.5. Then I left, comma, Sam", True, "."))
    assert (written(said.text), said.ending) == ("Well it's 2.5 then I left, Sam", "")


def test_the_recognisers_readings_of_marks_come_before_grammar():
    marks = MarkReading("period", False), MarkReading("period", True)
    said = Transcript("It was a long period period", True, marks=marks)
    assert formatting.written(said) == "It was a long period."
    # They no longer tell which is which, once the text has lost one of the two.
    assert formatting.written(said.part("I am done period")) == "I am done."
