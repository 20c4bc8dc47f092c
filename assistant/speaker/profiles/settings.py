"""The user's settings, in `settings.toml`."""

import json
import os
import re
import reprlib
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, ClassVar

from assistant.language.lexicon.words import split_words
from assistant.recognition.policy.verdict import DEFAULT_CAUTION
from assistant.speaker.profiles.settings_text import Salvaged, salvage, with_line
from assistant.support.errors import HarkenError
from assistant.support.paths import user_folder
from assistant.support.storage import locked
from assistant.support.textfiles import (
    decode_text,
    parse_toml,
    read_bytes,
    read_text,
    write_atomically,
)

CAPTION_PLACES = (
    *(f"{edge}{side}" for edge in ("bottom", "top") for side in ("", " left", " right")),
    "off",
)
WORDS_PER_MINUTE_RANGE = 80, 400
_RANGES = {
    "caution": (0.05, 0.99),
    "words_per_minute": WORDS_PER_MINUTE_RANGE,
    "doze_minutes": (0, 1440),
}
_MAX_NAME_WORDS, _MAX_NAME_CHARACTERS = 4, 40
_MAX_WARNINGS, _MAX_FILE_BYTES = 8, 1 << 20


@dataclass(frozen=True)
class Settings:
    name: str = "computer"
    microphone: str = ""  # the system's default
    caution: float = DEFAULT_CAUTION
    speak_replies: bool = True
    words_per_minute: int = 175
    doze_minutes: float = 10.0  # 0 is never
    voice: str = "auto"  # the natural voice once it is installed, or "system"
    learn_from_use: bool = False  # consent to keep the sound of commands whose words are certain
    learn_room: bool = False  # keep training the gate, and following the vocal tract's length
    whisper: str = "auto"  # "off", a size, or the folder of a CTranslate2 model
    web_search: str = "https://duckduckgo.com/?q=%s"  # "%s" stands for the words
    caption: str = "bottom"  # where it is on the screen, or "off"
    sounds: bool = True  # tones for waking, refusing and sleeping
    theme: str = "textual-dark"
    set_up: bool = False  # whether the first-run guide has been seen
    transcriber: str = "whisper"  # the model that writes free text down
    auto_punctuation: bool = True  # dictation keeps the commas and full stops that were not said

    # It is no setting, and is heard under any name and caution.
    rescue_phrase: ClassVar[str] = "computer, reset your hearing"

    def changed(self, **changes: Any) -> "Settings":
        """A copy with checked changes. Raises HarkenError."""
        for key, value in changes.items():
            if key not in vars(self):
                raise HarkenError(f"'{key}' is no setting. Use {', '.join(vars(self))}.")
            kind = type(getattr(self, key))
            if type(value) is not kind and (kind, type(value)) != (float, int):
                wanted = {str: "text in quotes", bool: "true or false", int: "a whole number"}
                given = reprlib.repr(value)
                raise HarkenError(f"{key} must be {wanted.get(kind, 'a number')}, not {given}.")
            if isinstance(value, str) and re.search(r"[\x00-\x08\ufffd]", value):
                raise HarkenError(f"{key} must be plain text.")
            if key in _RANGES and not _RANGES[key][0] <= value <= _RANGES[key][1]:
                raise HarkenError("{} must be from {} to {}.".format(key, *_RANGES[key]))
        settings = replace(self, **changes)
        caption, voice = (" ".join(x.lower().split()) for x in (settings.caption, settings.voice))
        settings = replace(settings, caption=caption, voice=voice)
        if not any(letter.isalpha() for word in split_words(settings.name) for letter in word):
            raise HarkenError("name must be a word that can be said.")
        words = split_words(settings.name)
        if len(words) > _MAX_NAME_WORDS or len(settings.name) > _MAX_NAME_CHARACTERS:
            most = f"{_MAX_NAME_WORDS} words and {_MAX_NAME_CHARACTERS} letters"
            raise HarkenError(f"name must have at most {most}.")
        if settings.caption not in CAPTION_PLACES:
            raise HarkenError(f"caption must be one of: {', '.join(CAPTION_PLACES)}.")
        if settings.voice not in ("auto", "system"):
            raise HarkenError("voice must be auto or system.")
        return settings


def settings_path() -> Path:
    return user_folder() / "settings.toml"


def load_settings(in_use: Settings | None = None) -> tuple[Settings, list[str]]:
    """The settings, and a warning for all that was left out. No fault in the file raises.

    A setting that was left out keeps its value of `in_use`, or else has its default.
    """
    path, in_use = settings_path(), in_use or Settings()
    try:
        text = _read_leniently(path)
    except HarkenError as error:
        return in_use, [f"{error} All its settings were left out."]
    try:
        found = Salvaged(parse_toml(text))
    except ValueError:
        found = salvage(text)
    known = [field.name for field in fields(Settings)]
    warnings = [f"{path}:{problem}" for problem in found.problems]
    settings = replace(Settings(), **{k: getattr(in_use, k) for k in found.broken_keys & {*known}})
    if "name" in found.broken_keys - found.values.keys():
        warnings.append(f"Until the line for name is mended, say '{settings.name}'.")
    for key in (key for key in known if key in found.values):
        try:
            settings = settings.changed(**{key: found.values[key]})
        except HarkenError as error:
            settings = replace(settings, **{key: (kept := getattr(in_use, key))})
            warnings.append(f"{path}: {error} It was left out, so {key} is {json.dumps(kept)}.")
    unknown = sorted(set(found.values) - set(known))
    warnings += [f"{path}: '{key}' is no setting. Use {', '.join(known)}." for key in unknown]
    if len(warnings) > _MAX_WARNINGS:
        more = len(warnings) - _MAX_WARNINGS
        warnings[_MAX_WARNINGS:] = [f"{path}: left out {more} more. Mend those above first."]
    return settings, warnings


def save_settings(**changes: Any) -> None:
    """Change these keys, and keep the file's comments, its other keys and its broken lines.

    Raises HarkenError. A file that cannot be read as text is never overwritten.
    """
    import tomlkit

    path = settings_path()
    Settings().changed(**changes)
    with locked(path):
        text = read_text(path) if _exists(path) else ""
        try:
            parse_toml(text)
            document = tomlkit.parse(text)
        except ValueError:
            for key, value in changes.items():
                text = with_line(text, key, tomlkit.dumps({key: value}).strip())
        else:
            spelled = {key.lower(): key for key in document}
            document.update({spelled.get(key, key): value for key, value in changes.items()})
            text = tomlkit.dumps(document)
        write_atomically(path, text.encode())


def _exists(path: Path) -> bool:
    """Raises HarkenError for a folder, or for a pipe, which would never end."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise HarkenError(f"{path} is not a file. Move it away.")
    return os.path.isfile(path)


def _read_leniently(path: Path) -> str:
    """One comment in an unknown encoding must not cost all the settings."""
    data = read_bytes(path) if _exists(path) else b""
    if len(data) > _MAX_FILE_BYTES:
        raise HarkenError(f"{path}: larger than {_MAX_FILE_BYTES >> 20} MB. Shorten it.")
    try:
        return decode_text(data, path)
    except HarkenError:
        lines = data.replace(b"\0", b"").splitlines()
        return "\n".join(line.decode("utf-8-sig", "replace") for line in lines)
