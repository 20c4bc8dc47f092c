"""What a desktop can do. Whatever a driver does not override reports that it is missing."""

import re
import shutil
import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

from assistant.desktop.apps import App as App
from assistant.desktop.apps import Window as Window
from assistant.desktop.controls import Control, FieldText, PageText, SliderValue
from assistant.desktop.documents import Document
from assistant.desktop.focus import Focus
from assistant.desktop.folders import standard_folders
from assistant.desktop.keys import Chord
from assistant.desktop.overlay_layout import place_numbers
from assistant.desktop.picture import Picture
from assistant.support.children import run_child
from assistant.support.errors import DesktopError
from assistant.support.textfiles import write_atomically

Button: TypeAlias = Literal["left", "middle", "right"]
Placement: TypeAlias = Literal["maximize", "minimize", "restore", "fullscreen", "left", "right"]
MediaAction: TypeAlias = Literal["play", "pause", "stop", "toggle", "next", "previous"]
Box: TypeAlias = tuple[int, int, int, int]  # left, top, width and height, in pixels

# It raises DesktopError if the next key must not be sent. Its argument says whether another window
# may have taken the keys since the last check.
KeyCheck: TypeAlias = Callable[[bool], None]

MAX_PRESSES = 200


def half_of(box: Box, side: str) -> Box:
    """The left or the right half of the box."""
    left, top, width, height = box
    return left + (width // 2 if side == "right" else 0), top, width // 2, height


def box_under(window: Box, boxes: Sequence[Box]) -> Box:
    """The box that holds most of the window, or the first if none holds any of it."""

    def shared_area(box: Box) -> int:
        width = min(box[0] + box[2], window[0] + window[2]) - max(box[0], window[0])
        height = min(box[1] + box[3], window[1] + window[3]) - max(box[1], window[1])
        return max(0, width) * max(0, height)

    return max(boxes, key=shared_area)


def tool(*command: str, text: str = "", seconds: float = 4.0) -> str:
    """Run one of the platform's programs, and return what it printed."""
    try:
        done = run_child(command, text, seconds)
    except FileNotFoundError as error:
        raise DesktopError(f"This needs the program {command[0]}. Install it.") from error
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        raise DesktopError(f"{command[0]} could not run or did not answer.") from error
    if done.returncode:
        cause = (done.stderr.strip() or done.stdout.strip()).partition("\n")[0][:200]
        raise DesktopError(f"{command[0]} failed: {cause or 'it gave no reason'}.")
    return done.stdout


class Driver:
    """One ability of a desktop. `remedy` tells the user what to do about anything that it lacks."""

    name = "none"
    needs: tuple[str, ...] = ()  # the programs that it runs

    def __init__(self, remedy: str = "") -> None:
        self._remedy = remedy

    def check(self) -> str:
        """Say what does the work, or raise DesktopError with the remedy. It changes nothing."""
        if self.name == "none":
            raise DesktopError(f"Not available on this desktop. {self._remedy}".strip())
        for program in self.needs:
            if not shutil.which(program):
                raise DesktopError(f"This needs the program {program}. Install it.")
        return self.name

    def lacks(self, ability: str) -> DesktopError:
        return DesktopError(f"I cannot {ability} on this desktop. {self._remedy}".strip())


class Keyboard(Driver):
    def press(self, keys: str, times: int = 1) -> None:
        """Press and release a chord such as "ctrl+t". "primary" is ctrl, or command on a Mac."""
        if times > MAX_PRESSES:
            raise DesktopError(f"I press a key at most {MAX_PRESSES} times in a row.")
        chord = Chord.parse(keys)  # first, so that `times=0` checks a name and does no more
        if times > 0:
            self._press(chord, times)

    @property
    def is_ready(self) -> bool:
        """Whether keys can be pressed now, with no wait for consent."""
        return self.name != "none"

    def prepare(self, wait: bool) -> None:
        """Ask for the desktop's consent, if it needs one. With `wait`, raise until it comes."""

    def type(self, text: str) -> None:
        raise self.lacks("type")

    def type_keys(self, text: str) -> None:
        """Press each character's key. Unlike text, a skill's keys may go to a menu or a list."""
        self.type(text)

    def type_checked(self, text: str, check: KeyCheck, is_field: bool) -> Iterator[str]:
        """Type a word at a time, with a check before each, and yield each once it is sent.

        `is_field` says that the text is known to go into a text field.
        """
        for piece in re.findall(r"\r\n|[\n\t]| *[^ \n\t\r]+| +|\r", text):
            check(True)
            self.type(piece)
            yield piece

    def press_checked(self, keys: str, times: int, check: KeyCheck) -> None:
        check(True)
        self.press(keys, times)

    def hold(self, key: str, down: bool = True) -> None:
        """Press one key or modifier and keep it down, or let it go."""
        raise self.lacks("hold a key down")

    def _press(self, chord: Chord, times: int) -> None:
        raise self.lacks("press keys")


class Pointer(Driver):
    def click(self, button: Button = "left", times: int = 1) -> None:
        raise self.lacks("click")

    def hold(self, button: Button = "left", down: bool = True) -> None:
        """Press a button and keep it down, or let it go."""
        raise self.lacks("hold a button down")

    def scroll(self, right: int, down: int) -> None:
        """Turn the wheel by this many clicks."""
        raise self.lacks("scroll")

    def move_by(self, right: int, down: int) -> None:
        raise self.lacks("move the pointer")

    def move_to(self, x: int, y: int) -> None:
        raise self.lacks("place the pointer")

    def position(self) -> tuple[int, int]:
        raise self.lacks("find the pointer")

    def screen(self) -> Box:
        """The monitor on which the user is working."""
        raise self.lacks("measure the screen")


class Windows(Driver):
    def all(self) -> list[Window]:
        """The open windows, the most recently used first where the platform tells."""
        raise self.lacks("see the windows")

    def focused(self) -> Window | None:
        return next((window for window in self.all() if window.focused), None)

    def is_shown(self, window: Window) -> bool:
        """Whether it is known to be neither minimized nor on another workspace."""
        return window.focused

    def focus(self, window: Window) -> None:
        raise self.lacks("switch windows")

    def close(self, window: Window) -> None:
        """Ask the window to close, as its close button does."""
        raise self.lacks("close windows")

    def place(self, window: Window, placement: Placement) -> None:
        raise self.lacks("arrange windows")

    def box(self, window: Window) -> Box:
        """Where the window is on the screen."""
        if not window.box:
            raise self.lacks("measure windows")
        return window.box

    def show_desktop(self, shown: bool = True) -> None:
        """Put all windows out of the way, or bring them back where the desktop remembers them."""
        for window in self.all() if shown else ():
            self.place(window, "minimize")

    def workspace(self) -> int:
        """The number of the current workspace, counted from 1."""
        raise self.lacks("use workspaces")

    def go_to_workspace(self, number: int) -> None:
        raise self.lacks("switch workspaces")

    def send_to_workspace(self, window: Window, number: int) -> None:
        raise self.lacks("move windows between workspaces")


class Programs(Driver):
    def installed(self) -> list[App]:
        """The applications that the desktop's menu lists."""
        return []

    def known(self) -> list[App]:
        """The installed applications, with those that the menu hides."""
        return self.installed()

    def open(self, path: Path) -> None:
        """Open a file or folder in the user's usual application."""
        raise self.lacks("open folders")

    def browse(self, address: str) -> None:
        """Open a web address in the user's usual browser."""
        raise self.lacks("open web pages")

    def folders(self) -> dict[str, Path]:
        """The user's standard folders by their English names, whatever they are called on disk."""
        return standard_folders()

    def save(self, path: Path, data: bytes) -> None:
        """Write a file for the user. A dry run only tells of it."""
        write_atomically(path, data)

    def launch(self, command: Sequence[str]) -> None:
        """Start a program that outlives the assistant. No shell reads the arguments."""
        start_detached(command)


def start_detached(
    command: Sequence[str],
    folder: Path | None = None,
    watch: float = 0.0,
    environment: Mapping[str, str] | None = None,
) -> None:
    """Start a program in the folder, or else in the user's home, and do not wait for it.

    If it fails within `watch` seconds, that is reported.
    """
    if folder and not folder.is_dir():
        raise DesktopError(f"I cannot start {command[0]}: its folder {folder} is missing.")
    try:
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=folder or (Path.home() if Path.home().is_dir() else None),
            env=environment,
            start_new_session=True,
        )
    except (OSError, ValueError) as error:
        raise DesktopError(f"I cannot start {command[0]}. Check that it is installed.") from error
    with suppress(subprocess.TimeoutExpired):
        if watch and child.wait(watch):
            raise DesktopError(f"{command[0]} failed as it started. Try another application.")


class Media(Driver):
    def control(self, action: MediaAction) -> bool:
        """Tell the media player what to do. False means that it was in that state already."""
        raise self.lacks("control media players")

    def playing(self) -> str:
        """The title and the artist of what is playing, or nothing."""
        raise self.lacks("tell what is playing")


class Volume(Driver):
    def level(self) -> int:
        """The volume in percent."""
        raise self.lacks("read the volume")

    def set_level(self, percent: int) -> None:
        raise self.lacks("set the volume")

    def change(self, percent: int) -> None:
        self.set_level(min(100, max(0, self.level() + percent)))

    def mute(self, muted: bool) -> None:
        raise self.lacks("mute the sound")


class Controls(Driver):
    """The accessibility tree. Each call asks the application, and may take a second."""

    def all(self, window: Window) -> list[Control]:
        """The controls that can be seen and used now, in reading order."""
        raise self.lacks("see the controls")

    def menu_item(self, window: Window, names: Sequence[str]) -> Control | None:
        """The item with the first of these lower-case names, in any menu of the menu bar."""
        return None

    def menu_items(self, window: Window, fresh: bool = False) -> list[Control]:
        """All that the menu bar's menus hold, each with its path. A reading is kept for a while."""
        return []

    def unread_menus(self, window: Window) -> list[str]:
        """The labels of the bar's menus that are filled only as they open."""
        return []

    def reach_menu_item(self, window: Window, path: Sequence[str]) -> Control | None:
        """The item at this path, ready to be pressed, unless it is absent or greyed out.

        It may open the menus on the way, and leaves them open.
        """
        raise self.lacks("read the menus")

    def options(self, controls: Sequence[Control]) -> list[Control]:
        """What the drop-downs among these controls offer."""
        return []

    def choose(self, option: Control) -> bool:
        """Choose an option with its drop-down closed. False means that it must be opened."""
        return False

    def as_it_is_now(self, control: Control) -> Control:
        """The control with its present states."""
        return control

    def point_in(self, control: Control) -> tuple[int, int] | None:
        """A point of the screen at which a click would reach it, or None if there is none."""
        left, top, width, height = control.box
        return left + width // 2, top + height // 2

    def is_selected(self, control: Control) -> bool | None:
        """None means that it does not tell."""
        return None

    def give_focus(self, control: Control) -> bool:
        """Focus it without pressing it, and tell whether that could be done."""
        return False

    def toggle_expanded(self, control: Control) -> bool:
        """Open or close a tree's row, and tell whether it has an action for just that."""
        return False

    def slider_value(self, control: Control) -> SliderValue:
        raise self.lacks("read sliders")

    def set_slider_value(self, control: Control, value: float) -> None:
        """The application may ignore it."""
        raise self.lacks("move sliders")

    def press(self, control: Control, key: Callable[[str], None] | None = None) -> bool:
        """Activate it as a click would, and tell whether the application said that it did.

        A field takes the focus. `key` presses a key, where that is safer than the control's action.
        """
        raise self.lacks("press controls")

    def return_focus(self) -> None:
        """If a button has the focus only because it was pressed by a key, give that back."""

    def focus(self, window: Window) -> Focus:
        """What inside the window would get a key."""
        return Focus(window)

    def has_focus_moved(self, since: Focus) -> bool:
        """Whether `focus` might now give another answer than that one. It is quick."""
        return False

    def watch_focus(self, on_change: Callable[[], None]) -> None:
        """Have the function called, from any thread, when the focus may have moved."""

    def close(self) -> None:
        """Stop following the focus."""

    def focused_text(self, window: Window) -> FieldText | None:
        """The text of the field that has the focus. A password's is never read."""
        return None

    def page_text(self, window: Window, only_selected: bool = False) -> PageText:
        """The text of the window's page, mail or document. It holds no field of one line."""
        raise self.lacks("read a page")

    def working_line(self, window: Window) -> Box | None:
        """Where the cursor's line or the focused control is on the screen, if that is known."""
        return None

    def document_text(self, window: Window, reach: float) -> Document | None:
        """The focused field's selection, with at least `reach` characters on each side of it."""
        return None

    def read_again(self, field: FieldText) -> FieldText | None:
        """The text of a field as it is now, whether it still has the focus or not."""
        return None

    def replace_text(self, field: FieldText, start: int, end: int, new: str) -> None:
        """Change an editable field with no key, wherever the focus has gone meanwhile."""
        raise self.lacks("change text")

    def select_text(self, window: Window, start: int, end: int) -> None:
        raise self.lacks("select text")

    def insert_text(self, window: Window, text: str) -> None:
        """Put text in the focused field, in place of its selection, with no key."""
        raise self.lacks("insert text")


class Clipboard(Driver):
    def read(self) -> str:
        """Its text, which is empty if it holds none."""
        raise self.lacks("read the clipboard")

    def write(self, text: str) -> None:
        raise self.lacks("write to the clipboard")


class Screen(Driver):
    """What can take the keys from the window in front. By default, nothing is known of it."""

    def is_locked(self) -> bool:
        return False

    def has_open_menu(self) -> bool:
        return False

    def asks_for_password(self, window: Window) -> bool:
        """Whether it does so in a way that its accessibility tree does not tell."""
        return False

    def idle_seconds(self) -> float | None:
        """The time since the last key or movement of the pointer, Harken's own included."""
        return None


class Camera(Driver):
    def capture(self, window: Window | None = None) -> Picture:
        """What the screen shows now in the window's place, or on all monitors."""
        raise self.lacks("take a picture of the screen")


class Overlay(Driver):
    def show_grid(self, box: Box) -> None:
        """Draw nine numbered cells over the box."""
        raise self.lacks("draw the grid")

    def show_labels(self, labels: Sequence[tuple[str, int, int]]) -> None:
        """Draw each short text at its place on the screen, instead of what was drawn before."""
        raise self.lacks("draw labels")

    def show_numbers(self, boxes: Sequence[Box]) -> None:
        """Number the boxes from one, each number where it hides the least."""
        self.show_labels(place_numbers(boxes))

    def hide(self) -> None:
        pass


@dataclass(frozen=True)
class Desktop:
    """One driver for each ability. Change some of them with `dataclasses.replace`."""

    keyboard: Keyboard
    pointer: Pointer
    windows: Windows
    programs: Programs
    volume: Volume
    overlay: Overlay
    media: Media = field(default_factory=Media)
    controls: Controls = field(default_factory=Controls)
    screen: Screen = field(default_factory=Screen)
    clipboard: Clipboard = field(default_factory=Clipboard)
    camera: Camera = field(default_factory=Camera)
