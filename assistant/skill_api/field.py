"""The focused text field, as a skill reads and changes it."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from assistant.desktop import styling
from assistant.desktop.document_editor import DocumentEditor
from assistant.desktop.documents import STYLES
from assistant.desktop.focus import Place
from assistant.desktop.held import TextHeld
from assistant.desktop.writing import NotTyped
from assistant.language.wording.finding import find_all, find_words, other_spellings
from assistant.skill_api.dictating import with_formatters
from assistant.skill_api.edits import Rewind, edit, refuse_undo
from assistant.skill_api.execution import Execution
from assistant.skill_api.given_text import given_transcript, written
from assistant.skill_api.name_offer import offer_to_remember
from assistant.support.errors import HarkenError
from assistant.text import formatting
from assistant.text.autocorrect import last_written, same_place
from assistant.text.buffer import Span, TextBuffer
from assistant.text.joining import in_case_of, safe_to_type
from assistant.text.units import Unit, Which, nearest_first, units

_FRESH_SECONDS = 0.5  # An older reading is checked against the field before it is acted on.


class Field:
    """Spans count characters in the text that `read` gives. "Undo that" takes its changes back."""

    def __init__(self, execution: Execution) -> None:
        self._execution, self._lexicon = execution, execution.job.catalogue.lexicon
        self._editor = execution.document_editor()
        self._undo_steps: list[Callable[[], None]] = []
        self._rewind: Rewind | None = None
        self._note_fresh()

    @property
    def place(self) -> Place:
        return self._editor.place

    @property
    def is_readable(self) -> bool:
        """Whether the text is the field's own. Otherwise it is what Harken typed there."""
        return self._editor.is_real

    @property
    def knows_cursor(self) -> bool:
        """Whether the cursor and the selection that `read` gives are the application's own word."""
        return self.is_readable and self._editor.buffer.knows_cursor

    @property
    def is_rich(self) -> bool:
        """Whether the text is known to have formatting, as in a word processor or a mail."""
        return self._editor.is_rich

    @property
    def last_phrase(self) -> str:
        """The last phrase that was dictated into this window, with the corrections made since."""
        return self._editor.last_phrase

    def read(self) -> TextBuffer:
        """Of a very long document, it is the part around the cursor."""
        buffer = self._editor.buffer
        if self.place.is_secret:
            raise HarkenError("I do not read a password field. Say 'select all', and begin again.")
        if not (buffer.text or self.is_readable):
            raise HarkenError(
                "I cannot read the text here, or be sure where the cursor is. "
                "'harken doctor' says how to turn accessibility on."
            )
        return TextBuffer(buffer.text, buffer.start, buffer.end)

    def find(self, words: str) -> Span | None:
        """The match nearest to the cursor, by spelling or else by sound."""
        self._execution.check_began_here()
        return find_words(self.read(), written(words), self._lexicon)

    def find_all(self, words: str, *, loosely: bool = False) -> list[Span]:
        """The equally good matches, the nearest first. They may be a range, "from X to Y".

        They have the words' spelling or else their sound, and with `loosely` a sound near it.
        """
        self._execution.check_began_here()
        buffer, said = self.read(), written(words)
        found = find_all(buffer, words, self._lexicon) if said != words else []
        found = found or find_all(buffer, said, self._lexicon, loosely=loosely)
        return nearest_first(found, buffer.cursor)

    def units(self, unit: str, which: str = "this", count: int = 1) -> list[Span]:
        """The spans of "the next three words" and the like. There may be fewer, or none."""
        buffer = self.read()
        if unit not in tuple(Unit) or which not in tuple(Which):
            raise HarkenError(f"Use a unit of {', '.join(Unit)}, and one of {', '.join(Which)}.")
        needs_ends = unit == Unit.DOCUMENT or which in (Which.FIRST, Which.FINAL)
        if needs_ends and (self._editor.buffer.is_part or not self.is_readable):
            raise HarkenError(
                "I cannot read all of this text. Say 'select all' or 'go to the top'."
            )
        shown_line = None if self.place is Place.CODE else self._editor.line_at
        return units(buffer, Unit(unit), Which(which), count, shown_line)

    def that(self) -> Span | None:
        """The selection, or else the last phrase."""
        buffer = self.read()
        return buffer.selection if buffer.selected else last_written(buffer, self.last_phrase)

    def position(self, span: Span) -> tuple[int, int] | None:
        """Where the span begins on the screen, if that is in sight."""
        return self._editor.position(span[0])

    def sound_alikes(self, span: Span) -> list[str]:
        """What the words there may have been, if they were misheard."""
        words = self.read()[span].strip()
        found = other_spellings(words, self._lexicon) if words else []
        self._execution.sound_alikes.update((words, each) for each in found)
        return found

    def select(self, span: Span) -> None:
        """A span with no length moves the cursor."""
        editor = self._editor_for(span)
        before = editor.buffer
        editor.select(*span)
        editor.remember()
        self._note_fresh()

        def undo() -> None:
            if (now := self._execution.document_editor()).buffer.text == before.text:
                now.select(*before.selection)
                now.remember()

        self._on_undo(undo)

    def replace(self, span: Span, text: str, *, as_said: bool = False) -> None:
        """The cursor stays by the text that it was at, so that dictation can go on.

        Text that is `as_said` may hold spoken marks, and gets the capital of what it replaces.
        """
        buffer = self._editor_for(span).buffer
        old = buffer[span]
        self._replace_all([(span, new := self._as_written(text, old) if as_said else text)])
        if as_said or self._is_chosen_spelling(old, text):
            offer_to_remember(self._execution, buffer.text[: span[0]], old, new)

    def change_case(self, span: Span, change: Callable[[str], str]) -> None:
        """Put the text through a function such as `str.upper`, and keep its formatting."""
        editor = self._editor_for(span)
        old = editor.buffer[span]
        new, parts = change(old), [span]
        if editor.is_rich:
            parts = [_trimmed(editor.buffer, run.span) for run in editor.runs(span)]
            if editor.buffer[parts[-1][1] if parts else span[0], span[1]].strip():
                raise HarkenError("That is too much text to change at once. Select less of it.")
        changes = []
        for start, end in parts:
            # A letter may become two, as the German sharp s does.
            first, last = (len(change(old[: place - span[0]])) for place in (start, end))
            if (written_now := new[first:last]) != editor.buffer[start, end]:
                changes.append(((start, end), written_now))
        if changes:
            self._replace_all(changes)

    def set_style(self, span: Span, style: str, is_on: bool = True) -> bool:
        """Give rich text a style, or take it off. False means that it was so already."""
        editor, guard = self._editor_for(span), self._execution.guard
        if style not in STYLES:
            raise HarkenError(f"There is no style {style!r}. Use one of {', '.join(STYLES)}.")
        if not editor.is_rich:
            raise HarkenError("This field holds plain text, which has no formatting.")
        before, span = editor.buffer, _trimmed(editor.buffer, span)
        if (runs := editor.runs(span)) and styling.has_style(runs, style, is_on):
            return False
        rewind = self._rewinding()
        rewind.styled = rewind.styled or ((span, runs) if not rewind.changes else None)
        try:
            styling.set_style(guard, editor, span, style, is_on)
            rewind.note(before.text)
            self._on_undo(refuse_undo)
            editor.select(*before.selection)
        except HarkenError:
            with suppress(HarkenError):  # The next phrase must not replace the span.
                guard.place_for_text()
                editor.select(*before.selection)
            raise
        if is_on and before.selection == (span[1], span[1]) and not before.after[:1].isalnum():
            styling.end_style(editor, style)
        editor.remember(has_automatic_stop=editor.has_automatic_stop)
        self._note_fresh()
        return True

    def _is_chosen_spelling(self, old: str, new: str) -> bool:
        """Whether it is one of the `sound_alikes` that this command has asked for."""
        return (old.strip(), new) in self._execution.sound_alikes

    def _replace_all(self, changes: Sequence[tuple[Span, str]]) -> None:
        """The spans are in the text's order."""
        editor = self._editor
        kept, phrase, had_stop = editor.buffer, editor.last_phrase, editor.has_automatic_stop
        for span, text in reversed(changes):
            before, new = editor.buffer, safe_to_type(text, editor.is_one_line)
            was = last_written(kept, phrase)
            kept = kept.replace(span, new, keep_cursor=True)
            self._change(span, new)
            if was and was[0] <= span[0] + 1 and span[1] <= was[1]:
                phrase = kept.text[was[0] : was[1] + len(new) - len(before[span])]
        if editor.is_rich:
            cursor = same_place(kept, editor.buffer.text)
            editor.select(cursor, cursor)
        elif not (editor.buffer.is_part and any("\n" in new for _, new in changes)):
            editor.select(*kept.selection)  # A new paragraph would count its places anew.
        editor.remember(phrase, had_stop and phrase.endswith("."))
        self._note_fresh()

    def _change(self, span: Span, new: str) -> None:
        editor = self._editor
        rewind = self._rewinding() if editor.is_rich else None
        try:
            edit(self._execution, editor, span, new, self._on_undo)
        except NotTyped as error:
            # The old words are selected or gone, so the new ones belong there.
            self._execution.guard.inputs.held.add(error.rest)
            raise TextHeld(error.cause) from error
        if rewind:
            rewind.note(editor.buffer.text)

    def _rewinding(self) -> Rewind:
        self._rewind = self._rewind or Rewind.before_change(self._execution, self._editor)
        return self._rewind

    def _as_written(self, text: str, old: str) -> str:
        """What the user typed keeps its letter case."""
        given = given_transcript(text)
        new = formatting.written(with_formatters(given, self._lexicon)) if given else written(text)
        new = safe_to_type(new, self._editor.is_one_line).strip(" ")
        return new if given and not given.is_spoken else in_case_of(old, new)

    def _editor_for(self, span: Span) -> DocumentEditor:
        """Raise unless the span still means what it meant when the text was read."""
        length, seen = len(self.read().text), self._editor
        if not 0 <= span[0] <= span[1] <= length:
            raise HarkenError(f"{span} is no span of a text with {length} characters.")
        is_untouched = self._inputs_sent == self._execution.guard.inputs.count
        if not is_untouched or time.monotonic() > self._seen_at + _FRESH_SECONDS:
            now = self._execution.document_editor()
            if (now.focus.control, now.buffer.text) != (seen.focus.control, seen.buffer.text):
                raise HarkenError("The text has changed meanwhile, so I left it.")
            self._editor = now
        return self._editor

    def _note_fresh(self) -> None:
        self._inputs_sent, self._seen_at = self._execution.guard.inputs.count, time.monotonic()

    def _on_undo(self, step: Callable[[], None]) -> None:
        def undo() -> None:
            if self._rewind and self._rewind.changes and self._rewind.run():
                self._undo_steps.clear()
            while self._undo_steps:
                self._undo_steps[-1]()
                self._undo_steps.pop()

        self._undo_steps.append(step)
        self._execution.on_undo(undo)


def _trimmed(buffer: TextBuffer, span: Span) -> Span:
    start = span[1] - len(buffer[span].lstrip())
    return start, start + len(buffer[span].strip())
