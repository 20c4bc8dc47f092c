"""Controls and text fields on macOS and Windows. The only module that knows the library xa11y."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from assistant.desktop.controls import Control, FieldText, SliderValue
from assistant.desktop.drivers import Box, Camera, Controls, Desktop, Window
from assistant.desktop.focus import Focus, Place, names_a_secret
from assistant.desktop.libraries import library
from assistant.desktop.picture import Picture, to_rgb
from assistant.desktop.purposes import is_file_dialog, purpose_of
from assistant.support.errors import DesktopError

_ROLES = {
    **{"button": "button", "link": "link", "tab": "tab", "combo_box": "menu", "menu": "menu"},
    **{"menu_item": "item", "list_item": "item", "text_field": "field", "text_area": "field"},
    **{"check_box": "box", "radio_button": "box", "switch": "box", "slider": "slider"},
    **{"tree_item": "item", "table_cell": "cell", "spin_button": "field"},
}
_NO_TEXT = ("button", "link", "tab", "check_box", "radio_button", "switch", "list_item", "list")
_RAW_ROLES = ("ax_role", "ax_subrole", "atspi_role", "class_name")
_MAX_WALKED, _MAX_SECONDS, _RESTS_PER_WALK = 3000, 2.0, 3
_OFF_SCREEN_PIXELS = -30_000


def extend(desktop: Desktop) -> Desktop:
    return replace(desktop, controls=NativeControls(), camera=NativeCamera())


@contextmanager
def _xa11y() -> Iterator[Any]:
    module = library("xa11y")
    try:
        yield module
    except module.PermissionDeniedError as error:
        raise DesktopError("Give the terminal the Accessibility permission.") from error
    except module.XA11yError as error:
        problem = "This application does not show its controls. Say 'show the grid'."
        raise DesktopError(problem) from error


class NativeControls(Controls):
    name = "xa11y"
    _walk_seconds = 0.0

    def check(self) -> str:
        with _xa11y() as module:
            return f"{self.name}, which sees {len(module.App.list())} applications"

    def all(self, window: Window) -> list[Control]:
        with _xa11y() as module:
            return [
                _control(each, window)
                for each in _visible(module, window)
                if each.role in _ROLES and each.enabled and each.bounds
            ]

    def press(self, control: Control, key: Callable[[str], None] | None = None) -> bool:
        with _xa11y():
            takes_focus = control.role in ("field", "slider")
            (control.handle.focus if takes_focus else control.handle.press)()
        return True

    def as_it_is_now(self, control: Control) -> Control:
        if control.handle is None:
            return control
        with _xa11y():
            return _control(_anew(control.handle), control.window)

    def give_focus(self, control: Control) -> bool:
        with suppress(DesktopError), _xa11y():
            control.handle.focus()
            return True
        return False

    def toggle_expanded(self, control: Control) -> bool:
        with suppress(DesktopError), _xa11y():
            element = _anew(control.handle)
            (element.collapse if element.expanded else element.expand)()
            return True
        return False

    def slider_value(self, control: Control) -> SliderValue:
        with _xa11y():
            now = _anew(control.handle)
            return SliderValue(now.numeric_value or 0, now.min_value or 0, now.max_value or 0)

    def set_slider_value(self, control: Control, value: float) -> None:
        with _xa11y():
            control.handle.set_numeric_value(value)

    def focus(self, window: Window) -> Focus:
        """xa11y names no focused element, so the tree is walked."""
        place, purpose, began = Place.UNKNOWN, None, time.monotonic()
        with suppress(DesktopError), _xa11y() as module:
            shown = _visible(module, window)
            if focused := [each for each in shown if each.focused]:
                element = next((each for each in focused if each.editable), focused[-1])
                if (place := _place(element)) is Place.LINE:
                    label = element.name or ""
                    purpose = purpose_of(label, is_in_file_dialog=is_file_dialog(window))
        self._walk_seconds = time.monotonic() - began
        return Focus(window, place, purpose=purpose)

    def has_focus_moved(self, since: Focus) -> bool:
        """There are no events, so a look expires after a multiple of the time that it takes."""
        return time.monotonic() > since.seen_at + _RESTS_PER_WALK * self._walk_seconds

    def focused_text(self, window: Window) -> FieldText | None:
        """xa11y cannot tell where the cursor is."""
        with _xa11y() as module:
            field = _focused(module, window)
            text = None if field is None or _place(field) is Place.PASSWORD else field.value or ""
        return None if text is None else FieldText(text, len(text), len(text), knows_cursor=False)

    def select_text(self, window: Window, start: int, end: int) -> None:
        with _xa11y() as module:
            if (field := _focused(module, window)) is None:
                raise DesktopError("No text field has the focus.")
            field.select_text(start, end)


class NativeCamera(Camera):
    name = "xa11y"

    def capture(self, window: Window | None = None) -> Picture:
        """With no window, it shows the primary monitor."""
        module = library("xa11y")
        try:
            frame = next(iter(_frames(module, window)), None) if window else None
            box = _box(frame) if frame and frame.bounds else None
            shot = module.screenshot(region=box)
        except module.XA11yError as error:
            remedy = "On macOS, give the terminal the Screen Recording permission."
            raise DesktopError(f"I cannot take a picture of the screen. {remedy}") from error
        whole = 0, 0, round(shot.width / shot.scale), round(shot.height / shot.scale)
        return Picture(box or whole, (shot.width, shot.height), to_rgb(shot.pixels, "rgba"))


def _control(element: Any, window: Window | None) -> Control:
    role = _role(element)
    return Control(
        element.name or (element.value if role == "cell" else "") or "",
        role,
        _box(element),
        element,
        is_checked=None if element.checked is None else element.checked == "on",
        is_expanded=element.expanded,
        is_focused=element.focused,
        needs_pointer=element.role in ("list_item", "tree_item", "table_cell"),
        window=window,
    )


def _box(element: Any) -> Box:
    bounds = element.bounds
    return (bounds.x, bounds.y, bounds.width, bounds.height) if bounds else (0, 0, 0, 0)


def _anew(element: Any) -> Any:
    """An element holds its states as they were when it was listed."""
    for each in element.parent().children():
        if each.role == element.role and _box(each)[:2] == _box(element)[:2]:
            return each
    raise DesktopError("The window has changed. Say it again.")


def _role(element: Any) -> str:
    is_in_bar = element.role == "menu_item" and element.parent().role == "menu_bar"
    return "menu" if is_in_bar else _ROLES[element.role]


def _place(element: Any) -> Place:
    """xa11y gives a password field the role of any other, and keeps the platform's own aside."""
    kinds = " ".join(str(element.raw.get(key, "")) for key in _RAW_ROLES).lower()
    if element.role == "text_field" and (
        "password" in kinds or "secure" in kinds or names_a_secret(element.name or "")
    ):
        return Place.PASSWORD
    if element.editable:
        return Place.LINE if element.role in ("text_field", "combo_box") else Place.PROSE
    if element.role in ("menu", "menu_item"):
        return Place.MENU
    return Place.CONTROL if element.role in _NO_TEXT else Place.UNKNOWN


def _frames(module: Any, window: Window) -> list[Any]:
    app = module.App.by_pid(window.pid, timeout=0) if window.pid else module.App.foreground()
    return [frame for frame in app.windows() if frame.active or frame.name == window.title]


def _visible(module: Any, window: Window) -> list[Any]:
    found = _frames(module, window)[:1]
    deadline = time.monotonic() + _MAX_SECONDS
    for element in found:
        # A table's children cannot be counted first, and a sheet has billions.
        if len(found) < _MAX_WALKED and time.monotonic() < deadline and not _is_sheet(element):
            found += [child for child in element.children() if _is_on_screen(child)]
    return found


def _is_sheet(element: Any) -> bool:
    return bool(element.role == "table" and (element.editable or element.focused))


def _is_on_screen(element: Any) -> bool:
    """The items of a closed menu count as visible, but lie far outside every monitor."""
    return bool(element.visible and not ((box := element.bounds) and box.x < _OFF_SCREEN_PIXELS))


def _focused(module: Any, window: Window) -> Any:
    return next((e for e in _visible(module, window) if e.focused and e.editable), None)
