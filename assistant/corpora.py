"""Builds the manifests for training and for the benchmarks from unpacked public downloads."""

import argparse
import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from assistant.support.errors import HarkenError
from assistant.training.corpora import benchmark_sets, speech
from assistant.training.corpora.manifests import ClipLimits, write_corpora

_CORPORA = {
    "librispeech": (speech.librispeech, "LibriSpeech, with any of its subsets"),
    "common-voice": (speech.common_voice, "an English release of Common Voice"),
    "speech-commands": (speech.speech_commands, "Speech Commands"),
    "speechocean": (speech.speechocean, "speechocean762"),
    "an4": (speech.an4, "CMU's AN4"),
    "noise": (speech.noise, "any recordings of noise, to train with"),
}
_BENCHMARK_SETS = {
    "speech-to-intent": "Picovoice's speech-to-intent benchmark",
    "wake-word": "Picovoice's wake-word benchmark",
    "digits": "the Free Spoken Digit Dataset",
}
_ORDERS_ONE_IN = 3


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m assistant.corpora", description=__doc__)
    parser.add_argument("out", type=Path, help="the folder that gets corpora/ and speech/")
    downloads = {name: about for name, (_, about) in _CORPORA.items()} | _BENCHMARK_SETS
    for name, about in downloads.items():
        parser.add_argument(f"--{name}", dest=name, type=Path, metavar="FOLDER", help=about)
    for part, limit in vars(ClipLimits()).items():
        about = f"the most that one corpus gives to a -{part} manifest (default: {limit})"
        parser.add_argument(f"--{part}-clips", type=int, default=limit, metavar="N", help=about)
    parser.add_argument("--all-orders", action="store_true", help="instead of every third")
    arguments = parser.parse_args(argv)
    if not any(vars(arguments)[name] for name in downloads):
        parser.error("name at least one download, such as --librispeech FOLDER")
    if min(arguments.train_clips, arguments.dev_clips) < 1:
        parser.error("a number of clips must be 1 or more")
    return arguments


def _build(arguments: argparse.Namespace) -> None:
    given, corpora, sets = vars(arguments), arguments.out / "corpora", arguments.out / "speech"
    sources = {name: read(given[name]) for name, (read, _) in _CORPORA.items() if given[name]}
    write_corpora(corpora, sources, ClipLimits(arguments.train_clips, arguments.dev_clips))
    if "librispeech" in sources:
        benchmark_sets.write_talk(sources["librispeech"]["read-dev"], sets)
    if "speech-commands" in sources:
        benchmark_sets.write_words_grammar(corpora)
    if download := given["speech-to-intent"]:
        benchmark_sets.write_orders(download, sets, 1 if arguments.all_orders else _ORDERS_ONE_IN)
    if download := given["wake-word"]:
        benchmark_sets.write_names(download, sets)
    if download := given["digits"]:
        benchmark_sets.write_digits(download, sets)


def main(argv: Sequence[str] | None = None) -> None:
    arguments = _parse(argv)
    try:
        _build(arguments)
    except HarkenError as error:
        sys.exit(f"harken: {error}")
    except (OSError, KeyError, TypeError, ValueError) as error:
        sys.exit(f"harken: a download is incomplete or damaged ({error!r}). Unpack it again.")


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    main()
