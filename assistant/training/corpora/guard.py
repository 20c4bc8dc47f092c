"""Keeps the reporting half of the development sets away from all that is trained or fitted.

A clip is from a development set if its manifest's name or its row says so. It also is if a
development manifest near it lists the same speaker, or a recording with the same bytes.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from assistant.support.errors import HarkenError
from assistant.support.manifest import Clip, read_manifest
from assistant.training.corpora.halves import (
    SET_COLUMN,
    Half,
    clips_in,
    development_set,
    half_of,
    speaker_of,
)
from assistant.training.corpora.manifests import write_manifest

_LEVELS_ABOVE = 2  # How far above a manifest or a recording the development manifests are sought.
_PLACES = ("*-dev.tsv", "manifest.tsv", "corpora/*-dev.tsv", "speech/*/manifest.tsv")


def refuse_reporting_clips(manifests: Iterable[Path]) -> None:
    for manifest in manifests:
        clips = read_manifest(manifest)
        if count := len(clips) - len(_allowed(manifest, clips)):
            raise HarkenError(
                f"{manifest} lists the reporting half of a development set ({count} of its "
                f"{len(clips)} clips), which is kept for the figures. Give a -train manifest, or "
                "the one that the recipe 'tuning-half' makes from this one."
            )


def write_tuning_half(manifest: Path, folder: Path) -> Path:
    """Write the manifest again without its clips of the reporting half, and return the new one."""
    if not (clips := _allowed(manifest, read_manifest(manifest))):
        raise HarkenError(f"{manifest} has no clip in the tuning half. Name another manifest.")
    path = folder / f"{development_set(manifest) or manifest.stem}-tuning.tsv"
    write_manifest(path, clips)
    return path


def _allowed(manifest: Path, clips: Sequence[Clip]) -> list[Clip]:
    if development_set(manifest.resolve()) or development_set(manifest):
        return clips_in(Half.TUNING, clips)
    reporting = _KnownClips(_reporting_clips_near([manifest, *(clip.path for clip in clips)]))
    return [clip for clip in clips if not _is_marked(clip) and clip not in reporting]


def _is_marked(clip: Clip) -> bool:
    return bool(clip.columns.get(SET_COLUMN)) and half_of(clip) is Half.REPORTING


def _reporting_clips_near(files: Iterable[Path]) -> Iterator[Clip]:
    homes = {folder.resolve() for folder in {file.parent for file in files}}
    folders = {folder for home in homes for folder in (home, *home.parents[:_LEVELS_ABOVE])}
    found = {path for folder in folders for place in _PLACES for path in folder.glob(place)}
    for manifest in filter(development_set, found):
        with suppress(HarkenError):  # A table of sentences has such a name too.
            yield from clips_in(Half.REPORTING, read_manifest(manifest))


class _KnownClips:
    """It knows a clip again by its speaker or by its bytes, whatever its file is called."""

    def __init__(self, clips: Iterable[Clip]) -> None:
        self._speakers: set[str] = set()
        self._files: dict[int, list[Path]] = defaultdict(list)  # They are grouped by size.
        self._digests: dict[int, set[bytes]] = {}
        for clip in clips:
            if speaker := speaker_of(clip):
                self._speakers.add(speaker)
            if size := _size(clip.path):
                self._files[size].append(clip.path)

    def __contains__(self, clip: Clip) -> bool:
        if clip.speaker in self._speakers:
            return True
        if (size := _size(clip.path)) not in self._files:
            return False
        if size not in self._digests:
            self._digests[size] = set(map(_digest, self._files[size]))
        return _digest(clip.path) in self._digests[size]


def _size(path: Path) -> int:
    """A file that is missing has none. Whatever decodes it reports that."""
    return path.stat().st_size if path.is_file() else 0


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()
