"""The tasks, and the words in which they are done."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

BLIND_FILE = Path(__file__).parent.with_name("tasks.toml")
LOOKED_UP_FILE = BLIND_FILE.with_name("tasks_looked_up.toml")

Way: TypeAlias = tuple[str, ...]  # One way to do a step is one or more utterances.


@dataclass(frozen=True)
class Step:
    ways: tuple[Way, ...]  # They are tried in turn.
    text: str = ""  # If the step is dictation, this is what it should write.


@dataclass(frozen=True)
class Task:
    name: str
    applications: tuple[str, ...]
    steps: tuple[Step, ...]


def blind_tasks() -> dict[str, Task]:
    """The tasks in the wording that was written before the grammars were read."""
    return {
        name: Task(name, tuple(table["applications"]), _steps(table["steps"]))
        for name, table in _read(BLIND_FILE).items()
    }


def looked_up_tasks() -> dict[str, Task]:
    """The tasks of which some steps were looked up in the manual, with those steps replaced."""
    blind, tasks = blind_tasks(), {}
    for name, changes in _read(LOOKED_UP_FILE).items():
        steps: list[Step] = []
        for number, step in enumerate(blind[name].steps, 1):
            steps += _steps(changes[str(number)]) if str(number) in changes else [step]
        tasks[name] = replace(blind[name], steps=tuple(steps))
    return tasks


def _read(file: Path) -> dict[str, Any]:
    return tomllib.loads(file.read_text(encoding="utf-8"))


def _steps(tables: Sequence[dict[str, Any]]) -> tuple[Step, ...]:
    return tuple(
        Step(tuple(map(_way, [table["say"], *table.get("then", ())])), table.get("text", ""))
        for table in tables
    )


def _way(said: str | list[str]) -> Way:
    return (said,) if isinstance(said, str) else tuple(said)
