"""Makes text bold, italic, underlined or bulleted, or makes it plain again.

Applications only have toggles, so the style is read before and after each press.
"""

import re
from contextlib import suppress

from assistant.desktop import app_commands
from assistant.desktop.clicking import choose_menu_item
from assistant.desktop.document_editor import DocumentEditor
from assistant.desktop.documents import BOLD, BULLET, ITALIC, UNDERLINE, Run
from assistant.desktop.guard import Guard, Stopped
from assistant.desktop.guarded import guarded
from assistant.support.errors import DesktopError
from assistant.support.waiting import wait_until
from assistant.text.buffer import Span

_CHORDS = {BOLD: "primary+b", ITALIC: "primary+i", UNDERLINE: "primary+u"}
_BUTTONS = {
    BOLD: "bold",
    ITALIC: "italics?",
    UNDERLINE: "underline",
    BULLET: "(bullet(ed)?|unordered) list|bullets",
}
_SHOWS_SECONDS = 2.0
_PRESSES = 2  # The first may take the style off a selection that has it in part.


def has_style(runs: list[Run], style: str, is_on: bool) -> bool:
    return all((style in run.styles) == is_on for run in runs)


def set_style(guard: Guard, editor: DocumentEditor, span: Span, style: str, is_on: bool) -> None:
    """It leaves the span selected."""
    editor.select(*span)
    runs, was_unchecked = editor.runs(span), guard.is_unchecked
    for _ in range(_PRESSES):
        _toggle(guard, editor, style)
        if not runs:  # An empty paragraph shows no style.
            guard.is_unchecked = True
            return
        if not (runs := _changed_runs(guard, editor, span, runs)):
            break
        if has_style(runs, style, is_on):
            guard.is_unchecked = was_unchecked
            return
    _close_what_firefox_opened(guard, editor, style)
    raise Stopped(f"This field did not {'take' if is_on else 'drop'} the {style} style")


def end_style(editor: DocumentEditor, style: str) -> None:
    """What is written at the end of a styled stretch would take its style."""
    if style in _CHORDS and not _is_firefox(editor):
        editor.press(_CHORDS[style])


def _changed_runs(guard: Guard, editor: DocumentEditor, span: Span, old: list[Run]) -> list[Run]:
    new: list[Run] = []

    def has_changed() -> bool:
        with suppress(DesktopError):  # The objects are being made anew.
            new[:] = editor.runs(span)
        return bool(new) and new != old

    guard.allow_time(_SHOWS_SECONDS)
    if not wait_until(has_changed, _SHOWS_SECONDS):
        return []
    has_changed()  # The change may have come in the middle of the last reading.
    return new


def _toggle(guard: Guard, editor: DocumentEditor, style: str) -> None:
    """Firefox leaves the shortcuts to the page, and has its own use for those that a page lacks."""
    is_on_page = bool(editor.focus.window and editor.focus.window.kind == "browser")
    prefers_button = is_on_page and (style == BULLET or _is_firefox(editor))
    if prefers_button and _press_button(guard, editor, style):
        return
    if style in _CHORDS:
        editor.press(_CHORDS[style])
    elif is_on_page:
        raise Stopped("This page has no button for bullets")
    elif editor.focus.window and editor.focus.window.belongs_to("thunderbird"):
        choose_menu_item(guard, ("Format", "List", "Bulleted"), _SHOWS_SECONDS)
        guard.place_for_text()
    else:
        app_commands.invoke(guard, "bullets")


def _press_button(guard: Guard, editor: DocumentEditor, style: str) -> bool:
    """Of several buttons of that name, none is known to be this field's."""
    controls, name = guarded(guard).controls, re.compile(rf"\W*({_BUTTONS[style]})\W*(\(.*)?", re.I)
    assert editor.focus.window
    shown = controls.all(editor.focus.window)
    buttons = [each for each in shown if each.role == "button" and name.fullmatch(each.name)]
    if len(buttons) != 1:
        return False
    take_focus = editor.focus_taker()
    controls.press(buttons[0])
    if guard.aim().control != editor.focus.control:
        take_focus()
    return True


def _close_what_firefox_opened(guard: Guard, editor: DocumentEditor, style: str) -> None:
    """It shows the bookmarks for bold, Page Info for italic, and the source for underline."""
    before, now = editor.focus.window, guard.desktop.windows.focused()
    if not (_is_firefox(editor) and before and now and now.pid == before.pid):
        return
    with suppress(DesktopError):
        if now.id != before.id:
            if style == ITALIC:
                guard.desktop.windows.close(now)
        elif style == UNDERLINE and guard.look().url.startswith("view-source:"):
            guard.press("primary+w")
        elif style == BOLD and guard.look().control != editor.focus.control:
            guard.press(_CHORDS[BOLD])


def _is_firefox(editor: DocumentEditor) -> bool:
    return bool(editor.focus.window and editor.focus.window.belongs_to("firefox", "librewolf"))
