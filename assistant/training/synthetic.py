"""Synthesises what read sentences lack: spelled letters and short runs of unrelated words.

espeak-ng gives many artificial voices, and Piper a few natural ones. Both are under the GPL, so
they are run as separate programs and never imported.
"""

import random
import re
import shutil
import string
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from assistant.language.lexicon import dictionary
from assistant.support.errors import HarkenError
from assistant.support.manifest import read_manifest
from assistant.support.textfiles import write_atomically

_VARIANTS = ("", "", "+m1", "+m2", "+m3", "+m7", "+f1", "+f2", "+f3", "+f4", "+klatt", "+klatt2")
_ACCENTS = ("en-us", "en-us", "en-us", "en")
_SPELLED_SHARE = 0.55  # of Piper's utterances

Row = tuple[str, str, str]  # a manifest's path, speaker and text


def synthesise_with_espeak(manifests: list[Path], folder: Path, count: int = 2000) -> Path:
    """Speak words drawn from the manifests' transcripts, and return the new manifest."""
    rng = random.Random(0)
    phrases = _phrases(manifests, rng, most_words=6)
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for number in range(count):
        phrase, voice = next(phrases), rng.choice(_ACCENTS) + rng.choice(_VARIANTS)
        speed, pitch = rng.randint(125, 190), rng.randint(30, 70)
        options = ["-v", voice, "-s", str(speed), "-p", str(pitch)]
        _speak("espeak-ng", [*options, "-w", str(folder / f"{number}.wav")], phrase)
        rows.append((f"{number}.wav", voice, phrase))
    return _write_manifest(folder / "synthetic.tsv", rows)


def synthesise_with_piper(
    manifests: list[Path], voices: list[Path], folder: Path, count: int = 900
) -> Path:
    """Speak letters and short phrases in Piper's `voices`, and return the new manifest."""
    for voice in voices:
        if not voice.is_file():
            raise HarkenError(f"There is no voice at {voice}. Give the path of Piper's .onnx file.")
    rng = random.Random(1)
    phrases = _phrases(manifests, rng, most_words=4)
    folder.mkdir(parents=True, exist_ok=True)
    rows: list[Row] = []
    for voice in voices:
        lines = [
            _spelled(rng) if rng.random() < _SPELLED_SHARE else f"{next(phrases)}."
            for _ in range(max(1, count // len(voices)))
        ]
        with tempfile.TemporaryDirectory(dir=folder) as spoken:
            _speak("piper", ["--model", str(voice), "--output-dir", spoken], "\n".join(lines))
            # Piper writes a file for each line, and names it by the clock.
            files = sorted(Path(spoken).iterdir(), key=lambda file: (len(file.name), file.name))
            if len(files) != len(lines):
                raise HarkenError(
                    f"Piper wrote {len(files)} files for {len(lines)} lines. "
                    "Install its version 1.3 or later."
                )
            for file, line in zip(files, lines, strict=True):
                name = file.replace(folder / f"{len(rows)}.wav").name
                rows.append((name, voice.stem, " ".join(re.findall(r"[a-z']+", line.lower()))))
    return _write_manifest(folder / "piper.tsv", rows)


def _phrases(manifests: list[Path], rng: random.Random, most_words: int) -> Iterator[str]:
    """Endless runs of words. Half are drawn as often as they occur, and half evenly."""
    text = " ".join(clip.text for manifest in manifests for clip in read_manifest(manifest))
    running = re.findall(r"[a-z']{2,}", text.lower())
    known = {word for word, _ in dictionary.entries()}.intersection(running)
    if not known:
        raise HarkenError("The manifests hold no words to speak. Give one with a 'text' column.")
    pools = [sorted(known), [word for word in running if word in known]]
    while True:
        yield " ".join(rng.choice(rng.choice(pools)) for _ in range(rng.randint(1, most_words)))


def _spelled(rng: random.Random) -> str:
    """A few letters, said with pauses or run together."""
    letters = rng.choices(string.ascii_uppercase, k=rng.randint(2, 6))
    # Unless a comma follows it, "A" is read as the article.
    paused = "A" in letters[:-1] or rng.random() < 0.4
    return (", " if paused else "-").join(letters) + "."


def _speak(program: str, options: list[str], text: str) -> None:
    if not shutil.which(program):
        raise HarkenError(f"The program {program} was not found. Install it, and put it on PATH.")
    done = subprocess.run([program, *options], input=text, text=True, capture_output=True)
    if done.returncode:
        reason = done.stderr.strip().rpartition("\n")[2]
        raise HarkenError(f"{program} failed ({reason}). Check its installation and its voice.")


def _write_manifest(path: Path, rows: list[Row]) -> Path:
    lines = ["path\tspeaker\ttext", *("\t".join(row) for row in rows)]
    write_atomically(path, ("\n".join(lines) + "\n").encode())
    return path
