"""The suite `tasks`. Each run of a task is a process of its own, on the tests' rigs."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib.util import find_spec
from pathlib import Path

from assistant import HarkenError
from assistant.pretrained.choice import choose_whisper
from benchmarks.data import Data
from benchmarks.scoring import header, row
from benchmarks.whole_tasks.starts import git
from benchmarks.whole_tasks.wording import blind_tasks, looked_up_tasks

TYPED = "typed"  # In place of a voice, it sends the words as text, so that none is misheard.
VOICES = ("slt", "rms", TYPED)
RUN_VARIABLE = "HARKEN_TASK_RUN"  # It hands a `Run` to the process, as JSON.
_ROOT = Path(__file__).parents[2]
_RUNNER = _ROOT / "tests/benchmarks/run_task.py"


@dataclass(frozen=True)
class Run:
    task: str
    voice: str
    is_looked_up: bool
    file: str  # The `Record` is written there, and a picture of the screen beside it.


@dataclass(frozen=True)
class Record:
    faults: list[str]
    utterances: int
    gave_up_at: int | None  # The number of a step.
    seconds: float
    version: str

    @property
    def is_done(self) -> bool:
        return not self.faults


def version() -> str:
    return git(_ROOT, "describe", "--always", "--dirty").strip() or "unknown"


def tasks(data: Data, names: Sequence[str], voice: str, again: bool) -> None:
    """A task that fails in the blind wording is run again with the steps that were looked up."""
    blind, looked_up = blind_tasks(), looked_up_tasks()
    if unknown := set(names) - set(blind):
        raise HarkenError(f"There is no task {min(unknown)}. Choose from {', '.join(blind)}.")
    if not find_spec("pytest"):
        raise HarkenError("The tasks use the tests' rigs. Run scripts/test once to install them.")
    if not (whisper := choose_whisper()):
        raise HarkenError("The tasks need Whisper. Run 'harken models install'.")
    (folder := data.work.absolute() / "tasks" / voice).mkdir(parents=True, exist_ok=True)
    records: dict[str, tuple[Record, Record]] = {}
    broken = []
    for name in names or blind:
        first = second = _record(Run(name, voice, False, str(folder / f"{name}.json")), again)
        if first and not first.is_done and name in looked_up:
            second = _record(Run(name, voice, True, str(folder / f"{name}-looked-up.json")), again)
        if first and second:
            records[name] = first, second
        else:
            broken.append(name)
    if broken:  # A share of only some of the tasks would mislead.
        raise HarkenError(f"The rig failed in {', '.join(broken)}. Run it again to resume.")
    heard = "typed" if voice == TYPED else f"in Flite's synthetic voice {voice}, to {whisper.name}"
    versions = sorted({record.version for pair in records.values() for record in pair})
    print(f"\nThe tasks are model-written, and were {heard}, at {' and '.join(versions)}.")
    _report(records)


def _record(run: Run, again: bool) -> Record | None:
    """A run that has a record is not made again. There is none if the rig failed."""
    file = Path(run.file)
    if again:
        file.unlink(missing_ok=True)
    if not file.exists():
        print(f"\n{run.task}{', with steps looked up' * run.is_looked_up}:", file=sys.stderr)
        with subprocess.Popen(
            [sys.executable, "-m", "pytest", "-qs", "--tb=short", _RUNNER],
            cwd=_ROOT,
            env=os.environ | {RUN_VARIABLE: json.dumps(asdict(run))},
            stdout=subprocess.PIPE,
            text=True,
        ) as process:  # At Ctrl-C, `subprocess.run` would kill it before it could clean up.
            try:
                output = process.communicate()[0]
            except KeyboardInterrupt:
                process.communicate()
                raise
        if not file.exists():
            print(output, file=sys.stderr)
            return None
    try:
        return Record(**json.loads(file.read_text()))
    except (ValueError, TypeError) as error:
        raise HarkenError(f"{file} is damaged. Remove it, or give --again.") from error


def _report(records: dict[str, tuple[Record, Record]]) -> None:
    header("Task", "Blind", "Utterances", "Looked up", "Utterances", "Seconds")
    for name, pair in records.items():
        cells = (cell for record in pair for cell in (_verdict(record), record.utterances))
        row(name, *cells, round(pair[0].seconds))
    totals: list[str] = []
    for column in zip(*records.values(), strict=True):
        done = [record for record in column if record.is_done]
        totals.append(f"{len(done)} of {len(column)}, {len(done) / len(column):.0%}")
        totals.append(f"{sum(record.utterances for record in done)} in those done")
    row("All", *totals, round(sum(first.seconds for first, _ in records.values())))


def _verdict(record: Record) -> str:
    if record.is_done:
        return "done"
    return "wrong result" if record.gave_up_at is None else f"gave up at step {record.gave_up_at}"
