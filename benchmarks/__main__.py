"""python -m benchmarks [SUITE...] [--shared FOLDER] [--corpora FOLDER] [--half HALF]"""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from assistant import HarkenError


def main() -> int:
    """Return 1 if any suite stopped. The suites after it are still run."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads, as the `harken` command does
    from assistant.speaker.profiles.settings import save_settings
    from assistant.training.corpora.halves import Half
    from benchmarks import (
        accelerator,
        accuracy,
        chains,
        dictated_words,
        dictation,
        growth,
        latency,
        learning,
        links,
        listening,
        open_microphone,
        pairs,
        phonetics,
        policy_fit,
        quiet,
        short_commands,
        speed,
        wording,
    )
    from benchmarks.data import Data
    from benchmarks.switchers.suite import switchers
    from benchmarks.whole_tasks.suite import VOICES, tasks

    suites: dict[str, Callable[[Data], None]] = {
        "compare": accuracy.compare,
        "alone": partial(accuracy.compare, with_peer=False),
        "streams": listening.streams,
        "background": listening.background,
        "fit-policy": policy_fit.fit_policy,
        "commands": open_microphone.commands,
        "near-misses": open_microphone.near_misses,
        "household": open_microphone.household,
        "talk": listening.talk,
        "built-in": listening.built_in,
        "short-commands": short_commands.commands,
        "short-phrases": short_commands.dictated,
        "switchers": switchers,
        "dictation": dictation.accuracy,
        "dictation-notes": dictation.notes,
        "dictation-names": dictated_words.names,
        "dictation-marks": dictated_words.marks,
        "dictation-noise": dictation.noise,
        "dictation-speed": dictation.speed,
        "dictation-endurance": dictation.endurance,
        "letters": accuracy.letters,
        "requests": wording.typed,
        "requests-spoken": wording.spoken,
        "desktop-wording": wording.desktop,
        "methods": accuracy.methods,
        "refusals": accuracy.refusals,
        "chains": chains.chains,
        "noise": accuracy.noise,
        "enrolment": learning.enrolment,
        "adapting": learning.adapting,
        "from-use": learning.from_use,
        "learn-room": learning.learn_room,
        "typewriter": phonetics.typewriter,
        "learners": phonetics.learners,
        "pairs": pairs.pairs,
        "natives": phonetics.natives,
        "speed": speed.speed,
        "latency": latency.latency,
        "links": links.links,
        "growth": growth.growth,
        "quiet": quiet.quiet,
        "endurance": speed.endurance,
        "accelerator": accelerator.accelerator,
        "tasks": lambda data: tasks(data, arguments.task, arguments.voice, arguments.again),
    }
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("suite", nargs="*", default=["compare"], help=", ".join(suites))
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds speech/")
    parser.add_argument("--corpora", type=Path, help="the unpacked corpora, with their manifests")
    parser.add_argument("--work", type=Path, default=Path("work"), help="for `fit-policy`, `tasks`")
    parser.add_argument("--task", action="append", default=[], help="one of `tasks` (default: all)")
    parser.add_argument("--voice", choices=VOICES, default=VOICES[0], help="for `tasks`")
    parser.add_argument("--again", action="store_true", help="run `tasks` anew, and do not resume")
    parser.add_argument("--light", action="store_true", help="leave out the pretrained models")
    parser.add_argument("--whisper", default="auto", help="the setting of that name")
    parser.add_argument(
        "--half",
        choices=[half.value for half in Half],
        help="of each development set (default: reporting, but tuning for `fit-policy`)",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suite) - set(suites):
        parser.error(f"no suite {min(unknown)}; choose from {', '.join(suites)}")
    status = 0
    with tempfile.TemporaryDirectory() as home:
        os.environ["HARKEN_HOME"] = home  # default settings, and none of the user's grammars
        save_settings(whisper=arguments.whisper)
        for name in arguments.suite:
            half = Half(arguments.half or (Half.TUNING if name == "fit-policy" else Half.REPORTING))
            data = Data(arguments.shared, arguments.corpora, arguments.work, arguments.light, half)
            on_half = f", on the {half} half of each development set" * (name != "tasks")
            print(f"\n`{name}`{on_half}:", flush=True)
            try:
                suites[name](data)
            except HarkenError as error:
                print(f"Stopped '{name}': {error}", file=sys.stderr)
                status = 1
    return status


sys.exit(main())
