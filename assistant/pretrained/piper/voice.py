"""Installs and runs a Piper voice. Both happen in a child process, through `main`.

The voice is a VITS network that turns espeak-ng's phonemes into sound. Piper's own program is under
the GPL, and is not used.
"""

import json
import re
import shutil
import subprocess
import sys
import unicodedata
import wave
from pathlib import Path
from typing import Any

import numpy as np

_NETWORK, _CONFIG = "voice.onnx", "voice.json"
_START, _END, _BETWEEN = "^", "$", "_"
_OWN_WORDS_PER_MINUTE = 175
_PEAK = 0.7
_CLAUSE = re.compile(r"(.+?)([.,;:!?](?=\s|$)|$)")


def _copy(sources: dict[str, str], output: Path) -> None:
    try:
        for name, path in sources.items():
            shutil.copyfile(path, output / (_CONFIG if name.endswith(".json") else _NETWORK))
    except OSError as error:
        print(error.errno)  # The installer explains a full disk.
        raise


def _phonemes(text: str, language: str) -> str:
    """espeak-ng drops punctuation, which the voice needs for its pauses and its melody."""
    command = ["espeak-ng", "-q", "--ipa", "-v", language, "--stdin"]
    clauses = []
    for words, mark in _CLAUSE.findall(text):
        sounds = subprocess.check_output(command, input=words, encoding="utf-8")
        clauses.append(" ".join(sounds.split()) + (mark or "."))
    return unicodedata.normalize("NFD", " ".join(clauses))


def _speak(folder: Path, text: str, words_per_minute: int, target: Path) -> None:
    import onnxruntime

    config: dict[str, Any] = json.loads((folder / _CONFIG).read_bytes())
    known, noise = config["phoneme_id_map"], config["inference"]
    symbols = [each for each in _phonemes(text, config["espeak"]["voice"]) if each in known]
    ids = [n for each in (_START, *symbols) for n in (*known[each], *known[_BETWEEN])] + known[_END]
    scales = noise["noise_scale"], _OWN_WORDS_PER_MINUTE / words_per_minute, noise["noise_w"]
    inputs = {
        "input": np.array([ids], np.int64),
        "input_lengths": np.array([len(ids)], np.int64),
        "scales": np.array(scales, np.float32),
    }
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # The other core is listening.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    network = onnxruntime.InferenceSession(folder / _NETWORK, options, ["CPUExecutionProvider"])
    sound = network.run(None, inputs)[0].ravel()
    with wave.open(str(target), "wb") as file:
        file.setparams((1, 2, config["audio"]["sample_rate"], 0, "NONE", ""))
        file.writeframes((sound * 32767 * _PEAK / max(0.01, abs(sound).max())).astype("<i2"))


def main() -> None:
    """The arguments are SOURCES OUTPUT to install, and FOLDER FILE RATE to speak standard input."""
    match sys.argv[1:]:
        case [sources, output]:
            _copy(json.loads(sources), Path(output))
        case [folder, target, rate]:
            _speak(Path(folder), sys.stdin.buffer.read().decode(), int(rate), Path(target))
