"""No fault in the settings, or in what is stored, keeps Harken from starting."""

import json

import pytest
from helpers import Chat, write

from assistant import HarkenError
from assistant.speaker.profiles.settings import Settings, load_settings, save_settings

GOOD = 'name = "hal"\n{}\nwords_per_minute = 200\n'
KEPT = Settings(name="hal", words_per_minute=200)


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ('caution = "0.6"', "caution must be a number, not '0.6'. It was left out, so caution is"),
        ("caution = 0,6", ":2: left out the line 'caution = 0,6'"),
        ("caution = nan", "caution must be from"),
        ("caption = \u201ctop\u201d", "Use straight quotes"),
        ('caption = "top', ":2: left out"),
        ("caption = [", ":2: left out"),
        ('caption = """', ":2: left out"),
        ("sounds = False", ":2: left out"),
        ("sounds: false", ":2: left out"),
        ("theme.dark = 1", "theme must be text"),
        ('whisper = "\\u0000"', "whisper must be plain text"),
        ("words_per_minute = 90", ":3: left out an earlier line"),
        pytest.param("doze_minutes = " + "9" * 5000, ":2: left out", id="a huge number"),
        pytest.param("theme = " + "[" * 5000, ":2: left out", id="deep nesting"),
    ],
)
def test_a_bad_line_is_left_out_and_named(home, line, told):
    write(home / "settings.toml", GOOD.format(line))
    settings, (warning,) = load_settings()
    assert settings == KEPT
    assert told in warning and "settings.toml" in warning and len(warning) < 400


def test_a_space_that_does_not_break_is_a_space(home):
    write(home / "settings.toml", GOOD.format("").replace(" ", "\u00a0"))
    assert load_settings() == (KEPT, [])


def test_a_name_too_long_to_say_is_left_out(home):
    write(home / "settings.toml", 'name = "the quick brown fox jumps over the dog"')
    settings, (warning,) = load_settings()
    assert (settings.name, 'so name is "computer"' in warning) == ("computer", True)


def test_a_comment_in_an_unknown_encoding_costs_nothing_and_is_never_overwritten(home):
    data = GOOD.format("# настройки").encode("cp1251")
    (path := write(home / "settings.toml", "")).write_bytes(data)
    assert load_settings() == (KEPT, [])
    with pytest.raises(HarkenError, match="Save it as UTF-8"):
        save_settings(sounds=False)
    assert path.read_bytes() == data


def test_it_starts_when_the_file_cannot_be_read_and_says_why_it_cannot_save(home):
    (home / "settings.toml").mkdir(parents=True)
    chat = Chat(dry_run=False)
    chat.say("turn the beeps off")
    assert ["is not a file" in problem for problem in chat.problems] == [True, True]
    assert chat.problems[1].endswith("The change lasts until you quit.")
    assert not chat.engine.settings.sounds


def test_a_broken_edit_keeps_the_value_in_use(home):
    write(home / "settings.toml", "name = \u201chal\u201d\ncaution = 7")
    in_use = Settings(name="jeeves", caution=0.6, sounds=False)
    settings, warnings = load_settings(in_use)
    assert settings == Settings(name="jeeves", caution=0.6)
    assert "say 'jeeves'" in warnings[1]


def test_saving_by_voice_keeps_every_line_of_a_broken_file(home):
    path = write(home / "settings.toml", "# mine\nname = \u201chal\u201d\nSounds = no\n[x]\na = 1")
    Chat(dry_run=False).say("turn the beeps off")
    expected = "# mine\nname = \u201chal\u201d\n# Sounds = no\nsounds = false\n[x]\na = 1\n"
    assert path.read_text() == expected
    assert not load_settings()[0].sounds


def stored(data):
    return json.dumps({"format": 1, "data": data})


@pytest.mark.slow
@pytest.mark.parametrize(
    "files",
    [
        {
            "profiles/default/profile.json": '{"format": 99}',
            "data/timers.json": stored({"pending": [{"kind": "timer"}, 3]}),
            "settings.toml": 'learn_room = true\nwhisper = "~nobody-at-all/x"',
        },
        {
            "profiles/default/profile.json": "[" * 100_000,
            "data/macros.json": stored({"macros": 3}),
            "vocab/mine.txt": "ping QQ",
        },
        {
            "profiles/default/profile.json": stored({"adaptations": [{"readings": [], "warp": 0}]}),
            "settings.toml": 'name = "\u5c0f\u7231"',
        },
        {"profiles/default/profile.json/x": "", "data/timers.json/x": "", "skills": ""},
    ],
)
def test_it_hears_its_name_whatever_is_damaged(home, files):
    for name, text in files.items():
        write(home / name, text)
    chat = Chat(dry_run=False)
    chat.engine.load_recognizer()
    chat.engine.settle()
    assert chat.hear("computer, what time is it") == ["tell_time"]
    for name in files.keys() - {"skills", "settings.toml", "data/macros.json"}:
        assert name.removesuffix("/x").rpartition("/")[2] in " ".join(chat.problems)
