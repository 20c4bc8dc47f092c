"""Selects and replaces in the focused field's text, or else in what Harken typed there."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from assistant.desktop.controls import FieldText
from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.guard import Guard, Stopped
from assistant.desktop.inputs import TypedText
from assistant.desktop.target import Target
from assistant.desktop.writing import Writer
from assistant.support.errors import DesktopError, HarkenError
from assistant.support.waiting import wait_until

_KEPT_CHARACTERS = 4000
_TRUST_SECONDS = 300.0  # Keys that someone presses by hand cannot be seen, so memory expires.
_SETTLE_SECONDS = 1.0


def _identity(window: Window | None) -> tuple[str, str]:
    """Another title is another tab or file, but for the mark that says "changed"."""
    return (window.id, re.sub(r"[*\u2022\u25cf]", "", window.title).strip()) if window else ("", "")


def _may_be_terminal(target: Target) -> bool:
    """Where windows cannot be seen, any may be one."""
    return target.window.kind == "terminal" if target.window else not target.sees_windows


class Editor:
    """`buffer` follows its changes. Places count characters from the start of that text."""

    def __init__(self, guard: Guard, timestamp: float, focus: Focus | None = None) -> None:
        """Raises `Stopped` if the focus takes no text."""
        self._guard, self._timestamp = guard, timestamp
        self.focus = focus = focus or guard.place_for_text()
        self._window, self._writer = focus.window, Writer(guard, focus)
        self.place = focus.place
        self.is_terminal = _may_be_terminal(guard.target) or focus.place is Place.TERMINAL
        typed = None if focus.place.is_secret else guard.inputs.typed
        if typed and typed.window[0] != _identity(self._window)[0]:
            typed = None
        is_sure = bool(
            typed
            and (typed.window, typed.inputs) == (_identity(self._window), guard.inputs.count)
            and timestamp - typed.timestamp < _TRUST_SECONDS
        )
        real = guard.field_text(focus)
        self.is_real = real is not None
        self.buffer = real or (typed.content if typed and is_sure else FieldText())
        if real and not real.knows_cursor and typed and is_sure and typed.content.text == real.text:
            self.buffer = typed.content
        self.last_phrase = typed.last_phrase if typed else ""
        self.has_automatic_stop = bool(
            typed
            and typed.has_automatic_stop
            and self.buffer.start == self.buffer.end
            and self.buffer.before.endswith(typed.last_phrase)
        )

    @property
    def is_one_line(self) -> bool:
        return self.is_terminal or self.place.is_one_line

    @property
    def has_unread_selection(self) -> bool:
        """Whether the selection may reach into paragraphs that were not read."""
        buffer = self.buffer
        return buffer.is_part and buffer.start < buffer.end and not (buffer.before and buffer.after)

    def select(self, start: int, end: int) -> None:
        """With `start` and `end` alike, it only moves the cursor."""
        if (start, end) == self.buffer.selection and self.buffer.knows_cursor:
            return
        if start != end and self.is_terminal:
            raise HarkenError("Text cannot be selected by keys in a terminal. Say 'replace'.")
        if not self._select_directly(start, end):
            self._move_by_keys(end)
            self._writer.press("shift+left", end - start)
        self.buffer = self.buffer.select((start, end))
        if not (self.is_real and self.buffer.knows_cursor):
            self._guard.is_unchecked = True
        elif not self._comes_true(lambda now: now.selection == (start, end)):
            raise Stopped("The application did not select that text")

    def replace(self, start: int, end: int, new: str) -> None:
        """The cursor ends after the new text. Raises `NotTyped` with what did not arrive."""
        before = self.buffer
        if (start, end) == before.selection and self.has_unread_selection and before.is_editable:
            self._erase(1)
            before = self._guard.field_text(self.focus) or replace(before, is_editable=False)
            self.buffer, (start, end) = before, before.selection
        if not self._writer.replace_directly(before, start, end, new):
            self._replace_by_keys(start, end, new)
        self.buffer = before.replace((start, end), new)

    def remember(self, last_phrase: str | None = None, has_automatic_stop: bool = False) -> None:
        """Call it last. The text is kept in memory only."""
        inputs, content = self._guard.inputs, self.buffer
        if self.place.is_secret:
            inputs.typed = None
            return
        if not self.is_real:
            cut = max(0, min(content.start, len(content.text) - _KEPT_CHARACTERS))
            content = FieldText(content.text[cut:], content.start - cut, content.end - cut)
            # An arrow key passes a letter with its accents in one step, which spoils the count.
            if any(unicodedata.category(c) in ("Mn", "Mc", "Cf") for c in content.text):
                content = FieldText()
        if last_phrase is not None:
            self.last_phrase = last_phrase
        self.has_automatic_stop, window = has_automatic_stop, _identity(self._window)
        inputs.typed = TypedText(
            window, inputs.count, self._timestamp, content, self.last_phrase, has_automatic_stop
        )

    def _select_directly(self, start: int, end: int) -> bool:
        if not (self.is_real and self._window):
            return False
        self._guard.staying_in(self.focus, same_control=True)(True)
        try:
            self._guard.desktop.controls.select_text(self._window, start, end)
        except DesktopError:
            if not self.buffer.knows_cursor:
                raise
            return False
        return True

    def _replace_by_keys(self, start: int, end: int, new: str) -> None:
        is_behind_cursor = self.buffer.selection == (end, end) and end - start == 1
        if (start, end) == self.buffer.selection or (self.is_real and not is_behind_cursor):
            if (start, end) != self.buffer.selection:
                self.select(start, end)
            self._erase(int(start < end and not new))
        else:
            self._move_by_keys(end)
            self._erase(end - start)
        if new:
            self._writer.type(new)

    def _erase(self, times: int) -> None:
        if not times:
            return
        self._writer.press("backspace", times)
        if not self.is_real:
            self._guard.is_unchecked = True
        elif not self._comes_true(lambda now: now.text != self.buffer.text):
            raise Stopped("The application did not remove the text")

    def _comes_true(self, condition: Callable[[FieldText], bool]) -> bool:
        """The application gets keys later than it gets the next question about its text."""

        def holds() -> bool:
            now = self._guard.field_text(self.focus)
            return bool(now and condition(now))

        return wait_until(holds, _SETTLE_SECONDS)

    def _move_by_keys(self, place: int) -> None:
        start, end = self.buffer.selection
        self._writer.press("right", int(start < end))  # It ends a selection at its right end.
        self._writer.press("left" if place < end else "right", abs(place - end))
