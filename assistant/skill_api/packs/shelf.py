"""Finds the packs and the user's bindings, and reads each again when it has changed."""

import threading
from dataclasses import dataclass, field
from pathlib import Path

from assistant.skill_api.catalogue import LoadedPacks
from assistant.skill_api.packs.cache import cache_file, read_built_in
from assistant.skill_api.packs.reading import read_pack
from assistant.skill_api.packs.skills import PackSkill, pack_skills
from assistant.support.errors import HarkenError
from assistant.support.paths import builtin_folder, files_in
from assistant.support.textfiles import read_toml

BINDINGS_FILE, PHRASE_GRAMMAR = "bindings.toml", "bindings.lark"


@dataclass
class _File:
    stamp: object = None
    skills: list[PackSkill] | None = None  # its last good form
    problems: list[str] = field(default_factory=list)


class PackShelf:
    """Any thread may use it. A broken file keeps its last good form."""

    def __init__(self, user_folder: Path | None) -> None:
        self._user_folder, self._lock = user_folder, threading.Lock()
        self._built_in = files_in(builtin_folder() / "skills" / "packs", ".toml")
        self._files: dict[Path, _File] = {}
        self._stamps: object = None
        self._loaded = LoadedPacks()

    def load(self) -> LoadedPacks:
        """It gives the same object as before if no file has changed."""
        with self._lock:
            own, grammar = self._users_files(), self._phrase_grammar()
            stamps = {path: (_stamp(path), _stamp(grammar)) for path in own}
            if stamps == self._stamps:
                return self._loaded
            self._stamps = stamps
            files = {path: self._read(path, stamps[path], grammar) for path in own}
            replaced = {
                path.name.lower() for path, file in files.items() if file.skills is not None
            }
            for path in self._built_in:
                if path.name not in replaced:
                    files[path] = self._read(path, path, grammar)
            self._files = files
            skills = [skill for file in files.values() for skill in file.skills or ()]
            skills.sort(key=lambda skill: skill.context.narrowness, reverse=True)
            problems = [problem for file in files.values() for problem in file.problems]
            own_stamps = tuple(
                (path.name, stamps[path]) for path in own if not files[path].problems
            )
            self._loaded = LoadedPacks(tuple(skills), tuple(problems), own_stamps)
            return self._loaded

    def _users_files(self) -> list[Path]:
        if not (folder := self._user_folder):
            return []
        is_taken = (
            folder / "skills" / "bindings.py"
        ).is_file()  # That skill reads the file itself.
        bindings = [folder / BINDINGS_FILE] * ((folder / BINDINGS_FILE).is_file() and not is_taken)
        packs = folder / "packs", folder / "skills" / "packs"
        return [*bindings, *(path for each in packs for path in files_in(each, ".toml"))]

    def _phrase_grammar(self) -> Path:
        own = self._user_folder and self._user_folder / "grammars" / PHRASE_GRAMMAR
        return own if own and own.is_file() else builtin_folder() / "grammars" / PHRASE_GRAMMAR

    def _read(self, path: Path, stamp: object, grammar: Path) -> _File:
        before = self._files.get(path, _File())
        if before.stamp == stamp:
            return before
        is_users, is_bindings = path not in self._built_in, path.parent == self._user_folder
        try:
            name = path.name if is_bindings else str(path)
            if kept := None if is_users else cache_file(path):
                pack = read_built_in(path, kept)
            else:
                pack = read_pack(read_toml(path), name, is_bindings=is_bindings)
            skills = pack_skills(pack, path, grammar, kept)
            for skill in skills * is_users:
                skill.is_users = True
                _ = skill.grammar.graph  # A grammar that is too large is a fault of the file.
        except HarkenError as error:
            return _File(stamp, before.skills, [str(error)])
        return _File(stamp, skills)


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return path, status.st_mtime_ns, status.st_size
