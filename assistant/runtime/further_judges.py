"""Chooses the judges that are asked beside Harken's own models. A new one is added here."""

from collections.abc import Callable

from assistant.pretrained.choice import choose_whisper
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.judges import Judge
from assistant.recognition.whisper_judge import WhisperJudge
from assistant.speaker.profiles.settings import Settings
from assistant.support.errors import HarkenError


def further_judges(
    settings: Settings, models: ModelBundle, report: Callable[[str], None]
) -> list[Judge]:
    """None of them loads anything until it is first asked. The caller closes them."""
    candidates = [_whisper(settings, models, report)]
    return [judge for judge in candidates if judge]


def _whisper(
    settings: Settings, models: ModelBundle, report: Callable[[str], None]
) -> Judge | None:
    try:
        choice = choose_whisper(settings.whisper)
    except HarkenError as error:
        report(f"{error} Harken goes on with its own models.")
        return None
    return WhisperJudge(WhisperWorker(choice), models.policy_numbers, report) if choice else None
