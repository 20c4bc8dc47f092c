"""The inside of a pretend window: a small word processor, with one control of each kind."""

import re
from collections.abc import Callable
from dataclasses import replace

from assistant.desktop.controls import Control, FieldText, SliderValue
from assistant.desktop.documents import Document, Run
from assistant.desktop.drivers import Controls, Desktop, Window
from assistant.desktop.focus import Focus, Place
from assistant.text.buffer import Span, TextBuffer

TEXT = "Dear Sam\nRed cats sat\nWe left at noon\nKind regards\nAlex"
_CURSOR = TEXT.index(" at noon")
_STYLE_KEYS = {"ctrl+b": "bold", "ctrl+i": "italic", "ctrl+u": "underline", "shift+f12": "bullet"}
_CONTROLS = (
    Control("Send", "button", (400, 200, 80, 20)),
    Control("Discard", "button", (500, 200, 80, 20)),
    Control("Privacy", "link", (600, 200, 80, 20)),
    Control("Contact us", "link", (700, 200, 80, 20)),
    Control("Archive", "link", (800, 200, 80, 20)),
    Control("Subject", "field", (400, 240, 80, 20)),
    Control("Reminders", "box", (400, 280, 80, 20), is_checked=False),
    Control("Projects", "item", (400, 320, 80, 20), is_expanded=False),
    Control("Brightness", "slider", (400, 360, 80, 20)),
)


class SampleWindow(Controls):
    """It follows the keys that the pretend desktop notes, and notes what is done to controls."""

    name = "pretend"
    extends_selection = False

    def __init__(self, note: Callable[[str], None]) -> None:
        super().__init__()
        self._note = note
        self.desktop: Desktop
        self.reset()

    def reset(self) -> None:
        self.text, self._anchor, self._cursor = TEXT, _CURSOR, _CURSOR
        self.styles: set[tuple[str, int]] = set()  # each with the place of a character
        self.has_open_menu, self.copied = False, ""
        self._undone: list[str] = []
        self._earlier: list[str] = []
        self._controls = {
            control.name: replace(control, handle=control.name) for control in _CONTROLS
        }
        self._slider, self._focused = 50.0, ""

    @property
    def marked(self) -> str:
        """The text, with "|" at the cursor or brackets around the selection."""
        now = self._buffer
        return now.before + (f"[{now.selected}]" if now.selected else "|") + now.after

    def styled(self, style: str) -> str:
        return "".join(each for at, each in enumerate(self.text) if (style, at) in self.styles)

    def follow(self, action: str) -> None:
        if action.startswith("type "):
            self._write(action.removeprefix("type "))
        elif pressed := re.fullmatch(r"press (\S+)(?: x(\d+))?", action):
            for _ in range(int(pressed[2] or 1)):
                self._press(pressed[1])

    # The keys of any editor.

    @property
    def _buffer(self) -> TextBuffer:
        return TextBuffer(self.text, *sorted((self._anchor, self._cursor)))

    def _write(self, new: str) -> None:
        self._earlier.append(self.text)
        after = self._buffer.replace(self._buffer.selection, new)
        self.text, self._anchor, self._cursor = after.text, after.cursor, after.cursor

    def _press(self, chord: str) -> None:
        now, motion = self._buffer, "+".join(k for k in chord.split("+") if k != "shift")
        if self._focused == "Brightness":
            self._slider += {"right": 1, "left": -1}.get(chord, 0)
        elif chord == "escape":
            self.has_open_menu = False
        elif style := _STYLE_KEYS.get(chord):
            self.styles ^= {(style, at) for at in range(*now.selection)}
        elif (place := self._place_after(motion)) is not None:
            self._cursor = place
            self._anchor = self._anchor if "shift" in chord else place
        elif chord in ("backspace", "ctrl+backspace"):
            if not now.selected:
                self._cursor = self._place_after(chord.replace("backspace", "left")) or 0
            self._write("")
        elif chord in ("ctrl+c", "ctrl+insert", "ctrl+x"):
            self.desktop.clipboard.write(now.selected)
            self.copied = now.selected
            if chord == "ctrl+x":
                self._write("")
        elif chord == "ctrl+a":
            self._anchor, self._cursor = 0, len(self.text)
        elif chord in ("ctrl+z", "ctrl+y", "ctrl+shift+z"):
            source, target = self._earlier, self._undone
            source, target = (source, target) if chord == "ctrl+z" else (target, source)
            if source:
                target.append(self.text)
                self.text = source.pop()
        elif new := {"enter": "\n", "space": " ", "ctrl+v": self.copied}.get(chord):
            self._write(new)

    def _place_after(self, motion: str) -> int | None:
        at, (start, end), words = self._cursor, self.line_at(self._cursor), self._buffer.words()
        above, below = self.line_at(max(0, start - 1)), self.line_at(min(len(self.text), end + 1))
        return {
            **{"left": max(0, at - 1), "right": min(len(self.text), at + 1)},
            **{"home": start, "end": end, "ctrl+home": 0, "ctrl+end": len(self.text)},
            "up": min(above[1], above[0] + at - start),
            "down": min(below[1], below[0] + at - start),
            "ctrl+left": max((first for first, _ in words if first < at), default=0),
            "ctrl+right": min((last for _, last in words if last > at), default=len(self.text)),
        }.get(motion)

    # The field.

    def focus(self, window: Window) -> Focus:
        if self.has_open_menu:
            return Focus(window, Place.MENU)
        return Focus(
            window, Place.CONTROL if self._focused else Place.PROSE, "", self._focused or 1
        )

    def focused_text(self, window: Window) -> FieldText:
        return FieldText(self.text, *self._buffer.selection)

    def read_again(self, field: FieldText) -> FieldText:
        return FieldText(self.text, *self._buffer.selection)

    def document_text(self, window: Window, reach: float) -> Document:
        return Document(self.text, *self._buffer.selection, is_rich=True, layout=self)

    def select_text(self, window: Window, start: int, end: int) -> None:
        self.select((start, end))

    # Its layout, in which each paragraph is one line.

    def is_one_object(self, span: Span) -> bool:
        return True

    def can_name(self, place: int) -> bool:
        return True

    def ends_link(self, span: Span) -> bool:
        return False

    def select(self, span: Span) -> bool:
        self._anchor, self._cursor = span
        return True

    def line_at(self, place: int) -> Span:
        return self.text.rfind("\n", 0, place) + 1, f"{self.text}\n".index("\n", place)

    def position(self, place: int) -> None:
        return None

    def runs(self, span: Span) -> list[Run]:
        return [
            Run((at, at + 1), frozenset(style for style, place in self.styles if place == at))
            for at in range(*span)
        ]

    def take_focus(self) -> None:
        self._focused = ""

    # The controls.

    def all(self, window: Window) -> list[Control]:
        return [replace(control, window=window) for control in self._controls.values()]

    def as_it_is_now(self, control: Control) -> Control:
        return replace(self._controls[control.name], is_focused=control.name == self._focused)

    def press(self, control: Control, key: Callable[[str], None] | None = None) -> bool:
        if (is_checked := self._controls[control.name].is_checked) is not None:
            self._controls[control.name] = replace(control, is_checked=not is_checked)
        self._note(f"activate {control.name}")
        return True

    def give_focus(self, control: Control) -> bool:
        self._focused = control.name
        self._note(f"give the focus to {control.name}")
        return True

    def toggle_expanded(self, control: Control) -> bool:
        self._controls[control.name] = replace(control, is_expanded=not control.is_expanded)
        self._note(f"unfold {control.name}")
        return True

    def slider_value(self, control: Control) -> SliderValue:
        return SliderValue(self._slider, 0, 100, 1)
