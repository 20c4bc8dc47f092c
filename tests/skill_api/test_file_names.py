"""Which file, and which mail address, some words name."""

from fnmatch import fnmatch

import pytest

from assistant import HarkenError
from assistant.language.names import mail_addresses
from assistant.skill_api.packs.file_managers import one_named, only_pattern
from assistant.text.transcript import Transcript

NAMES = ["draft.txt", "draft notes.txt", "Tax_2024.pdf", "notes2.md", ".budget", "a.txt", "a.pdf"]


@pytest.mark.parametrize(
    ("said", "name"),
    [
        ("draft", "draft.txt"),
        ("the file called Draft notes", "draft notes.txt"),
        ("tax", "Tax_2024.pdf"),
        ("notes two", "notes2.md"),
        ("a.pdf", "a.pdf"),
        ("raft", None),
        ("budget", None),
        ("?", None),
    ],
)
def test_a_file_is_named_by_whole_words(said, name):
    assert one_named(said, NAMES) == name


def test_words_that_fit_two_files_choose_neither():
    with pytest.raises(HarkenError, match=r"a\.pdf, a\.txt"):
        one_named("a", NAMES)


def test_a_pattern_selects_one_file():
    names = ["scan1", "scan2", "scan*", "scan12", "what?.txt"]
    for name in ("scan1", "scan12", "what?.txt"):
        pattern = only_pattern(name, names)
        assert "?" in pattern and [each for each in names if fnmatch(each, pattern)] == [name]
    with pytest.raises(HarkenError, match="cannot tell"):
        only_pattern("a.txt", ["a.txt", "A.txt"])


@pytest.mark.parametrize(
    ("said", "written"),
    [
        ("sam at example dot com", "sam@example.com"),
        (
            "kim dot lee at example dot org and jo@example.net",
            "kim.lee@example.org, jo@example.net",
        ),
        ("book a seat write to sam at example dot com", ""),
        ("be honest", ""),
        ("example dot com", ""),
    ],
)
def test_only_addresses_are_recipients(said, written):
    assert mail_addresses(Transcript(said)) == written
