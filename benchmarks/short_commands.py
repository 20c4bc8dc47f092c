"""Short commands against all that is active in an application, and short phrases beside them."""

import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from itertools import product
from pathlib import Path

import numpy as np

from assistant import App, Result
from assistant.audio.files import read_file
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished
from assistant.support.manifest import Clip
from assistant.support.messages.events import Event
from assistant.support.messages.requests import TypeText
from benchmarks import scenes
from benchmarks.data import Data, Take, levelled
from benchmarks.scenes import Scene, Stage
from benchmarks.scoring import header, percent, print_misses, row

_APPS = {
    "An editor": App("Geany", ("geany",), ("geany",)),
    "A browser": App("Firefox", ("firefox",), ("firefox",)),
    "A spreadsheet": App("LibreOffice Calc", ("localc",), ("libreoffice-calc",)),
}
_VOICES = ("slt", "rms", "awb", "kal16")
_DIRECTIONS = ("up", "down", "left", "right")
# None of these asks a question, or changes what may be said next.
_COMMANDS = """
    click, double click, right click, scroll up, scroll down, page up, page down, copy, copy that,
    cut that, paste, select all, select word, select line, delete word, delete line, delete that,
    new line, press enter, press tab, press escape, press space, go up, go left, go to top,
    save file, snap left, volume up, next track, mute, mouse left, undo typing
""".split(",")


def _heard(data: Data, scene: Scene, app: App, first: str) -> list[Result]:
    """The results of a scene, with the application in front, once `first` has been typed."""
    results: list[Result] = []

    def note(event: Event) -> None:
        if isinstance(event, Finished) and event.result.end:
            results.append(event.result)

    options = Options(awake=True, dry_run=True, light=data.light)
    with closing(Engine(options, note, real_time=False)) as engine:
        engine.load_recognizer()
        programs = engine._services.desktop.programs
        programs.installed().insert(0, app)
        programs.launch(app.command)
        if first:
            engine.send(TypeText(first))
        for block in scene.blocks():
            if results[-1:] and results[-1].suggested:
                results.append(Result(False))
                engine.send(TypeText("cancel"))
            engine.feed(block)
            engine.settle()
    return results


def _spliced(data: Data) -> list[Take]:
    """Each speaker's "go", joined to their "up", "down", "left" and "right"."""
    by_speaker: dict[str, dict[str, Take]] = defaultdict(dict)
    for take in data.corpus("words-dev"):
        by_speaker[take.clip.speaker][take.clip.text] = take

    def trimmed(take: Take) -> np.ndarray:
        samples = levelled(np.pad(take.samples, 2048))
        loud = np.flatnonzero(np.abs(samples) > 0.05 * np.abs(samples).max())
        return samples[max(0, loud[0] - 800) : loud[-1] + 1600]

    return [
        Take(
            Clip(Path(), f"go {way}", speaker, {}),
            np.concatenate([trimmed(said["go"]), trimmed(said[way])]),
        )
        for (speaker, said), way in product(by_speaker.items(), _DIRECTIONS)
        if "go" in said and way in said
    ]


def _synthesised(texts: Sequence[str]) -> list[Take]:
    takes = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "speech.wav"
        for voice, text in product(_VOICES, texts):
            subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file], check=True)
            takes.append(Take(Clip(file, text, voice, {}), read_file(file)))
    return takes


def commands(data: Data) -> None:
    """The takes are shared out among the applications."""
    stage = Stage(data)
    sets = {
        '"Go" and a direction, spliced from real voices': _spliced(data),
        "Synthetic voices": _synthesised([text.strip() for text in _COMMANDS]),
    }
    header("Short commands, with the built-in grammars", "Takes", "Right", "Wrong")
    misses = []
    for name, takes in sets.items():
        right: list[bool] = []
        wrong: list[bool] = []
        for at, app in enumerate(_APPS.values()):
            scene = stage.scene(takes[at :: len(_APPS)], "quiet")
            results = _heard(data, scene, app, "")
            is_right, is_wrong = scene.outcomes(results)
            right, wrong = right + is_right, wrong + is_wrong
            missed = (r for r in results if r.end and not is_right[scene.place_of(r)])
            misses += [
                f"{scene.takes[scene.place_of(r)].clip.text}: {r.text}, {r.confidence:.2f}"
                for r in missed
            ]
        row(name, len(takes), percent(right), percent(wrong))
    print_misses(data, misses)


def dictated(data: Data) -> None:
    """Short dictated phrases sound most like commands. Any that is obeyed loses its words."""
    stage = Stage(data)
    sets = {
        "Single words": data.corpus("words-dev")[::12],
        "Sentences of up to 12 words": scenes.short_sentences(data)[:60],
    }
    header("Dictated, in real voices", "Takes", "Taken for a command")
    misses = []
    for name, takes in sets.items():
        obeyed = []
        for at, app in enumerate(_APPS.values()):
            scene = stage.scene(takes[at :: len(_APPS)], "quiet")
            results = _heard(data, scene, app, "start dictating")
            for result in results:
                if any(command.intent != "dictate" for command in result.commands):
                    obeyed.append(f"{scene.takes[scene.place_of(result)].clip.text}: {result.text}")
        row(name, len(takes), len(obeyed))
        misses += obeyed
    print_misses(data, misses)
