"""Loose wording: people's requests typed and spoken, and everyday wording for the desktop."""

import csv
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from assistant import Result
from assistant.audio.files import read_file
from assistant.runtime.engine import Engine
from assistant.runtime.options import Options
from assistant.skill_api.messages import Finished
from assistant.support.messages.events import Event
from assistant.support.messages.requests import TypeText
from assistant.support.units import SAMPLE_RATE, Floats
from benchmarks.data import Data
from benchmarks.requests import INTENTS, Outcome, Request, read_requests
from benchmarks.scoring import header, percent, print_misses, row

_VOICES = ("slt", "rms", "awb")  # Flite's, which no training has used.


class _Assistant:
    """Each request finds it with no question open, and none of its suggestions is confirmed."""

    def __init__(self, light: bool) -> None:
        self._results: list[Result] = []
        options = Options(dry_run=True, demo=True, light=light)
        self.engine = Engine(options, self._note, real_time=False)

    def _note(self, event: Event) -> None:
        if isinstance(event, Finished):
            self._results.append(event.result)

    def type(self, text: str) -> Result:
        self.engine.send(TypeText(text))
        self.engine.settle()
        return self._results[-1]

    def ask(self, text: str) -> Result:
        result = self.type(text)
        self.type("cancel")
        return result

    def hear(self, samples: Floats) -> Result:
        self._results.clear()
        hiss = np.random.default_rng(0).normal(0, 3e-4, len(samples) + 3 * SAMPLE_RATE)
        self.engine.feed((np.pad(samples, (SAMPLE_RATE, 2 * SAMPLE_RATE)) + hiss).astype("f"))
        self.engine.settle()
        result = self._results[-1] if self._results else Result(False)
        self.type("cancel")
        return result

    def close(self) -> None:
        self.engine.close()


def _report(name: str, requests: Sequence[Request], results: Sequence[Result]) -> None:
    outcomes = [request.outcome(result) for request, result in zip(requests, results, strict=True)]
    good = (outcome in (Outcome.DONE, Outcome.OFFERED) for outcome in outcomes)
    shares = (percent(o is kind for o in outcomes) for kind in (Outcome.DONE, Outcome.WRONG))
    row(f"{len(requests)} {name}", percent(good), *shares)


def _requests(data: Data) -> list[Request]:
    requests = read_requests(data.shared / "wording/requests-dev.tsv")
    return [request for request in requests if data.has_sentence(request.text)]


def typed(data: Data) -> None:
    requests = _requests(data)
    ours = [request for request in requests if request.label in INTENTS]
    with closing(_Assistant(data.light)) as assistant:
        results = {
            r: assistant.ask(r.text) for r in requests if r in ours or r.label == "unrelated"
        }
    header("Typed", "Done or rightly offered", "Done unasked", "Wrong actions")
    _report("for Harken's skills", ours, [results[request] for request in ours])
    for label, _ in Counter(request.label for request in ours).most_common(7):
        some = [request for request in ours if request.label == label]
        _report(f"on {label}", some, [results[request] for request in some])
    others = [result for request, result in results.items() if request.label == "unrelated"]
    header("Typed", "Acted on", "Offered a command")
    offers = percent(bool(result.suggested) for result in others)
    row(f"{len(others)} unrelated", percent(result.accepted for result in others), offers)
    misses = (
        f"Wrong: {request.text} -> {'; '.join(map(str, result.commands))}"
        for request, result in results.items()
        if request.outcome(result) is Outcome.WRONG
    )
    print_misses(data, misses)


def spoken(data: Data) -> None:
    """Each request after the name and while asleep, in synthetic voices."""
    ours = [request for request in _requests(data) if request.label in INTENTS]
    with closing(_Assistant(data.light)) as assistant:
        assistant.engine.load_recognizer()
        heard = list(map(assistant.hear, _spoken([f"computer, {r.text}" for r in ours])))
        header("Requests", "Done or rightly offered", "Done unasked", "Wrong actions")
        _report("typed", ours, [assistant.ask(request.text) for request in ours])
        _report("spoken", ours, heard)


def _spoken(texts: Sequence[str]) -> Iterator[Floats]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "speech.wav"
        for number, text in enumerate(texts):
            voice = _VOICES[number % len(_VOICES)]
            subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file], check=True)
            yield read_file(file)


def desktop(data: Data) -> None:
    """Each sentence is typed with its application in front, and must give its command."""
    path = Path(__file__).with_name("desktop_wordings.tsv")  # model-written
    with path.open(encoding="utf-8") as file, closing(_Assistant(data.light)) as assistant:
        outcomes, missed = [], []
        for app in ("terminal", "editor", "browser"):  # The pretend desktop's own.
            assistant.ask(f"open {app}")
        for line in csv.DictReader(file, delimiter="\t"):
            if not data.has_sentence(line["text"]):
                continue
            assistant.ask(f"switch to {line['app']}")
            wanted = assistant.ask(line["command"])
            assistant.ask(f"switch to {line['app']}")
            result = assistant.ask(line["text"])
            found = result.commands or result.suggested
            is_right = [_effect(c) for c in found] == [_effect(c) for c in wanted.commands]
            outcomes.append((is_right and wanted.accepted, result.accepted))
            missed += [] if outcomes[-1][0] else [f"{line['text']} -> {list(map(str, found))}"]
    header("Desktop wordings", "Done or rightly offered", "Done unasked", "Wrong actions")
    done, wrong = (ok and acted for ok, acted in outcomes), (acted > ok for ok, acted in outcomes)
    row(len(outcomes), percent(ok for ok, _ in outcomes), percent(done), percent(wrong))
    print_misses(data, (f"Missed: {text}" for text in missed))


def _effect(command: object) -> str:
    """Commands that differ only in how they were put, such as "louder" and "volume up", are one."""
    text = str(command)
    for one, other in (
        ("nudge_volume(comparative", "change_volume(way"),
        (", extent=little", ""),
        ("show_app", "open_app"),
        ("switch_app", "open_app"),
        ("close_it", "close_window"),
        ("count=1, ", ""),
    ):
        text = text.replace(one, other)
    return text
