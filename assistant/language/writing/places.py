"""Chooses how a dictated phrase is written, by the form that its place asks for."""

from assistant.language.lexicon import dictionary
from assistant.language.writing.code import for_code
from assistant.language.writing.fields import for_field
from assistant.language.writing.shell import for_terminal
from assistant.text.forms import Form
from assistant.text.joining import Insertion, Surroundings, fit
from assistant.text.transcript import Transcript


def for_place(said: Transcript, around: Surroundings, *, literally: bool = False) -> Insertion:
    """With `literally`, the words stay words, and only their capitals and ending are fitted."""
    if literally or not said.text:
        return fit(said, around, _is_word, literally=True)
    if around.form is Form.CODE:
        return for_code(said, around, _is_word)
    if around.form is Form.TERMINAL:
        return for_terminal(said, around, _is_word)
    return fit(for_field(said, around), around, _is_word, literally=False)


def _is_word(word: str) -> bool:
    return bool(dictionary.look_up(word))
