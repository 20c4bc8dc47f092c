"""A change to a field's text, which can be taken back for as long as the text still shows it."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from assistant.desktop import app_commands
from assistant.desktop.document_editor import DocumentEditor, squashed
from assistant.desktop.documents import Run
from assistant.desktop.editor import Editor
from assistant.desktop.focus import Place
from assistant.skill_api.execution import Execution
from assistant.skill_api.name_offer import offer_to_remember
from assistant.support.errors import DesktopError, HarkenError
from assistant.support.waiting import wait_until
from assistant.text.autocorrect import ending_at, occurrences
from assistant.text.buffer import Span, TextBuffer
from assistant.text.transcript import TextKind

_ANCHOR_CHARACTERS = 20
_STEP_SECONDS = 0.7  # A step of the application's undo that shows nothing by then changed nothing.
_STEPS_OF_A_CHANGE = 3
_SPARE_STEPS = 8  # Later commands that were taken back may have left steps of their own.
_MOVED = "The text or the cursor has moved since, so I left it. Say 'undo typing'."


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
    elif editor.place is Place.CELL and not editor.is_real and not buffer.text:
        on_undo(partial(_restore_cell, execution, new))
    elif not (span == buffer.selection and editor.has_unread_selection):
        back = partial(_take_back, execution, buffer.text[: span[0]], buffer[span], new)
        was_selected = bool(buffer.selected) and span == buffer.selection
        on_undo(partial(back, editor.last_phrase, editor.has_automatic_stop, was_selected))
    elif (whole := execution.document_editor(editor.focus)).is_rich:
        rewind = Rewind.before_change(execution, whole)
        rewind.note(whole.buffer.replace(whole.buffer.selection, new).text)
        on_undo(rewind.run_or_raise)
        editor, span = whole, whole.buffer.selection
    guard.inputs.note_dictated(execution.target.window)
    editor.replace(*span, new)
    if buffer.selected and execution.handler and execution.handler.text_is is TextKind.DICTATION:
        offer_to_remember(execution, buffer.before, buffer.selected, new)


def refuse_undo() -> None:
    raise HarkenError(_MOVED)


@dataclass
class Rewind:
    """Takes changes to rich text back by the application's own undo, which restores formatting."""

    execution: Execution
    before: TextBuffer
    phrase: str
    has_stop: bool
    after: str = ""
    changes: int = 0
    styled: tuple[Span, list[Run]] | None = None  # a stretch, and its formatting before

    @classmethod
    def before_change(cls, execution: Execution, editor: DocumentEditor) -> "Rewind":
        return cls(execution, editor.buffer, editor.last_phrase, editor.has_automatic_stop)

    def note(self, text: str) -> None:
        self.after, self.changes = text, self.changes + 1

    def run_or_raise(self) -> None:
        if not self.run():
            refuse_undo()

    def run(self) -> bool:
        """False means that the document is as it was found."""
        editor = self.execution.document_editor()
        if not (editor.is_rich and squashed(editor.buffer.text) == squashed(self.after)):
            return False
        guard, steps, found = self.execution.guard, 0, self._state(editor)
        goal = self.before.text, self.styled[1] if self.styled else []
        while (
            self._state(editor) != goal and steps < _STEPS_OF_A_CHANGE * self.changes + _SPARE_STEPS
        ):
            self._step(editor, partial(editor.press, "primary+z"))
            steps += 1
        if self._state(editor) != goal:
            for _ in range(steps):
                self._step(editor, partial(app_commands.invoke, guard, "redo"))
            if self._state(editor) != found:
                raise HarkenError("The application's undo went astray. Check the text.")
            return False
        editor.select(*self.before.selection)
        editor.remember(self.phrase, self.has_stop)
        return True

    def _step(self, editor: DocumentEditor, act: Callable[[], None]) -> None:
        before = self._state(editor)
        act()

        def has_changed() -> bool:
            with suppress(DesktopError):
                editor.read_again()
                return self._state(editor) != before
            return False

        if wait_until(has_changed, _STEP_SECONDS):
            editor.read_again()  # The change may have come in the middle of the last reading.

    def _state(self, editor: DocumentEditor) -> tuple[str, list[Run]]:
        text = editor.buffer.text
        return text, editor.runs(self.styled[0]) if self.styled and text == self.before.text else []


def _restore_cell(execution: Execution, new: str) -> None:
    """Typing into a cell replaces its value, which erasing the letters would not bring back."""
    editor = execution.editor()
    is_as_typed = bool(ending_at(editor.buffer.text, new, len(editor.buffer.text)))
    if editor.place is not Place.CELL or (editor.is_real and not is_as_typed):
        raise HarkenError(_MOVED)
    execution.guard.press("escape" if editor.is_real else "primary+z")


def _take_back(
    execution: Execution,
    before: str,
    old: str,
    new: str,
    phrase: str,
    has_stop: bool,
    was_selected: bool,
) -> None:
    """Only text that is still as Harken left it is removed, or as autocorrect has."""
    editor = execution.document_editor()
    buffer = editor.buffer
    span = _written_span(buffer, before, new, is_rich=editor.is_rich)
    if not span or not (buffer.text or editor.is_real or not before + new):
        raise HarkenError(_MOVED)
    editor.replace(*span, old)
    if was_selected:  # The phrase that is said in its place must replace it too.
        editor.select(span[0], span[0] + len(old))
    elif buffer.cursor > span[1]:
        editor.select(*[buffer.cursor + len(old) - len(buffer[span])] * 2)
    editor.remember(phrase, has_stop)


def _written_span(buffer: TextBuffer, before: str, new: str, *, is_rich: bool) -> Span | None:
    """In rich text, `before` may be a single paragraph's, with a bullet or a link's stand-in."""
    text, anchor = buffer.text, before[-_ANCHOR_CHARACTERS:]
    if text.startswith(before + new) and (not is_rich or buffer.cursor == len(before + new)):
        return len(before), len(before + new)
    if is_rich:
        anchor = re.split("[\ufffc\ufeff]", re.sub(r"^\S{1,8} ", "", before)[-len(anchor) :])[-1]

    def follows_anchor(start: int) -> bool:
        return not anchor or bool(ending_at(text, anchor, start))

    at_cursor = ending_at(text, new, buffer.cursor) if new else (buffer.cursor, buffer.cursor)
    if at_cursor and follows_anchor(at_cursor[0]):
        return at_cursor
    spans = occurrences(text, new) if new else [(end, end) for _, end in occurrences(text, anchor)]
    spans = [span for span in spans if follows_anchor(span[0])]
    return spans[0] if len(spans) == 1 else None
