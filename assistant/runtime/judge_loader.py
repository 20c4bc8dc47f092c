"""Finds the scorers and the transcriber that the settings ask for, among those in `judges/`."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from assistant.recognition.bundle import ModelBundle
from assistant.recognition.judges.faults import Faults
from assistant.recognition.judges.panel import Judges
from assistant.recognition.protocols import Scorer, Transcriber
from assistant.runtime import judges as package
from assistant.speaker.profiles.settings import Settings
from assistant.support.errors import HarkenError


@dataclass(frozen=True)
class LoadedJudges:
    judges: Judges | None = None
    transcriber_error: str = ""  # why speech cannot be written down, with the remedy
    problems: tuple[str, ...] = ()  # The user should hear of these even if no text is wanted.

    def close(self) -> None:
        if self.judges:
            self.judges.close()


def load_judges(
    settings: Settings, models: ModelBundle, report: Callable[[str], None]
) -> LoadedJudges:
    """`report` is told of their later faults, from another thread. The caller closes them."""
    names = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    wanted, faults, problems = settings.transcriber.strip().lower(), Faults(report), []
    error = f"There is no transcriber '{wanted}'. Set transcriber to one of: {', '.join(names)}."
    if wanted not in names:
        problems.append(error)
    scorers: list[Scorer] = []
    transcriber: Transcriber | None = None
    for name in names:
        try:
            found = import_module(f"{package.__name__}.{name}").load(settings, models, faults)
        except HarkenError as fault:
            error = str(fault) if name == wanted else error
            if not isinstance(fault, package.Unavailable):
                problems.append(f"{fault} Harken goes on with its own models.")
            continue
        scorers += [each for each in found if isinstance(each, Scorer)]
        if name == wanted:
            transcriber = next((each for each in found if isinstance(each, Transcriber)), None)
    if not (scorers or transcriber):
        return LoadedJudges(None, error, tuple(problems))
    judges = Judges(scorers, transcriber, models.policy_numbers, faults)
    return LoadedJudges(judges, "" if transcriber else error, tuple(problems))
