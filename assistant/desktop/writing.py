"""Puts text where the focus is, by the surest means, and reads it back.

A field that can be edited directly gets its text that way, whole, so that no key can stray. Any
other gets keys, with a check before each. What does not arrive is given back to the caller.
"""

import re
import time
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from operator import eq

from assistant.desktop.controls import FieldText
from assistant.desktop.drivers import MAX_PRESSES, KeyCheck
from assistant.desktop.focus import Focus, Place
from assistant.desktop.guard import Guard, Stopped
from assistant.desktop.held import HeldPhrase
from assistant.support.errors import DesktopError, NoAnswer
from assistant.support.waiting import wait_until
from assistant.text.autocorrect import ending_at

_QUIET_SECONDS = 1.0  # Keys count as lost once the text has stood still for this long.
_DIRECT_SECONDS = 0.3
_CONTEXT_CHARACTERS = 20
_CHARACTERS_PER_SECOND = 20  # No keyboard driver types more slowly.
_POLL_SECONDS = 0.02
_NOT_TAKEN = "The field did not take it all"
_PLAIN = str.maketrans("\u2018\u2019\u201c\u201d\u00a0\r", "''\"\" \n", "\ufeff")


class NotTyped(Stopped):
    def __init__(self, cause: str, rest: HeldPhrase, is_whole: bool = False) -> None:
        super().__init__(cause)
        self.rest = rest  # The end of the text, from the first character that did not arrive.
        self.is_whole = is_whole  # None of the text was sent.


def cause_of(error: Exception) -> str:
    """The start of a sentence that says why a command stopped."""
    text = error.cause if isinstance(error, Stopped) else str(error)
    return re.split(r", so I |\. ", text)[0].rstrip(".")


class Writer:
    def __init__(self, guard: Guard, focus: Focus, anywhere: bool = False) -> None:
        """With `anywhere`, the text is keys that the user has spelled, and needs no field."""
        self._guard, self._focus, self._anywhere = guard, focus, anywhere
        self._desktop = guard.desktop

    def replace_directly(self, field: FieldText, start: int, end: int, new: str) -> bool:
        """False means that the field is unchanged, and that keys must do it. Raises `NotTyped`."""
        guard, controls = self._guard, self._desktop.controls
        if not field.is_editable or self._focus.place is Place.CELL:
            return False
        expected = field.replace((start, end), new).text
        guard.inputs.note(may_move_focus=False)
        try:
            with suppress(DesktopError):  # The field itself tells what came of it.
                controls.replace_text(field, start, end, new)
            if expected == field.text:
                return True
            if not wait_until(
                lambda: _text(controls.read_again(field)) != field.text, _DIRECT_SECONDS
            ):
                # A new paragraph at the end leaves the old one as it was.
                now = guard.field_text(self._focus)
                return bool("\n" in new and now and now.handle != field.handle)
            now = controls.read_again(field)
        except NoAnswer:  # It will be done when the application gets round to it.
            now = None
        self._look_for_mask()
        if not now or (field.is_part and "\n" in new):  # The text now spans several paragraphs.
            guard.is_unchecked |= not now
            return True
        arrived = _common_start(_plain(now.text[start:]), _plain(new))
        if arrived < len(new) and len(now.text) < len(expected):
            raise NotTyped(_NOT_TAKEN, HeldPhrase(new[arrived:]))
        guard.is_unchecked |= arrived < len(new)
        return True

    def press(self, keys: str, times: int) -> None:
        """An editing key, which must reach this very field."""
        check = self._guard.staying_in(self._focus, same_control=True)
        for done in range(0, times, MAX_PRESSES):
            self._guard.inputs.note(may_move_focus=False)
            self._desktop.keyboard.press_checked(keys, min(MAX_PRESSES, times - done), check)

    def type(self, text: str, follows_own_keys: bool = False) -> None:
        """Raises `NotTyped`. With `follows_own_keys`, a tab or a new line may move the focus.

        A new line is a part of its own, and so waits until the words before it have arrived.
        """
        is_blind = self._focus.place is Place.UNKNOWN or self._anywhere
        parts = [text] if is_blind else [*filter(None, re.split(r"(\r\n|[\n\t])", text))]
        after_own_key = False
        for number, part in enumerate(parts):
            rest, is_key = "".join(parts[number + 1 :]), part.isspace() and " " not in part
            try:
                if after_own_key:
                    self._focus = self._guard.aim() if is_key else self._guard.place_for_text()
            except DesktopError as error:
                raise NotTyped(cause_of(error), HeldPhrase(part + rest)) from error
            anywhere = self._anywhere or (is_key and after_own_key)
            try:
                self._type_part(
                    part, anywhere, may_vanish=anywhere or (is_key and follows_own_keys)
                )
            except NotTyped as error:
                held = replace(error.rest, text=error.rest.text + rest)
                raise NotTyped(error.cause, held, error.is_whole and not number) from error
            if after_own_key := follows_own_keys and (is_key or "\n" in part):
                self._guard.inputs.note(may_move_focus=True)
                self._guard.target.may_have_opened_dialog()

    def _type_part(self, text: str, anywhere: bool, may_vanish: bool) -> None:
        """Keys that `may_vanish` can do something else than appear in the field."""
        guard, focus = self._guard, self._focus
        check = guard.staying_in(focus, same_control=not anywhere)
        had = guard.field_text(focus)
        before = None if focus.place is Place.CELL else had
        guard.allow_time(len(text) / _CHARACTERS_PER_SECOND + _QUIET_SECONDS)
        sent, cause, is_field = 0, "", focus.place.is_field and focus.control is not None
        try:
            for piece in self._desktop.keyboard.type_checked(text, check, is_field):
                sent += len(piece)
        except DesktopError as error:
            cause = cause_of(error)
        finally:
            guard.inputs.note(may_move_focus=not focus.place.takes_text)
        if focus.place is Place.CELL and not cause and text.strip():
            self._refuse_completion(text, had)
        arrived = self._arrived(before, text[:sent]) if before and sent else None
        if before and arrived is not None and arrived < sent and not cause:
            cause = "" if may_vanish else self._why_missing(check, before, arrived)
            arrived = arrived if cause else None
        guard.is_unchecked |= arrived is None
        self._look_for_mask()
        if cause:
            done = sent if arrived is None else arrived
            follows = before.before + text[:done] if before else ""
            rest = HeldPhrase(
                text[done:], follows=follows[-_CONTEXT_CHARACTERS:], in_doubt=sent - done
            )
            raise NotTyped(cause, rest, is_whole=not sent)

    def _refuse_completion(self, text: str, had: FieldText | None) -> None:
        """Calc completes "Car" to a "Carpet" in the same column, and the next key would take it."""
        guard, now = self._guard, had

        def has_arrived() -> bool:
            nonlocal now
            now = guard.field_text(guard.look())
            return bool(now and _plain(now.before).endswith(_plain(text)))

        is_at_end = not (had and had.after)
        if is_at_end and wait_until(has_arrived, _QUIET_SECONDS) and now and now.text != now.before:
            check = guard.staying_in(self._focus, same_control=True)
            self._desktop.keyboard.press_checked("delete", 1, check)

    def _why_missing(self, check: KeyCheck, before: FieldText, arrived: int) -> str:
        """Nothing, if the keys may well have arrived where Harken cannot read them."""
        try:
            check(True)
        except DesktopError as error:
            return cause_of(error)
        # An editor on a page may take its keys through a hidden field that stays empty.
        is_hidden = not (arrived or self._focus.place.is_one_line or re.search(r"\w", before.text))
        return "" if is_hidden else _NOT_TAKEN

    def _look_for_mask(self) -> None:
        """An empty entry of GTK 4 shows that it hides its text only once it has some."""
        if self._focus.place is Place.LINE:
            self._guard.look()

    def _has_changed(self, before: FieldText) -> bool:
        now = self._guard.field_text(self._focus)
        return bool(now and (now != before or now.handle != before.handle))

    def _is_beyond(self, before: FieldText, sent: str) -> bool:
        """What is typed at the end of a link goes into the paragraph around it."""
        now = self._guard.field_text(self._focus)
        return bool(now and now.handle != before.handle and ending_at(now.text, sent, now.end))

    def _is_on_line_before(self, sent: str) -> bool:
        """Firefox reports the end of bare text as the start of the block that follows it."""
        with suppress(DesktopError):
            window = self._focus.window
            if window and (now := self._desktop.controls.document_text(window, len(sent) + 1)):
                return now.before.endswith("\n") and bool(ending_at(now.text, sent, now.start - 1))
        return False

    def _arrived(self, before: FieldText, sent: str) -> int | None:
        """How many of the characters are in the field, or None if that cannot be told."""
        if sent.isspace() and " " not in sent:  # It may indent, or begin a paragraph.
            return len(sent) * wait_until(lambda: self._has_changed(before), _QUIET_SECONDS)
        kept = len(before.text) - before.end + before.start
        last, changed_at = before, time.monotonic()
        while True:
            try:
                now = self._desktop.controls.read_again(before)
            except DesktopError:
                return None
            if not now:
                return None
            if before.is_part and now.text == before.text and self._is_beyond(before, sent):
                return len(sent)
            same = _common_start(_plain(now.text[before.start :]), _plain(sent))
            grown = len(now.text) - kept
            # Text that was there already may match too, so the length or the cursor must agree.
            arrived = min(same, max(0, grown, now.end - before.start))
            # An application may change what it takes, as with an input mask.
            is_all = arrived == len(sent) or (before.start == before.end and grown >= len(sent))
            is_all |= _plain(now.text[: now.end]).endswith(_plain(sent))
            if now != before and is_all:
                return len(sent)
            if now.text != last.text:
                last, changed_at = now, time.monotonic()
            elif time.monotonic() > changed_at + _QUIET_SECONDS:
                if now.text == before.text:
                    return len(sent) * (before.is_part and self._is_on_line_before(sent))
                if ending_at(now.text, sent, now.end):  # The application has corrected it.
                    return len(sent)
                if now.handle != before.handle:  # It is rich text, and has made a new paragraph.
                    return len(sent) if _plain(sent) in _plain(now.text) else None
                return arrived
            time.sleep(_POLL_SECONDS)


def _common_start(first: str, second: str) -> int:
    return sum(1 for _ in takewhile(bool, map(eq, first, second)))


def _text(field: FieldText | None) -> str | None:
    return field.text if field else None


def _plain(text: str) -> str:
    """Without the differences that an application makes as it takes text in."""
    return text.translate(_PLAIN).lower()
