"""Reaches the items of a window's menus, and closes the menus that are open."""

from collections.abc import Sequence
from contextlib import suppress

from assistant.desktop.controls import Control
from assistant.desktop.drivers import Window
from assistant.desktop.focus import Place
from assistant.desktop.guard import Guard
from assistant.desktop.labels import Fit, fit, is_same_label
from assistant.desktop.looking import look_inside
from assistant.desktop.naming import named_items
from assistant.support.errors import DesktopError, DoesNotApply
from assistant.support.waiting import wait_until

_MAX_DEPTH = 6
_CLOSING_SECONDS = 0.3


class MenuBar:
    def __init__(self, guard: Guard) -> None:
        self._guard, self._driver = guard, guard.desktop.controls

    def reach(self, path: Sequence[str]) -> Control:
        """The item at this path, ready to be pressed. The path may leave out menus on the way."""
        self._guard.require_unlocked()
        absent = DoesNotApply(f"'{' > '.join(path)}' is not in the menus, or is greyed out.")
        if not (path and (window := self._guard.target.check(None))):
            raise absent
        self.close()
        try:
            item = self._driver.reach_menu_item(window, self._whole(window, path))
        except DesktopError:
            self.close()
            raise
        if not item:
            self.close()
            raise absent
        return item

    def find(self, window: Window, menu: str, words: str) -> list[Control]:
        """The items of one menu of the bar that the words name."""
        self._driver.menu_items(window)
        unread = [name for name in self._driver.unread_menus(window) if _names(menu, name)]
        items = self._read_by_opening(window, unread) or self._driver.menu_items(window)
        if found := named_items([item for item in items if _names(menu, item.path[0])], words):
            return found
        raise DoesNotApply(f"I find no '{words}' in the {menu} menu.")

    def explore(self, window: Window, words: str) -> list[Control]:
        """Look for the words in the menus that are filled only as they open."""
        with suppress(DesktopError):
            if not self._is_open():
                unread = self._driver.unread_menus(window)
                return named_items(self._read_by_opening(window, unread), words)
        return []

    def close(self) -> bool:
        """Tell whether any menu was open. Escape closes one level of them at a time."""
        guard = self._guard
        if not self._is_open():
            return False
        for _ in range(_MAX_DEPTH):
            focus = look_inside(guard.desktop, guard.target.check(None))
            check = guard.staying_in(focus, same_control=False)
            guard.desktop.keyboard.press_checked("escape", 1, check)
            guard.inputs.note(may_move_focus=True)
            if wait_until(lambda: not self._is_open(), _CLOSING_SECONDS):
                return True
        raise DesktopError("The menu did not close. Say 'show the grid', and click beside it.")

    def _is_open(self) -> bool:
        return look_inside(self._guard.desktop, self._guard.target.window).place is Place.MENU

    def _read_by_opening(self, window: Window, menus: Sequence[str]) -> list[Control]:
        items: list[Control] = []
        for menu in menus:
            try:
                self._driver.reach_menu_item(window, (menu, ""))
                items += [i for i in self._driver.menu_items(window, True) if i.path[0] == menu]
            finally:
                self.close()
        return items

    def _whole(self, window: Window, path: Sequence[str]) -> Sequence[str]:
        """The shortest known path that has these labels in this order, or else the path itself."""

        def leads_along(item: Control) -> bool:
            menus = iter(item.path)
            return all(any(is_same_label(menu, name) for menu in menus) for name in path[:-1])

        items = (i for i in self._driver.menu_items(window) if is_same_label(i.name, path[-1]))
        best = min(filter(leads_along, items), key=lambda item: len(item.path), default=None)
        return (*best.path, best.name) if best else path


def _names(said: str, label: str) -> bool:
    return fit(label, said)[0] >= Fit.STEM
