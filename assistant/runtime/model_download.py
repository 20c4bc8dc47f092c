"""Offers the dictation model, downloads it while Harken listens, and puts it to use."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from assistant.dialogue.downloading import (
    DOWNLOAD_PHRASE,
    DownloadRequest,
    StartDownload,
    StopDownload,
)
from assistant.pretrained.background import BackgroundInstaller
from assistant.pretrained.cache import InstallState, install_offer, install_state
from assistant.pretrained.catalogue import PretrainedModel
from assistant.pretrained.choice import missing_whispers
from assistant.runtime.listening import Listening
from assistant.runtime.options import Options
from assistant.skill_api.services import SkillServices
from assistant.support.errors import HarkenError
from assistant.support.messages.events import DownloadOffered, Mode, Replied, Working
from assistant.support.messages.requests import Publish


@dataclass(frozen=True)
class ModelInstalled(DownloadRequest):
    name: str
    next_name: str  # of the model that is downloaded now, if there is one


@dataclass(frozen=True)
class DownloadEnded(DownloadRequest):
    error: str


class ModelDownload:
    """It lives on the engine's thread. The download is followed on another."""

    def __init__(self, options: Options, services: SkillServices, listening: Listening) -> None:
        self._services, self._ongoing, self._listening = services, services.ongoing, listening
        is_pretend = options.dry_run or options.demo
        self._is_allowed = options.rescore and not (is_pretend or options.light)
        self._installer: BackgroundInstaller | None = None
        self._missing: list[PretrainedModel] = []
        self._reviewed_for: str | None = None  # the setting `whisper` at the last review
        self._news: list[str] = []  # It is told when the new model is in use.
        self._shown = ("", "", -1)

    def tick(self) -> None:
        if self._services.settings.whisper != self._reviewed_for:
            self._review()
        if self._news and not self._listening.has_speech_to_come:
            self._listening.reload()
            self._tell(self._news[-1])
            self._news.clear()

    def offer(self) -> None:
        """Name the download on the first run, and whenever one was left unfinished."""
        settings = self._services.settings
        phrase = f"{settings.name}, {DOWNLOAD_PHRASE}"
        megabytes = sum(model.download_mb for model in self._missing)
        is_first_run = not settings.set_up and settings.whisper == "auto"
        if any(install_state(model) is InstallState.PARTIAL for model in self._missing):
            text = f"The download of the dictation model is unfinished. To go on, say '{phrase}'."
        elif is_first_run and self._missing and (by_command := install_offer()):
            text = f"{by_command} To do it by voice, say '{phrase}'."
        else:
            return
        self._services.send(Publish(DownloadOffered(text, False, phrase, megabytes)))

    def handle(self, request: DownloadRequest) -> None:
        match request:
            case StartDownload() if self._is_allowed and not self._installer:
                self._installer = BackgroundInstaller()
                work = partial(self._download, self._installer, request.models)
                threading.Thread(target=work, name="downloading", daemon=True).start()
            case StopDownload():
                self.close()
            case ModelInstalled():
                rest = f" I am still downloading {request.next_name}." * bool(request.next_name)
                self._news.append(f"Dictation is ready: {request.name} is installed.{rest}")
            case DownloadEnded():
                self._installer = None
                if request.error:
                    self._tell(f"The download failed. {request.error}")
        self._review()

    def close(self) -> None:
        if self._installer:
            self._installer.stop()

    def _review(self) -> None:
        self._reviewed_for, self._missing = self._services.settings.whisper, []
        with suppress(HarkenError):  # Choosing the model reports it.
            self._missing = missing_whispers(self._reviewed_for) if self._is_allowed else []
        self._ongoing.can_download = bool(self._missing)
        self._ongoing.is_downloading = self._installer is not None
        advice = f"Or say '{DOWNLOAD_PHRASE}'." * bool(self._missing)
        self._listening.download_advice = "It is downloading now." if self._installer else advice

    def _tell(self, text: str) -> None:
        """A spoken reply would get in the way of the next dictated phrase."""
        aloud = self._ongoing.mode is not Mode.DICTATING
        self._services.send(Publish(Replied(text, aloud, unprompted=True)))

    def _download(self, installer: BackgroundInstaller, models: Sequence[PretrainedModel]) -> None:
        send, error = self._services.send, ""
        self._shown = ("", "", -1)
        try:
            for model, following in zip(models, [*models[1:], None], strict=True):
                self._show_progress(model, "downloading", 0)
                installer.install(model, partial(self._show_progress, model))
                send(ModelInstalled(model.name, following.name if following else ""))
        except HarkenError as fault:
            error = "" if installer.is_stopped else str(fault)
        finally:
            send(Publish(Working("")))
            send(DownloadEnded(error))

    def _show_progress(self, model: PretrainedModel, stage: str, percent: int) -> None:
        """A new tenth is shown as just that, since logs and the caption show only those."""
        if percent // 10 != self._shown[2] // 10:
            percent -= percent % 10
        if (model.name, stage, percent) != self._shown:
            self._shown = model.name, stage, percent
            amount = f": {percent}% of {model.download_mb} MB" * (stage == "downloading")
            self._services.send(Publish(Working(f"{stage.capitalize()} {model.name}{amount}")))
