"""Fits a dictated phrase between the text before the cursor and the text after it."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from assistant.text.capitals import (
    capitalised,
    ends_in_abbreviation,
    is_exact,
    with_sentence_capitals,
)
from assistant.text.formatting import (
    SENTENCE_ENDS,
    begins_with_formatter,
    ends_by_itself,
    is_space,
    written,
)
from assistant.text.forms import Form
from assistant.text.source_code import Language
from assistant.text.transcript import Transcript

_NO_SPACE_AFTER, _NO_SPACE_BEFORE = "([{\u201c-_/$#@\\", ".,;:!?)]}\u201d\n-_%"
_ALWAYS_CAPITAL = set(
    """
    i i'm i'll i've i'd monday tuesday wednesday thursday friday saturday sunday january february
    april june july august september october november december english mr mrs ms dr
    """.split()
)
_OWN_WORD = re.compile(r"\.\.?/")  # A path, although it begins with a mark.
_ARGUMENT = re.compile(r"--?\w|--|\.\.?(?: |$)")
# No sentence ends with one of these, so a pause after it is a pause for thought.
_UNFINISHED = set("a an the and or but of my your our their because than if into very".split())


@dataclass(frozen=True)
class Surroundings:
    before: str = ""
    after: str = ""
    has_automatic_stop: bool = False  # `before` ends with a full stop that the user did not say.
    is_terminal: bool = False  # The text may be a command line, where a new line would run it.
    is_one_line: bool = False  # A new line would send the form, or confirm the dialog.
    form: Form = Form.PROSE
    user_words: frozenset[str] = frozenset()  # Those words of the phrase keep their letter case.
    language: Language = field(default_factory=Language)  # of the form CODE
    is_indented_by_editor: bool = False  # A new line is the Enter key, and not inserted text.


@dataclass(frozen=True)
class Insertion:
    phrase: str
    lead: str = ""  # What goes between the text before and the phrase.
    trail: str = ""
    takes_back_stop: bool = False
    has_automatic_stop: bool = False
    unindents: int = 0  # So many characters of indentation before the cursor are removed.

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
    is_own_word = _OWN_WORD.match(phrase) or (
        around.form is Form.TERMINAL and _ARGUMENT.match(phrase)
    )
    goes_on = said.boundary is not None and said.boundary.mark != "." and phrase[0] != "\n"
    begins_with_mark = phrase[0] in ".,;:!?" and not is_own_word
    takes_back = around.has_automatic_stop and (goes_on or begins_with_mark)
    if takes_back:
        before = before[:-1]
        mark = said.boundary.mark if said.boundary and phrase[0].isalnum() else ""
    ending, has_automatic_stop = "", False
    if said.is_spoken:
        if not (said.keeps_case or begins_with_formatter(said)):
            phrase = _in_case(phrase, said, replace(around, before=before), is_word)
        if not said.keeps_case and around.form not in (Form.FILE_NAME, Form.ADDRESS, Form.CODE):
            phrase = with_sentence_capitals(phrase, around.user_words)
        if literally or not ends_by_itself(said):
            ending = _ending(said, around)
        has_automatic_stop = ending == "."
        if ends_in_abbreviation(phrase) and around.form.starts_with_capital:
            # The last dot of "p.m." is part of the word, and is never taken back.
            ending, has_automatic_stop = "." + ending.removeprefix("."), False
    is_open = before[-1:] in _NO_SPACE_AFTER or before[-1:].isspace() or _opens_quote(before)
    closes = phrase[0] in _NO_SPACE_BEFORE or (phrase[0] == '"' and before.count('"') % 2 == 1)
    is_one_number = around.form is Form.NUMBER and before[-1:].isdigit() and phrase[0].isdigit()
    lead = mark + " " * (not is_open and not is_one_number and (bool(is_own_word) or not closes))
    trail = " " * (around.after[:1].isalnum() and not phrase[-1].isspace())
    return Insertion(phrase + ending, lead, trail, takes_back, has_automatic_stop)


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
    if not (found := re.search(r"\w[\w']*", phrase)):
        return phrase
    word, at = found[0], found.start()
    token = phrase[phrase.rfind(" ", 0, at) + 1 :].split()[0]
    if word.partition("'")[0] in around.user_words:
        return phrase
    context = (around.before + phrase[:at]).rstrip(" \t\"'()[\u201c\u201d\u2018\u2019")
    has_capitals = around.form.starts_with_capital and not around.is_terminal
    if (not context and has_capitals) or _ends_sentence(context, said):
        is_plain = has_capitals and not is_exact(token)
        return phrase[:at] + capitalised(word) + phrase[found.end() :] if is_plain else phrase
    if said.boundary and said.boundary.mark != "." and context:
        is_name = said.boundary.keeps_capital
    else:
        # In a search or a file's name, two capitals in a row are a name's: "Sam Jones".
        begins_name = not has_capitals and re.match(r" [A-Z][a-z]", phrase[found.end() :])
        is_seen = re.search(rf"[a-z,] {re.escape(word)}\b", around.before + around.after)
        is_name = bool(begins_name or is_seen) or not is_word(word.lower().partition("_")[0])
    if is_name or word.lower() in _ALWAYS_CAPITAL or word[1:] != word[1:].lower():
        return phrase
    return phrase[:at] + word.lower() + phrase[found.end() :]


def _ends_sentence(context: str, said: Transcript) -> bool:
    """After "e.g." or "p.m.", the sentence goes on if the transcriber heard it do so."""
    goes_on = said.boundary is not None and said.boundary.mark != "."
    if goes_on and context.endswith(".") and ends_in_abbreviation(context[:-1]):
        return False
    return context.endswith(tuple(SENTENCE_ENDS))


def _ending(said: Transcript, around: Surroundings) -> str:
    """The transcriber's closing mark, unless the sentence plainly goes on."""
    following = around.after.lstrip(" ")[:1]
    is_inside = following.islower() or (following != "" and following in ".,;:!?")
    trails_off = said.ending in ("...", "\u2026") or said.text.split()[-1].lower() in _UNFINISHED
    is_bare = around.is_terminal or not around.form.takes_ending(said.ending)
    return "" if is_bare or is_inside or trails_off else said.ending


def _opens_quote(before: str) -> bool:
    return before.endswith('"') and before.count('"') % 2 == 1
