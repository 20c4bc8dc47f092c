"""Understands typed text, which has digits and punctuation where speech has words."""

import re
from collections.abc import Iterator
from itertools import islice, product

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.free_text import read_free_text
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.notation import spell_out_signs, spoken_forms
from assistant.language.lexicon.words import split_words
from assistant.text.transcript import Transcript

MAX_WORDS = 200
_MAX_READINGS = 256
_TWO_PAIRS = re.compile(r"(?<!\d)(\d\d)[:.\s-]+(\d\d)(?!\d)", re.ASCII)
_WORD_OR_PAIR = re.compile(r"[ap] m(?!\S)|o clock(?!\S)|\S+")


def typed_readings(text: str) -> Iterator[tuple[str, ...]]:
    """The words as they are written, and then the ways to say them, the likeliest first."""
    words = split_words(spell_out_signs(text))
    if 0 < len(words) <= MAX_WORDS:
        yield words
        written = _WORD_OR_PAIR.findall(" ".join(words))
        forms = {word: spoken_forms(word) for word in written}  # A word is said alike throughout.
        for choice in islice(product(*forms.values()), _MAX_READINGS):
            chosen = dict(zip(forms, choice, strict=True))
            yield tuple(said for word in written for said in chosen[word])


def interpret_typed(
    active_grammars: ActiveGrammars, text: str
) -> tuple[tuple[str, ...], list[Command]]:
    """The first reading of the text that is a sentence, and its commands. Both may be empty."""
    # "10:30" is said like the year 1030, but someone who typed it did not mean that number.
    false_years = {first + second for first, second in _TWO_PAIRS.findall(text)}
    false_years -= set(re.findall(r"\d+", text))
    for words in typed_readings(text):
        commands = active_grammars.interpret(words)
        if commands and false_years.isdisjoint(_integers(commands)):
            return words, commands
    return (), []


def understand(active_grammars: ActiveGrammars, text: str | Transcript) -> list[Command]:
    """The commands that the text stands for, or an empty list. Free text is the last resort."""
    whole = Transcript.of(text)
    return (
        interpret_typed(active_grammars, whole.text)[1] or read_free_text(active_grammars, whole)[1]
    )


def sentence_in(transcript: str, active_grammars: ActiveGrammars) -> tuple[str, ...] | None:
    """The sentence of the grammar that a transcript stands for, if there is one."""
    text = transcript.strip(" .!?")
    letters = " ".join(re.findall(r"\w", text))  # Spelling comes as "A-B", "A. B." or "AB".
    is_spelled = text.isupper() or all(len(part) == 1 for part in re.findall(r"\w+", text))
    for reading in (text, letters) if is_spelled else (text,):
        if words := interpret_typed(active_grammars, reading)[0]:
            return words
    return None


def _integers(commands: list[Command]) -> Iterator[str]:
    """The digits of each whole number in the commands' slots."""
    for command in commands:
        for value in command.slots.values():
            items = value if isinstance(value, list) else [value]
            yield from (str(item).lstrip("-") for item in items if isinstance(item, int))


def why_not(active_grammars: ActiveGrammars, words: tuple[str, ...]) -> str:
    """Explains a refusal: how far the words match a command, and what could have come next."""
    if (rest := active_grammars.after_name(words)) is not None:
        words = rest
    if not words:
        return "there were no words"
    graph = active_grammars.commands_graph
    state, place = max(graph.walk(words), key=lambda reached: reached[1])
    if not place:
        return f'no command begins with "{words[0]}"'
    onward = [
        s if isinstance(s, str) else " ".join(next(iter(s.entries))) for s in graph.live_arcs(state)
    ]
    said = " ".join(words[:place])
    if not onward:
        return (
            f'"{said}" cannot go on with "{words[place]}"' if words[place:] else "it is unfinished"
        )
    return f'after "{said}" comes {", ".join(onward[:5])}{", ..." * (len(onward) > 5)}'
