"""The rule that splits every development set into a half for tuning and a half for reporting.

A clip's half follows from a hash of its speaker's name alone. It does not depend on the set, on the
order of the rows or on which other clips are present, so a speaker of two sets is on one side.
"""

import hashlib
import re
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path

from assistant.support.manifest import Clip
from assistant.support.units import Floats

SET_COLUMN = "dev_set"  # In a manifest, it names the development set that a row came from.
# The lowest number that balances the sets' speakers and clips, as docs/corpora.md describes. No
# result had a part in choosing it. Another number would put tuned-on clips in the reporting half.
_SALT = 18091
_SETS_UNDER_SPEECH = ("orders", "digits", "names", "talk")
_ONLY_SPEAKERS = ("notes",)  # Each is the only voice of its set, which is therefore split by clip.
# Where no speaker is known, the part of a file's name that related clips share.
_SHARED_PARTS = (
    r"air_.*?(office|meeting)",  # The room of an impulse response.
    r"(.+?)_(?:doubletalk|farend|nearend)",  # The device of an echo recording.
    r"(common_voice_en_\d+)\d{3}$",  # Clips that were uploaded at about the same time.
    r"([0-9a-f]{8})-[0-9a-f]{4}-",  # The start of a UUID, to which some copies shorten it.
)


class Half(StrEnum):
    TUNING = "tuning"
    REPORTING = "reporting"


def development_set(manifest: Path) -> str | None:
    """The name of the development set that a manifest of this path holds, if it holds one."""
    if manifest.stem.endswith("-dev"):
        return manifest.stem
    folder = manifest.absolute().parent
    is_speech = manifest.name == "manifest.tsv" and folder.parent.name == "speech"
    return folder.name if is_speech and folder.name in _SETS_UNDER_SPEECH else None


def speaker_of(clip: Clip) -> str | None:
    """The speaker by whom the clip is split, if it is split by speaker."""
    return clip.speaker if clip.speaker and clip.speaker not in _ONLY_SPEAKERS else None


def half_of(clip: Clip) -> Half:
    matches = (re.match(pattern, clip.path.stem) for pattern in _SHARED_PARTS)
    return _half(speaker_of(clip) or next((m[1] for m in matches if m), clip.path.stem))


def half_of_sentence(text: str) -> Half:
    """Sentences that differ only in capitals, punctuation or spacing are on one side."""
    return _half("".join(filter(str.isalnum, text.lower())))


def clips_in(half: Half, clips: Iterable[Clip]) -> list[Clip]:
    return [clip for clip in clips if half_of(clip) is half]


def stretch_in(half: Half, noise: Floats) -> Floats:
    """A set that is one long recording is cut in the middle."""
    middle = len(noise) // 2
    return noise[:middle] if half is Half.TUNING else noise[middle:]


def _half(key: str) -> Half:
    is_odd = hashlib.sha256(f"{_SALT}:{key}".encode()).digest()[0] % 2
    return Half.REPORTING if is_odd else Half.TUNING
