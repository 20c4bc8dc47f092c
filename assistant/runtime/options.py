"""How an engine is set up. Most fields stand for options of the command line."""

from dataclasses import dataclass
from pathlib import Path

from assistant.support.paths import DEFAULT_PROFILE


@dataclass(frozen=True)
class Options:
    grammar: Path | None = None
    awake: bool = False
    dry_run: bool = False  # The desktop is a pretend one, nothing is played and nothing is stored.
    window: str = ""  # In a dry run, the "APP:TITLE" that is in front at the start.
    demo: bool = False  # It is a dry run that does not read the user's files either.
    rescore: bool = True
    light: bool = False  # Only Harken's own models are used.
    profile: str = DEFAULT_PROFILE
    meters: bool = False  # A view wants `InputLevel` events.
    backend: str = "cpu"
    device: str = ""
    dictate: bool = False  # It starts in the dictation mode.
