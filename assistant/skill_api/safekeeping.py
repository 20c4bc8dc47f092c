"""Looks after what commands leave behind: held text, a pressed button, and numbered controls."""

import threading
from contextlib import suppress

from assistant.desktop.focus import Place
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.ongoing import ModalSkill
from assistant.skill_api.services import SkillServices
from assistant.skill_api.sight import Sight
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Holding, Mode, View

_RELEASE_SECONDS = 0.5  # The engine waits no longer for a desktop that hangs.


class Safekeeping:
    """It lives on the engine's thread."""

    def __init__(self, services: SkillServices, sight: Sight, emit: View) -> None:
        self._inputs, self._desktop = services.inputs, services.desktop
        self._ongoing, self._sight, self._emit = services.ongoing, sight, emit
        self._holding, self.mode = Holding(""), Mode.ASLEEP
        self.release_buttons()  # Harken may have been killed while it held one down.

    def follow_mode(self, mode: Mode) -> None:
        self.mode = mode
        if mode is Mode.DICTATING:
            self._inputs.dictating_into = None
        elif mode is not Mode.AWAKE:
            self.release_buttons()

    def release_buttons(self) -> None:
        if self._inputs.buttons_down:
            pointer = [self._desktop.pointer]
            thread = threading.Thread(
                target=self._inputs.release_buttons, args=pointer, daemon=True
            )
            thread.start()
            thread.join(_RELEASE_SECONDS)

    @property
    def is_locked(self) -> bool:
        return self._holding.is_locked

    def review(self, catalogue: Catalogue) -> None:
        """Tell the views of the held text, and clear the screen if it has been locked."""
        held, focus = self._inputs.held, self._sight.focus
        is_locked = focus.place is Place.LOCKED
        for loaded in catalogue.held_text_skills():
            loaded.skill.active = bool(held.phrases)
        for skill in (loaded.skill for loaded in catalogue.skills):
            if isinstance(skill, ModalSkill):
                skill.active = bool(skill.condition(self._ongoing))
        if is_locked and not self._holding.is_locked:
            self.release_buttons()
            with suppress(HarkenError):
                self._desktop.overlay.hide()
        self._inputs.note_window(focus.window)
        must_see_lock = bool(held.phrases) or self._ongoing.can_be_steered
        self._sight.poll(must_see_lock or is_locked or self.mode is Mode.DICTATING)
        if (holding := Holding("" if is_locked else str(held), is_locked)) != self._holding:
            self._holding = holding
            self._emit(holding)
