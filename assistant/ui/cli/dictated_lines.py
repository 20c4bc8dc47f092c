"""How `listen` prints dictation: live words on a terminal, and final stops for a recording."""

import shutil
import sys
from dataclasses import replace

from assistant.skill_api.dictating import STOP_BECOMES
from assistant.skill_api.messages import Finished
from assistant.support.messages.events import Event, InputLevel, PartlyHeard, View
from assistant.ui.live_words import last_words


class LiveLine:
    """Shows the words so far on standard error, and wipes them before anything else is printed."""

    def __init__(self, view: View) -> None:
        self._view, self._shown = view, ""

    def __call__(self, event: Event) -> None:
        if isinstance(event, InputLevel):
            return self._view(event)
        text = event.text if isinstance(event, PartlyHeard) else self._shown
        self._show("")
        self._view(event)
        return self._show(text)

    def _show(self, text: str) -> None:
        if text or self._shown:
            line = last_words(text, shutil.get_terminal_size().columns - 1)
            print(f"\r{' ' * len(self._shown)}\r{line}", end="", file=sys.stderr, flush=True)
            self._shown = line


class SettledStops:
    """Holds each result back until the next, which may take back the full stop of its text.

    No one waits on a recording, so its results can show the text as it finally stands.
    """

    def __init__(self, view: View) -> None:
        self._view = view
        self._held: list[Finished] = []  # A phrase with a full stop, and any refusals after it.

    def __call__(self, event: Event) -> None:
        if not isinstance(event, Finished):
            return self._view(event)
        commands = event.result.commands
        if self._held and commands and (mark := commands[0].slots.get(STOP_BECOMES)) is not None:
            self._held[0] = _with_ending(self._held[0], str(mark))
        if commands:
            self.close()
        self._held.append(event)
        return None if _ends_in_stop(self._held[0]) else self.close()

    def close(self) -> None:
        held, self._held = self._held, []
        for event in held:
            self._view(event)


def _ends_in_stop(event: Finished) -> bool:
    last = event.result.commands[-1:]
    return event.has_text and any(str(each.slots.get("text")).endswith(".") for each in last)


def _with_ending(event: Finished, mark: str) -> Finished:
    *earlier, last = event.result.commands
    slots = {**last.slots, "text": str(last.slots["text"])[:-1] + mark}
    commands = (*earlier, replace(last, slots=slots))
    return replace(event, result=replace(event.result, commands=commands))
