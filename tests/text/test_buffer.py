from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assistant import TextBuffer

PIECES = [
    "We",
    "ran",
    "don't",
    "Dr.",
    "3.5",
    "e\u0301",
    "\U0001f600",
    " ",
    " ",
    "\n",
    "\r\n",
    *'.?!",',
]
texts = st.lists(st.sampled_from(PIECES), max_size=25).map("".join) | st.text(max_size=30)
many = settings(max_examples=200)


@st.composite
def buffers_with_spans(draw):
    text = draw(texts)
    spans = st.tuples(*[st.integers(0, len(text))] * 2).map(sorted).map(tuple)
    return TextBuffer(text, *draw(spans)), draw(spans)


@many
@given(buffers_with_spans())
def test_a_selection_parts_the_text_in_three(case):
    buffer = case[0].select(case[1])
    assert buffer.before + buffer.selected + buffer.after == case[0].text
    assert (buffer.selection, buffer.cursor) == (case[1], case[1][1])


@many
@given(buffers_with_spans(), texts)
def test_a_replacement_changes_only_its_span_and_can_be_taken_back(case, new):
    buffer, (start, end) = case
    changed = buffer.replace((start, end), new)
    assert (changed.before, changed.selected) == (buffer.text[:start] + new, "")
    assert changed.after == buffer.text[end:]
    assert changed.replace((start, changed.cursor), buffer[start, end]).text == buffer.text


@many
@given(buffers_with_spans(), texts)
def test_a_kept_cursor_stays_by_its_text(case, new):
    buffer, (start, end) = case
    changed = buffer.replace((start, end), new, keep_cursor=True)
    if buffer.cursor <= start:
        assert changed.before == buffer.text[: buffer.cursor]
    else:
        assert changed.after == buffer.text[max(end, buffer.cursor) :]


@many
@given(texts, st.tuples(st.integers(-50, 50), st.integers(-50, 50)))
def test_any_span_leaves_the_selection_inside_the_text(text, span):
    for buffer in (TextBuffer(text).select(span), TextBuffer(text).replace(span, "x")):
        assert 0 <= buffer.start <= buffer.end <= len(buffer.text)


@many
@given(texts)
def test_words_lie_in_sentences_and_sentences_in_paragraphs(text):
    buffer = TextBuffer(text)
    levels = buffer.words(), buffer.sentences(), buffer.paragraphs()
    for spans in levels:
        assert all(a[1] <= b[0] for a, b in pairwise(spans))
        assert all(buffer[span] and buffer[span] == buffer[span].strip() for span in spans)
    for inner, outer in pairwise(levels):
        assert all(any(a <= start and end <= b for a, b in outer) for start, end in inner)


@many
@given(texts)
def test_sentences_and_paragraphs_leave_out_nothing_but_space(text):
    buffer = TextBuffer(text)
    for spans in (buffer.sentences(), buffer.paragraphs()):
        assert "".join(" ".join(buffer[span] for span in spans).split()) == "".join(text.split())
        assert not any("\n" in buffer[span] for span in spans)


@many
@given(st.lists(st.sampled_from(["a", "bb", "ccc"]), min_size=1, max_size=6), st.data())
def test_a_word_that_is_deleted_with_its_space_leaves_no_gap(words, data):
    buffer, at = TextBuffer(" ".join(words)), data.draw(st.integers(0, len(words) - 1))
    left = buffer.replace(buffer.with_space(buffer.words()[at]), "")
    assert left.text == " ".join(words[:at] + words[at + 1 :])


@pytest.mark.parametrize(
    "sentences",
    [
        ["It rained.", "Did it?", "Yes!"],
        ["Dr. Lee paid 3.50, e.g. In cash.", "So did I.", "J. Smith did not."],
        [
            'He said "Go."',
            "We went... and stayed",
        ],
        ['"Why?" she asked.', "(Nobody knew.)", "7 left."],
    ],
)
def test_sentences(sentences):
    buffer = TextBuffer("  ".join(sentences))
    assert [buffer[span] for span in buffer.sentences()] == sentences


def test_words_and_paragraphs():
    buffer = TextBuffer(" Don't open cafe\u0301.txt, ok?\r\n\n\tBye ")
    assert [buffer[span] for span in buffer.words()] == [
        "Don't",
        "open",
        "cafe\u0301.txt",
        "ok",
        "Bye",
    ]
    assert [buffer[span][-3:] for span in buffer.paragraphs()] == ["ok?", "Bye"]


def test_the_latest_phrase_is_not_sought_after_the_cursor():
    assert TextBuffer("go go go", 3, 3).latest("go") == (3, 5)
    assert TextBuffer("we go", 1, 1).latest("go") is None
    assert TextBuffer("we go", 5, 5).latest("") is None
