from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assistant import TextBuffer
from assistant.text.autocorrect import ending_at, last_written, occurrences
from assistant.text.units import Unit, Which, characters, ranges, units

PIECES = [
    "We",
    "ran",
    "don't",
    "Dr.",
    "e\u0301",
    "\U0001f600",
    " ",
    " ",
    "\n",
    "\r\n",
    *".?,\u2029",
]
texts = st.lists(st.sampled_from(PIECES), max_size=25).map("".join)
parts = st.sampled_from([unit for unit in Unit if unit is not Unit.DOCUMENT])
counts = st.integers(1, 4)
many = settings(max_examples=300)


@st.composite
def buffers(draw):
    text = draw(texts)
    places = st.sampled_from([0, *(end for _, end in characters(text))])
    return TextBuffer(text, *sorted([draw(places), draw(places)]))


def marked(text):
    return TextBuffer(text.replace("|", ""), *[text.index("|")] * 2)


@many
@given(buffers(), parts, st.sampled_from(Which), counts)
def test_units_are_in_order_inside_the_text_and_no_more_than_asked(buffer, unit, which, count):
    spans = units(buffer, unit, which, count)
    assert len(spans) == len(set(spans)) <= count
    assert all(0 <= start <= end <= len(buffer.text) for start, end in spans)
    assert all(a[1] <= b[0] for a, b in pairwise(spans))
    assert set(spans) <= set(units(buffer, unit, which, count + 1))


@many
@given(buffers(), parts, counts)
def test_previous_and_next_lie_outside_the_selection(buffer, unit, count):
    for which in (Which.PREVIOUS, Which.LAST):
        assert all(end <= buffer.start for _, end in units(buffer, unit, which, count))
    assert all(start >= buffer.end for start, _ in units(buffer, unit, Which.NEXT, count))


@many
@given(texts, st.integers(1, 7))
def test_wrapped_lines_cover_the_text_once(text, width):
    def shown(place):
        return place - place % width, place - place % width + width

    buffer = TextBuffer(text)
    lines = units(buffer, Unit.LINE, Which.FIRST, 1000, shown)
    assert "".join(buffer[span] for span in lines) == "".join(text.splitlines())
    assert all(end - start <= width for start, end in lines)


@many
@given(texts)
def test_characters_make_up_the_text(text):
    found = [text[start:end] for start, end in characters(text)]
    assert "".join(found) == text
    assert "\u0301" not in found


@pytest.mark.parametrize(
    ("text", "said", "meant"),
    [
        ("We ran ho|me now", "this word", "home"),
        ("We ran ho|me now", "previous word", "ran"),
        ("We ran home| now", "previous word", "home"),
        ("We ran |home now", "next word", "home"),
        ("One. Two. |", "previous sentence", "Two."),
        ("One. Two and|", "previous sentence", "One."),
        ("One. Two and|", "last sentence", "Two and"),
        ("One. T|wo. Three.", "next sentence", "Three."),
        ("A\n\nB|\n\nC", "previous paragraph", "A"),
        ("A\n\nB|\n\nC", "last paragraph", "B"),
        ("A\n\n|B\n\nC", "next paragraph", "C"),
        ("A\n|\nB", "this paragraph", None),
        ("a\r\nb|b\r\nc", "previous line", "a"),
        ("a\r\nb|b\r\nc", "next line", "c"),
        ("|a\nb\n", "final line", "b"),
        ("cafe\u0301|", "previous character", "e\u0301"),
        ("|a", "previous word", None),
    ],
)
def test_what_a_target_means(text, said, meant):
    buffer, (which, unit) = marked(text), said.split()
    found = [buffer[span] for span in units(buffer, Unit(unit), Which(which))]
    assert found == ([meant] if meant else [])


@many
@given(st.lists(st.sampled_from("abc"), min_size=2, max_size=6), st.integers(1, 2), st.data())
def test_a_paragraph_that_is_deleted_with_its_break_leaves_no_gap(paragraphs, gap, data):
    buffer = TextBuffer(("\n" * gap).join(paragraphs))
    at = data.draw(st.integers(0, len(paragraphs) - 2))
    left = buffer.replace(buffer.with_break(buffer.paragraphs()[at]), "")
    assert left.text == ("\n" * gap).join(paragraphs[:at] + paragraphs[at + 1 :])


def test_a_range_is_the_shortest_between_its_ends():
    assert ranges([(0, 1), (2, 3), (8, 9)], [(4, 5), (6, 7)]) == [(2, 5)]
    assert ranges([(0, 1), (4, 5)], [(2, 3), (6, 7)]) == [(0, 3), (4, 7)]


@many
@given(texts, texts.filter(str.strip), texts)
def test_a_phrase_is_found_after_its_quotes_and_capitals_were_changed(before, phrase, after):
    corrected = phrase.replace("'", "\u2019").replace("ran", "Ran")
    starts = [start for start, _ in occurrences(before + corrected + after, phrase)]
    assert len(before) in starts


@pytest.mark.parametrize(
    ("typed", "corrected"),
    [
        (' it\'s "so" - i think...', " It\u2019s \u201cso\u201d \u2013 I think\u2026"),
        (" we saw teh barn", " we saw the barn"),
        (" for your inform\n", " for your information\n"),
    ],
)
def test_a_corrected_phrase_is_found_at_the_cursor(typed, corrected):
    assert last_written(marked(f"Well{corrected}| then"), typed) == (4, 4 + len(corrected))


def test_other_words_are_not_taken_for_the_phrase():
    assert ending_at("we saw the barn too", "we saw the barn", 19) is None
    assert ending_at("we saw the cow", "we saw the barn", 14) is None
