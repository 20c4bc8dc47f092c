"""Fits a dictated phrase between the text before the cursor and the text after it."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace

from assistant.text.formatting import (
    SENTENCE_ENDS,
    begins_with_formatter,
    ends_by_itself,
    is_space,
    written,
)
from assistant.text.transcript import Transcript

_NO_SPACE_AFTER, _NO_SPACE_BEFORE = "([{\u201c-_/$#@\\", ".,;:!?)]}\u201d\n-_%"
_ALWAYS_CAPITAL = set(
    """
    i i'm i'll i've i'd monday tuesday wednesday thursday friday saturday sunday january february
    april june july august september october november december english mr mrs ms dr
    """.split()
)
# No sentence ends with one of these, so a pause after it is a pause for thought.
_UNFINISHED = set("a an the and or but of my your our their because than if into very".split())


@dataclass(frozen=True)
class Surroundings:
    before: str = ""
    after: str = ""
    has_automatic_stop: bool = False  # `before` ends with a full stop that the user did not say.
    is_terminal: bool = False  # The text may be a command line, where a new line would run it.
    is_one_line: bool = False  # A new line would send the form, or confirm the dialog.
    is_entry: bool = False  # A name, a search or a cell is no sentence, and gets no full stop.


@dataclass(frozen=True)
class Insertion:
    phrase: str
    lead: str = ""  # What goes between the text before and the phrase.
    trail: str = ""
    takes_back_stop: bool = False
    has_automatic_stop: bool = False

    @property
    def text(self) -> str:
        return self.lead + self.phrase + self.trail


def fit(
    said: Transcript, around: Surroundings, is_word: Callable[[str], bool], *, literally: bool
) -> Insertion:
    """Typed text keeps its letter case and its own punctuation.

    `is_word` tells whether the dictionary has a word. Any other may be a name, with a capital.
    """
    is_one_line = around.is_terminal or around.is_one_line
    phrase = safe_to_type(said.text if literally else written(said), is_one_line).strip(" ")
    if not phrase:
        return Insertion(" " * is_space(said.text))
    before, mark = around.before, ""
    goes_on = said.boundary is not None and said.boundary.mark != "."
    takes_back = around.has_automatic_stop and (goes_on or phrase[0] in ".,;:!?")
    if takes_back:
        before = before[:-1]
        mark = said.boundary.mark if said.boundary and phrase[0].isalnum() else ""
    ending = ""
    if said.is_spoken:
        if not (said.keeps_case or begins_with_formatter(said.text)):
            phrase = _in_case(phrase, said, replace(around, before=before), is_word)
        if literally or not ends_by_itself(said.text):
            ending = _ending(said, around)
    is_open = before[-1:] in _NO_SPACE_AFTER or before[-1:].isspace() or _opens_quote(before)
    closes = phrase[0] in _NO_SPACE_BEFORE or (phrase[0] == '"' and before.count('"') % 2 == 1)
    lead = mark + " " * (not is_open and not closes)
    trail = " " * (around.after[:1].isalnum() and not phrase[-1].isspace())
    return Insertion(phrase + ending, lead, trail, takes_back, ending == ".")


def as_password(said: Transcript, *, literally: bool) -> str:
    """With no space before it, and no capital or mark that was not said."""
    if said.is_spoken:
        said = said.part(re.sub(r"[,.?!]+(?= |$)", "", said.text.lower()))
    return safe_to_type(said.text if literally else written(said), is_one_line=True).strip(" ")


def in_case_of(model: str, text: str) -> str:
    """Give a replacement the capital of what it replaces."""
    if model[:1].isupper() and model.split()[0].lower() not in _ALWAYS_CAPITAL:
        return text[:1].upper() + text[1:]
    return text


def safe_to_type(text: str, is_one_line: bool) -> str:
    """No control character is ever typed, but for new lines and tabs in a document."""
    kept = "" if is_one_line else "\n\t"
    safe = (
        " " if unicodedata.category(c) in ("Cc", "Zl", "Zp") and c not in kept else c
        for c in text.replace("\r\n", "\n")
    )
    return "".join(safe)


def _in_case(
    phrase: str, said: Transcript, around: Surroundings, is_word: Callable[[str], bool]
) -> str:
    if not (found := re.search(r"\w[\w']*", phrase)) or "\n" in phrase[: found.start()]:
        return phrase
    word, at = found[0], found.start()
    context = (around.before + phrase[:at]).rstrip(' \t"()[\u201c\u201d')
    if not around.is_terminal and (not context or context[-1] in SENTENCE_ENDS):
        return phrase[:at] + word[0].upper() + phrase[at + 1 :] if word.islower() else phrase
    if said.boundary and said.boundary.mark != ".":
        is_name = said.boundary.keeps_capital
    else:
        is_name = not is_word(word.lower()) or bool(
            re.search(rf"[a-z,] {re.escape(word)}\b", around.before + around.after)
        )
    if is_name or word.lower() in _ALWAYS_CAPITAL or word[1:] != word[1:].lower():
        return phrase
    return phrase[:at] + word.lower() + phrase[found.end() :]


def _ending(said: Transcript, around: Surroundings) -> str:
    """The transcriber's closing mark, unless the sentence plainly goes on."""
    following = around.after.lstrip(" ")[:1]
    is_inside = following.islower() or (following != "" and following in ".,;:!?")
    trails_off = said.ending in ("...", "\u2026") or said.text.split()[-1].lower() in _UNFINISHED
    is_bare = around.is_terminal or (around.is_entry and said.ending not in ("?", "!"))
    return "" if is_bare or is_inside or trails_off else said.ending


def _opens_quote(before: str) -> bool:
    return before.endswith('"') and before.count('"') % 2 == 1
