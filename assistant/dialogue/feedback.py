"""Notices when the user has told the assistant what an utterance really was."""

from assistant.recognition.results import Result
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.secrecy import types_characters
from assistant.speaker.learning.requests import KeepReading
from assistant.support.messages.requests import Send
from assistant.support.units import Floats


class Feedback:
    """It holds the last utterance's sound in memory, and only while the user's consent stands."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._last_samples: Floats | None = None

    def heard(self, result: Result, samples: Floats | None, catalogue: Catalogue) -> None:
        """Note an utterance that is no answer. It has no samples if typed, or without consent."""
        commands = result.commands
        if any(types_characters(command, catalogue) for command in commands):
            self._last_samples = None  # What is dictated or spelled is never kept.
        elif commands[1:] and (first := catalogue.handler(commands[0])) and first[1].corrects:
            self.confirmed(" ".join(command.text for command in commands[1:]))
        else:
            self._last_samples = samples

    def confirmed(self, text: str) -> None:
        """The user has said that the last utterance was this text."""
        if self._last_samples is not None:
            self._send(KeepReading(self._last_samples, text))
        self._last_samples = None
