"""The Textual messages by which widgets and the engine's thread reach the application."""

from textual.message import Message

from assistant.support.errors import HarkenError
from assistant.support.messages.events import Event
from assistant.support.messages.requests import Request


class EngineEvent(Message):
    """An event of the engine, or the error that stopped it, or None if it was told to stop."""

    def __init__(self, event: Event | HarkenError | None) -> None:
        super().__init__()
        self.event = event


class ToEngine(Message):
    def __init__(self, request: Request) -> None:
        super().__init__()
        self.request = request


class Submitted(Message):
    """Text to treat as typed."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text
