import pytest
from helpers import write

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import format_phones
from assistant.support.errors import GrammarError
from assistant.support.paths import vocabulary_files


def load(tmp_path, text):
    return Lexicon([write(tmp_path / "v.txt", text)])


def sounds(lexicon, word):
    return list(map(format_phones, lexicon.pronounce(word)))


def test_vocabulary_files(tmp_path):
    lexicon = Lexicon([write(tmp_path / "v.txt", "# mine\nNginx = engine x\nread r eh1 d\n")])
    assert format_phones(lexicon.pronounce("nginx")[0]) == "EH N JH AH N EH K S"
    assert list(map(format_phones, lexicon.pronounce("read"))) == ["R EH D"]
    with pytest.raises(GrammarError, match=r"v.txt:2: 'QQ' is no phone"):
        Lexicon([write(tmp_path / "v.txt", "\nword QQ")])


@pytest.mark.parametrize(
    "text",
    [
        ";;; # CMUdict\n;;;\nZORB  Z AO1 R B\nZORB(1)  K AE1 T\n",
        "zorb Z AO1 R B # a name\nzorb(2) K AE1 T\nzorb(12) K AE2 T ;;; the same again\n",
        "zorb\tz ao r b\nzorb\tk ae t\n",
        "zorb 1.0 Z AO R B\nzorb\t1\tK AE T #1\n",
        "zorb Z_B AO1_I R_I B_E\nzorb 1.0 K_B AE_I T_E\n",
        "zorb,Z AO R B,\nZorb;K AE T\n",
        "zorb Z AO R B\nzorb(2) = cat\n",
    ],
)
def test_the_forms_of_cmu_and_kaldi_load_without_a_warning(tmp_path, text):
    lexicon = load(tmp_path, text)
    assert (sounds(lexicon, "zorb"), lexicon.warnings) == (["Z AO R B", "K AE T"], [])


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("!SIL SIL", "sil"),
        ("!SIL 1.0 SIL_S", "sil"),
        ("<UNK> SPN", "unk"),
        ("<unk> AH", "unk"),
        ("[noise] NSN", "noise"),
        ("++BREATH++ +BREATH+", "breath"),
        ("</s>", "s"),
        ("dog spn", "dog"),
        ("dog 0.0 K AE T", "dog"),
        ("#HASH  K AE1 T", "hash"),
        (". P IH R IY AH D", "p"),
        (", K AA M AH", "k"),
        ("vitamin b\tV AY T AH M AH N B IY", "vitamin"),
        ("ZORB. IH1 N CH", "inch"),
    ],
)
def test_an_entry_that_cannot_be_kept_is_reported_and_changes_no_word(tmp_path, line, word):
    lexicon = load(tmp_path, f"zorb Z AO R B\n{line}\n")
    (warning,) = lexicon.warnings
    assert "v.txt:2: " in warning
    assert "is left out" in warning
    assert sounds(lexicon, "zorb") == ["Z AO R B"]
    assert lexicon.pronounce(word) == Lexicon().pronounce(word)


def test_probabilities_order_the_variants_and_are_reported_once(tmp_path):
    lexicon = load(tmp_path, "zorb 2e-1 K AE T\nzorb 1.0 Z AO R B\nblip 0.5 0.2 1.1 0.9 B L IH P")
    assert sounds(lexicon, "zorb") == ["Z AO R B", "K AE T"]
    assert sounds(lexicon, "blip") == ["B L IH P"]
    (warning,) = lexicon.warnings
    assert "v.txt:1: the probability of 'zorb' is dropped" in warning
    assert warning.endswith("line 3 (blip).")


def test_phones_that_harken_lacks_are_replaced_and_reported(tmp_path):
    lexicon = load(tmp_path, "zorb Z AX0 B\nblip B SIL L IH P")
    assert sounds(lexicon, "zorb") + sounds(lexicon, "blip") == ["Z AH B", "B L IH P"]
    assert [warning.split("v.txt:")[1] for warning in lexicon.warnings] == [
        "1: AX in 'zorb' is read as AH.",
        "2: the silence or noise in 'blip' is dropped.",
    ]


@pytest.mark.parametrize("line", ["zorb", "zorb 0.5", "zorb ="])
def test_a_word_needs_a_sound(tmp_path, line):
    with pytest.raises(GrammarError, match=r"v.txt:1: say how 'zorb' sounds"):
        load(tmp_path, line)


def test_a_word_that_two_of_the_users_files_define_is_reported(home):
    write(home / "vocab/a.dic", "zorb K AE T\nvim V AY M")
    write(home / "vocab/b.dict", "\nzorb Z AO R B")
    lexicon = Lexicon(vocabulary_files())
    assert sounds(lexicon, "zorb") + sounds(lexicon, "vim") == ["Z AO R B", "V AY M"]
    (warning,) = lexicon.warnings
    assert warning.endswith("b.dict:2: 'zorb' replaces its entry in a.dic.")


def test_the_built_in_vocabulary_loses_nothing():
    assert Lexicon(vocabulary_files()).warnings == []


@pytest.mark.parametrize(
    ("line", "form", "sound"),
    [
        ("Zoë O'Neill = zoe oh neel", "Zoë O'Neill", "Z OW IY OW N IY L"),
        ("Zoe\u0308  O'Neill=zoe oh neel", "Zoë O'Neill", "Z OW IY OW N IY L"),
        ("Zoë O'Neill Z OW1 IY OW N IY L", "Zoë O'Neill", "Z OW IY OW N IY L"),
        ("Zoë O'Neill\tz ow iy ow n iy l", "Zoë O'Neill", "Z OW IY OW N IY L"),
        ("Zoë O'Neill,Z OW IY OW N IY L", "Zoë O'Neill", "Z OW IY OW N IY L"),
        ("Zoë O'Neill", "Zoë O'Neill", "Z OW IY OW N IY L"),
        ("QuenTrix K W EH N T R IH K S", "QuenTrix", "K W EH N T R IH K S"),
        ("Kathryn  # a colleague", "Kathryn", "K AE TH R IH N"),
        ("SQL = sequel", "SQL", "S IY K W AH L"),
        ("Anna Ng = anna ing", "Anna Ng", "AE N AH IH NG"),
    ],
)
def test_an_entry_gives_a_written_form(tmp_path, line, form, sound):
    lexicon, spelling = load(tmp_path, line), form.lower()
    assert (lexicon.written_forms, lexicon.added_words) == ({spelling: form}, [spelling])
    assert sound in sounds(lexicon, spelling)
    assert lexicon.warnings == []


@pytest.mark.parametrize(
    "line", ["SQL  S IY1 K W AH0 L", "SQL(2) = sequel", "sql = sequel", ".NET = dot net"]
)
def test_an_entry_that_gives_no_written_form(tmp_path, line):
    assert load(tmp_path, line).written_forms == {}


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("SQL", "say how 'SQL' sounds"),
        ("Zoë O'Neill =", "say how .Zoë O'Neill. sounds"),
        ("QuenTrix KW EH N T R IH K S", "'KW' is no phone"),
        ("QuenTrix K W EH N T R IH KS", "'KS' is no phone"),
        ("Zoë O'Neill Z OW QQ", "'QQ' is no phone"),
        ("Nginx engine x", "'ENGINE' is no phone"),
        ("Word\tPronunciation", "'PRONUNCIATION' is no phone"),
    ],
)
def test_a_mistake_is_not_taken_for_a_name(tmp_path, line, error):
    with pytest.raises(GrammarError, match=error):
        load(tmp_path, line)


def test_a_surname_that_is_a_phone_keeps_that_meaning_and_warns(tmp_path):
    lexicon = load(tmp_path, "Anna Ng")
    assert sounds(lexicon, "anna") == ["NG"]
    assert "what follows 'Anna' is read as phones" in lexicon.warnings[0]


def test_a_listed_name_changes_the_sound_of_no_known_word(tmp_path):
    lexicon = load(tmp_path, "New Xqz = big cat")
    assert lexicon.pronounce("new") == Lexicon().pronounce("new")
    assert lexicon.pronounce("xqz") != Lexicon().pronounce("xqz")


def test_a_taught_form_wins_over_a_listed_one_until_it_is_forgotten(tmp_path):
    lexicon = load(tmp_path, "Quentrix")
    taught = lexicon.with_sounds({}, {"quentrix": "QuenTrix"})
    assert taught.written_forms == {"quentrix": "QuenTrix"}
    assert taught.with_sounds({}, {}).written_forms == lexicon.written_forms
    assert lexicon.written_forms == {"quentrix": "Quentrix"}
