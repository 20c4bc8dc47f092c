"""Each stretch of a sentence must stand on its own evidence."""

import pytest
from helpers import room, speak
from utterances import MODELS

from assistant import Grammar, Recognizer
from assistant.language.grammar.active import ActiveGrammars
from assistant.language.lexicon.lexicon import Lexicon
from assistant.speaker.learning import teacher
from assistant.speaker.profiles.profile import Profile, Word

LONG_COMMANDS = ["minimize this window", "turn the volume up"]


def said(text, voice):
    return room(0.5, speak(text, voice), 1)


@pytest.fixture(scope="module", params=["slt", "awb"])
def hear_with_taught_name(request):
    takes, lexicon = [said("benjamin", request.param)], Lexicon()
    voice = teacher.enrol(Profile(None, print), Word("qxz", ()), takes, lexicon, models=MODELS)
    grammar = Grammar('start: "send the report to qxz tomorrow" -> a | "call qxz now" -> b')
    voice.apply(recognizer := Recognizer(grammar, models=MODELS), lexicon)
    return lambda text: recognizer.recognize(said(text, request.param))


@pytest.mark.parametrize("text", ["send the report to benjamin tomorrow", "call benjamin now"])
def test_a_sentence_with_a_taught_word_is_accepted(hear_with_taught_name, text):
    assert hear_with_taught_name(text).confidence > 0.95


@pytest.mark.parametrize(
    "text",
    [
        "send the pictures to benjamin tomorrow",
        "send the money to benjamin tomorrow",
        "hide the report from benjamin tomorrow",
        "block benjamin now",
        "text benjamin now",
    ],
)
def test_a_taught_word_does_not_cover_for_a_wrong_word_beside_it(hear_with_taught_name, text):
    assert not hear_with_taught_name(text).accepted


@pytest.fixture(scope="module")
def chaining():
    phrases = [*LONG_COMMANDS, "paste", "undo", "again", "mute", "click", "copy", "cut this"]
    rules = " | ".join(f'"{phrase}" -> {phrase.replace(" ", "_")}' for phrase in phrases)
    active_grammars = ActiveGrammars(
        (Grammar(f"start: {rules}"),), chained=True, name=("computer",)
    )
    return Recognizer(active_grammars, models=MODELS)


@pytest.mark.parametrize("voice", ["slt", "rms", "awb", "kal16"])
@pytest.mark.parametrize("form", ["{} please", "{} mate", "{} okay", "okay {}", "look {}"])
def test_a_stray_word_does_not_become_a_second_command(chaining, form, voice):
    for command in LONG_COMMANDS:
        result = chaining.recognize(said(form.format(command), voice))
        assert [c.text for c in result.commands] in ([], [command])


@pytest.mark.parametrize("voice", ["slt", "rms", "kal16"])
@pytest.mark.parametrize("form", ["{} paste", "undo {}", "computer {} and then copy"])
def test_a_real_chain_is_accepted(chaining, form, voice):
    text = form.format(LONG_COMMANDS[0])
    result = chaining.recognize(said(text, voice))
    assert (result.text, len(result.commands)) == (text, 2)
