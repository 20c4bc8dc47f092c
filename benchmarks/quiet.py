"""What the running program costs in a quiet room. It needs Linux and PulseAudio."""

import os
import pty
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from assistant import HarkenError
from assistant.speaker.profiles.settings import save_settings
from assistant.support.units import SAMPLE_RATE, Floats
from benchmarks.data import Data
from benchmarks.scoring import header, row
from benchmarks.speed import HARKEN, resident_mb

_SETTLING_SECONDS, _SECONDS = 25, 60
_RUNS = {
    "`harken listen`": ["listen"],
    "`harken listen --awake`": ["listen", "--awake"],
    "`harken`, at 80 by 24": [],
}


@contextmanager
def _running(*command: str | Path, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    options = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL) | options
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def _room(speech: Floats) -> Iterator[dict[str, str]]:
    """Yields the environment of a sound server whose microphone hears speech, then a faint hiss."""
    if not shutil.which("pulseaudio"):
        raise HarkenError("it needs PulseAudio. Install pulseaudio.")
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"XDG_RUNTIME_DIR": folder, "PULSE_SERVER": f"{folder}/pulse/native"}
        length, start = (_SETTLING_SECONDS + _SECONDS + 5) * SAMPLE_RATE, 5 * SAMPLE_RATE
        sound = np.random.default_rng(0).normal(0, 1e-3, length)
        sound[start : start + len(speech)] += speech
        soundfile.write(file := Path(folder) / "room.wav", sound, SAMPLE_RATE)
        modules = "module-native-protocol-unix", "module-null-sink rate=48000"
        server = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1"]
        with _running(*server, *(f"--load={module}" for module in modules), env=env):
            time.sleep(2)
            with _running("paplay", file, env=env):
                yield env


@contextmanager
def _terminal() -> Iterator[int]:
    """A pseudo-terminal whose output is thrown away."""
    ours, theirs = pty.openpty()

    def drain() -> None:
        with suppress(OSError), open(ours, "rb", buffering=0) as screen:
            while screen.read(1 << 16):
                pass

    threading.Thread(target=drain, daemon=True).start()
    try:
        yield theirs
    finally:
        os.close(theirs)


def _cpu_seconds(pid: int) -> float:
    """Of all its threads, from the clock that Linux keeps for each process."""
    return time.clock_gettime(~pid << 3 | 2)


def quiet(data: Data) -> None:
    """Run it alone: other work empties the caches, and so makes each wake-up dearer."""
    if sys.platform != "linux":
        raise HarkenError("it reads Linux's process clocks.")
    save_settings(set_up=True)
    subprocess.run([*HARKEN, "listen", "--input", "-", "--dry-run"], input=bytes(32000), check=True)
    header("A quiet room", "Share of a core", "Resident memory")
    for name, arguments in _RUNS.items():
        with _room(data.orders[0].samples) as env, _terminal() as terminal:
            streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
            env |= {"COLUMNS": "80", "LINES": "24"}
            with _running(*HARKEN, *arguments, "--dry-run", env=env, **streams) as harken:
                time.sleep(_SETTLING_SECONDS)
                listing = ["pactl", "list", "short", "source-outputs"]
                if not subprocess.check_output(listing, env=env):
                    raise HarkenError("Harken did not open the microphone. Run 'harken doctor'.")
                before = _cpu_seconds(harken.pid)
                time.sleep(_SECONDS)
                share = (_cpu_seconds(harken.pid) - before) / _SECONDS
                row(name, f"{share:.2%}", f"{resident_mb(harken.pid):.0f} MB")
