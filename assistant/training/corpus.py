"""Decodes the manifests' audio once, into files that every training process maps."""

import json
import logging
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from assistant.audio.files import read_file
from assistant.speech.frontend.normaliser import Frames, Normaliser
from assistant.speech.frontend.spectrum import MelAnalyser
from assistant.support.errors import AudioError
from assistant.support.manifest import Clip, read_manifest
from assistant.support.textfiles import write_atomically
from assistant.support.units import HOP, Floats
from assistant.training.cache import content_key, file_content

log = logging.getLogger(__name__)

_HELD_BACK_ONE_IN = 25
_MIN_WORD_SCORE = 6  # of 10; below it, a learner did not say what the text says


@dataclass(frozen=True)
class Recording:
    source: str  # the name of its manifest
    text: str
    speaker: str
    pcm: NDArray[np.int16]

    @property
    def samples(self) -> Floats:
        return self.pcm.astype(np.float32) / np.float32(32768)

    @property
    def n_frames(self) -> int:
        return len(self.pcm) // HOP

    @property
    def held_back(self) -> bool:
        """Some speakers are kept from the acoustic model, for the second pass to learn from."""
        key = self.speaker or str(len(self.pcm))
        return zlib.crc32(key.encode()) % _HELD_BACK_ONE_IN == 0


@dataclass(frozen=True)
class Corpus:
    key: str  # changes with the audio, the texts and the speakers
    recordings: list[Recording]


def clean_frames(recording: Recording, reference: Floats) -> Frames:
    """The front end's output for a recording, with no augmentation."""
    return Normaliser(reference).push(MelAnalyser().push(recording.samples, last=True), last=True)


def load_corpus(manifest: Path, work: Path) -> Corpus:
    clips = [clip for clip in read_manifest(manifest) if _well_said(clip)]
    key = content_key(part for c in clips for part in (c.text, c.speaker, file_content(c.path)))
    name = f"{manifest.stem}-{key}"
    index, audio = work / f"{name}.json", work / f"{name}.pcm"
    if not index.exists():
        work.mkdir(parents=True, exist_ok=True)
        rows = list(_decode(clips, audio))
        if not rows:
            raise AudioError(f"{manifest} lists no recording that can be read. Check its paths.")
        write_atomically(index, json.dumps(rows).encode())
        log.info("Decoded %d clips of %s", len(rows), manifest)
    pcm = np.asarray(np.memmap(audio, np.int16, "r"))
    recordings = [
        Recording(manifest.stem, text, speaker, pcm[start:end])
        for text, speaker, start, end in json.loads(index.read_text())
    ]
    return Corpus(key, recordings)


def _well_said(clip: Clip) -> bool:
    scores = clip.columns.get("scores")
    return not scores or min(json.loads(scores)["words"]) >= _MIN_WORD_SCORE


def full_scale_pcm(samples: Floats) -> NDArray[np.int16]:
    """16-bit samples with their peak near the limit. Pure silence gives none."""
    peak = np.abs(samples).max()
    return (samples * (30000 / peak)).astype(np.int16) if peak else np.zeros(0, np.int16)


def _read(clip: Clip) -> NDArray[np.int16]:
    """The clip's samples, or none if it cannot be read."""
    try:
        return full_scale_pcm(read_file(clip.path))
    except AudioError as error:
        log.warning("Skipped %s", error)
        return np.zeros(0, np.int16)


def _decode(clips: list[Clip], audio: Path) -> Iterator[tuple[str, str, int, int]]:
    """Write the clips end to end, and yield each one's text, speaker, start and end."""
    position = 0
    with audio.open("wb") as file, ThreadPoolExecutor(2) as pool:
        for clip, pcm in zip(clips, pool.map(_read, clips), strict=True):
            if len(pcm) >= 5 * HOP:
                file.write(pcm.tobytes())
                yield clip.text, clip.speaker, position, position + len(pcm)
                position += len(pcm)
