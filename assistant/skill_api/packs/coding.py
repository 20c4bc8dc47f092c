"""The steps that write Python.

Where the editor's text can be read, a line is put in whole, so that the editor's own indentation
and completion cannot change it. Anywhere else it is typed, and the editor indents.
"""

from assistant.language.python import layout
from assistant.language.python.known import KnownNames
from assistant.language.python.statements import fragment, is_mere_talk, is_python, statement
from assistant.skill_api.field import Field
from assistant.skill_api.turn import Turn
from assistant.support.errors import DoesNotApply
from assistant.support.waiting import wait_until
from assistant.text.buffer import Span
from assistant.text.transcript import Transcript

_SPACES = " " * 4
_TAB_SECONDS = 1.5


def write_statement(turn: Turn, said: Transcript) -> None:
    field = turn.field()
    line = statement(said, known := _known_names(field))
    if field.is_readable and field.read().before.count('"""') % 2:
        raise DoesNotApply("The cursor is in a docstring, so I wrote no code. Say 'dictate'.")
    if said.is_spoken and is_mere_talk(line, known):
        raise DoesNotApply(f"'{line}' names nothing in this file, so I left it out.")
    if not is_python(line):
        raise DoesNotApply(f"'{line}' is not Python, so I left it out. Say it in other words.")
    if not field.is_readable:
        turn.desktop.keyboard.type(line)
        turn.desktop.keyboard.press("escape")  # Enter would accept a suggested completion.
        return turn.desktop.keyboard.press("enter")
    if not (unit := layout.indent_unit(field.read().text)):
        unit, field = _editors_unit(turn), turn.field()
    buffer = field.read()
    return _put(field, *layout.place_line(buffer.text, buffer.cursor, line, unit))


def write_fragment(turn: Turn, said: Transcript) -> None:
    field = turn.field()
    code = fragment(said, _known_names(field))
    if not field.is_readable:
        return turn.desktop.keyboard.type(code)
    buffer = field.read()
    is_joined = not buffer.before[-1:].strip(" \t\n([{.") or code.startswith(tuple(".,:([)]"))
    return _put(field, buffer.selection, code if is_joined else f" {code}")


def end_block(turn: Turn, kind: str) -> None:
    if not (field := turn.field()).is_readable:
        return turn.desktop.keyboard.press("shift+tab")
    buffer = field.read()
    unit = layout.indent_unit(buffer.text) or _SPACES
    if not (change := layout.end_block(buffer.text, buffer.cursor, kind, unit)):
        raise DoesNotApply(f"The cursor is in no {kind}.")
    return _put(field, *change)


def _known_names(field: Field) -> KnownNames:
    return KnownNames(field.read().text if field.is_readable else "")


def _put(field: Field, span: Span, text: str) -> None:
    field.replace(span, text)
    end = span[0] + len(text)
    if field.read().selection != (end, end):
        field.select((end, end))


def _editors_unit(turn: Turn) -> str:
    """A file's first block is indented as the editor's Tab key does it.

    Python refuses a mixture of tabs and spaces, which the editor's next new line would make.
    """
    before = turn.field().read()
    line = before.before.rpartition("\n")[2]
    if before.selected or not (layout.opens_block(line) and line.endswith(":")):
        return _SPACES
    turn.desktop.keyboard.press("tab")
    wait_until(lambda: turn.field().read().text != before.text, _TAB_SECONDS)
    after = (field := turn.field()).read()
    added = after.text[before.cursor : after.cursor]
    if added.isspace():
        field.replace((before.cursor, after.cursor), "")
    return "\t" if added == "\t" else _SPACES
