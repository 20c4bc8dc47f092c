"""The commands that download the dictation model, and stop that."""

from dataclasses import dataclass

from assistant.pretrained.catalogue import PretrainedModel
from assistant.pretrained.choice import missing_whispers
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.ongoing import ModalSkill
from assistant.skill_api.skill import COMMAND_MODE, CoreSkill
from assistant.support.messages.requests import Request

DOWNLOAD_PHRASE = "download the dictation model"


@dataclass(frozen=True)
class DownloadRequest(Request):
    """The base of the requests that a `ModelDownload` handles."""


@dataclass(frozen=True)
class StartDownload(DownloadRequest):
    """Send it only after the user's yes."""

    models: tuple[PretrainedModel, ...]


@dataclass(frozen=True)
class StopDownload(DownloadRequest):
    pass


def downloading_skills() -> list[CoreSkill]:
    offer = ModalSkill("model_download", lambda now: now.can_download, modes=(COMMAND_MODE,))
    offer.on("download_model", remembered=False)(download_model)
    meanwhile = ModalSkill("while_downloading", lambda now: now.is_downloading)
    meanwhile.on("stop_download", remembered=False, when_locked=True)(stop_download)
    return [offer, meanwhile]


async def download_model(turn: CoreTurn) -> None:
    if turn.ongoing.is_downloading:
        await turn.say("It is downloading already.")
    elif not (models := missing_whispers(turn.settings.whisper)):
        await turn.say("The dictation model is installed already.")
    elif await turn.confirm(
        f"Download {' and '.join(model.name for model in models)} from Hugging Face? "
        f"That is {sum(model.download_mb for model in models)} megabytes."
    ):
        turn.send(StartDownload(tuple(models)))
        await turn.say("Downloading. I am still listening. To stop, say 'stop the download'.")


def stop_download(turn: CoreTurn) -> None:
    turn.send(StopDownload())
    turn.show(f"Stopped. '{DOWNLOAD_PHRASE.capitalize()}' goes on from here.")
