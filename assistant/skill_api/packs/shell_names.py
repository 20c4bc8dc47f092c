"""Spells a spoken name as the file or the git branch that a terminal's folder has."""

import os
import re
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from assistant.language import names
from assistant.text.transcript import Transcript

_MAX_NAMES = 5000
_GIT_SECONDS = 2.0


def path(said: Transcript, folder: Path | None) -> str:
    """A spoken name that is not there is in lower case. It never passes for an option."""
    parts, place = names.file_name(said).split("/"), folder
    if place and not parts[0]:
        place = Path(place.anchor)
    for at, part in enumerate(parts):
        known = _matching(part, _files(place)) if place else None
        parts[at] = known or (part.lower() if said.is_spoken else part)
        place = place and place / parts[at]
    return re.sub(r"^(?=-)", "./", "/".join(parts))


def branch(said: Transcript, folder: Path | None) -> str:
    """A name that is not there has dashes between its words."""
    name = names.file_name(said)
    known = _matching(name, _branches(folder)) if folder else None
    return known or "-".join((name.lower() if said.is_spoken else name).split()).lstrip("-")


def _matching(said: str, candidates: Iterable[str]) -> str | None:
    """The one name with these letters and digits. Its extension may have been left out."""
    known, key = list(candidates), names.letters_of(said)
    if said in known or not key:
        return said
    whole = [name for name in known if names.letters_of(name) == key]
    whole = [name for name in whole if name.startswith(".") == said.startswith(".")] or whole
    found = whole or [name for name in known if names.letters_of(Path(name).stem) == key]
    return found[0] if len(found) == 1 else None


def _files(folder: Path) -> list[str]:
    with suppress(OSError, ValueError), os.scandir(folder) as entries:
        return [each.name for each in islice(entries, _MAX_NAMES) if each.name.isprintable()]
    return []


def _branches(folder: Path) -> set[str]:
    """Those of a remote count too, since git makes a local branch of one."""
    command = ["git", "for-each-ref", "--format=%(refname)", "refs/heads", "refs/remotes"]
    try:
        listing = subprocess.run(
            command, cwd=folder, capture_output=True, timeout=_GIT_SECONDS, check=False
        ).stdout.decode(errors="replace")
    except (OSError, subprocess.TimeoutExpired):
        return set()
    return set(re.findall(r"^refs/(?:heads|remotes/[^/]+)/([^-].*)$", listing, re.MULTILINE))
