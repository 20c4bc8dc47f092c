"""A change to a field's text, which can be taken back for as long as the text still shows it."""

from collections.abc import Callable
from functools import partial

from assistant.desktop.editor import Editor
from assistant.skill_api.execution import Execution
from assistant.support.errors import HarkenError
from assistant.text.buffer import Span

_ANCHOR_CHARACTERS = 20


def edit(
    execution: Execution,
    editor: Editor,
    span: Span,
    new: str,
    on_undo: Callable[[Callable[[], None]], None],
) -> None:
    """Raises `NotTyped`. Before it begins, it tells `on_undo` how to take the change back."""
    buffer, guard = editor.buffer, execution.guard
    if editor.place.is_secret:  # Nothing that is kept may hold the password.
        on_undo(partial(guard.press, "backspace", len(new)))
    elif not (span == buffer.selection and editor.has_unread_selection):
        back = partial(_take_back, execution, buffer.text[: span[0]], buffer[span], new)
        on_undo(partial(back, editor.last_phrase, editor.has_automatic_stop))
    guard.inputs.note_dictated(execution.target.window)
    editor.replace(*span, new)


def _take_back(
    execution: Execution, before: str, old: str, new: str, phrase: str, has_stop: bool
) -> None:
    """Only text that is still as Harken left it is removed."""
    editor, anchor = execution.editor(), before[-_ANCHOR_CHARACTERS:]
    text, cursor, start = editor.buffer.text, editor.buffer.cursor, len(before)
    if not text.startswith(before + new):
        start = text.rfind(anchor + new) + len(anchor) if anchor + new in text else -1
    if start < 0 or not (text or editor.is_real or not before + new):
        raise HarkenError(
            "The text or the cursor has moved since, so I left it. Say 'undo typing'."
        )
    editor.replace(start, start + len(new), old)
    if cursor > start + len(new):
        editor.select(*[cursor + len(old) - len(new)] * 2)
    editor.remember(phrase, has_stop)
