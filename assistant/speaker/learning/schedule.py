"""When to adapt from the commands that were kept in everyday use.

Training takes up to a minute, so each attempt that does not help doubles the number of new commands
that the next one waits for. The counts have a file of their own, which is safe to delete.
"""

from contextlib import suppress
from typing import Any

from assistant.speaker.profiles.profile import Profile
from assistant.support.errors import HarkenError
from assistant.support.storage import Store

_READINGS_PER_ATTEMPT = 25
_MAX_DOUBLINGS = 4


def _check(counts: dict[str, Any]) -> None:
    if not all(type(count) is int and count >= 0 for count in counts.values()):
        raise ValueError("a count is not a whole number")


def _counts(profile: Profile) -> Store:
    return profile.store("adapting.json", _check)


def adaptation_due(profile: Profile) -> bool:
    """Whether enough commands have been kept since the last attempt to make another."""
    counts, waiting = _counts(profile).read(), len(profile.read().pending)
    needed = _READINGS_PER_ATTEMPT << min(counts.get("failed_attempts", 0), _MAX_DOUBLINGS)
    return bool(waiting >= _READINGS_PER_ATTEMPT and counts.get("new_readings", waiting) >= needed)


def note_reading(profile: Profile) -> None:
    """Count a kept command. Until an attempt is made, all those that wait are new."""
    if "new_readings" in _counts(profile).read():
        with _counts(profile).edit() as counts:
            counts["new_readings"] = counts.get("new_readings", 0) + 1


def note_attempt(profile: Profile) -> None:
    """An attempt counts as failed until it succeeds, so an error or a crash backs off too."""
    with _counts(profile).edit() as counts:
        counts.update(new_readings=0, failed_attempts=counts.get("failed_attempts", 0) + 1)


def note_success(profile: Profile) -> None:
    with suppress(HarkenError):  # the adaptation is stored, and the next one only waits longer
        if _counts(profile).read():
            with _counts(profile).edit() as counts:
                counts["failed_attempts"] = 0
