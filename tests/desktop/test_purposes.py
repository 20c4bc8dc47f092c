import pytest

from assistant.desktop.apps import Window
from assistant.desktop.purposes import is_file_dialog, purpose_of
from assistant.text.forms import Form


@pytest.mark.parametrize(
    ("label", "form"),
    [
        ("Name:", Form.NAME),
        ("Full name (required) *", Form.NAME),
        ("User name", Form.ADDRESS),
        ("E-mail address", Form.ADDRESS),
        ("Search by name", Form.SEARCH),
        ("File name", Form.FILE_NAME),
        ("Phone number", Form.TELEPHONE),
        ("Card number", Form.NUMBER),
        ("Branch name", None),
        ("How did you find us?", None),
        ("Subject", None),
    ],
)
def test_a_label_tells_the_purpose(label, form):
    assert purpose_of(label) is form


def test_the_input_type_and_the_dialog_go_before_the_label():
    assert purpose_of("Name", "search") is Form.SEARCH
    assert purpose_of("Name:", is_in_file_dialog=True) is Form.FILE_NAME
    assert purpose_of("Search", is_in_file_dialog=True) is Form.SEARCH


@pytest.mark.parametrize(
    ("title", "is_one"),
    [
        ("Save As…", True),
        ("Save File", True),
        ('Rename "notes.txt"', True),
        ("Save the date - Mozilla Firefox", False),
    ],
)
def test_a_file_dialog_is_known_by_its_whole_title(title, is_one):
    assert is_file_dialog(Window("1", "app", title)) is is_one
