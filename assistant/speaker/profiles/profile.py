"""A named profile: the recordings that its owner chose to keep, and what they mean.

`profile.json` is the only file that is ever replaced. Takes are named by their content and written
before it mentions them, so that a crash leaves the old profile or the new. Whatever depends on the
acoustic model is in `derived/`, and is made again from the takes when it is missing.
"""

import hashlib
import io
import json
import re
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import soundfile
from safetensors import SafetensorError
from safetensors.numpy import load, save

from assistant.language.lexicon.words import spelling_of, written_form
from assistant.support.errors import HarkenError
from assistant.support.paths import user_folder
from assistant.support.storage import Store, locked, set_aside
from assistant.support.textfiles import write_atomically
from assistant.support.units import SAMPLE_RATE, Floats

WordKind: TypeAlias = Literal["word", "entry", "command", "name"]
_TAKE_ID = re.compile(r"[0-9a-f]{24}")
_KEPT_ADAPTATIONS = 5
_WARPS = 0.5, 2.0  # No voice is outside these.


@dataclass(frozen=True)
class Word:
    """A taught word. `kind` says what it stands for, and `meaning` puts that in words."""

    spelling: str
    takes: tuple[str, ...]
    phones: str = ""  # as last derived; for showing, and in case every take is lost
    kind: WordKind = "word"
    value: str = ""
    list: str = ""
    written: str = ""  # with its capitals, if it has any; `spelling` is in lower case

    @property
    def as_written(self) -> str:
        return self.written or self.spelling

    def written_as(self, text: str) -> "Word":
        """Text with no capitals, or with other letters, leaves the written form as it is."""
        form = written_form(text) if spelling_of(text) == spelling_of(self.spelling) else ""
        return replace(self, written=form or self.written)

    @property
    def meaning(self) -> str:
        return {
            "word": "itself",
            "entry": f"{self.value}, in the list {self.list}",
            "command": f'the command "{self.value}"',
            "name": "the assistant's name",
        }[self.kind]


@dataclass(frozen=True)
class Reading:
    """A stored recording, by its name, and the text that it says."""

    take: str
    text: str


@dataclass(frozen=True)
class Adaptation:
    readings: tuple[Reading, ...]  # what it was learned from
    warp: float


@dataclass(frozen=True)
class Contents:
    """All that `profile.json` holds."""

    words: tuple[Word, ...] = ()
    adaptations: tuple[Adaptation, ...] = ()  # the last is in use
    pending: tuple[Reading, ...] = ()  # kept from everyday use, and not yet learned from

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Contents":
        """Raises KeyError, TypeError or ValueError."""

        def readings(rows: list[dict[str, str]]) -> tuple[Reading, ...]:
            return tuple(Reading(row["take"], str(row["text"])) for row in rows)

        def word(row: dict[str, Any]) -> Word:
            plain = Word(**{**row, "takes": tuple(row["takes"]), "written": ""})
            form = forms.get(plain.spelling)
            return plain.written_as(form) if isinstance(form, str) else plain

        forms = dict(data.get("written_forms", {}))
        contents = cls(
            tuple(map(word, data.get("words", ()))),
            tuple(
                Adaptation(readings(row["readings"]), float(row["warp"]))
                for row in data.get("adaptations", ())
            ),
            readings(data.get("pending", ())),
        )
        texts = [text for w in contents.words for text in (w.spelling, w.phones, w.value, w.list)]
        if not (
            all(map(_TAKE_ID.fullmatch, contents.takes()))
            and all(_WARPS[0] < each.warp < _WARPS[1] for each in contents.adaptations)
            and all(isinstance(text, str) for text in texts)
            and all(word.kind in get_args(WordKind) and word.spelling for word in contents.words)
        ):
            raise ValueError("a field has the wrong form")
        return contents

    def to_json(self) -> dict[str, Any]:
        """The written forms stand apart, since earlier releases refuse a word with a new field."""
        data = asdict(self)
        for row in data["words"]:
            del row["written"]
        return data | {"written_forms": self.written_forms}

    @property
    def written_forms(self) -> dict[str, str]:
        return {word.spelling: word.written for word in self.words if word.written}

    def has_same_voice(self, other: "Contents") -> bool:
        """Whether they differ at most in the readings that wait."""
        return (self.words, self.adaptations) == (other.words, other.adaptations)

    def takes(self) -> set[str]:
        readings = [*self.pending, *(r for a in self.adaptations for r in a.readings)]
        return {take for word in self.words for take in word.takes} | {r.take for r in readings}

    def word(self, spelling: str) -> Word:
        for word in self.words:
            if word.spelling == spelling:
                return word
        raise HarkenError(f"'{spelling}' has not been learned. See 'harken words list'.")

    def word_or_new(self, spelling: str) -> Word:
        """The known word, or a new one that stands for itself. Capitals set its written form."""
        key = spelling_of(spelling)
        known = (word for word in self.words if word.spelling == key)
        return next(known, Word(key, ())).written_as(spelling)

    def with_words(self, added: Sequence[Word] = (), removed: Sequence[str] = ()) -> "Contents":
        gone = {*removed, *(word.spelling for word in added)}
        words = (*(word for word in self.words if word.spelling not in gone), *added)
        return Contents(words, self.adaptations, self.pending)

    def with_adaptation(self, adaptation: Adaptation) -> "Contents":
        pending = tuple(r for r in self.pending if r not in adaptation.readings)
        return Contents(self.words, (*self.adaptations, adaptation)[-_KEPT_ADAPTATIONS:], pending)


class Profile:
    """With `persist` off, it reads what is stored and keeps its changes in memory.

    Several threads may use one at once, and several processes may use one folder.
    """

    def __init__(
        self, name: str | None, report: Callable[[str], None], persist: bool = True
    ) -> None:
        """With no name, it is empty and never stored."""
        if name is not None and not re.fullmatch(r"\w[\w -]{0,39}", name):
            raise HarkenError(f"'{name}' cannot name a profile. Use up to 40 letters and digits.")
        self.name, self.report, self.persist = name, report, persist and name is not None
        self.folder = user_folder() / "profiles" / (name or "").strip().lower()
        self._stores: dict[str, Store] = {}
        self._store = self.store("profile.json", Contents.from_json)
        self.habits = self.store("habits.json", _check_habits)
        self._unsaved: dict[str, bytes] = {}  # takes and derived files that are not on the disk
        self._changing = threading.Lock()

    def store(self, file: str, check: Callable[[dict[str, Any]], object]) -> Store:
        path = self.folder / file if self.name else None
        return self._stores.setdefault(file, Store(path, self.report, self.persist, check))

    def read(self) -> Contents:
        return Contents.from_json(self._store.read())

    def change(self, how: Callable[[Contents], Contents]) -> None:
        """Apply a change whole, and then delete the takes that it let go."""
        with self._changing:
            with self._store.edit() as data:
                before = Contents.from_json(data)
                after = how(before)
                for take in after.takes() & set(self._unsaved) if self.persist else ():
                    self._write(f"takes/{take}.flac", self._unsaved[take])
                data.update(after.to_json())
            if self.persist:
                for take in before.takes() - after.takes():
                    with suppress(OSError):
                        (self.folder / "takes" / f"{take}.flac").unlink()
                for take in after.takes():
                    self._unsaved.pop(take, None)

    def hold_take(self, samples: Floats) -> str:
        """Name a recording. It reaches the disk only when a change refers to it."""
        file = io.BytesIO()
        centred = samples - samples.mean()
        level = 0.9 / max(1e-9, np.abs(centred).max())
        soundfile.write(file, centred * level, SAMPLE_RATE, "PCM_16", format="FLAC")
        take = _name_of(file.getvalue())
        self._unsaved[take] = file.getvalue()
        return take

    def take(self, take: str) -> Floats | None:
        """A recording's samples. One that is missing or damaged is reported, and gives None."""
        path = self.folder / "takes" / f"{take}.flac"
        try:
            data = self._unsaved.get(take) or path.read_bytes()
        except OSError as error:
            self.report(f"{path}: {error.strerror}. The other takes are used.")
            return None
        if _name_of(data) != take:
            self.report(set_aside(path) if self.persist else f"{path} is damaged.")
            return None
        return np.asarray(soundfile.read(io.BytesIO(data), dtype="float32")[0])

    def derived(self, key: str) -> dict[str, Floats] | None:
        try:
            data = self._unsaved.get(key) or (self.folder / "derived" / key).read_bytes()
            arrays = {name: np.array(array) for name, array in load(data).items()}
        except (OSError, SafetensorError):
            return None
        return None if any(np.isnan(array).any() for array in arrays.values()) else arrays

    def keep_derived(self, key: str, arrays: dict[str, Floats]) -> None:
        """Cache arrays that can be made again. If they cannot be written, they stay in memory."""
        data = save({name: np.ascontiguousarray(array) for name, array in arrays.items()})
        if self.persist:
            with suppress(HarkenError):
                return self._write(f"derived/{key}", data)
        self._unsaved[key] = data
        return None

    def drop_derived(self, needed: Callable[[Contents], set[str] | None]) -> None:
        """Delete the derived files that the contents do not need. `None` means "cannot tell".

        The profile is locked from the call of `needed` to the deletion, so no new file is lost.
        """

        def unneeded() -> list[Path]:
            keys, files = needed(self.read()), (self.folder / "derived").glob("[!.]*")
            return [] if keys is None else [path for path in files if path.name not in keys]

        if self.persist and unneeded():  # the lock is slow to take, and seldom needed
            with suppress(HarkenError), locked(self.folder / "profile.json"):
                for path in unneeded():
                    with suppress(OSError):
                        path.unlink()

    def _write(self, name: str, data: bytes) -> None:
        with suppress(OSError):  # the write reports it
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(self.folder / name, data)


def _check_habits(data: dict[str, Any]) -> None:
    """One value that is not finite would spread to every frame, and leave Harken deaf."""
    json.dumps(data, allow_nan=False)


def _name_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]
