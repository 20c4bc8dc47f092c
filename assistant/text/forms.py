"""The forms in which dictated words are written. The focus decides which one applies."""

from enum import Enum, auto


class Form(Enum):
    PROSE = auto()
    ENTRY = auto()  # a field of one line whose purpose is not known
    NAME = auto()  # of a person or a town
    SEARCH = auto()
    FILE_NAME = auto()
    CELL = auto()
    ADDRESS = auto()  # of a page, a mailbox or an account
    NUMBER = auto()
    TELEPHONE = auto()
    CODE = auto()
    TERMINAL = auto()

    @property
    def starts_with_capital(self) -> bool:
        return self in (Form.PROSE, Form.ENTRY, Form.NAME, Form.CELL)

    def takes_ending(self, mark: str) -> bool:
        """Whether the transcriber's closing mark is written. A subject line may be a question."""
        return self is Form.PROSE or (self in (Form.ENTRY, Form.CELL) and mark in ("?", "!"))
