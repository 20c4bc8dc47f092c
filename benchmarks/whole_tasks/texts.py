"""When one text is as good as another. The simulated user and the judges share these rules."""

import re
from difflib import SequenceMatcher
from enum import StrEnum

_FILLERS = {"a", "the", "this", "that", "to", "on", "please"}
_SAME_UTTERANCE = 0.8  # The share of letters that two spellings of one utterance have in common.
_DIGITS = "zero one two three four five six seven eight nine".split()


class Kind(StrEnum):
    PROSE = "prose"
    FIELD = "field"  # A cell, a file's name or a field of one line.
    CODE = "code"


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def reads_as(written: str, wanted: str, kind: Kind) -> bool:
    """Nobody said where capitals go, so they count only in code, where spacing does not.

    Prose needs its words, and the closing mark if one was spoken. Other marks may be added to it.
    """
    if kind is Kind.CODE:
        return re.findall(r"\w+|\S", written) == re.findall(r"\w+|\S", wanted)
    if kind is Kind.FIELD:
        return written.strip().casefold() == wanted.casefold()
    mark = _closing_marks(wanted)
    return words(written) == words(wanted) and (not mark or _closing_marks(written) == mark)


def misheard_words(written: str, wanted: str) -> list[tuple[str, str]]:
    """What was written for each wrong word, and that word. It is empty if more went wrong."""
    got, meant = words(written), words(wanted)
    edits = [e for e in SequenceMatcher(None, got, meant).get_opcodes() if e[0] != "equal"]
    if any(kind != "replace" or last - first != 1 for kind, _, _, first, last in edits):
        return []
    return [(" ".join(got[start:end]), meant[first]) for _, start, end, first, _ in edits]


def is_same_utterance(heard: str, said: str) -> bool:
    """Whether it was heard rightly, though "b two" may be written "B2" and "dot" as a mark."""
    first, second = (_letters(text) for text in (heard, said))
    return SequenceMatcher(None, first, second).ratio() >= _SAME_UTTERANCE


def means_the_same(offered: str, said: str) -> bool:
    first, second = (
        _letters(" ".join(word for word in words(text) if word not in _FILLERS))
        for text in (offered, said)
    )
    return first == second


def _letters(text: str) -> str:
    spelled = re.sub(r"[0-9]", lambda digit: _DIGITS[int(digit[0])], text)
    return "".join(word for word in words(spelled) if word != "dot")


def _closing_marks(text: str) -> str:
    return re.split(r"\w", text)[-1].strip()
