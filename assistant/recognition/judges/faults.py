"""Tells the user of a judge's faults, without repeating one."""

from collections.abc import Callable

from assistant.support.errors import HarkenError


class Faults:
    def __init__(self, report: Callable[[str], None]) -> None:
        """`report` is called from the judges' thread."""
        self._report, self._last = report, ""

    def note(self, error: HarkenError, *, will_try_again: bool = False) -> None:
        if str(error) != self._last:
            sequel = "" if will_try_again else " Harken goes on with its own models."
            self._report(f"{error}{sequel}")
        self._last = str(error)

    def clear(self) -> None:
        """All has gone well, so the same fault would be news again."""
        self._last = ""

    def silence(self) -> None:
        self._report = lambda _: None
