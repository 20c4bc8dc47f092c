"""Where a command of a pack is heard."""

import sys
from dataclasses import dataclass

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus, Place
from assistant.desktop.kinds import KINDS
from assistant.skill_api.skill import host_of

SYSTEMS = ("linux", "macos", "windows")


def this_system() -> str:
    return {"darwin": "macos", "win32": "windows"}.get(sys.platform, "linux")


@dataclass(frozen=True)
class Context:
    """The focus must fit one of each kind that is given."""

    apps: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    hosts: tuple[str, ...] = ()
    places: tuple[Place, ...] = ()

    @property
    def narrowness(self) -> tuple[int, bool]:
        """An application's name is narrower than its kind."""
        conditions = sum(map(bool, (self.apps, self.titles, self.hosts, self.places)))
        return conditions, bool(self.apps) and not any(app.lower() in KINDS for app in self.apps)

    def suits_window(self, window: Window | None) -> bool:
        if not window:
            return self == Context()
        title = window.title.casefold()
        is_app = not self.apps or window.kind in self.apps or window.belongs_to(*self.apps)
        return is_app and (not self.titles or any(t.casefold() in title for t in self.titles))

    def suits(self, focus: Focus) -> bool:
        """In the right window, a place that Harken cannot see is taken to be the right one."""
        host = f".{host_of(focus.url)}"
        is_host = not self.hosts or any(host.endswith(f".{each}") for each in self.hosts)
        is_unseen = focus.place is Place.UNKNOWN and bool(self.apps or self.titles)
        is_place = not self.places or focus.place in self.places or is_unseen
        return is_host and is_place and self.suits_window(focus.window)
