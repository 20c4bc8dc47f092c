"""Reads the user's files again when they are saved, on a thread of its own."""

import threading
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from assistant.runtime.options import Options
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.loader import SkillLoader
from assistant.skill_api.services import SkillServices
from assistant.speaker.learning.requests import UseVoice
from assistant.speaker.profiles.settings import Settings, load_settings, settings_path
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Notice
from assistant.support.messages.requests import Publish, Request
from assistant.support.paths import user_folder

_WATCHED = (".py", ".lark", ".txt", ".dict", ".tsv", ".toml", ".json")


@dataclass(frozen=True)
class FilesReloaded(Request):
    catalogue: Catalogue
    settings: Settings | None = None  # It is None if they have not changed.


class FileWatcher:
    """It takes the loader over from the engine, which from then on only gets new catalogues."""

    def __init__(
        self, loader: SkillLoader, catalogue: Catalogue, services: SkillServices, options: Options
    ) -> None:
        self._loader, self._catalogue = loader, catalogue
        self._profile, self._models, self._send = services.profile, services.models, services.send
        self._folders = [user_folder(), *([options.grammar.parent] if options.grammar else [])]
        self._settings = services.settings  # They are the file's, as last read.
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="watcher", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join(1)

    def _watch(self) -> None:
        import watchfiles

        def relevant(_change: object, name: str) -> bool:
            return name.lower().endswith(_WATCHED) or Path(name).is_dir()

        try:
            user_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            batches = watchfiles.watch(
                *self._folders,
                watch_filter=relevant,
                stop_event=self._stop,
                step=250,
                rust_timeout=1500,
                yield_on_timeout=True,
                raise_interrupt=False,
                ignore_permission_denied=True,
            )
            for number, changes in enumerate(batches):
                if changes or not number:  # The first look catches what was saved during start-up.
                    self._reload_safely({Path(name).name for _, name in changes})
        except (OSError, RuntimeError) as error:
            self._send(Publish(Notice(f"Edits will not reload by themselves: {error}")))

    def _reload_safely(self, names: Collection[str]) -> None:
        """One bad file must not end the reloading of all."""
        try:
            self._reload(names)
        except Exception as error:
            problem = f"Reloading failed ({type(error).__name__}: {error}). Check the last edit."
            self._send(Publish(Notice(problem)))

    def _reload(self, names: Collection[str]) -> None:
        before, self._catalogue = self._catalogue, self._loader.load()
        catalogue, settings, name = self._catalogue, None, self._settings.name
        problems = [
            problem
            for problem in catalogue.problems
            if problem not in before.problems or any(each in problem for each in names)
        ]
        warnings: list[str] = []
        if settings_path().name in names:
            settings, warnings = load_settings(self._settings)
            self._settings = settings
        self._send(FilesReloaded(catalogue, settings))
        try:
            is_renamed = settings and settings.name != name  # The name's sound is checked then.
            if "profile.json" in names or catalogue.lexicon is not before.lexicon or is_renamed:
                self._send(UseVoice.load(self._profile, catalogue.lexicon, self._models))
        except HarkenError as error:
            problems.append(str(error))
        notices = [Notice(f"{problem} The last good version stays in use.") for problem in problems]
        if warnings:  # The caption shows one notice at a time.
            notices.append(Notice(" ".join(warnings)))
        if catalogue.changed_files:
            notices.append(Notice(f"Reloaded {', '.join(catalogue.changed_files)}.", problem=False))
        notices += [Notice(n, problem=False) for n in catalogue.notes() if n not in before.notes()]
        for notice in notices:
            self._send(Publish(notice))
