"""Spelled letters lean toward dictionary words, and other letters stay as they were said."""

import pytest
from helpers import room, speak

from assistant import Grammar, Recognizer
from assistant.language.grammar.active import ActiveGrammars
from assistant.recognition.spelling import respellings, spells_a_word

SPELL = Grammar('%import spoken.letter\nstart: "spell" letter+ -> spell')


def respelled(letters, grammar=SPELL):
    sentences = respellings([("spell", *letters)], ActiveGrammars((grammar,)))
    return ["".join(words[1:]) for words in sentences]


@pytest.mark.parametrize(
    ("heard", "meant"),
    [("movemenp", "movement"), ("rpaying", "repaying"), ("comvosev", "composed")],
)
def test_letters_that_sound_alike_or_were_missed_are_mended(heard, meant):
    assert meant in respelled(heard)


def test_short_runs_and_codes_get_no_other_spelling():
    assert respelled("hellp") == respelled("xqzjkwv") == []
    assert not spells_a_word(tuple("hello"))


def test_a_spelling_must_be_a_sentence_of_the_grammar():
    assert respelled("movemenp", Grammar('start: "spell m o v e m e n p" -> spell')) == []


@pytest.mark.parametrize(("letters", "is_word"), [("kitchen", True), ("xwjqrhy", False)])
def test_a_word_and_a_code_are_both_heard(letters, is_word):
    sound = room(0.3, speak(f"spell, {', '.join(letters.upper())}", "rms"), 0.3)
    result = Recognizer(SPELL).recognize(sound)
    assert result.text.split() == ["spell", *letters]
    assert ("spells a known word" in [term.name for term in result.terms]) == is_word
