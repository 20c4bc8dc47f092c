"""Waits for a microphone to work again.

PortAudio sees a new device only after a restart, which closes every stream. So a child process does
the looking, and the microphone that stands in loses no sound.
"""

import subprocess
import sys
import threading
import time
from array import array
from contextlib import suppress

from assistant.audio.devices import find_device, portaudio
from assistant.support.children import run_child
from assistant.support.errors import AudioError
from assistant.support.launch import module_command

SILENT_AMPLITUDE = 2e-5  # This is less than one step of 16-bit sound, so any room is louder.
FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS, _GROWTH = 2.0, 20.0, 1.3
_LISTEN_SECONDS, _LIMIT_SECONDS = 5.0, 15.0
_BLOCK_SECONDS = 0.1


class MicrophoneProbe:
    def __init__(self, name: str, needs_sound: bool) -> None:
        """With `needs_sound`, a microphone that gives only silence does not count as working."""
        self.works = False
        self._arguments = name, "sound" if needs_sound else "any"
        self._closed = threading.Event()
        threading.Thread(target=self._look, name="microphone probe", daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def _look(self) -> None:
        pause = FIRST_PAUSE_SECONDS
        while not (self.works or self._closed.wait(pause)):
            pause = min(_LONGEST_PAUSE_SECONDS, pause * _GROWTH)
            with suppress(OSError, subprocess.TimeoutExpired):
                command = module_command(__name__, *self._arguments)
                self.works = not run_child(command, seconds=_LIMIT_SECONDS).returncode


def _works(name: str, needs_sound: bool) -> bool:
    library, device = portaudio(), find_device("input", name)
    rate, channels = device["default_samplerate"], min(2, device["max_input_channels"])
    deadline = time.monotonic() + _LISTEN_SECONDS
    with library.RawInputStream(rate, 0, device["index"], channels, "float32") as stream:
        while time.monotonic() < deadline:
            samples = array("f", bytes(stream.read(round(rate * _BLOCK_SECONDS))[0]))
            if not needs_sound or max(samples) - min(samples) > SILENT_AMPLITUDE:
                return True
    return False


def main() -> None:
    with suppress(AudioError):
        sys.exit(not _works(sys.argv[1], sys.argv[2] == "sound"))
    sys.exit(1)
