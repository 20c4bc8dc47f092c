"""The checks of `harken doctor`. Each says what it found, or raises HarkenError with the fix."""

import os
import time
from collections.abc import Callable

import numpy as np

from assistant.audio.devices import find_device
from assistant.audio.microphone import CLIPPING_DB, GOOD_PEAK_DB, Microphone
from assistant.audio.synthesis import synthesise
from assistant.desktop import ocr
from assistant.desktop.detect import detect_desktop
from assistant.language.grammar.grammar import Grammar
from assistant.pretrained.cache import install_offer, voice_runtime_error
from assistant.pretrained.choice import choose_voice, choose_whisper, explain_choice
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.recognition.recognizer import Recognizer
from assistant.runtime.offline import all_grammars
from assistant.speaker.profiles.settings import load_settings
from assistant.support.errors import AudioError, HarkenError
from assistant.support.paths import user_folder
from assistant.support.units import Floats
from assistant.support.weights import load_weights, read_weights

_LISTEN_SECONDS = 2.0
_DEAD_DB = -85.0
_PHRASE = "what time is it"


def microphone() -> str:
    device = find_device("input", load_settings()[0].microphone)
    return f"{device['name']}, at {device['default_samplerate']:.0f} Hz"


def level() -> str:
    blocks: list[Floats] = []
    opened = Microphone(load_settings()[0].microphone, lambda block, _: blocks.append(block))
    try:
        deadline = time.monotonic() + 3 * _LISTEN_SECONDS
        while not blocks and time.monotonic() < deadline:
            time.sleep(0.05)
        time.sleep(_LISTEN_SECONDS)
    finally:
        opened.close()
    peak_db = 20 * np.log10(max((np.ptp(block) / 2 for block in blocks), default=0) + 1e-9)
    if peak_db < _DEAD_DB:
        raise AudioError("The microphone gives only silence. Unmute it, or allow access to it.")
    if peak_db > CLIPPING_DB:
        raise AudioError("The microphone is clipping. Turn it down in the system's settings.")
    return f"peaks at {peak_db:.0f} dB; speech should reach {GOOD_PEAK_DB:.0f} or more"


def speaker() -> str:
    return str(find_device("output")["name"])


def voice() -> str:
    synthesise(_PHRASE)
    if not choose_voice(load_settings()[0].voice):
        return "speech synthesis works; 'harken models install voice' gives a natural voice"
    if lack := voice_runtime_error():
        raise HarkenError(lack)
    return "speech synthesis works, with the natural voice"


def model() -> str:
    load_weights("letter-to-sound")
    recognizer = Recognizer(Grammar(f'start: "{_PHRASE}" -> time | "what day is it" -> date'))
    recognizer.warm_up()
    read_weights(recognizer.models.paths["phonetics"])
    try:
        sound = synthesise(_PHRASE)
    except AudioError:
        return "it loads; there is no voice to try it with"
    if recognizer.recognize(sound).text != _PHRASE:
        raise HarkenError("It misheard a test phrase. Reinstall Harken.")
    return f"it understands a test phrase (models {recognizer.models.fingerprint})"


def whisper() -> str:
    """Harken works without it, so its absence is an offer and no fault."""
    if not (choice := choose_whisper(setting := load_settings()[0].whisper)):
        return install_offer() or "not in use"
    with WhisperWorker(choice) as worker:
        device = "GPU" if worker.warm_up().result() == "cuda" else "CPU"
    return f"{choice.name}, on the {device}; {explain_choice(setting, choice)}"


def windows() -> str:
    return detect_desktop().windows.check()


def screen_text() -> str:
    return f"{ocr.check()}, with pictures from {detect_desktop().camera.check()}"


def files() -> str:
    problems: list[str] = []
    all_grammars(problems.append)
    folder = user_folder()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        problems.append(f"{nearest} cannot be written. Mend its permissions, or set HARKEN_HOME.")
    if problems:
        raise HarkenError(" ".join(problems))
    return str(folder)


OPTIONAL = (
    "controls",
    "screen text",
)  # Harken works without these, so their faults are only noted.
CHECKS: dict[str, Callable[[], str]] = {
    **{check.__name__: check for check in (microphone, level, speaker, voice, model, whisper)},
    "keys": lambda: detect_desktop().keyboard.check(),
    "pointer": lambda: detect_desktop().pointer.check(),
    "windows": windows,
    "controls": lambda: detect_desktop().controls.check(),
    "screen text": screen_text,
    "grid": lambda: detect_desktop().overlay.check(),
    "volume": lambda: detect_desktop().volume.check(),
    "files": files,
}
