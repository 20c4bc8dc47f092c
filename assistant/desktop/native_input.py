"""Keys and the pointer on macOS and Windows, through pynput."""

from collections.abc import Callable
from typing import Any

from assistant.desktop.drivers import Box, Button, Keyboard, Pointer
from assistant.desktop.keys import MODIFIERS, Chord
from assistant.desktop.libraries import library

_PYNPUT_NAMES = {
    "super": "cmd",
    "escape": "esc",
    "play_pause": "media_play_pause",
    "next_track": "media_next",
    "previous_track": "media_previous",
    "volume_up": "media_volume_up",
    "volume_down": "media_volume_down",
    "volume_mute": "media_volume_mute",
}


class NativeKeyboard(Keyboard):
    name = "pynput"

    def check(self) -> str:
        library("pynput.keyboard")
        return self.name

    def type(self, text: str) -> None:
        self._controller().type(text)

    def _press(self, chord: Chord, times: int) -> None:
        controller = self._controller()
        key = self._character_key(chord) if chord.character.strip() else self._named_key(chord.key)
        with controller.pressed(*map(self._named_key, chord.modifiers)):  # released on any error
            for _ in range(times):
                controller.tap(key)

    def hold(self, key: str, down: bool = True) -> None:
        if key in MODIFIERS or not Chord.parse(key).character.strip():
            self._controller().touch(self._named_key(key), down)
        else:
            self._controller().touch(self._character_key(Chord.parse(key)), down)

    def _controller(self) -> Any:
        return library("pynput.keyboard").Controller()

    def _character_key(self, chord: Chord) -> Any:
        return chord.character

    def _named_key(self, name: str) -> Any:
        key = getattr(library("pynput.keyboard").Key, _PYNPUT_NAMES.get(name, name), None)
        if key is None:
            raise self.lacks(f"press {name}")
        return key


class NativePointer(Pointer):
    name = "pynput"

    def __init__(self, screen: Callable[[], Box], units_per_click: int = 1) -> None:
        super().__init__()
        self._screen, self._units_per_click = screen, units_per_click

    def check(self) -> str:
        library("pynput.mouse")
        return self.name

    def click(self, button: Button = "left", times: int = 1) -> None:
        mouse = library("pynput.mouse")
        mouse.Controller().click(getattr(mouse.Button, button), times)

    def hold(self, button: Button = "left", down: bool = True) -> None:
        mouse = library("pynput.mouse")
        controller = mouse.Controller()
        (controller.press if down else controller.release)(getattr(mouse.Button, button))

    def scroll(self, right: int, down: int) -> None:
        units = self._units_per_click
        library("pynput.mouse").Controller().scroll(right * units, -down * units)

    def move_by(self, right: int, down: int) -> None:
        library("pynput.mouse").Controller().move(right, down)

    def move_to(self, x: int, y: int) -> None:
        library("pynput.mouse").Controller().position = x, y

    def position(self) -> tuple[int, int]:
        x, y = library("pynput.mouse").Controller().position
        return round(x), round(y)

    def screen(self) -> Box:
        return self._screen()
