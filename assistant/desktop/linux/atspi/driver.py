"""Controls, text fields and the focus on Linux, through AT-SPI."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from assistant.desktop.controls import Control, FieldText, PageText, SliderValue
from assistant.desktop.documents import Document
from assistant.desktop.drivers import Box, Controls, Desktop, Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.linux.atspi import caret, page, widgets
from assistant.desktop.linux.atspi import press as atspi_press
from assistant.desktop.linux.atspi import text as atspi_text
from assistant.desktop.linux.atspi.focus import FocusTracker
from assistant.desktop.linux.atspi.geometry import placing_of, point_in
from assistant.desktop.linux.atspi.menus import Menus
from assistant.desktop.linux.atspi.reader import ControlReader
from assistant.desktop.linux.atspi.tree import (
    GET,
    REGISTRY,
    REMEDY,
    Node,
    State,
    Tree,
    open_tree,
)
from assistant.desktop.linux.bus import Refused, session_bus
from assistant.support.errors import DesktopError, NoAnswer

_KEYS_ARRIVE_SECONDS = 0.1  # Keys that were sent just before take a longer way.


def extend(desktop: Desktop) -> Desktop:
    return replace(desktop, controls=AtspiControls())


@contextmanager
def _plain_errors(refusal: str) -> Iterator[None]:
    """D-Bus's own errors mean nothing to a user."""
    try:
        yield
    except NoAnswer as error:
        raise NoAnswer("The application is not answering. Wait, and say it again.") from error
    except Refused as error:
        raise DesktopError(refusal) from error


@contextmanager
def _tree() -> Iterator[Tree]:
    with _plain_errors("The window has changed. Say it again."), open_tree() as tree:
        yield tree


class AtspiControls(Controls):
    name = "AT-SPI"

    def __init__(self) -> None:
        super().__init__()
        self._tracker = FocusTracker()
        self._reader, self._menus = ControlReader(), Menus()
        self._lent: dict[Node, Node] = {}  # Buttons, and the fields whose focus they have taken.

    def check(self) -> str:
        with open_tree() as tree:
            count = len(tree.children(REGISTRY))
        with session_bus() as bus:
            status = "org.a11y.Bus", "/org/a11y/bus", GET, "ss", "org.a11y.Status", "IsEnabled"
            if not bus.call(*status)[1]:
                raise DesktopError(f"Accessibility is off, so browsers hide their pages. {REMEDY}")
        return f"{self.name}, which sees {count} applications"

    def all(self, window: Window) -> list[Control]:
        with _tree() as tree:
            return self._reader.read(tree, window)

    def menu_item(self, window: Window, names: Sequence[str]) -> Control | None:
        with _tree() as tree:
            return self._menus.named(tree, window, names)

    def menu_items(self, window: Window, fresh: bool = False) -> list[Control]:
        if not fresh and (kept := self._menus.kept(window)) is not None:
            return kept
        with _tree() as tree:
            return self._menus.read(tree, window)

    def unread_menus(self, window: Window) -> list[str]:
        return self._menus.unread(window)

    def reach_menu_item(self, window: Window, path: Sequence[str]) -> Control | None:
        with _tree() as tree:
            return self._menus.reach(tree, window, path)

    def options(self, controls: Sequence[Control]) -> list[Control]:
        if not (closed := [c for c in controls if c.role == "menu" and c.is_expanded is False]):
            return []
        with _tree() as tree:
            return widgets.options(tree, closed)

    def choose(self, option: Control) -> bool:
        with _tree() as tree:
            return widgets.choose(tree, option)

    def as_it_is_now(self, control: Control) -> Control:
        with _tree() as tree:
            return widgets.with_present_states(tree, control)

    def point_in(self, control: Control) -> tuple[int, int] | None:
        if not (control.handle and control.window):
            return super().point_in(control)
        with _tree() as tree:
            return point_in(tree, control, control.window)

    def is_selected(self, control: Control) -> bool | None:
        with _tree() as tree:
            return widgets.is_selected(tree, control.handle)

    def give_focus(self, control: Control) -> bool:
        with _tree() as tree:
            return widgets.give_focus(tree, control.handle)

    def toggle_expanded(self, control: Control) -> bool:
        with _tree() as tree:
            return widgets.toggle_expanded(tree, control.handle)

    def slider_value(self, control: Control) -> SliderValue:
        with _tree() as tree:
            return widgets.slider_value(tree, control.handle)

    def set_slider_value(self, control: Control, value: float) -> None:
        with _tree() as tree:
            widgets.set_slider_value(tree, control.handle, value)

    def press(self, control: Control, key: Callable[[str], None] | None = None) -> bool:
        node = control.handle
        wanted = State.SHOWING | State.VISIBLE if any(control.box) else State.SENSITIVE
        with (
            _plain_errors(f"'{control.name}' cannot be pressed. Say 'show the grid'."),
            open_tree() as tree,
        ):
            if not tree.states([node])[0] & wanted:
                raise DesktopError(f"'{control.name}' is no longer there.")
            ancestry = tree.ancestry(node)
            if key and atspi_press.needs_key(tree, ancestry):
                field = self._tracker.field
                atspi_press.by_key(tree, ancestry, key)
                if field and control.role == "button":
                    self._lent[node] = field
                return True
            try:
                if control.role not in ("field", "slider"):
                    atspi_press.by_action(tree, node)
                elif not tree.call(node, "Component.GrabFocus"):
                    raise Refused
            except NoAnswer:  # A dialog that it opens may hold the answer up.
                return False
            except Refused as error:
                if error.is_gone:  # It has closed its own window.
                    return False
                raise
        return True

    def return_focus(self) -> None:
        for button, field in self._lent.copy().items():
            with suppress(DesktopError), self._tracker.tree() as tree:
                states, frame_states = tree.states([button, tree.ancestry(button)[-1][0]])
                if frame_states & State.SHOWING and not frame_states & State.ACTIVE:
                    continue  # Its dialog is still open.
                if states & State.FOCUSED:
                    tree.call(field, "Component.GrabFocus")
            self._lent.pop(button, None)

    def focus(self, window: Window) -> Focus:
        return self._tracker.look(window)[0]

    def has_focus_moved(self, since: Focus) -> bool:
        return self._tracker.has_moved(since)

    def watch_focus(self, on_change: Callable[[], None]) -> None:
        self._tracker.on_change = on_change

    def close(self) -> None:
        self._tracker.close()

    def focused_text(self, window: Window) -> FieldText | None:
        focus, node = self._tracker.look(window)
        if not (node and focus.place.is_field) or focus.place is Place.PASSWORD:
            return None
        try:
            with self._tracker.tree() as tree:
                return atspi_text.read(tree, node, focus.place.is_one_line)
        except Refused:  # A sheet has the focus, for instance, and none of its cells is open.
            return None

    def page_text(self, window: Window, only_selected: bool = False) -> PageText:
        focused = self._tracker.look(window)[1]
        with _plain_errors("The page has changed. Say it again."), open_tree() as tree:
            return page.read(tree, tree.frame_of(window).node, focused, only_selected)

    def working_line(self, window: Window) -> Box | None:
        if not (focused := self._tracker.look(window)[1]):
            return None
        with self._tracker.tree() as tree:
            placing = placing_of(tree, tree.frame_of(window).node, window)
            box = caret.working_line(tree, focused, placing.in_window)
        return placing.on_screen(box) if box else None

    def document_text(self, window: Window, reach: float) -> Document | None:
        focus, node = self._tracker.look(window)
        if not (node and focus.place.is_field) or focus.place is Place.PASSWORD:
            return None
        return atspi_text.read_document(self._tracker.tree, focus, node, reach)

    def read_again(self, field: FieldText) -> FieldText | None:
        try:
            with self._tracker.tree() as tree:
                return atspi_text.read_again(tree, field)
        except Refused:
            return None

    def select_text(self, window: Window, start: int, end: int) -> None:
        with _plain_errors("The application did not let me select the text."):
            field = self.focused_text(window)
            with self._tracker.tree() as tree:
                if not (field and atspi_text.select(tree, field, start, end)):
                    raise Refused

    def replace_text(self, field: FieldText, start: int, end: int, new: str) -> None:
        refusal = "The application did not let me change the text."
        with _plain_errors(refusal), self._tracker.tree() as tree:
            atspi_text.edit(tree, field, start, end, new)

    def insert_text(self, window: Window, text: str) -> None:
        time.sleep(_KEYS_ARRIVE_SECONDS)
        if not (field := self.focused_text(window)):
            raise self.lacks("insert text")
        self.replace_text(field, field.start, field.end, text)
        self.select_text(window, *[field.start + len(text)] * 2)
