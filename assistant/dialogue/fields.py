"""The text that dictation works on: the focused field's own, or else what Harken typed there."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace

from assistant.desktop.controls import FieldText
from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.guard import Stopped
from assistant.desktop.writing import Writer
from assistant.skill_api.core_turn import CoreTurn
from assistant.support.errors import DesktopError, HarkenError
from assistant.support.waiting import wait_until

_KEY = "dictation: typed text"  # in the skills' memory
_KEPT_CHARACTERS = 4000
_TRUST_SECONDS = 300.0  # Keys that someone presses by hand cannot be seen, so memory expires.
_SETTLE_SECONDS = 1.0


@dataclass(frozen=True)
class _Typed:
    window: tuple[str, str]
    inputs: int  # how many keys and clicks all skills had sent, after these
    timestamp: float
    content: FieldText
    last_phrase: str
    has_automatic_stop: bool


def _identity(window: Window | None) -> tuple[str, str]:
    """Another title is another tab or file, but for the mark that says "changed"."""
    return (window.id, re.sub(r"[*\u2022\u25cf]", "", window.title).strip()) if window else ("", "")


class Field:
    """Places count characters from the start of `text`."""

    def __init__(self, turn: CoreTurn, focus: Focus | None = None) -> None:
        """Raises `Stopped` if the focus takes no text."""
        self._turn, self._guard = turn, turn.guard
        self._focus = focus = focus or turn.guard.place_for_text()
        self._window, self._writer = focus.window, Writer(turn.guard, focus)
        self.place = focus.place
        self.is_terminal = turn.may_be_terminal() or focus.place is Place.TERMINAL
        typed: _Typed | None = None if focus.place.is_secret else turn.memory.get(_KEY)
        if typed and typed.window[0] != _identity(self._window)[0]:
            typed = None
        is_sure = bool(
            typed
            and (typed.window, typed.inputs) == (_identity(self._window), turn.guard.inputs.count)
            and turn.now.timestamp() - typed.timestamp < _TRUST_SECONDS
        )
        real = turn.guard.field_text(focus)
        self.is_real = real is not None
        self._content = real or (typed.content if typed and is_sure else FieldText("", 0, 0))
        if real and not real.knows_cursor and typed and is_sure and typed.content.text == real.text:
            self._content = typed.content
        self.last_phrase = typed.last_phrase if typed else ""
        self.has_automatic_stop = bool(
            typed
            and typed.has_automatic_stop
            and self.selection[0] == self.selection[1]
            and self.before.endswith(typed.last_phrase)
        )

    @property
    def text(self) -> str:
        return self._content.text

    @property
    def selection(self) -> tuple[int, int]:
        return self._content.start, self._content.end

    @property
    def before(self) -> str:
        return self.text[: self._content.start]

    @property
    def after(self) -> str:
        return self.text[self._content.end :]

    @property
    def is_part(self) -> bool:
        return self._content.is_part

    @property
    def has_unread_selection(self) -> bool:
        """Whether the selection may reach into paragraphs that were not read."""
        start, end = self.selection
        return self._content.is_part and start < end and (start == 0 or end == len(self.text))

    def select(self, start: int, end: int) -> None:
        """With `start` and `end` alike, it only moves the cursor."""
        if (start, end) == self.selection and self._content.knows_cursor:
            return
        if start != end and self.is_terminal:
            raise HarkenError("Text cannot be selected by keys in a terminal. Say 'replace'.")
        if not self._select_directly(start, end):
            self._move_by_keys(end)
            self._writer.press("shift+left", end - start)
        self._content = replace(self._content, start=start, end=end)
        if not (self.is_real and self._content.knows_cursor):
            self._guard.is_unchecked = True
        elif not self._comes_true(lambda now: (now.start, now.end) == (start, end)):
            raise Stopped("The application did not select that text")

    def replace(self, start: int, end: int, new: str) -> None:
        """The cursor ends after the new text. Raises `NotTyped` with what did not arrive."""
        before, is_selected = self._content, (start, end) == self.selection
        if is_selected and self.has_unread_selection and before.is_editable:
            self._erase(1)
            before = self._guard.field_text(self._focus) or replace(before, is_editable=False)
            start, end = before.start, before.end
            self._content = before
        if not self._writer.replace_directly(before, start, end, new):
            self._replace_by_keys(start, end, new)
        cursor = start + len(new)
        text = before.text[:start] + new + before.text[end:]
        self._content = replace(before, text=text, start=cursor, end=cursor)

    def remember(self, last_phrase: str | None = None, has_automatic_stop: bool = False) -> None:
        """Call it last. The text is kept in memory only."""
        turn, content = self._turn, self._content
        if self.place.is_secret:
            turn.memory.pop(_KEY, None)
            return
        if not self.is_real:
            cut = max(0, min(content.start, len(content.text) - _KEPT_CHARACTERS))
            content = FieldText(content.text[cut:], content.start - cut, content.end - cut)
            # An arrow key passes a letter with its accents in one step, which spoils the count.
            if any(unicodedata.category(c) in ("Mn", "Mc", "Cf") for c in content.text):
                content = FieldText("", 0, 0)
        phrase = self.last_phrase if last_phrase is None else last_phrase
        typed = _Typed(
            _identity(self._window), 0, turn.now.timestamp(), content, phrase, has_automatic_stop
        )
        turn.memory[_KEY] = replace(typed, inputs=turn.guard.inputs.count)

    def _select_directly(self, start: int, end: int) -> bool:
        if not (self.is_real and self._window):
            return False
        self._guard.staying_in(self._focus, same_control=True)(True)
        try:
            self._guard.desktop.controls.select_text(self._window, start, end)
        except DesktopError:
            if not self._content.knows_cursor:
                raise
            return False
        return True

    def _replace_by_keys(self, start: int, end: int, new: str) -> None:
        is_behind_cursor = self.selection == (end, end) and end - start == 1
        if (start, end) == self.selection or (self.is_real and not is_behind_cursor):
            if (start, end) != self.selection:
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
        elif not self._comes_true(lambda now: now.text != self.text):
            raise Stopped("The application did not remove the text")

    def _comes_true(self, condition: Callable[[FieldText], bool]) -> bool:
        """The application gets keys later than it gets the next question about its text."""

        def holds() -> bool:
            now = self._guard.field_text(self._focus)
            return bool(now and condition(now))

        return wait_until(holds, _SETTLE_SECONDS)

    def _move_by_keys(self, place: int) -> None:
        start, end = self.selection
        self._writer.press("right", int(start < end))  # It ends a selection at its right end.
        self._writer.press("left" if place < end else "right", abs(place - end))
