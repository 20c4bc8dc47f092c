"""The focused text field, as a skill reads and changes it."""

import time
from collections.abc import Callable

from assistant.desktop.editor import Editor
from assistant.desktop.focus import Place
from assistant.desktop.held import TextHeld
from assistant.desktop.writing import NotTyped
from assistant.language.wording.finding import find_words, other_spellings
from assistant.skill_api.dictating import with_formatters
from assistant.skill_api.edits import edit
from assistant.skill_api.execution import Execution
from assistant.skill_api.given_text import given_transcript, written
from assistant.support.errors import HarkenError
from assistant.text import formatting
from assistant.text.buffer import Span, TextBuffer
from assistant.text.joining import in_case_of, safe_to_type

_FRESH_SECONDS = 0.5  # An older reading is checked against the field before it is acted on.


class Field:
    """Spans count characters in the text that `read` gives. "Undo that" takes its changes back."""

    def __init__(self, execution: Execution) -> None:
        self._execution, self._lexicon = execution, execution.job.catalogue.lexicon
        self._editor = execution.editor()
        self._undo_steps: list[Callable[[], None]] = []
        self._note_fresh()

    @property
    def place(self) -> Place:
        return self._editor.place

    @property
    def is_readable(self) -> bool:
        """Whether the text is the field's own. Otherwise it is what Harken typed there."""
        return self._editor.is_real

    @property
    def last_phrase(self) -> str:
        """The last phrase that was dictated into this window, with the corrections made since."""
        return self._editor.last_phrase

    def read(self) -> TextBuffer:
        """Of a long document, it is the part around the cursor."""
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

    def sound_alikes(self, span: Span) -> list[str]:
        """What the words there may have been, if they were misheard."""
        words = self.read()[span].strip()
        return other_spellings(words, self._lexicon) if words else []

    def select(self, span: Span) -> None:
        """A span with no length moves the cursor."""
        editor = self._editor_for(span)
        before = editor.buffer
        editor.select(*span)
        editor.remember()
        self._note_fresh()

        def undo() -> None:
            if (now := self._execution.editor()).buffer.text == before.text:
                now.select(*before.selection)
                now.remember()

        self._on_undo(undo)

    def replace(self, span: Span, text: str, *, as_said: bool = False) -> None:
        """The cursor stays by the text that it was at, so that dictation can go on.

        Text that is `as_said` may hold spoken marks, and gets the capital of what it replaces.
        """
        editor = self._editor_for(span)
        before, phrase, had_stop = editor.buffer, editor.last_phrase, editor.has_automatic_stop
        new = self._as_written(text, before[span]) if as_said else text
        new = safe_to_type(new, editor.is_one_line)
        try:
            edit(self._execution, editor, span, new, self._on_undo)
        except NotTyped as error:
            # The old words are selected or gone, so the new ones belong there.
            self._execution.guard.inputs.held.add(error.rest)
            raise TextHeld(error.cause) from error
        if "\n" not in new or not editor.buffer.is_part:  # A new paragraph counts its places anew.
            editor.select(*before.replace(span, new, keep_cursor=True).selection)
        if (was := before.latest(phrase)) and was[0] <= span[0] + 1 and span[1] <= was[1]:
            phrase = editor.buffer.text[was[0] : was[1] + len(new) - len(before[span])]
        editor.remember(phrase, had_stop and phrase.endswith("."))
        self._note_fresh()

    def _as_written(self, text: str, old: str) -> str:
        """What the user typed keeps its letter case."""
        given = given_transcript(text)
        new = formatting.written(with_formatters(given, self._lexicon)) if given else written(text)
        new = safe_to_type(new, self._editor.is_one_line).strip(" ")
        return new if given and not given.is_spoken else in_case_of(old, new)

    def _editor_for(self, span: Span) -> Editor:
        """Raise unless the span still means what it meant when the text was read."""
        length, seen = len(self.read().text), self._editor
        if not 0 <= span[0] <= span[1] <= length:
            raise HarkenError(f"{span} is no span of a text with {length} characters.")
        is_untouched = self._inputs_sent == self._execution.guard.inputs.count
        if not is_untouched or time.monotonic() > self._seen_at + _FRESH_SECONDS:
            now = self._execution.editor()
            if (now.focus.control, now.buffer.text) != (seen.focus.control, seen.buffer.text):
                raise HarkenError("The text has changed meanwhile, so I left it.")
            self._editor = now
        return self._editor

    def _note_fresh(self) -> None:
        self._inputs_sent, self._seen_at = self._execution.guard.inputs.count, time.monotonic()

    def _on_undo(self, step: Callable[[], None]) -> None:
        def undo() -> None:
            while self._undo_steps:
                self._undo_steps[-1]()
                self._undo_steps.pop()

        self._undo_steps.append(step)
        self._execution.on_undo(undo)
