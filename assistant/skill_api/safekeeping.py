"""Looks after what commands leave behind: held text, pressed buttons and keys, and numbers."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from assistant.desktop.focus import Focus, Place
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.ongoing import ModalSkill
from assistant.skill_api.services import SkillServices
from assistant.skill_api.sight import Sight
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Holding, Mode, Replied, View

_RELEASE_SECONDS = 0.5  # The engine waits no longer for a desktop that hangs.
_RETRY_SECONDS = 5.0


def _briefly(action: Callable[[], None]) -> None:
    def attempt() -> None:
        with suppress(HarkenError):
            action()

    (thread := threading.Thread(target=attempt, daemon=True)).start()
    thread.join(_RELEASE_SECONDS)


class Safekeeping:
    """It lives on the engine's thread."""

    def __init__(self, services: SkillServices, sight: Sight, emit: View) -> None:
        self._inputs, self._desktop = services.inputs, services.desktop
        self._ongoing, self._sight, self._emit = services.ongoing, sight, emit
        self._holding, self.mode = Holding(""), Mode.ASLEEP
        self._next_release = 0.0
        self.release_buttons()  # Harken may have been killed while it held one down.

    def follow_mode(self, mode: Mode) -> None:
        self.mode = self._ongoing.mode = mode
        self._ongoing.is_microphone_off &= mode in (Mode.ASLEEP, Mode.MUTED)
        if mode is not Mode.AWAKE:
            self._ongoing.limit = None
        if mode is Mode.DICTATING:
            self._inputs.dictating_into = None
        elif mode is not Mode.AWAKE:
            self.release_buttons()

    def release_buttons(self) -> None:
        """Let go of the keys too, and stop any scrolling."""
        self._ongoing.stop_moving()
        if self._inputs.buttons_down:
            _briefly(partial(self._inputs.release_buttons, self._desktop.pointer))
        if self._inputs.keys.down:
            _briefly(partial(self._inputs.keys.release, self._desktop.keyboard))

    def end_limited_mode(self) -> None:
        self._ongoing.limit = None

    def _release_lapsed_keys(self, focus: Focus) -> None:
        keys, now = self._inputs.keys, time.monotonic()
        lapsed = keys.lapsed(focus.window.id if focus.window else "", focus.seen_at)
        if lapsed and now > self._next_release:
            _briefly(partial(keys.release, self._desktop.keyboard, *lapsed))
            if set(lapsed) & set(keys.down):
                self._next_release = now + _RETRY_SECONDS
            else:
                self._emit(Replied("I let go of the held key.", aloud=False, unprompted=True))

    @property
    def is_locked(self) -> bool:
        return self._holding.is_locked

    def review(self, catalogue: Catalogue) -> None:
        """Tell the views of the held text, and clear the screen if it has been locked."""
        held, focus = self._inputs.held, self._sight.focus
        is_locked = focus.place is Place.LOCKED
        self._release_lapsed_keys(focus)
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
