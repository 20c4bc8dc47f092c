"""Chooses clips, and writes the manifests that list them."""

import hashlib
import heapq
import logging
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from assistant.support.errors import HarkenError
from assistant.support.manifest import Clip, read_manifest
from assistant.support.textfiles import MAX_TEXT_BYTES, write_atomically
from assistant.training.corpora.halves import SET_COLUMN, development_set

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ClipLimits:
    """The most clips that one corpus gives to one manifest."""

    train: int = 20_000
    dev: int = 3_000


def new_clip(path: Path, text: str = "", speaker: str = "", **columns: str) -> Clip:
    return Clip(path, " ".join(text.split()), speaker, columns)


def find_folder(download: Path, marker: str, corpus: str) -> Path:
    """The folder that holds `marker`: the one given, or one up to two levels inside it."""
    for pattern in ("", "*/", "*/*/"):
        found = sorted(download.glob(pattern + marker))
        roots = sorted({path.parents[marker.count("/")] for path in found})
        if len(roots) > 1:
            raise HarkenError(f"Both {roots[0]} and {roots[1]} look like {corpus}. Name one.")
        if roots:
            return roots[0]
    raise HarkenError(f"{download} holds no {marker}. Name the folder of the unpacked {corpus}.")


def stable_hash(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])


def choose(clips: Iterable[Clip], count: int) -> list[Clip]:
    """A random choice that is the same on every machine, in the order of the paths."""
    chosen = heapq.nsmallest(
        count, clips, key=lambda clip: stable_hash(f"{clip.path.parent.name}/{clip.path.name}")
    )
    return sorted(chosen, key=lambda clip: clip.path)


def write_manifest(path: Path, clips: Sequence[Clip]) -> None:
    """The audio stays where it is. Columns that are empty throughout are left out.

    Each row of a development set names the set, so that a copy of the row is known for one.
    """
    present = [clip for clip in clips if clip.path.is_file()]
    if not present:
        example = f", such as {clips[0].path}," if clips else ""
        raise HarkenError(f"No recording for {path}{example} was found. Unpack the whole download.")
    if missing := len(clips) - len(present):
        example = str(next(clip.path for clip in clips if not clip.path.is_file()))
        log.warning("%s leaves out %d missing recordings, such as %s", path, missing, example)
    folder = path.parent.resolve()
    mark = {SET_COLUMN: own_set} if (own_set := development_set(path)) else {}
    rows = [
        {"path": _relative(clip.path, folder), "speaker": clip.speaker, "text": clip.text}
        | {name: cell for name, cell in clip.columns.items() if name != "path"}
        | mark
        for clip in present
    ]
    names = list(dict.fromkeys(name for row in rows for name, cell in row.items() if cell))
    lines = [names, *([row.get(name, "") for name in names] for row in rows)]
    data = "".join("\t".join(line) + "\n" for line in lines).encode()
    if len(data) > MAX_TEXT_BYTES:
        raise HarkenError(f"{path} would be over {MAX_TEXT_BYTES >> 20} MB. Take fewer clips.")
    write_atomically(path, data)
    log.info("%s: %d clips", path, len(present))


def _relative(path: Path, folder: Path) -> str:
    if any(character in str(path) for character in "\t\r\n"):
        raise HarkenError(f"The path {str(path)!r} holds a tab or a line break. Rename it.")
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder)).as_posix()
    except ValueError:  # on Windows, the two are on different drives
        return str(path.resolve())


def write_corpora(
    folder: Path, sources: Mapping[str, Mapping[str, Iterable[Clip]]], limits: ClipLimits
) -> None:
    """Write each source's clips, which come by manifest name, to the manifests in the folder.

    The rows that earlier runs took from other sources stay. A speaker of any `-dev` manifest is
    left out of every other manifest.
    """
    manifests: dict[str, list[Clip]] = defaultdict(list)
    for source, parts in sources.items():
        for name, clips in parts.items():
            chosen = choose(clips, limits.dev if name.endswith("-dev") else limits.train)
            manifests[name] += [
                new_clip(c.path, c.text, c.speaker, **c.columns, source=source) for c in chosen
            ]
    for name, listed in manifests.items():
        if (path := folder / f"{name}.tsv").exists():
            earlier = read_manifest(path)
            if not all(clip.columns.get("source") for clip in earlier):
                raise HarkenError(f"{path} was not made by this command. Name another folder.")
            listed += [clip for clip in earlier if clip.columns["source"] not in sources]
    dev_speakers = {
        clip.speaker for name, clips in manifests.items() if name.endswith("-dev") for clip in clips
    } - {""}
    for name, listed in sorted(manifests.items()):
        kept = [c for c in listed if name.endswith("-dev") or c.speaker not in dev_speakers]
        if kept:
            write_manifest(folder / f"{name}.tsv", sorted(kept, key=lambda c: c.columns["source"]))
        else:
            (folder / f"{name}.tsv").unlink(missing_ok=True)  # it lists only replaced rows
            log.warning("%s.tsv is not written: the downloads hold no clip for it", name)
