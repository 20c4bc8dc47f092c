"""Tells what a field is for, and so in which form dictated words are written there."""

import re

from assistant.desktop.apps import Window
from assistant.desktop.focus import Focus, Place
from assistant.text.forms import Form
from assistant.text.source_code import language_of

_BY_INPUT_TYPE = {"search": Form.SEARCH, "tel": Form.TELEPHONE}
_PERSONS = "your|full|first|last|given|family|middle|maiden|legal|contact|customer|display"
# The first pattern that a label holds decides.
_BY_LABEL = {
    r"\b(search|filter)\b|^find\b": Form.SEARCH,
    r"\b(file|folder) ?name\b": Form.FILE_NAME,
    r"\b(e ?mail( address)?|url|website|user ?name|login)$": Form.ADDRESS,
    r"\b((tele)?phone|tel|mobile|fax)( number| no)?$": Form.TELEPHONE,
    r"\b(number|amount|quantity|(zip|postal|security|verification) code|zip)$": Form.NUMBER,
    rf"^name$|\b(({_PERSONS}) ?name|surname|forename|name on card|city|town|country)$": Form.NAME,
}
_FILE_DIALOG = re.compile(
    r"(save|export)( (a |the )?(file|image|page|document|copy))?( as)?\W*"
    r"|rename( file| folder|\W*| [\"\u201c].*)|(create )?new (empty )?(file|folder)\W*",
    re.IGNORECASE,
)
_BY_PLACE = {
    **{Place.LINE: Form.ENTRY, Place.ADDRESS: Form.ADDRESS, Place.NUMBER: Form.NUMBER},
    **{Place.CELL: Form.CELL, Place.CODE: Form.CODE, Place.TERMINAL: Form.TERMINAL},
}
_LONGEST_LABEL = 200  # characters; a page chooses its labels


def purpose_of(label: str, input_type: str = "", *, is_in_file_dialog: bool = False) -> Form | None:
    """The form that a field of one line asks for, if it tells."""
    if input_type in _BY_INPUT_TYPE:
        return _BY_INPUT_TYPE[input_type]
    plain = re.sub(r"\(.*?\)|\b(required|optional)\b", "", label[:_LONGEST_LABEL].lower())
    words = " ".join(re.findall(r"[^\W_]+", plain))
    if is_in_file_dialog and (not words or re.search(r"\b(name|save as|location)\b", words)):
        return Form.FILE_NAME
    return next((form for pattern, form in _BY_LABEL.items() if re.search(pattern, words)), None)


def is_file_dialog(window: Window | None) -> bool:
    return bool(window and _FILE_DIALOG.fullmatch(window.title))


def form_at(focus: Focus) -> Form:
    """Where an application shows no controls, the title of its window is the only sign."""
    window, place = focus.window, focus.place
    if focus.purpose and place in (Place.LINE, Place.NUMBER):
        return focus.purpose
    if place is Place.UNKNOWN and is_file_dialog(window):
        return Form.FILE_NAME
    is_source = window and window.kind == "editor" and language_of(window.title)
    return _BY_PLACE.get(place, Form.CODE if is_source else Form.PROSE)


def completes_addresses(focus: Focus) -> bool:
    """Thunderbird would send to a known kim.lee@example.net in place of a bare lee@example.net."""
    window = focus.window
    return bool(window and window.belongs_to("thunderbird") and window.title.startswith("Write:"))
