from itertools import islice

import pytest

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import format_phones


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("a", "EY"),
        ("either", "AY DH ER"),
        ("vlc", "V IY EH L S IY"),
        ("2", "T UW"),
        ("21st", "T W EH N T IY F ER S T"),
        ("mp3", "EH M P IY TH R IY"),
        ("c++", "S IY P L AH S P L AH S"),
        ("caf\xe9", "K AE F EY"),
        ("blorping", "B L AO R P IH NG"),
    ],
)
def test_pronunciations(word, phones):
    assert phones in map(format_phones, Lexicon().pronounce(word))


def test_the_search_in_place_finds_what_the_dictionary_holds():
    for word, phones in islice(dictionary.entries(), 0, None, 301):
        assert phones in dictionary.look_up(word)
