"""Reads skills, grammars and vocabulary from the built-in folder and the user's."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from assistant.language.grammar.grammar import Grammar
from assistant.language.lexicon.lexicon import Lexicon
from assistant.skill_api import mode_phrases
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.importing import (
    ImportBlocked,
    describe_failure,
    import_skills,
    import_users_skills,
)
from assistant.skill_api.packs.shelf import PHRASE_GRAMMAR, PackShelf
from assistant.skill_api.skill import LoadedSkill, Skill, give_way
from assistant.speaker.profiles.profile import Profile
from assistant.support.errors import HarkenError
from assistant.support.paths import builtin_folder, files_in, user_folder, vocabulary_files
from assistant.support.textfiles import read_text

T = TypeVar("T")

_START_RULE = re.compile(r"^\s*[?!]?start\b[.\d\s]*:", re.MULTILINE)


class SkillLoader:
    """A user's file replaces the built-in one of its name. A broken file keeps its last good form.

    Only one thread may use a loader at a time.
    """

    def __init__(
        self, replacement: Path | None, user_files: bool, core: Sequence[Skill], profile: Profile
    ) -> None:
        """`replacement` is the file of `--grammar`, and `core` holds Harken's own dialogues."""
        self._replacement, self._core, self._profile = replacement, core, profile
        self._roots = [user_folder(), builtin_folder()] if user_files else [builtin_folder()]
        self._good: dict[tuple[str, Path], tuple[object, object]] = {}
        self._lexicon = Lexicon(files_in(builtin_folder() / "vocab", ".txt"))
        self._vocabulary_stamp: object = None
        self._problems: list[str] = []
        self._changed: list[str] = []
        self._blocked: dict[Path, tuple[object, str]] = {}
        self._shelf = PackShelf(user_folder() if user_files else None)
        self._pack_versions: tuple[tuple[str, object], ...] = ()
        self._modes = Grammar.load(builtin_folder() / "grammars" / mode_phrases.GRAMMAR_FILE)
        if replacement:  # It has no last good form to fall back on, so its faults are raised.
            self._reload_vocabulary()
            grammar = Grammar.load(replacement)
            grammar.check_words(self._lexicon, self._learned_spellings())
            self._good["grammar", replacement] = self._stamp(replacement), grammar

    def load(self) -> Catalogue:
        """Read the files that have changed since the last call, and keep the rest."""
        self._problems, self._changed = [], []
        self._reload_vocabulary()
        found = self._skills()
        found += [(skill, builtin_folder() / "skills" / skill.name) for skill in self._core]
        bound = [(loaded, path) for skill, path in found if (loaded := self._bind(skill, path))]
        for loaded, path in bound:
            loaded.is_users = path.parent != builtin_folder() / "skills"
        skills = tuple(loaded for loaded, _ in bound)
        owned = {Path(loaded.skill.grammar).name for loaded in skills}
        owned |= {mode_phrases.GRAMMAR_FILE, PHRASE_GRAMMAR}
        paths = [path for path in self._grammar_files() if path.name not in owned]
        paths = [self._replacement] if self._replacement else list(filter(self._has_start, paths))
        plain_grammars = tuple(filter(None, map(self._grammar, paths)))
        before, self._pack_versions = self._pack_versions, self._shelf.load().versions
        self._changed += [each[0] for each in self._pack_versions if each not in before]
        return Catalogue(
            skills,
            plain_grammars,
            self._modes,
            self._lexicon,
            replaced=self._replacement is not None,
            changed_files=tuple(self._changed),
            problems=tuple(self._problems),
            load_packs=self._shelf.load,
        ).with_current_packs()

    def _skills(self) -> list[tuple[Skill, Path]]:
        """Each skill with its file, the user's first. A file that never loaded replaces nothing."""
        found: list[tuple[Skill, Path]] = []
        users: dict[str, Sequence[Skill]] = {}
        for path in (p for root in self._roots for p in files_in(root / "skills", ".py")):
            skills = self._keep("skill", path, _stamp(path), partial(self._import, path))
            if skills is None:
                continue
            if (own := users.setdefault(path.name, skills)) is not skills:
                skills = give_way(skills, own)
            found += [(skill, path) for skill in skills]
        return found

    def _import(self, path: Path) -> Sequence[Skill]:
        """A file that has blocked is not waited for again until it changes."""
        if path.parent == builtin_folder() / "skills":
            return import_skills(path, prefix="harken_built_in_")
        stamp = _stamp(path)
        if path in self._blocked and self._blocked[path][0] == stamp:
            raise ImportBlocked(self._blocked[path][1])
        try:
            return import_users_skills(path)
        except ImportBlocked as error:
            self._blocked[path] = stamp, str(error)
            raise

    def _learned_spellings(self) -> list[str]:
        try:
            return [word.spelling for word in self._profile.read().words]
        except HarkenError:  # It is reported when the voice is loaded.
            return []

    def _grammar_files(self) -> list[Path]:
        found: dict[str, Path] = {}
        for path in (p for root in self._roots for p in files_in(root / "grammars", ".lark")):
            found.setdefault(path.name, path)
        return list(found.values())

    def _reload_vocabulary(self) -> None:
        paths = [p for p in vocabulary_files() if p.parent.parent in self._roots]
        if (stamp := list(map(_stamp, paths))) != self._vocabulary_stamp:
            try:
                self._lexicon, self._vocabulary_stamp = Lexicon(paths), stamp
                self._changed.append("the vocabulary")
            except HarkenError as error:
                self._problems.append(str(error))

    def _bind(self, skill: Skill, path: Path) -> LoadedSkill | None:
        if _START_RULE.search(str(skill.grammar)):
            return self._bind_to_own_text(skill, path)
        places = [path.parent, *(root / "grammars" for root in self._roots)]
        files = [place / skill.grammar for place in places if (place / skill.grammar).is_file()]
        if not files:
            self._problems.append(f"{path}: no grammar '{skill.grammar}'. Put it in {places[1]}.")
        for file in files:
            if grammar := self._grammar(file):
                key = path.with_name(f"{path.name}:{skill.grammar}")
                bind = partial(LoadedSkill, skill, grammar)
                if loaded := self._keep("binding", key, (skill, grammar), bind):
                    return loaded
        return None

    def _bind_to_own_text(self, skill: Skill, path: Path) -> LoadedSkill | None:
        source = path.with_name(f"{path.name} (grammar {skill._number})")

        def bind() -> LoadedSkill:
            grammar = Grammar(skill.grammar, str(source), path.parent)
            grammar.check_words(self._lexicon, self._learned_spellings())
            return LoadedSkill(skill, grammar)

        return self._keep("binding", source, (skill, self._stamp(path)), bind)

    def _has_start(self, path: Path) -> bool:
        """A file without a start rule is a library for others to import."""
        try:
            return ("grammar", path) in self._good or bool(_START_RULE.search(read_text(path)))
        except HarkenError:
            return True  # Loading it will then report the fault.

    def _grammar(self, path: Path) -> Grammar | None:
        def load() -> Grammar:
            grammar = Grammar.load(path)
            if builtin_folder() / "grammars" != path.parent:
                grammar.check_words(self._lexicon, self._learned_spellings())
            return grammar

        return self._keep("grammar", path, self._stamp(path), load)

    def _stamp(self, path: Path) -> object:
        """A value that changes with the grammar, and with any file that it might import."""
        if path.parent == builtin_folder() / "grammars":
            return _stamp(path)
        folders = path.parent, self._roots[0] / "grammars"
        return [_stamp(path), *(_stamp(p) for f in folders for p in files_in(f, ".lark"))]

    def _keep(self, kind: str, path: Path, stamp: object, load: Callable[[], T]) -> T | None:
        """Load again if the stamp has changed. After a failure, give the last good value."""
        old_stamp, value = self._good.get((kind, path), (None, None))
        if stamp != old_stamp or value is None:
            try:
                value = load()
                self._good[kind, path] = stamp, value
                self._changed += [path.name] * (kind != "binding")
            except (Exception, SystemExit) as error:
                plain = isinstance(error, ImportBlocked if kind == "skill" else HarkenError)
                self._problems.append(str(error) if plain else describe_failure(error, str(path)))
        return value  # type: ignore[return-value]


def _stamp(path: Path) -> object:
    try:
        return path, path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return None
