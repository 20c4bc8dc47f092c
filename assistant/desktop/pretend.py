"""A desktop that exists only in memory, for dry runs and the demo. It notes each action."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from assistant.desktop.apps import identify
from assistant.desktop.drivers import (
    App,
    Box,
    Button,
    Camera,
    Clipboard,
    Desktop,
    Keyboard,
    KeyCheck,
    Media,
    MediaAction,
    Overlay,
    Placement,
    Pointer,
    Programs,
    Volume,
    Window,
    Windows,
)
from assistant.desktop.keys import Chord
from assistant.desktop.kinds import KINDS
from assistant.desktop.picture import Picture

_STAND_INS = (
    App("Firefox", ("firefox",), ("firefox",), ("browser", "web browser")),
    App("XTerm", ("xterm",), ("xterm",), ("terminal",)),
    App("Mousepad", ("mousepad",), ("mousepad",), ("editor", "text editor")),
)
_SAVE_AS, _DIALOG = str(Chord.parse("primary+shift+s")), "Save As"


def pretend_desktop(
    note: Callable[[str], None], installed: Sequence[App] = (), window: str = ""
) -> Desktop:
    """A browser, a terminal and an editor stand in for any that `installed` lacks.

    `window` is one to begin with, as "APP:TITLE".
    """
    pretend = _PretendDriver(note, installed)
    if window:
        app, _, title = window.partition(":")
        pretend.add_window(app.strip(), title.strip())
    drivers = pretend, pretend, pretend, pretend, pretend, pretend, pretend
    return Desktop(*drivers, clipboard=pretend, camera=_PretendCamera())


class _PretendCamera(Camera):
    def capture(self, window: Window | None = None) -> Picture:
        return Picture((0, 0, 1, 1), (1, 1), bytes(3))


class _PretendDriver(Keyboard, Pointer, Windows, Programs, Volume, Overlay, Media, Clipboard):
    name = "pretend"

    def __init__(self, note: Callable[[str], None], installed: Sequence[App]) -> None:
        super().__init__()
        self._note = note
        kinds = {kind for app in installed for kind in app.kinds}
        self._apps = [*installed, *(app for app in _STAND_INS if app.kinds[0] not in kinds)]
        self._windows: list[Window] = []  # the last has the focus
        self._ids = count(1)
        self._workspace, self._volume, self._copied = 1, 50, ""
        self._playing: bool | None = None  # unknown until the first media command

    def add_window(self, app: str, title: str) -> None:
        """The application may also be given by its kind, such as "terminal"."""
        window = identify(Window(str(next(self._ids)), app.lower(), title), self._apps)
        self._windows.append(
            replace(window, declared_kind=window.app) if window.app in KINDS else window
        )

    def type(self, text: str) -> None:
        self._note(f"type {text}")

    def type_checked(self, text: str, check: KeyCheck, is_field: bool) -> Iterator[str]:
        check(True)
        self.type(text)
        yield text

    def _press(self, chord: Chord, times: int) -> None:
        if self._windows and str(chord) == _SAVE_AS:
            self._windows.append(replace(self._windows[-1], id=str(next(self._ids)), title=_DIALOG))
        elif (
            self._windows
            and self._windows[-1].title == _DIALOG
            and chord.key in ("enter", "escape")
        ):
            self._windows.pop()
        self._note(f"press {chord}" + (f" x{times}" if times > 1 else ""))

    def click(self, button: Button = "left", times: int = 1) -> None:
        self._note(f"click {button}" + (f" x{times}" if times > 1 else ""))

    def hold(self, button: str = "left", down: bool = True) -> None:
        """It serves for keys too."""
        self._note(f"{'hold' if down else 'release'} {button}")

    def scroll(self, right: int, down: int) -> None:
        self._note(f"scroll by {right}, {down}")

    def move_by(self, right: int, down: int) -> None:
        self._note(f"move the pointer by {right}, {down}")

    def move_to(self, x: int, y: int) -> None:
        self._note(f"move the pointer to {x}, {y}")

    def screen(self) -> Box:
        return 0, 0, 1920, 1080

    def all(self) -> list[Window]:
        recent = reversed(self._windows)
        return [replace(window, focused=place == 0) for place, window in enumerate(recent)]

    def focus(self, window: Window) -> None:
        self._windows.sort(key=lambda other: other.id == window.id)
        self._note(f"focus {window.app}")

    def close(self, window: Window) -> None:
        self._windows = [other for other in self._windows if other.id != window.id]
        self._note(f"close {window.app}")

    def place(self, window: Window, placement: Placement) -> None:
        self._note(f"place {window.app}: {placement}")

    def box(self, window: Window) -> Box:
        return 320, 180, 1280, 720

    def show_desktop(self, shown: bool = True) -> None:
        self._note("show the desktop" if shown else "show the windows")

    def workspace(self) -> int:
        return self._workspace

    def go_to_workspace(self, number: int) -> None:
        self._workspace = number
        self._note(f"go to workspace {number}")

    def send_to_workspace(self, window: Window, number: int) -> None:
        self._note(f"send {window.app} to workspace {number}")

    def installed(self) -> list[App]:
        return self._apps

    def open(self, path: Path) -> None:
        self._note(f"open {path}")

    def save(self, path: Path, data: bytes) -> None:
        self._note(f"save {path}")

    def browse(self, address: str) -> None:
        self._note(f"open {address}")

    def launch(self, command: Sequence[str]) -> None:
        for app in self._apps:
            if app.command == tuple(command):
                self._windows.append(self._window_of(app))
                break
        self._note(f"start {' '.join(command)}")

    def _window_of(self, app: App) -> Window:
        window = Window(str(next(self._ids)), app.name.lower(), app.name)
        if app.in_terminal:
            return replace(window, declared_kind="terminal")
        if app.window_names and not app.owns(window):
            window = replace(window, instance=app.window_names[0])
        return identify(window, [replace(app, instances=app.window_names)])

    def control(self, action: MediaAction) -> bool:
        if action in ("next", "previous"):
            self._note(f"press {action}_track")
            return True
        playing = not self._playing if action == "toggle" else action == "play"
        if playing == self._playing:
            return False
        self._playing = playing
        self._note("press play_pause")
        return True

    def playing(self) -> str:
        return "A pretend track" * bool(self._playing)

    def level(self) -> int:
        return self._volume

    def set_level(self, percent: int) -> None:
        self._volume = percent
        self._note(f"set the volume to {percent}%")

    def mute(self, muted: bool) -> None:
        self._note("mute" if muted else "unmute")

    def read(self) -> str:
        return self._copied

    def write(self, text: str) -> None:
        self._copied = text
        self._note(f"copy {text}")

    def show_labels(self, labels: Sequence[tuple[str, int, int]]) -> None:
        self._note(f"show {len(labels)} labels")

    def show_grid(self, box: Box) -> None:
        self._note(f"show the grid over {box}")
