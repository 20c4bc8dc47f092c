"""Turn the user's setting into the Whisper model, or the voice, to run."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

from assistant.pretrained import cache, capacity
from assistant.pretrained.cache import InstallState
from assistant.pretrained.catalogue import CATALOGUE, PretrainedModel, model_named, require_model
from assistant.support.errors import HarkenError
from assistant.support.paths import user_folder

_WHISPERS = [model for model in CATALOGUE if model.kind == "whisper"]


@dataclass(frozen=True)
class WhisperChoice:
    name: str  # for messages: the catalogue's name, or the path of the user's folder
    folder: Path
    from_catalogue: bool


def choose_whisper(setting: str = "auto") -> WhisperChoice | None:
    """Take "auto", "off", a size, or the path of a CTranslate2 Whisper folder.

    "auto" is the most accurate installed model that keeps up, or else the smallest.
    Return None for "off", and for "auto" when nothing is installed. Raise HarkenError when the
    model is missing or damaged. Only the sizes of files are looked at, so this is quick.
    """
    keyword = setting.strip().lower()
    if keyword == "off":
        return None
    if keyword in ("auto", ""):
        model = _best_present()
        return _installed(model) if model else None
    model = model_named(keyword)
    return _installed(model) if model and model in _WHISPERS else _own_folder(setting)


def choose_drafter(choice: WhisperChoice) -> WhisperChoice | None:
    """A smaller installed model for the live words, if the chosen one is too slow for them."""
    if choice.from_catalogue and choice.name != "whisper-small":
        return None
    whole = (model for model in map(require_model, ("base", "tiny")) if _is_whole(model))
    return next(map(_installed, whole), None)


def explain_choice(setting: str, choice: WhisperChoice) -> str:
    """Why `choose_whisper` gave this for the setting, as the end of a sentence."""
    if setting.strip().lower() not in ("auto", ""):
        return "the setting whisper names it"
    model, speed = require_model(choice.name), capacity.speed()
    if math.isinf(speed):
        return "it is the most accurate one installed, and there is a GPU"
    figures = f"(it needs a speed of {model.cost:g}, and this computer has {speed:.1f})"
    if capacity.keeps_up(model):
        return f"it is the most accurate one installed that keeps up {figures}"
    return f"it is the smallest one installed, though it may lag {figures}"


def missing_whispers(setting: str = "auto") -> list[PretrainedModel]:
    """The models that a download would add for this setting, in the order to fetch them."""
    if not cache.has_runtime():
        return []
    if setting.strip().lower() in ("auto", ""):
        has_one = any(map(_is_whole, _WHISPERS))
        wanted = [m for m in capacity.suitable_models() if not has_one or capacity.keeps_up(m)]
    else:
        wanted = [model for model in _WHISPERS if model is model_named(setting)]
    return [model for model in wanted if not _is_whole(model)]


def choose_voice(setting: str = "auto") -> Path | None:
    """The natural voice's folder, if the setting allows it and it is installed and whole."""
    model = require_model("voice")
    is_usable = setting == "auto" and cache.install_state(model) is InstallState.INSTALLED
    return cache.model_folder(model) if is_usable else None


def _best_present() -> PretrainedModel | None:
    """A damaged model is chosen only when none is whole, so that the user is told of it."""
    if whole := list(filter(_is_whole, _WHISPERS)):
        return next(filter(capacity.keeps_up, reversed(whole[1:])), whole[0])
    damaged = (m for m in reversed(_WHISPERS) if cache.install_state(m) is InstallState.DAMAGED)
    return next(damaged, None)


def _is_whole(model: PretrainedModel) -> bool:
    return cache.install_state(model) is InstallState.INSTALLED


def _installed(model: PretrainedModel) -> WhisperChoice:
    _require_runtime()
    state = cache.install_state(model)
    if state is InstallState.DAMAGED:
        raise HarkenError(cache.damage_message(model.name))
    if state is not InstallState.INSTALLED:
        raise HarkenError(
            f"The model {model.name} is not installed. Run 'harken models install {model.name}' "
            f"({model.download_mb} MB)."
        )
    return WhisperChoice(model.name, cache.model_folder(model), from_catalogue=True)


def _own_folder(setting: str) -> WhisperChoice:
    folder = user_folder() / os.path.expanduser(setting)
    if not os.path.isdir(folder):
        sizes = ", ".join(model.aliases[0] for model in _WHISPERS)
        raise HarkenError(
            f"{setting!r} is neither a Whisper model nor a folder. Choose auto, off, {sizes}, "
            "or the path of a CTranslate2 model."
        )
    for names in (["model.bin"], ["config.json"], ["vocabulary.json", "vocabulary.txt"]):
        if not any(os.path.isfile(folder / name) for name in names):
            raise HarkenError(
                f"{folder} has no {' or '.join(names)}, so it is not a CTranslate2 model. "
                "Convert the model with ct2-transformers-converter."
            )
    _require_runtime()
    return WhisperChoice(str(folder), folder, from_catalogue=False)


def _require_runtime() -> None:
    if not cache.has_runtime():
        raise HarkenError(cache.NO_RUNTIME)
