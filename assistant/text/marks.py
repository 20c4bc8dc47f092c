"""Finds the names of marks and formatters in a text, and tells which of them are meant as such."""

import re
from dataclasses import dataclass

from assistant.text.transcript import Transcript

CLOSING = {
    **{"comma": ",", "full stop": ".", "period": ".", "question mark": "?", "colon": ":"},
    **{"exclamation mark": "!", "exclamation point": "!", "semicolon": ";", "semi colon": ";"},
    **{"close quote": '"', "end quote": '"', "close paren": ")", "close parenthesis": ")"},
    **{"close bracket": "]", "ellipsis": "...", "close brace": "}", "percent sign": "%"},
}
OPENING = {
    **{"open quote": '"', "open paren": "(", "open parenthesis": "(", "open bracket": "["},
    **{"open brace": "{", "dollar sign": "$", "hash sign": "#"},
}
JOINING = {
    **{"new line": "\n", "new paragraph": "\n\n", "hyphen": "-", "underscore": "_"},
    **{"space bar": " ", "backslash": "\\"},
}
STANDING = {"asterisk": "*", "ampersand": "&", "plus sign": "+", "equals sign": "="}
FORMATTERS = ("snake case", "kebab case", "camel case", "pascal case", "all caps", "no spaces")
MARK_NAMES = (*CLOSING, *OPENING, *JOINING, *STANDING, *FORMATTERS)

_NAMES = {name.replace(" ", ""): name for name in MARK_NAMES}
_ANY_NAME = "|".join(name.replace(" ", "[ -]?") for name in _NAMES.values())
_SPOKEN = re.compile(rf"(?<![\w'-])({_ANY_NAME})(?![\w'-])", re.IGNORECASE)
_NEARBY_CHARACTERS = 80

# Closed classes of words, which tell where a noun must stand.
_ARTICLES = {"a", "an", "the"}
_DETERMINERS = {*_ARTICLES, *"my your his our their its every each whose".split()}
_PREPOSITIONS = {*"of in for with from to during between at on by".split()}
_POSSESSING = {"has", "have", "had"}
_BEING = {"is", "are", "was", "were"}


@dataclass(frozen=True)
class SpokenName:
    """A place in a text where the name of a mark or a formatter stands."""

    name: str
    start: int
    end: int
    is_noun: bool  # The words around it make it a noun of the sentence.
    is_surely_word: bool  # It follows an article, or is a formatter with nothing to format.


def find_names(text: str) -> list[SpokenName]:
    names = []
    for found in _SPOKEN.finditer(text):
        name, (start, end) = _NAMES[re.sub("[ -]", "", found[1].casefold())], found.span()
        before = text[max(0, start - _NEARBY_CHARACTERS) : start].lower()
        clause = re.split(r"[^\w' -]", before)[-1].split()
        following = re.match(r" (\w+)", text[end : end + _NEARBY_CHARACTERS].lower())
        lacks_words = name in FORMATTERS and not text[end:].strip(" .,;:!?")
        is_word = lacks_words or (bool(clause) and clause[-1] in _ARTICLES)
        is_noun = is_word or _is_noun(name, clause, following[1] if following else "")
        names.append(SpokenName(name, start, end, is_noun, is_word))
    return names


def split_at_marks(said: Transcript) -> list[str]:
    """The text up to the first mark or formatter, and then each one's name and the text after it.

    The recogniser's readings decide where it gave some, and else grammar does.
    """
    found, parts, at = find_names(said.text), [], 0
    for spoken in found:
        alike = [each for each in found if each.name == spoken.name] if said.marks else []
        read = [each.is_mark for each in said.marks if each.name == spoken.name]
        has_reading = bool(read) and len(read) == len(alike)
        if read[alike.index(spoken)] if has_reading else not spoken.is_noun:
            parts += [said.text[at : spoken.start], spoken.name]
            at = spoken.end
    return [*parts, said.text[at:]]


def _is_noun(name: str, clause: list[str], following: str) -> bool:
    """`clause` has the words since the last punctuation. `following` is the next, if any."""
    previous = clause[-1] if clause else ""
    if name in FORMATTERS:  # "There are no spaces", and "no spaces are left".
        is_existential = clause[-2:-1] == ["there"] and previous in _BEING
        is_object = name.startswith("no ") and previous in _POSSESSING
        return is_existential or is_object or following in _BEING
    symbol = CLOSING.get(name) or JOINING.get(name, "")
    if symbol not in (".", ",", ":", ";", "?", "!", "\n", "\n\n"):
        return False
    # Such a mark ends a clause. None ends in "our" or "has", or is as short as "the trial".
    is_unfinished = previous in _POSSESSING or previous == "of"
    is_bare_subject = symbol == "." and len(clause) == 2 and clause[0] in _DETERMINERS
    goes_on_noun = symbol == "." and (following in _PREPOSITIONS or following in _BEING)
    is_inside = is_unfinished or is_bare_subject or goes_on_noun
    return previous in _DETERMINERS or (bool(following and clause) and is_inside)
