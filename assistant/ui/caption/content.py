"""Decides what the caption says, from the engine's events."""

import time
from dataclasses import dataclass, replace

from assistant.desktop.held import ADVICE
from assistant.recognition.paths import SPEAKING
from assistant.skill_api.messages import Finished, Heard
from assistant.support.messages.events import (
    DownloadOffered,
    Event,
    Holding,
    Mode,
    Notice,
    PartlyHeard,
    Replied,
    ShowYourself,
    Status,
    Working,
)
from assistant.support.outcome import Outcome
from assistant.support.textfiles import printable
from assistant.support.units import Seconds
from assistant.ui.live_words import last_words
from assistant.ui.marks import marked

_LEAST_SECONDS, _MOST_SECONDS, _CHARACTERS_PER_SECOND = 3.5, 40.0, 14
_MAX_LINES, _MAX_LINE_CHARACTERS, _MAX_HELD_CHARACTERS = 28, 400, 200
_MAX_LIVE_CHARACTERS = 160

Line = tuple[str, str]  # its style, and its text


@dataclass(frozen=True)
class Caption:
    mode: str
    lines: tuple[Line, ...]
    seconds: Seconds  # How long the lines stay. With 0 they stay until the next caption.
    keeps_mode: bool = False  # The mode stays when the lines have gone.
    is_dictated: bool = False
    is_progress: bool = False  # Only progress or live words are new. They get no notification.


class CaptionWriter:
    def __init__(self) -> None:
        self._status = Status(Mode.ASLEEP, attentive=False)
        self._lines: list[Line] = []
        self._dialog: list[Line] = []  # What the utterance under way has asked to be shown.
        self._is_dictated = False
        self._holding = Holding("")
        self._is_take = False  # The last utterance was a recording, which has no words to show.
        self._shown_until = 0.0
        self._live = ""  # the words of the phrase that is being dictated

    def follow(self, event: Event) -> Caption | None:
        """The new caption, or None if the event changes nothing. Overheard talk never does."""
        match event:
            case PartlyHeard():
                return self._with_live_words(event.text)
            case Heard() if event.may_be_meant and not event.is_take:
                self._lines, self._dialog = _heard_lines(event), []
                self._is_dictated = self._status.mode is Mode.DICTATING
                self._is_take = False
            case Heard() if event.is_take:
                self._is_take = True
                return None
            case Finished() if event.result.accepted and not self._is_take:
                self._finish(event)
            case Holding():
                self._lines = [] if event.is_locked != self._holding.is_locked else self._lines
                self._holding = event
                if event.is_locked:  # A question from before may quote the document.
                    self._status = replace(self._status, question="", options=())
            case Replied() if event.unprompted:
                self._lines, self._is_dictated = [("reply", event.text)], False
            case Replied():
                self._lines.append(("reply", event.text))
            case DownloadOffered():
                self._lines, self._is_dictated = [("reply", event.text)], False
            case Working() if event.is_milestone:
                return self._with_progress(event.text)
            case Notice() if event.problem and not self._holding.is_locked:
                self._lines, self._is_dictated = [("refused", event.text)], False
            case Status():
                before, self._status = self._status, event
                if _shown(before) == _shown(event):
                    return None
                if (
                    before.attentive != event.attentive
                    and not (before.question or event.question)
                    and before.mode is event.mode
                ):
                    self._lines = self._lines if before.attentive else []
            case ShowYourself():
                self._dialog = [("reply", event.text)] * bool(event.text)
                self._lines, self._is_dictated = [*self._dialog], False
            case _:
                return None
        caption = self._caption()
        self._shown_until = time.monotonic() + caption.seconds if caption.seconds else float("inf")
        return caption

    def _with_live_words(self, text: str) -> Caption | None:
        """At the phrase's end they stay on the screen, until its final text takes their place."""
        is_shown = self._status.mode is Mode.DICTATING and not self._holding.is_locked
        self._live = last_words(text, _MAX_LIVE_CHARACTERS) if is_shown and text != SPEAKING else ""
        if not self._live:
            return None
        if time.monotonic() > self._shown_until:
            self._lines = []
        return replace(self._caption(), is_progress=True)

    def _with_progress(self, text: str) -> Caption:
        """Lines that are still being read stay, and those that have gone do not come back."""
        if time.monotonic() > self._shown_until:
            self._lines = []
        caption = self._caption()
        return replace(caption, lines=(*caption.lines, ("reply", text)), is_progress=True)

    def _finish(self, event: Finished) -> None:
        """Only now is it known what was typed, and whether it happened."""
        is_bad = event.outcome in (Outcome.FAILED, Outcome.HELD)
        replies = (reply.removesuffix(ADVICE).strip() for reply in event.replies)
        self._lines, self._dialog = [("heard", marked(event)), *self._dialog], []
        self._lines += [("refused" if is_bad else "reply", reply) for reply in replies]
        self._is_dictated = event.has_text
        if self._is_dictated and self._holding.is_locked:
            del self._lines[0]

    def _caption(self) -> Caption:
        status = self._status
        lines = [line for line in self._lines if line[1] != status.question]
        lines += [("live", self._live)] if self._live and not self._holding.is_locked else []
        if held := self._holding.text.replace("\n", " \u21b5 "):
            end = (
                held
                if len(held) <= _MAX_HELD_CHARACTERS
                else "\u2026" + held[-_MAX_HELD_CHARACTERS:]
            )
            lines.append(("held", f"Held: \u201c{end}\u201d"))
            lines += [] if status.question else [("question", ADVICE)]
        if status.backlog:
            phrases = "1 phrase is" if status.backlog == 1 else f"{status.backlog} phrases are"
            lines.append(("question", f"{phrases} still to be written."))
        if status.question:
            choices = "   ".join(f"[{option}]" for option in (*status.options, "cancel"))
            lines += [("question", status.question), ("reply", choices)]
        parts = [
            (style, printable(part)[:_MAX_LINE_CHARACTERS])
            for style, text in lines
            for part in text.splitlines()
        ][-_MAX_LINES:]
        reading = sum(len(text) for _, text in parts) / _CHARACTERS_PER_SECOND
        stays = status.attentive or held or status.backlog
        seconds = 0.0 if stays else min(_MOST_SECONDS, _LEAST_SECONDS + reading)
        mode = "listening" if status.attentive else status.limit or status.mode.value
        return Caption(
            mode,
            tuple(parts),
            seconds,
            keeps_mode=status.mode is Mode.DICTATING or bool(status.limit),
            is_dictated=self._is_dictated,
        )


def _shown(status: Status) -> object:
    return replace(status, focus="", phrases_version=0)


def _heard_lines(event: Heard) -> list[Line]:
    result = event.result
    if result.accepted:
        return [("heard", result.text)]
    words = result.heard or result.text * event.typed
    text = f"\u201c{words}\u201d" if words else result.nearest and f"Nearest: {result.nearest}"
    heard: list[Line] = [("heard", text)] if text else []
    return heard if result.suggested else [*heard, ("refused", f"\u2717 Refused: {result.reason}.")]
