"""The controls as a skill sees them: each action passes the guard, and is then checked."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, cast

from assistant.desktop import naming, ocr, surveying
from assistant.desktop.controls import Control, PageText
from assistant.desktop.drivers import Button, Window
from assistant.desktop.focus import Place
from assistant.desktop.guard import Guard, Stopped
from assistant.desktop.labels import is_same_label
from assistant.desktop.looking import look_inside
from assistant.desktop.menu_bar import MenuBar
from assistant.desktop.sliding import Slider
from assistant.support.errors import DesktopError, DoesNotApply
from assistant.support.waiting import wait_until

_SHOWING_SECONDS = 1.5  # A control has this long to show its new state.
_HOVER_SECONDS = 0.05  # Some toolkits take a click only once they have seen the pointer arrive.
_READING_SECONDS = 8.0
_CLICKS = {"double": 2, "triple": 3}


class GuardedControls:
    """Whatever it does not define goes straight to the driver."""

    def __init__(self, guard: Guard) -> None:
        self._guard, self._desktop, self._target = guard, guard.desktop, guard.target
        self._driver = guard.desktop.controls

    def __getattr__(self, name: str) -> Any:
        return getattr(self._driver, name)

    def all(self, window: Window) -> list[Control]:
        self._guard.require_unlocked()
        return surveying.controls_in(self._desktop, window)

    def page_text(self, window: Window, only_selected: bool = False) -> PageText:
        self._guard.require_unlocked()
        self._guard.allow_time(_READING_SECONDS)
        return self._driver.page_text(window, only_selected)

    def survey(self, window: Window | None) -> tuple[list[Control], str]:
        """All that can be clicked in the window or on the screen, and why some may be missing."""
        self._prepare_to_read()
        if window:
            return surveying.everything_in(self._desktop, window)
        return surveying.uncovered(self._desktop), ""

    def find(self, window: Window, words: str, action: str = "click") -> list[Control]:
        self._prepare_to_read()
        try:
            found = naming.find(
                self._desktop, window, words, action if action == "slide" else _known(action)
            )
        except DoesNotApply:
            if action == "click" and (items := MenuBar(self._guard).explore(window, words)):
                return items
            raise
        if action == "click" and found[0].is_guess:
            items = MenuBar(self._guard).explore(window, words)
            return items if items and not items[0].is_guess else found
        return found

    def find_in_menu(self, window: Window, menu: str, words: str) -> list[Control]:
        self._guard.require_unlocked()
        return MenuBar(self._guard).find(window, menu, words)

    def close_menu(self) -> bool:
        return MenuBar(self._guard).close()

    def slide(self, control: Control, steps: int) -> float:
        self._enter(control)
        return Slider(self._guard, control).step(steps)

    def slide_to(self, control: Control, value: float, is_percent: bool = False) -> float:
        self._enter(control)
        return Slider(self._guard, control).move_to(value, is_percent)

    def press(self, control: Control) -> None:
        self.act(control, "click")

    def act(self, control: Control, action: str) -> None:
        self._enter(control)
        if _known(action) in ("check", "uncheck", "toggle"):
            self._tick(control, action)
        elif action in ("expand", "collapse"):
            self._unfold(control, action == "expand")
        elif action == "focus":
            self._focus(control)
        elif action == "select":
            self._select(control)
        elif action in ("click", "choose"):
            self._click(control)
        elif not self._click_with_pointer(control, action):
            raise DesktopError(f"I cannot reach '{control.name}' with the pointer. Scroll to it.")

    def _prepare_to_read(self) -> None:
        self._guard.require_unlocked()
        self._guard.allow_time(ocr.MAX_SECONDS)

    def _enter(self, control: Control) -> None:
        """A number may stand on a window that is not in front."""
        self._guard.require_unlocked()
        now = self._target.check(None)
        if now and control.window and control.window.id != now.id:
            self._desktop.windows.focus(control.window)
            self._guard.inputs.note_request()
            self._target.expect_focus(control.window)
            self._target.settle()

    def _click(self, control: Control) -> None:
        if control.role == "option":
            return self._choose(control)
        if control.path:
            return self._click(MenuBar(self._guard).reach((*control.path, control.name)))
        if control.role == "field" and control.needs_pointer and control.is_focused:
            return None
        if control.needs_pointer and self._click_with_pointer(control, "click"):
            return None
        if control.handle is None:
            raise DesktopError("I cannot use the pointer on this desktop. Run 'harken doctor'.")
        return self._press(control)

    def _press(self, control: Control) -> None:
        guard, keyboard = self._guard, self._desktop.keyboard
        focus = guard.before_last_key = look_inside(self._desktop, self._target.check(None))

        def key(name: str) -> None:
            if focus.place is Place.MENU and control.role not in ("item", "menu"):
                raise Stopped("A menu is open")
            keyboard.press_checked(name, 1, guard.staying_in(focus, same_control=False))

        # Keys may still lack the desktop's consent, which is given by pressing its controls.
        guard.is_unchecked |= not self._driver.press(control, key if keyboard.is_ready else None)
        self._note_input()

    def _click_with_pointer(self, control: Control, action: str) -> bool:
        """Tell whether it could. The pointer stays on the control."""
        guard, pointer = self._guard, self._desktop.pointer
        if pointer.name == "none" or not self._desktop.keyboard.is_ready or not any(control.box):
            return False
        if not (point := self._driver.point_in(control)):
            return False
        focus = guard.before_last_key = look_inside(self._desktop, self._target.check(None))
        if guard.inputs.buttons_down:
            raise Stopped("The pointer's button is held down")
        pointer.move_to(*point)
        time.sleep(_HOVER_SECONDS)
        guard.staying_in(focus, same_control=False)(True)
        button = cast(Button, action if action in ("right", "middle") else "left")
        pointer.click(button, _CLICKS.get(action, 1))
        guard.is_unchecked = True
        self._note_input()
        return True

    def _note_input(self) -> None:
        self._guard.inputs.note(may_move_focus=True)
        self._target.may_have_opened_dialog()
        self._target.allow_move(may_lag=True)

    def _tick(self, control: Control, action: str) -> None:
        if is_hidden := bool(control.path):
            control = MenuBar(self._guard).reach((*control.path, control.name))
        before = self._driver.as_it_is_now(control).is_checked
        wanted = not before if action == "toggle" else action == "check"
        if is_hidden and before in (None, wanted):
            self.close_menu()
        if before is None:
            raise DoesNotApply(f"I see no box to tick on '{control.name}'. Say 'click' instead.")
        if before == wanted:
            return
        self._click(control)
        if control.role != "item":  # A menu's item is gone once it has been pressed.
            failure = f"'{control.name}' did not change."
            self._await(control, lambda now: now.is_checked == wanted, failure)

    def _unfold(self, control: Control, wanted: bool) -> None:
        if (before := self._driver.as_it_is_now(control).is_expanded) is None:
            raise DoesNotApply(f"'{control.name}' has nothing to expand.")
        if control.role == "menu":
            if wanted and not before:
                self._click(control)
            elif not wanted and not self.close_menu() and before:
                self._guard.press("escape")
            return
        if before == wanted:
            return
        if self._driver.toggle_expanded(control):
            self._note_input()
        elif control.role in ("item", "cell") and self._driver.give_focus(control):
            self._guard.press("right" if wanted else "left")
            if not self._shows(control, lambda now: now.is_expanded == wanted):
                self._press(control)
        else:
            self._click(control)
        failure = f"'{control.name}' did not {'open' if wanted else 'close'}."
        self._await(control, lambda now: now.is_expanded == wanted, failure)

    def _select(self, control: Control) -> None:
        """What follows may delete the selection, which must no longer be the old one."""
        self._click(control)
        if control.handle is None or self._driver.is_selected(control) is None:
            return
        if not wait_until(lambda: self._driver.is_selected(control), _SHOWING_SECONDS):
            raise DesktopError(f"'{control.name[:60]}' did not become selected, so I stopped.")
        self._guard.is_unchecked = False

    def _focus(self, control: Control) -> None:
        if control.handle is not None and self._driver.give_focus(control):
            self._guard.inputs.note(may_move_focus=True)
        # A click does no more than focus a field or select a file or a cell.
        elif control.role == "field" or (control.role != "text" and control.handle is None):
            self._click(control)
        else:
            raise DesktopError(f"'{control.name}' does not take the focus.")

    def _choose(self, option: Control) -> None:
        if self._driver.choose(option):
            return self._guard.inputs.note(may_move_focus=True)
        self._press(option.handle.drop_down)
        shown: list[Control] = []

        def is_shown() -> bool:
            with suppress(DesktopError):
                shown[:] = self._named(option.name, self._target.check(None))
            return bool(shown)

        if not wait_until(is_shown, _SHOWING_SECONDS):
            raise DesktopError(f"I opened the list, but do not see '{option.name}'. Scroll to it.")
        return self._click(shown[0])

    def _named(self, name: str, window: Window | None) -> Sequence[Control]:
        controls = self._driver.all(window) if window else []
        return [c for c in controls if c.role in ("item", "cell") and is_same_label(c.name, name)]

    def _shows(self, control: Control, condition: Callable[[Control], bool]) -> bool:
        return wait_until(lambda: condition(self._driver.as_it_is_now(control)), _SHOWING_SECONDS)

    def _await(self, control: Control, condition: Callable[[Control], bool], failure: str) -> None:
        try:
            has_changed = self._shows(control, condition)
        except DesktopError:  # The page has replaced it, or a dialog holds the answer up.
            self._guard.is_unchecked = True
            return
        if not has_changed:
            raise DesktopError(failure)
        self._guard.is_unchecked = False


def _known(action: str) -> str:
    if action not in naming.ACTIONS:
        raise DesktopError(f"There is no action {action!r}. Use {', '.join(naming.ACTIONS)}.")
    return action
