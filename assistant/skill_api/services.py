"""What all skills share: the desktop, the clock, the settings and stored data."""

import threading
from functools import partial
from typing import Any

from assistant.desktop.detect import detect_desktop
from assistant.desktop.inputs import Inputs
from assistant.desktop.pretend import pretend_desktop
from assistant.recognition.bundle import ModelBundle
from assistant.skill_api.ongoing import Ongoing
from assistant.speaker.profiles.profile import Profile
from assistant.speaker.profiles.settings import Settings
from assistant.support.clock import Clock
from assistant.support.messages.events import Notice
from assistant.support.messages.requests import Inbox, Publish
from assistant.support.paths import user_folder
from assistant.support.storage import Store


class SkillServices:
    """Skills use it from their own threads. It holds nothing of the engine but its inbox."""

    def __init__(
        self,
        inbox: Inbox,
        profile: Profile,
        clock: Clock,
        dry_run: bool,
        user_files: bool,
        window: str = "",
    ) -> None:
        """In a dry run, `window` is the "APP:TITLE" that is in front."""
        self.send, self.profile, self.clock = inbox.send, profile, clock
        self.user_files, self.models = user_files, ModelBundle.load(inbox.report)
        self.desktop, self.is_dry_run = detect_desktop(), dry_run
        if dry_run:
            installed = self.desktop.programs.installed() if user_files else []
            self.desktop = pretend_desktop(self.note_dry_run, installed, window)
        self.settings = Settings()  # The engine replaces it whole.
        self.inputs = Inputs(user_folder() if user_files and not dry_run else None)
        self.ongoing = Ongoing(self.inputs.keys)
        self.memory: dict[str, Any] = {}
        self._new_store = partial(Store, report=inbox.report, persist=not dry_run)
        self._stores: dict[str, Store] = {}
        self._stores_lock = threading.Lock()

    def store(self, skill_name: str) -> Store:
        with self._stores_lock:
            if skill_name not in self._stores:
                path = user_folder() / "data" / f"{skill_name}.json"
                self._stores[skill_name] = self._new_store(path if self.user_files else None)
            return self._stores[skill_name]

    def note_dry_run(self, action: str) -> None:
        self.send(Publish(Notice(f"Dry run: {action}", problem=False)))
