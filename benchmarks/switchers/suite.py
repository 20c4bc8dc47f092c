"""How many of the phrases have their effect, typed and spoken."""

import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from assistant.audio.files import read_file
from assistant.support.units import Floats
from benchmarks.data import Data
from benchmarks.scoring import header, percent, row
from benchmarks.switchers.stage import Stage, read_cases, read_phrases

_VOICES = ("slt", "rms", "awb")


def _spoken(text: str, voice: str) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "speech.wav"
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file], check=True)
        return read_file(file)


def switchers(data: Data) -> None:
    """Each is said once. A refusal, or a "did you mean", is a miss."""
    known = read_cases()
    cases, stage = [known[phrase] for phrase in read_phrases(data.shared)], Stage(data.light)
    header("Phrases of Voice Access and Dragon", "Phrases", "Had their effect", "Share")
    misses = []
    with closing(stage.engine):
        stage.engine.load_recognizer()
        for voice in ("", *_VOICES):
            found = [stage.faults(c, _spoken(c.words, voice) if voice else None) for c in cases]
            is_right = [not faults for faults in found]
            row(
                f"Spoken by Flite's {voice}" if voice else "Typed",
                len(cases),
                sum(is_right),
                percent(is_right),
            )
            misses += [
                f"{voice or 'typed'}: {case.words}: {faults[0]}"
                for case, faults in zip(cases, found, strict=True)
                if faults
            ]
    print("", *misses, sep="\n")
