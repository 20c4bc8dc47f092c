"""Rewrites a phrase for prose or for a field, before it is fitted to the text around it."""

import re
from collections.abc import Callable
from dataclasses import replace

from assistant.language.digits import digit_string, in_digits
from assistant.language.names import file_name
from assistant.language.writing.addresses import whole_address, with_addresses
from assistant.language.writing.numbers import with_numbers
from assistant.text.capitals import capitalised
from assistant.text.formatting import begins_with_formatter, written
from assistant.text.forms import Form
from assistant.text.joining import Surroundings, fit
from assistant.text.transcript import Transcript

_TAKE_ADDRESSES = (Form.ENTRY, Form.SEARCH, Form.CELL, Form.ADDRESS, Form.NAME)
_PARTICLES = set("van von der den de del della di da du la le bin al of and the upon on".split())
_EXTENSIONS = (
    "pdf txt md odt ods odp doc docx xls xlsx ppt pptx csv rtf html json xml png jpg jpeg gif svg "
    "mp3 mp4 wav zip py js"
).split()
_EXTENSION = re.compile(rf"\. ?({'|'.join(_EXTENSIONS)})$", re.IGNORECASE)


def for_field(said: Transcript, around: Surroundings) -> Transcript:
    """An address or a number that fills a field is written exactly, with no capital or mark."""
    if exact := _exact(said, around.form):
        return replace(said, text=exact, is_spoken=False, ending="", boundary=None)
    if around.form is Form.FILE_NAME:
        return replace(said, text=_file_name(said))
    said = for_prose(said, around.before)
    if around.form is Form.NAME and said.is_spoken and not said.keeps_case:
        return replace(said, text=_name(said.text, around), keeps_case=True)
    return said


def for_prose(said: Transcript, before: str = "") -> Transcript:
    """With its addresses, paths, times, prices and runs of digits as they are written."""
    return replace(said, text=with_numbers(with_addresses(said, before), before))


def as_quoted(
    said: Transcript, around: Surroundings, is_word: Callable[[str], bool], *, opens_phrase: bool
) -> str:
    """Prose within code or a command line. It gets no capital or full stop of its own."""
    said = for_prose(said)
    if not opens_phrase:
        return written(said)
    inside = Surroundings(form=Form.CODE, user_words=around.user_words)
    return fit(said, inside, is_word, literally=False).phrase


def replaced_extension(name: str, after: str) -> int:
    """How much of the text after the cursor is an extension that the dictated name's replaces."""
    is_extension = re.fullmatch(r"\.[A-Za-z0-9]{1,5}", after)
    return len(after) if is_extension and (_EXTENSION.search(name) or name.endswith(after)) else 0


def _exact(said: Transcript, form: Form) -> str:
    text = said.text
    may_be_address = form in _TAKE_ADDRESSES and not begins_with_formatter(said)
    if may_be_address and (found := whole_address(said, is_expected=form is Form.ADDRESS)):
        return found
    if not said.is_spoken and not re.search("[A-Za-z]", text):
        return ""
    if form is Form.TELEPHONE:
        return digit_string(text)
    if form is Form.NUMBER:
        is_figure = re.fullmatch(r"-?\d{1,3}(,\d{3})+(\.\d+)?|-?\d+(\.\d+)?", text)
        is_date = re.fullmatch(r"\d{1,4}-\d\d-\d{2,4}", text)
        return (
            text.replace(",", "") if is_figure or is_date else _number(text) or digit_string(text)
        )
    if form is Form.CELL:
        number = _number(bare := re.sub(r"(?i) per ?cent$", "", text))
        return number and number + "%" * (bare != text)
    return ""


def _number(text: str) -> str:
    """Figures are left to the caller, since their signs mean something: "3-4", "1,200"."""
    if figure := re.fullmatch(r"(?i)(?:minus|negative) (\d[\d.]*)", text):
        return f"-{figure[1]}"
    return "" if re.search(r"\d", text) else in_digits(text) or ""


def _file_name(said: Transcript) -> str:
    name = file_name(said)
    return _EXTENSION.sub(lambda found: "." + found[1].lower(), name) if said.is_spoken else name


def _name(text: str, around: Surroundings) -> str:
    """Each part gets a capital, but for the likes of "van" within the name."""
    parts = re.split(r"([ -])", re.sub(r"(?<=\w{4})\.(?= )", "", text))
    for at, part in enumerate(parts):
        if not (part in _PARTICLES and 0 < at < len(parts) - 1):
            parts[at] = re.sub(
                r"^O'[a-z]", lambda first: first[0].upper(), capitalised(part, around.user_words)
            )
    return "".join(parts)
