"""Measure what Whisper's scoring costs, and what a shorter window loses.

    python -m benchmarks.whisper_costs WORDS.tsv [MODEL]

The table has the columns `path` and `text`, and a one-word recording in each row. Only its tuning
half is heard, since the window is chosen by the result. Times are the median CPU time in
milliseconds, with the wall time in brackets.
"""

import random
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import ctranslate2
import numpy as np

from assistant.audio.files import read_file
from assistant.pretrained.choice import choose_whisper
from assistant.pretrained.whisper.inference import LoadedWhisper
from assistant.pretrained.whisper.inference_windows import scoring_window
from assistant.pretrained.whisper.log_mel import FRAMES_PER_SECOND, log_mel
from assistant.pretrained.whisper.model_file import read_model_file
from assistant.pretrained.whisper.tokenizer import WhisperTokenizer
from assistant.pretrained.whisper.tree_decoder import TreeDecoder
from assistant.support.manifest import read_manifest
from assistant.support.units import Floats
from assistant.training.corpora.halves import Half, clips_in

CLIPS, REPEATS = 40, 3
WINDOWS_SECONDS = (2, 4, 6, 8, 10)
PROMPT = "Undo. Copy. Wake up. Paste. Next tab. Cancel."
ORDERS = [
    f"Brew a {size} {kind} latte with milk."
    for size in ("small", "large")
    for kind in ("iced", "dark roast", "light roast", "double shot")
]


def timed(calls: Sequence[Callable[[], object]]) -> str:
    times = []
    for call in calls:
        cpu, wall = time.process_time(), time.perf_counter()
        call()
        times.append((time.process_time() - cpu, time.perf_counter() - wall))
    cpu_ms, wall_ms = 1000 * np.median(times, axis=0)
    return f"{cpu_ms:.0f} ({wall_ms:.0f})"


def compare_windows(folder: Path, clips: list[tuple[Floats, str]], words: list[str]) -> None:
    whisper = LoadedWhisper(folder)
    for window in WINDOWS_SECONDS:
        right, log_probs = 0, []
        for samples, word in clips:
            scores = whisper.score(samples, PROMPT, words, window)
            right += words[int(np.argmax([score.log_prob for score in scores]))] == word
            said = scores[words.index(word)]
            log_probs.append((said.token_log_probs[0], said.token_log_probs[-1], said.end_log_prob))
        cost = timed([partial(whisper.score, x, PROMPT, words[:4], window) for x, _ in clips[:3]])
        print(
            f"window {window} s: {right} of {len(clips)} right among {len(words)} words, median "
            f"log probabilities of the first token, the full stop and the end "
            f"{np.median(log_probs, axis=0).round(2)}; four candidates {cost}"
        )


def compare_decoders(folder: Path, features: Floats, words: list[str]) -> None:
    tokenizer, view = WhisperTokenizer(folder), ctranslate2.StorageView.from_array
    model = ctranslate2.models.Whisper(str(folder), compute_type="int8", intra_threads=1)
    decoder = TreeDecoder(read_model_file(folder / "model.bin"))
    encoding = np.array(model.encode(view(features)))
    start = [tokenizer.special(name) for name in ("startoftranscript", "en", "transcribe")]

    def as_tree(prefix: list[int], tokens: list[list[int]]) -> None:
        prefix = [*prefix, tokenizer.special("notimestamps")]  # `align` adds this itself
        decoder.distributions(decoder.project_sound(encoding[0]), prefix, tokens)

    for sentences in (words[:4], ORDERS):
        tokens = [tokenizer.encode(f" {sentence}") for sentence in sentences]
        batch = np.repeat(encoding, len(tokens), axis=0)
        for length in (0, 16, 64):
            previous = [tokenizer.special("startofprev"), *tokenizer.encode(f" {PROMPT}" * 9)]
            prefix = previous[:length] + start
            align = partial(model.align, view(batch), prefix, tokens, 8, median_filter_width=1)
            print(
                f"{len(tokens)} sentences, prompt of {length} tokens: tree "
                f"{timed([partial(as_tree, prefix, tokens)] * REPEATS)}, "
                f"align {timed([align] * REPEATS)}"
            )


def compare_encoders(folder: Path, features: Floats) -> None:
    for compute_type, threads in (("int8", 1), ("int8", 2), ("float32", 1)):
        model = ctranslate2.models.Whisper(
            str(folder), compute_type=compute_type, intra_threads=threads
        )
        encode = partial(model.encode, ctranslate2.StorageView.from_array(features))
        print(f"encoder, {compute_type}, {threads} threads: {timed([encode] * 2 * REPEATS)}")


def main(table: str, setting: str = "base") -> None:
    choice = choose_whisper(setting)
    if choice is None:
        sys.exit("Name a Whisper model that is installed.")
    rows = clips_in(Half.TUNING, read_manifest(Path(table)))
    words = sorted({f"{row.text.capitalize()}." for row in rows})
    clips = [
        (read_file(row.path), f"{row.text.capitalize()}.")
        for row in random.Random(0).sample(rows, min(CLIPS, len(rows)))
    ]
    bands = read_model_file(choice.folder / "model.bin")["encoder/conv1/weight"].shape[1]
    frames = round(scoring_window(clips[0][0]) * FRAMES_PER_SECOND)
    features = log_mel(clips[0][0], bands, frames)[None]
    compare_windows(choice.folder, clips, words)
    compare_decoders(choice.folder, features, words)
    compare_encoders(choice.folder, features)


if __name__ == "__main__":
    main(*sys.argv[1:])
