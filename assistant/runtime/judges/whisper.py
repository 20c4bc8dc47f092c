"""Whisper, as the setting `whisper` chooses it."""

from assistant.pretrained.choice import choose_drafter, choose_whisper
from assistant.pretrained.whisper.client import WhisperWorker
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.judges.faults import Faults
from assistant.recognition.protocols import Scorer, Transcriber
from assistant.recognition.whisper.scorer import WhisperScorer
from assistant.recognition.whisper.transcriber import WhisperTranscriber
from assistant.runtime.judges import Unavailable
from assistant.speaker.profiles.settings import Settings


def load(settings: Settings, models: ModelBundle, faults: Faults) -> list[Scorer | Transcriber]:
    if not (choice := choose_whisper(settings.whisper)):
        is_off = settings.whisper.strip().lower() == "off"
        remedy = 'Set whisper to "auto"' if is_off else "Run 'harken models install'"
        raise Unavailable(f"Free text needs Whisper. {remedy}.")
    worker, smaller = WhisperWorker(choice), choose_drafter(choice)
    drafter = WhisperWorker(smaller) if smaller else worker
    # The policy was fitted with whisper-base, which is also quicker. A named model judges too.
    is_auto = settings.whisper.strip().lower() in ("auto", "")
    checker = drafter if is_auto and drafter.choice.name == "whisper-base" else worker
    return [
        WhisperScorer(checker, models.policy_numbers),
        WhisperTranscriber(worker, faults, drafter, checker),
    ]
