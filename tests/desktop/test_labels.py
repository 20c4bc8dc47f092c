"""How labels are said and matched, and where their numbers go."""

from dataclasses import replace

import pytest

from assistant import Control, DoesNotApply, Window
from assistant.desktop import naming
from assistant.desktop.drivers import Controls
from assistant.desktop.labels import Fit, fit, phrases
from assistant.desktop.overlay_layout import label_boxes, place_numbers
from assistant.desktop.pretend import pretend_desktop


@pytest.mark.parametrize(
    ("label", "said", "expected"),
    [
        ("Don\u2019t Save", "don't save", Fit.WHOLE),
        ("Export as PDF...", "export as p d f", Fit.WHOLE),
        ("Find & Replace", "find and replace", Fit.WHOLE),
        ("Résumé", "the resume", Fit.WHOLE),
        ("budget_2024.xlsx", "budget twenty twenty four", Fit.STEM),
        ("notes.txt", "notes dot text", Fit.WHOLE),
        ("Chapter Two", "chapter 2", Fit.WHOLE),
        ("B12", "b twelve", Fit.WHOLE),
        ("+", "plus", Fit.WHOLE),
        ("Inbox (3)", "inbox", Fit.STEM),
        ("Figures for the Lisbon office", "lisbon office", Fit.PART),
        ("Figures for the Lisbon office", "for the", Fit.NONE),
        ("report12.txt", "report one", Fit.NONE),
        ("Newsletter", "news", Fit.NONE),
        ("", "anything", Fit.NONE),
    ],
)
def test_words_fit_a_label(label, said, expected):
    assert fit(label, said)[0] is expected


def test_each_phrase_for_a_label_fits_it():
    for label in ("notes.txt", "Open a new tab (Ctrl+T)", "a.b.py", "One two three four 5 6 7 8"):
        assert all(fit(label, phrase)[0] >= Fit.START for phrase in phrases(label))


def found(said, shown, hidden=(), action="click"):
    class Fixed(Controls):
        def all(self, window):
            return [Control(name, role, (0, 0, 9, 9)) for role, name in shown]

        def menu_items(self, window, fresh=False):
            return [Control(name, "item", (0, 0, 0, 0), path=("Tools",)) for name in hidden]

    desktop = replace(pretend_desktop(print), controls=Fixed())
    controls = naming.find(desktop, Window("1", "app", ""), said, action)
    return [(*c.path, c.name, *["?"] * c.is_guess) for c in controls]


def test_what_is_shown_wins_over_a_hidden_item():
    assert found("word count", [("link", "Word count")], ["Word Count"]) == [("Word count",)]
    assert found("about", [("cell", "About the dinner")], ["About"]) == [("About the dinner",)]
    assert found("find", [("button", "Find and Replace")], ["Find..."]) == [("Tools", "Find...")]


@pytest.mark.parametrize(
    ("said", "role", "label"),
    [
        ("save", "button", "Don't Save"),
        ("account", "link", "Delete my account"),
        ("show this again", "box", "Do not show this again"),
        ("submitted", "button", "Submit"),
    ],
)
def test_a_part_that_may_mislead_is_only_a_guess(said, role, label):
    assert found(said, [(role, label)]) == [(label, "?")]


@pytest.mark.parametrize("action", ["check", "expand", "click"])
def test_a_name_that_is_not_here_does_not_apply(action):
    with pytest.raises(DoesNotApply):
        found("the figures", [("button", "Send")], ["Word Count"], action)


def test_a_verb_finds_only_what_it_suits():
    with pytest.raises(DoesNotApply):
        found("the figures", [("link", "The figures")], action="check")


def test_numbers_keep_off_short_links_and_each_other():
    links = [(200 + 15 * n, 100, 10, 19) for n in range(12)]
    numbers = [box[:4] for box in label_boxes(place_numbers(links))]

    def shared(a, b):
        across, down = (min(a[i] + a[i + 2], b[i] + b[i + 2]) - max(a[i], b[i]) for i in (0, 1))
        return max(0, across) * max(0, down)

    for link, own in zip(links, numbers, strict=True):
        assert shared(link, own) > 0
        assert sum(shared(link, number) for number in numbers) < 0.3 * link[2] * link[3]
        assert sum(shared(own, number) > 0 for number in numbers) == 1
