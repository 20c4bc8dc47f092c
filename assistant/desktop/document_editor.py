"""Selects and replaces anywhere in a document whose paragraphs are separate objects.

The whole text is read once. After that only the stretch that matters is read, and is found again
in the whole by its words. A plain field is left to `Editor`.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from assistant.desktop.controls import FieldText
from assistant.desktop.documents import Document, Run
from assistant.desktop.editor import Editor
from assistant.desktop.focus import Focus
from assistant.desktop.guard import Guard, Stopped
from assistant.support.errors import DesktopError
from assistant.support.waiting import wait_until
from assistant.text.buffer import BREAKS, Span
from assistant.text.units import characters

_MARGIN_CHARACTERS = 60
_READING_SECONDS, _SETTLE_SECONDS, _STILL_SECONDS = 10.0, 1.5, 0.08
_ARROW_CHARACTERS = 120  # A longer way is gone by lines, and no line is taken to be longer.
_MOST_ROUNDS = 12


class _View(NamedTuple):
    """A fresh reading of a stretch of the document."""

    document: Document
    shift: int  # the place in the whole text at which it begins

    @property
    def selection(self) -> Span:
        return self.document.start + self.shift, self.document.end + self.shift

    def own(self, span: Span) -> Span:
        return span[0] - self.shift, span[1] - self.shift


def squashed(text: str) -> str:
    """Without the spaces and breaks, which an application may add or drop around an edit."""
    return "".join(text.split())


class DocumentEditor(Editor):
    def __init__(self, guard: Guard, timestamp: float, focus: Focus | None = None) -> None:
        super().__init__(guard, timestamp, focus)
        self._view: _View | None = None  # It is dropped at each action, which may scroll.
        self.is_rich = False
        if document := self._read(math.inf):
            self.is_rich = document.is_rich
            self.is_real |= document.is_rich
            if document.is_rich or document.text == self.buffer.text:
                self._view = _View(document, 0)
            if document.is_rich:
                self.buffer = document

    @property
    def has_unread_selection(self) -> bool:
        return not self.is_rich and super().has_unread_selection

    def line_at(self, place: int) -> Span | None:
        view = self._view_of((place, place)) if self._view or self.is_rich else None
        line = view.document.layout.line_at(place - view.shift) if view else None
        return (line[0] + view.shift, line[1] + view.shift) if view and line else None

    def position(self, place: int) -> tuple[int, int] | None:
        with suppress(DesktopError):
            view = self._view_of((place, place))
            return view.document.layout.position(place - view.shift)
        return None

    def runs(self, span: Span) -> list[Run]:
        """They are asked for anew, and those with nothing but space are left out."""
        self._view = None
        view = self._view_of(span)
        found = view.document.layout.runs(view.own(span))
        shifted = (Run((a + view.shift, b + view.shift), styles) for (a, b), styles in found)
        return [run for run in shifted if self.buffer[run.span].strip()]

    def press(self, keys: str, times: int = 1) -> None:
        self._view = None
        self._writer.press(keys, times)

    def read_again(self) -> None:
        """Take the document as it is now."""
        if not (document := self._read(math.inf)):
            raise Stopped("I can no longer read the text")
        self.buffer, self._view = document, _View(document, 0)

    def focus_taker(self) -> Callable[[], None]:
        """A function that gives this field the focus again."""
        return self._view_of(self.buffer.selection).document.layout.take_focus

    def select(self, start: int, end: int) -> None:
        if not self.is_rich:
            self._view = None
            return super().select(start, end)
        if (start, end) == self.buffer.selection:
            return None
        # A selection of nothing but a paragraph's end cannot be seen, and spoils the first try.
        if not any(self._try_to_select(start, end, is_retry) for is_retry in (False, True)):
            raise Stopped("The application did not select that text")
        self.buffer = self.buffer.select((start, end))
        return None

    def replace(self, start: int, end: int, new: str) -> None:
        if not self.is_rich:
            self._view = None
            return super().replace(start, end, new)
        if start == end and not new:
            return None
        view, text = self._view_of((start, end)), self.buffer.text
        layout, span = view.document.layout, view.own((start, end))
        is_whole_lines = text[start - 1 : start] == "\n" and text[start:end].endswith("\n")
        if new and "\n" not in new and layout.ends_link(span) and end - start > 1:
            self._replace_inside_link(start, end, new)
        elif is_whole_lines and not (new or layout.extends_selection):
            # A browser would pull the next paragraph into the block, such as a heading, that goes.
            self._replace_selected(start - 1, end - 1, "")
            self.select(start, start)
        elif layout.is_one_object(span):
            self._replace_selected(start, end, new)
        else:
            self._replace_selected(start, end, "")
            self._replace_selected(*self.buffer.selection, new)
        return None

    def _replace_inside_link(self, start: int, end: int, new: str) -> None:
        """What is typed at a link's end lands outside it, so its last character goes last."""
        self._replace_selected(end - 1, end - 1, new)
        self._replace_selected(end - 1 + len(new), end + len(new), "")
        self._replace_selected(start, end - 1, "")
        self.select(start + len(new), start + len(new))

    def _replace_selected(self, start: int, end: int, new: str) -> None:
        self.select(start, end)
        if new:
            self._change(new, lambda: self._put(new))
        elif start < end:
            self._change("", lambda: self.press("backspace"))

    def _put(self, new: str) -> None:
        """What takes the place of a selection also takes its formatting."""
        self._view, part = None, self._guard.field_text(self.focus) or FieldText()
        if not self._writer.replace_directly(part, part.start, part.end, new):
            self._writer.type(new)

    def _change(self, new: str, act: Callable[[], None]) -> None:
        before, was_unchecked = self.buffer, self._guard.is_unchecked
        act()
        self.buffer = expected = before.replace(before.selection, new)
        cursors = expected.cursor, expected.cursor + expected.after.startswith("\n")
        if not self._comes_to(lambda now: now[0] == now[1] and now[1] in cursors):
            self.read_again()
            if self.buffer.text == before.text != expected.text:
                raise Stopped("The application did not change the text")
            if not new and len(squashed(self.buffer.text)) < len(squashed(expected.text)):
                self._restore(before)
        is_as_meant = squashed(self.buffer.text) == squashed(expected.text)
        self._guard.is_unchecked = was_unchecked or not is_as_meant

    def _restore(self, before: FieldText) -> None:
        """The application has deleted more than was selected."""
        if before.is_part:  # Two readings of a very long text need not cover the same stretch.
            return
        self.press("primary+z")
        self.buffer = before
        advice = "" if self._comes_to(bool) else ", and I could not bring it back"
        raise Stopped(f"The application deleted too much{advice}")

    def _try_to_select(self, start: int, end: int, is_retry: bool) -> bool:
        self._guard.staying_in(self.focus, same_control=True)(True)
        view = self._view_of((start, end))
        extends = view.document.layout.extends_selection
        if is_retry or (extends and self.buffer.selected):
            self._press_and_follow("left")
            view = self._view_of((start, end))
        layout, (first, last) = view.document.layout, view.own((start, end))
        can_name_end = layout.can_name(last)
        if layout.is_one_object((first, last)) and can_name_end and not is_retry:
            return self._ask_for((start, end)) and self._arrives_at(start, end)
        near = start if layout.can_name(first) else start - 1
        if not (self._ask_for((near, near)) and self._arrives_at(near, near)):
            return False
        if near < start:
            self._press_and_follow("right")
        if start < end and extends and not is_retry:
            self._press_and_follow("shift+right")
            self._ask_for((end, end))
        elif start < end:
            self._extend_by_keys(end - (not can_name_end))
            if not can_name_end and self.buffer.end == end - 1:
                self._press_and_follow("shift+right")
        # Firefox reports a place that cannot be named as the start of the next block.
        is_beyond = not can_name_end and self.buffer.end == end + 1
        return self._arrives_at(start + (is_beyond and start == end), end + is_beyond)

    def _ask_for(self, span: Span) -> bool:
        view, self._view = self._view_of(span), None
        self._guard.inputs.note(may_move_focus=False)
        return view.document.layout.select(view.own(span))

    def _arrives_at(self, start: int, end: int) -> bool:
        """No object tells whether the break that a selection begins with is selected."""
        text = self.buffer.text

        def is_there(now: Span) -> bool:
            return now[1] == end and start <= now[0] and not text[start : now[0]].strip(BREAKS)

        last_seen, self.buffer = self.buffer, self.buffer.select((start, end))
        if self._comes_to(is_there):
            return True
        self.buffer = last_seen.select(self._view.selection) if self._view else last_seen
        return False

    def _extend_by_keys(self, end: int) -> None:
        """Each round sees where the last one led."""
        line_length = _ARROW_CHARACTERS
        for _ in range(_MOST_ROUNDS):
            at = self.buffer.end
            if at == end:
                return
            if abs(end - at) > _ARROW_CHARACTERS:
                between = self.buffer[at, end]
                lines = max(1, len(between) // line_length, between.count("\n"))
                self._press_and_follow("shift+down" if at < end else "shift+up", lines)
                line_length = max(line_length // 2, abs(self.buffer.end - at) // lines + 1)
            else:
                presses = len(characters(self.buffer[at, end]))
                self._press_and_follow("shift+right" if at < end else "shift+left", presses)
            if self.buffer.end == at:
                return

    def _press_and_follow(self, keys: str, times: int = 1) -> None:
        """Wait until the selection has moved, and has come to rest."""
        before = self.buffer.selection
        self._guard.allow_time(times * _STILL_SECONDS + _READING_SECONDS)
        self.press(keys, times)
        self._comes_to(lambda now: now != before)
        while self._view:
            last = self._view.selection
            self.buffer = self.buffer.select(last)
            if times == 1:
                return
            time.sleep(_STILL_SECONDS)
            if (view := self._look(_MARGIN_CHARACTERS)) and view.selection == last:
                return

    def _comes_to(self, condition: Callable[[Span], bool]) -> bool:
        """Whether the text around the selection comes to be `buffer`'s, and the selection fits."""

        def holds() -> bool:
            view = self._look(_MARGIN_CHARACTERS)
            return bool(view and condition(view.selection))

        return wait_until(holds, _SETTLE_SECONDS) or holds()

    def _view_of(self, span: Span) -> _View:
        if not self._covers(span):
            start, end = self.buffer.selection
            self._look(max(0, start - span[0], span[1] - end) + _MARGIN_CHARACTERS)
        if not (self._view and self._covers(span)):
            raise Stopped("The text has changed meanwhile")
        return self._view

    def _covers(self, span: Span) -> bool:
        """A place at the end of a stretch may belong to the object after it."""
        if not (view := self._view):
            return False
        last = view.shift + len(view.document.text)
        return view.shift <= span[0] and (span[1] < last or last == len(self.buffer.text))

    def _look(self, reach: int) -> _View | None:
        """Of several stretches with the same words, it is the one that the selection was at."""
        self._view = None
        if document := self._read(reach):
            text, guess = self.buffer.text, max(0, self.buffer.start - document.start)
            earlier = text.rfind(document.text, 0, guess + len(document.text))
            shifts = [at for at in (earlier, text.find(document.text, guess)) if at >= 0]
            if shifts:
                self._view = _View(document, min(shifts, key=lambda at: abs(at - guess)))
        return self._view

    def _read(self, reach: float) -> Document | None:
        if not (self._window and self.place.is_field) or self.place.is_secret:
            return None
        self._guard.allow_time(_READING_SECONDS)
        with suppress(DesktopError):
            return self._guard.desktop.controls.document_text(self._window, reach)
        return None
