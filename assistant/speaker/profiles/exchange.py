"""Enrolled words as one zip file of JSON and FLAC. Nothing in it is unpacked to disk or run."""

import io
import json
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

import soundfile

from assistant.language.lexicon.words import split_words
from assistant.speaker.profiles.profile import Contents, Profile, Word
from assistant.support.errors import HarkenError
from assistant.support.storage import FORMAT
from assistant.support.textfiles import write_atomically
from assistant.support.units import SAMPLE_RATE, Floats

MAX_TAKE_SECONDS = 10
_MAX_MEMBER_BYTES, _MAX_TAKES = 2 << 20, 3000
_EXPORTED = ("words", "written_forms")


def export_words(profile: Profile, path: Path) -> int:
    if path.exists():
        raise HarkenError(f"{path} exists. Name a new file, or remove it first.")
    stored, words, file = profile.read().words, [], io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        sounds = {take: profile.take(take) for word in stored for take in word.takes}
        for take, samples in sounds.items():
            if samples is not None:
                soundfile.write(flac := io.BytesIO(), samples, SAMPLE_RATE, format="FLAC")
                archive.writestr(f"{take}.flac", flac.getvalue())
        for word in stored:
            takes = tuple(take for take in word.takes if sounds.get(take) is not None)
            words.append(replace(word, takes=takes))
        data = Contents(tuple(words)).to_json()
        document = {"format": FORMAT} | {key: data[key] for key in _EXPORTED}
        archive.writestr("words.json", json.dumps(document, indent=1))
    write_atomically(path, file.getvalue())
    return len(words)


def import_words(profile: Profile, path: Path) -> tuple[list[str], list[str]]:
    """Return the spellings that were added, and those left alone because the profile has them."""
    try:
        with zipfile.ZipFile(path) as archive:
            document = json.loads(_member(archive, "words.json"))
            if document["format"] > FORMAT:
                raise HarkenError(f"{path} is from a newer Harken. Upgrade to import it.")
            offered = Contents.from_json(
                {"words": document["words"], "written_forms": document.get("written_forms", {})}
            )
            if len(offered.takes()) > _MAX_TAKES:
                raise ValueError("too many takes")
            held = {take: profile.hold_take(_sound(archive, take)) for take in offered.takes()}
    except OSError as error:
        raise HarkenError(f"{path}: {error.strerror or error}. Check the path.") from error
    except (zipfile.BadZipFile, zlib.error, RuntimeError, KeyError, TypeError, ValueError) as error:
        raise HarkenError(f"{path} is damaged or not from 'harken words export'.") from error
    known = {word.spelling for word in profile.read().words}
    words: list[Word] = [
        replace(word, spelling=spelling, takes=tuple(held[take] for take in word.takes))
        for word in offered.words
        if (spelling := " ".join(split_words(word.spelling)))
    ]
    new = [word for word in words if word.spelling not in known]
    profile.change(lambda contents: contents.with_words(new))
    return [word.spelling for word in new], [w.spelling for w in words if w.spelling in known]


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(_MAX_MEMBER_BYTES)


def _sound(archive: zipfile.ZipFile, take: str) -> Floats:
    with soundfile.SoundFile(io.BytesIO(_member(archive, f"{take}.flac"))) as file:
        if (file.samplerate, file.channels, file.format) != (SAMPLE_RATE, 1, "FLAC"):
            raise ValueError("not a take")
        samples: Floats = file.read(MAX_TAKE_SECONDS * SAMPLE_RATE, dtype="float32")
        return samples
