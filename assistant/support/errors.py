"""The errors that a user can cause and fix."""

from pathlib import Path


class HarkenError(Exception):
    """An error whose message is one line that names the cause and the remedy."""


class DoesNotApply(HarkenError):
    """What a command names is not here, and nothing was done. Dictated, its words are typed."""


class AudioError(HarkenError):
    """A recording or a sound device cannot be used."""


class GrammarError(HarkenError):
    """A grammar is wrong. The message begins with its file, line and column, where known."""

    def __init__(
        self,
        problem: str,
        path: Path | str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        self.problem, self.line = problem, line
        place = ":".join(str(part) for part in (path, line, column) if part is not None)
        super().__init__(f"{place}: {problem}" if place else problem)


class DesktopError(HarkenError):
    """This desktop lacks an ability, or refused an action."""


class NoAnswer(DesktopError):
    """A message was delivered to a program, which has not answered it yet."""
