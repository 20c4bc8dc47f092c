"""Turns text into speech, with the platform's own voice or a natural one."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from assistant.audio.files import read_file
from assistant.support.children import run_child
from assistant.support.errors import AudioError
from assistant.support.launch import module_command
from assistant.support.units import Floats

DEFAULT_WORDS_PER_MINUTE = 175
TIME_LIMIT_SECONDS = 10.0
_MAX_CHARACTERS = 1000
_CHILD = Path(__file__).with_name("synthesis_child.py")
_REMEDY = "Replies are only shown. On Linux, install espeak-ng."


def synthesise_once(
    text: str, words_per_minute: int = DEFAULT_WORDS_PER_MINUTE, voice: Path | None = None
) -> Floats:
    """`voice` is the folder of a natural voice. If that fails, the platform's own speaks."""
    # Brackets are removed, since Windows voices read <...> as markup, and others read [[...]].
    plain = re.sub(r"[<>\[\]\x00-\x1f]", " ", text[:_MAX_CHARACTERS])
    if voice:
        with suppress(AudioError):
            natural = module_command("assistant.pretrained.piper.voice", str(voice))
            return _speak(natural, plain, words_per_minute)
    return _speak([sys.executable, "-P", str(_CHILD)], plain, words_per_minute)


synthesise = lru_cache(maxsize=64)(
    synthesise_once
)  # Replies recur, and a document's text does not.


def _folder_in_memory() -> str | None:
    """A timer must be heard even when the disk is full."""
    folder = os.environ.get("XDG_RUNTIME_DIR", "")
    return folder if os.access(folder, os.W_OK) else None


def _speak(program: list[str], plain: str, words_per_minute: int) -> Floats:
    try:
        with tempfile.TemporaryDirectory(dir=_folder_in_memory()) as folder:
            target = Path(folder) / "speech.wav"
            command = [*program, str(target), str(words_per_minute)]
            done = run_child(command, plain, TIME_LIMIT_SECONDS)
            if done.returncode:
                cause = done.stderr.strip().rpartition("\n")[2]
                raise AudioError(f"Speech synthesis failed ({cause}). {_REMEDY}")
            return read_file(target)
    except subprocess.TimeoutExpired as error:
        raise AudioError(f"Speech synthesis hung. {_REMEDY}") from error
    except OSError as error:
        raise AudioError(f"Speech synthesis failed ({error.strerror}). {_REMEDY}") from error
