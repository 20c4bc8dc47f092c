"""python -m assistant.training RECIPE [MANIFEST...] --work FOLDER --out FOLDER"""

import argparse
import logging
import os
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from assistant.support.errors import HarkenError
from assistant.training.corpora.guard import refuse_reporting_clips, write_tuning_half

RECIPES = (
    "letter-to-sound",
    "synthetic",
    "piper",
    "pseudo-labels",
    "acoustic",
    "gate",
    "rescoring",
    "phonetics",
    "tuning-half",
)
_SOUNDS = {
    "noise": "noise",
    "household": "household sounds; those that hold speech are left out",
    "music": "music",
    "talk": "untranscribed speech, for a second talker",
    "rooms": "measured room responses",
}


def _positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"{text} is not a number above zero")
    return float(text)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(usage=__doc__)
    add = parser.add_argument
    add("recipe", choices=RECIPES)
    add("manifests", nargs="*", type=Path, help="of speech, with its text")
    for name, content in _SOUNDS.items():
        add(f"--{name}", type=Path, metavar="MANIFEST", help=content)
    add("--work", type=Path, required=True, help="a folder that lets a stopped run resume")
    add("--out", type=Path, required=True, help="the folder for the new weights")
    add("--start", type=Path, help="a folder of weights to continue from and to align with")
    add("--hours", type=_positive, help="how much augmented audio the network trains on")
    add("--learning-rate", type=_positive, help="the highest learning rate of the network")
    add("--count", type=int, help="how many utterances or examples to make")
    add("--voice", type=Path, action="append", help="a Piper voice's .onnx file; may be repeated")
    add("--whisper", default="auto", help="the Whisper model that labels speech")
    add("--fuzziness", type=float, help="how soft the frame targets are; 0 makes them hard")
    add("--no-compile", action="store_true", help="slower, but needs no C++ compiler")
    arguments = parser.parse_intermixed_args()
    if arguments.recipe != "letter-to-sound" and not arguments.manifests:
        parser.error(f"the recipe '{arguments.recipe}' needs at least one manifest")
    if arguments.recipe == "piper" and not arguments.voice:
        parser.error("the recipe 'piper' needs at least one --voice")
    if arguments.count is not None and arguments.count < 1:
        parser.error("--count must be at least 1")
    if arguments.start and arguments.start.resolve() == arguments.out.resolve():
        parser.error("--out would overwrite the weights in --start; name another folder")
    return arguments


def _run(arguments: argparse.Namespace) -> None:
    if arguments.recipe == "tuning-half":
        for manifest in arguments.manifests:
            print(write_tuning_half(manifest, arguments.work))
        return
    sounds = _given(arguments, *_SOUNDS)
    refuse_reporting_clips([*arguments.manifests, *sounds.values()])
    _train(arguments)


def _train(arguments: argparse.Namespace) -> None:
    if not find_spec("torch"):
        raise HarkenError("Training needs torch. Install Harken with its 'train' extra.")
    from assistant.language.lexicon.lexicon import Lexicon
    from assistant.recognition.bundle import ModelBundle
    from assistant.support.paths import vocabulary_files
    from assistant.support.weights import SHIPPED, save_weights
    from assistant.training import (
        acoustic,
        gate,
        letter_to_sound,
        phonetics,
        practice,
        pseudo_labels,
        rescoring,
        synthetic,
    )
    from assistant.training.data import SoundManifests, TrainingData
    from assistant.training.frame_scorer import FrameScorer, read_acoustic_weights
    from assistant.training.trainer import CONTINUED, Recipe

    os.environ["HARKEN_MODELS"] = str(arguments.out)  # the lexicon guesses with new weights too
    manifests, work, out = arguments.manifests, arguments.work, arguments.out
    sounds = SoundManifests(**{name: getattr(arguments, name) for name in _SOUNDS})
    data = TrainingData(manifests, work, Lexicon(vocabulary_files()), sounds, arguments.start)
    count = _given(arguments, "count")
    models = ModelBundle(out)  # later recipes build on earlier ones
    match arguments.recipe:
        case "letter-to-sound":
            letter_to_sound.train_letter_to_sound(out)
        case "synthetic":
            print(synthetic.synthesise_with_espeak(manifests, work / "synthetic", **count))
        case "piper":
            voices = arguments.voice
            print(synthetic.synthesise_with_piper(manifests, voices, work / "piper", **count))
        case "pseudo-labels":
            scorer = FrameScorer.from_weights(data.start_weights or read_acoustic_weights(SHIPPED))
            folder, whisper = work / "pseudo-labels", arguments.whisper
            print(
                pseudo_labels.label_with_whisper(
                    manifests, scorer, data.lexicon, folder, whisper, **count
                )
            )
        case "acoustic":
            recipe = replace(
                CONTINUED if arguments.start else Recipe(),
                compiled=not arguments.no_compile,
                **_given(arguments, "hours", "learning_rate", "fuzziness"),
            )
            acoustic.train_acoustic(data, recipe, out)
        case "gate":
            gate.train_gate(data, out, **count)
        case "rescoring":
            rescoring.train_rescoring(data, models.acoustic, out, **count)
        case "phonetics":
            weights = practice.train_scorers(data, manifests, models=models)
            weights |= phonetics.train_typewriter(data, models=models, **count)
            save_weights(out, "phonetics", weights, models.trained_on("phonetics"))


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the named options that were given, so that the rest keep their defaults."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    try:
        _run(_arguments())
    except HarkenError as error:
        sys.exit(f"harken: {error}")
