"""Starts PortAudio and finds its devices.

sounddevice is imported only when it is needed, since the import fails without PortAudio.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import find_spec, module_from_spec
from typing import Any

from assistant.support.errors import AudioError

# Refreshing the device list closes every stream, so playback holds this while its stream is open.
streams_lock = threading.RLock()
# Held for each short call into PortAudio, which is not safe for several threads at once.
library_lock = threading.RLock()
_LOCK_TIMEOUT_SECONDS = 5.0
_hung = threading.Event()  # a call into PortAudio has not returned
_stopped = threading.Event()  # PortAudio failed to start, as when the sound server is down


@contextmanager
def _locked_library() -> Iterator[None]:
    """Take `library_lock`. Raises AudioError if a hung call holds it, and then no longer waits."""
    if not library_lock.acquire(timeout=0 if _hung.is_set() else _LOCK_TIMEOUT_SECONDS):
        _hung.set()
        raise AudioError("The sound system does not answer. Restart it.")
    _hung.clear()
    try:
        yield
    finally:
        library_lock.release()


@cache
def _silence_c_libraries() -> None:
    """Send what C libraries print on standard error nowhere, for the rest of the process.

    ALSA, JACK and PortAudio print warnings at any time and from any thread, over the screen, and
    PortAudio's cannot be switched off. Only C's `stderr` stream is replaced. File descriptor 2
    stays open, since Python's messages and the terminal interface use it.
    """
    if sys.platform != "linux":
        return
    libc = ctypes.CDLL(None)
    if hasattr(libc, "gnu_get_libc_version"):  # other C libraries make `stderr` a constant
        libc.fopen.restype = ctypes.c_void_p
        if nowhere := libc.fopen(os.devnull.encode(), b"we"):
            ctypes.c_void_p.in_dll(libc, "stderr").value = nowhere


def _import_sounddevice() -> None:
    """Import sounddevice, whose last statement starts PortAudio.

    If only that fails, the module is whole and is kept. A plain `import` would discard it, and
    every retry would leave another copy behind, held by its exit handler.
    """
    if (spec := find_spec("sounddevice")) is None or spec.loader is None:
        raise AudioError("The sounddevice package is missing. Reinstall Harken.")
    module = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        if not isinstance(error, getattr(module, "PortAudioError", ())):
            raise AudioError(
                f"Sound is unavailable ({error}). Install PortAudio (on Debian: libportaudio2)."
            ) from error
        _stopped.set()
    sys.modules["sounddevice"] = module


def portaudio(refresh: bool = False) -> Any:
    """The sounddevice module, with PortAudio running. Raises AudioError.

    With `refresh`, PortAudio is restarted so that it finds new devices. Hold `streams_lock` then.
    """
    with _locked_library():
        _silence_c_libraries()
        if not sys.modules.get("sounddevice"):
            _import_sounddevice()
        library = sys.modules["sounddevice"]
        if refresh and not _stopped.is_set():
            _stopped.set()
            with suppress(library.PortAudioError):
                library._terminate()
        if _stopped.is_set():
            try:
                library._initialize()
            except library.PortAudioError as error:
                raise AudioError(
                    f"Sound is unavailable ({error.args[0]}). Check that the sound server runs."
                ) from error
            _stopped.clear()
        return library


def _devices(kind: str) -> list[dict[str, Any]]:
    with _locked_library():
        return [device for device in portaudio().query_devices() if device[f"max_{kind}_channels"]]


def microphones() -> list[str]:
    return list(dict.fromkeys(device["name"] for device in _devices("input")))


def find_device(kind: str, name: str = "") -> dict[str, Any]:
    """The "input" or "output" device with this name, or the system's default."""
    library, noun = portaudio(), "microphone" if kind == "input" else "speaker"
    if name:
        for device in sorted(_devices(kind), key=lambda device: device["name"] != name):
            if name.lower() in device["name"].lower():
                return dict(device)
        raise AudioError(f"The {noun} '{name}' is not connected. Plug it in, or choose another.")
    try:
        with _locked_library():
            return dict(library.query_devices(kind=kind))
    except (library.PortAudioError, ValueError) as error:
        raise AudioError(f"No {noun} was found. Connect one, or try 'harken demo'.") from error


def require_a_microphone(name: str) -> None:
    """Raise AudioError unless this one is there, or the default one can stand in for it."""
    try:
        find_device("input")
    except AudioError:
        find_device("input", name)
